"""Each revision, with all that earlier releases worked out when they showed it, and without the survey's secrets."""

import hashlib
import json
import zlib
from sqlite3 import Connection
from typing import NamedTuple

import pandas as pd

from wakat.workspace.migrations.format_10.first_layout import as_format_6
from wakat.workspace.migrations.format_10.weights import (
    MOST_REPLICATES,
    USUAL_REPLICATES,
    Stored,
    change,
    fitted_weights,
)

_DUTY_FROM, _SERIES_LENGTH = 2025 * 4 + 1, 12
_OF_PAPER = ("size_test", "if_identified", "with_undecided", "audited", "splits", "sensitivity")


class _OldRevision(NamedTuple):
    quarter: int
    number: int
    closed_at: str
    figures: Stored
    entities: pd.DataFrame


def convert_revisions(db: Connection) -> None:
    done: list[_OldRevision] = []
    for key in db.execute("SELECT quarter, number FROM old_revisions ORDER BY 1, 2").fetchall():
        sql = "SELECT closed_at, note, figures, rows FROM old_revisions WHERE (quarter, number) = (?, ?)"
        closed_at, note, text, packed = db.execute(sql, key).fetchone()
        tables = {name: pd.DataFrame(columns) for name, columns in json.loads(zlib.decompress(packed)).items()}
        figures = json.loads(text)
        figures = as_format_6(db, key[0], figures) if "plain" in figures else figures
        figures.setdefault("design", _first_design(figures))
        revision = _OldRevision(key[0], key[1], closed_at, figures, tables["entities"])
        then = {earlier.quarter: earlier for earlier in done if earlier.closed_at <= closed_at}
        record = _record(db, revision, then)
        for prefix, replicates in (("", MOST_REPLICATES), ("previous_", USUAL_REPLICATES)):
            record[f"{prefix}sample"] = None
            if design := figures.get(f"{prefix}design"):
                design = design | {"seed": figures["settings"]["seed"]}
                fitted = fitted_weights(tables[f"{prefix}entities"], design, replicates)
                record[f"{prefix}sample"] = {
                    "design": _with_named_public(design) | {"readiness_sd": 0},
                    "strata": fitted.strata.tolist(),
                    "movements": fitted.totals[:USUAL_REPLICATES].tolist(),
                }
                tables[f"{prefix}entities"] = tables[f"{prefix}entities"].assign(cell=fitted.cells)
                tables[f"{prefix}weights"] = pd.DataFrame(fitted.weights.T).rename(columns=str)
        record["reasons"] = {"": note} if note else {}  # Its language is not known.
        db.execute("INSERT INTO revisions VALUES (?, ?, ?, ?, ?)", (*key, closed_at, note, json.dumps(record)))
        db.executemany(
            "INSERT INTO revision_tables VALUES (?, ?, ?, ?)",
            ((*key, name, table.to_parquet(index=False, compression="zstd")) for name, table in tables.items()),
        )
        done.append(revision)


def _first_design(figures: Stored) -> Stored | None:
    """Up to format 6 there was one estimator, and no anchor."""
    estimate, settings = figures["result"]["estimate"], figures["settings"]
    method = ["paper", estimate["dependence"], settings["by"] or "large", False, settings["max_age"]]
    design = {"estimate": estimate, "method": method, "seed": settings["seed"]}
    return None if estimate["se"] is None else design | {"nace_version": figures["result"]["nace_version"] or ""}


def _record(db: Connection, revision: _OldRevision, then: dict[int, _OldRevision]) -> Stored:
    """`then` has the revisions that stood when it was closed."""
    figures, provenance = revision.figures, revision.figures["provenance"]
    kept = ("settings", "has_public_apart", "survey", "survey_domains", "revision_causes", "description")
    record = {name: figures[name] for name in kept if name in figures}
    record["provenance"] = {name: value for name, value in provenance.items() if not name.startswith("answer")}
    record["provenance"]["answers_digest"] = _digest(db, revision.quarter, provenance)
    record["result"] = _result(figures["result"]) | {"change": _changes(revision, then)}
    record["result"]["has_frame"] = provenance["frame_import"] is not None
    in_series = (then.get(quarter) for quarter in range(revision.quarter - _SERIES_LENGTH + 1, revision.quarter))
    points = [_point(earlier) for earlier in in_series if earlier and earlier.figures["design"]]
    return record | {"series": list(map(_with_named_public, figures.get("series", points)))}


def _with_named_public(holder: Stored) -> Stored:
    """A method said only whether the public entities were apart."""
    estimator, dependence, strata, are_apart, max_age = holder["method"]
    return holder | {"method": [estimator, dependence, strata, "chapman" if are_apart else "", max_age]}


def _point(revision: _OldRevision) -> Stored:
    design = revision.figures["design"]
    point = {name: design["estimate"][name] for name in ("period", "estimate", "se", "low", "high")}
    return point | {"method": design["method"], "revision": revision.number}


def _result(old: Stored) -> Stored:
    of_paper, estimate = old.get("paper") or old, old["estimate"]
    result = {name: value for name, value in old.items() if name not in (*_OF_PAPER, "exact_with_survey")}
    result["paper"] = {name: of_paper[name] for name in ("estimate", "assumption_range", *_OF_PAPER)}
    if estimate["se"] is None:
        strata = [stratum | {"estimate": None, "p2": None} for stratum in estimate["strata"]]
        result["estimate"] = estimate | {"estimate": None, "alpha": None, "p1": None, "strata": strata}
    if test := old.get("public_sector"):
        is_apart = any(stratum["stratum"] == "public_apart" for stratum in of_paper["estimate"]["strata"])
        result["public_sector"] = test | {"is_apart": is_apart}
    return result


def _changes(revision: _OldRevision, then: dict[int, _OldRevision]) -> Stored:
    """The earliest revisions stored none, and the next ones did not say whether the series breaks."""
    design, result, changes = revision.figures["design"], revision.figures["result"], {}
    for name, lag in (("on_quarter", 1), ("on_year", 4)):
        series_break = "public_duty" if revision.quarter - lag < _DUTY_FROM <= revision.quarter else None
        stored, earlier = (result.get("change") or {}).get(name), then.get(revision.quarter - lag)
        first = earlier.figures["design"] if earlier else None
        if result.get("change") is None and earlier and first and design and result["has_ended"]:
            before = fitted_weights(earlier.entities, first | {"seed": design["seed"]}, USUAL_REPLICATES)
            after = fitted_weights(revision.entities, design, USUAL_REPLICATES)
            stored = change(first["estimate"], design["estimate"], before.totals, after.totals)
            series_break = series_break or ("method" if first["method"] != design["method"] else None)
        changes[name] = stored and {"series_break": series_break} | stored
    return changes


def _digest(db: Connection, quarter: int, provenance: Stored) -> str | None:
    """Formats 3 to 5 named the imports of the answers, and kept no hash of them."""
    if provenance["answers_digest"] is not None or not provenance["answer_imports"]:
        digest: str | None = provenance["answers_digest"]
        return digest
    rows = db.execute(
        """SELECT unit, vacancies, weight, told_office, max(position) FROM responses JOIN imports ON import = id
        WHERE quarter = ? AND id IN (SELECT value FROM json_each(?)) GROUP BY unit ORDER BY unit""",
        (quarter, json.dumps(provenance["answer_imports"])),
    )
    answers = pd.DataFrame([row[:-1] for row in rows], columns=["unit", "vacancies", "weight", "told_office"])
    text = answers.astype({"told_office": float}).to_csv(index=False, lineterminator="\n")
    return hashlib.sha256(f"digest{text}".encode()).hexdigest()
