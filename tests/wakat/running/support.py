import json
from pathlib import Path

from tests.support import call

CONFIG = """quarter = "2018Q2"
[[source]]
kind = "pracuj"
files = "in/pracuj*.csv"
[[source]]
kind = "cbop"
files = ["in/cbop.csv"]
[[source]]
kind = "register"
files = "in/register.csv"
[estimate]
draws = 50
"""


def run(*flags):
    ran = call("run", "--json", *flags)
    done = json.loads(ran.out)
    assert ran.code == (3 if done["needs_a_person"] else 0)
    return done


def needs(done):
    return "\n".join(done["needs_a_person"])


def files():
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in Path("out").rglob("*.*")}


def configure(*more, text=CONFIG):
    Path("wakat.toml").write_text("\n".join([text, *more]), "utf-8")
