"""Saved pages a second, and memory: python benchmarks/pages.py

Each page has about 300 kB, as the site's do. The peer only builds each page's tree with selectolax and loads its JSON.
"""

import sys
import tempfile
from pathlib import Path

from support.measuring import WAKAT, header, row, run

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.sites.pracuj import ad_page, job

_MARKUP = '<div class="offer-view"><a href="/praca/podobna">Podobna oferta pracy – Łódź</a></div>' * 3_000
_PEER = """
import json, pathlib, sys
from selectolax.lexbor import LexborHTMLParser
for path in pathlib.Path(sys.argv[1]).glob("*.html"):
    json.loads(LexborHTMLParser(path.read_bytes()).css_first("#__NEXT_DATA__").text())
"""

if __name__ == "__main__":
    header("run", "pages", "pages a second", "GiB")
    for count in (2_000, 20_000):
        with tempfile.TemporaryDirectory() as folder:
            for number in range(count):
                page = ad_page(job(number, f"Firma {number}", text="Opis stanowiska. " * 300), _MARKUP)
                Path(folder, f"{number}.html").write_text(page, encoding="utf-8")
            ours = run(*WAKAT, "--db", Path(folder, "wakat.db"), "import", "pracuj", folder)
            for label, result in (
                ("wakat import pracuj", ours),
                ("selectolax", run(sys.executable, "-c", _PEER, folder)),
            ):
                row(label, count, round(count / result.seconds), result.gib)
