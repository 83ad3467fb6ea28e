"""The manual's lines for pandas and for R's survey package, against our own figures: python benchmarks/weights.py

It runs the demo, and needs Rscript with the package.
"""

import re
import sys
import tempfile
from contextlib import chdir
from io import StringIO
from pathlib import Path

import pandas as pd
from support.measuring import WAKAT, header, row, run

_PAGE = (Path(__file__).resolve().parents[1] / "docs" / "publishing.md").read_text("utf-8")
_PYTHON, _R = (re.search(rf"```{name}\n(.*?)```", _PAGE, re.DOTALL)[1] for name in ("python", "r"))

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        run(*WAKAT, "demo", ".")
        run(*WAKAT, "export", "entities", "--quarter", "2018Q4", "--replicates", 500, "-o", "entities.csv")
        runs = {
            "wakat": run(*WAKAT, "export", "estimates", "--quarter", "2018Q4", "--domain", "province"),
            "pandas": run(sys.executable, "-c", f"{_PYTHON}\nprint(table.to_csv())"),
            "R": run("Rscript", "-e", f"{_R.replace('svyby', 'table <- svyby')}\nwrite.csv(table, row.names = FALSE)"),
        }
    ours, *others = (pd.read_csv(StringIO(each.out)) for each in runs.values())
    ours = ours[ours["domain"] == "province"][["estimate", "se"]].to_numpy()
    header("Tool", "Seconds", "Largest relative gap in the provinces' estimates", "In their errors")
    for (name, each), table in zip(
        runs.items(), [ours, *(each.iloc[:, 1:3].to_numpy() for each in others)], strict=True
    ):
        row(name, each.seconds, *(f"{gap:.0e}" for gap in abs(table / ours - 1).max(0)))
