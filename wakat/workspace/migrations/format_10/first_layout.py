"""Revisions of formats 2 to 5, brought to the layout of format 6."""

import json
from sqlite3 import Connection
from typing import Any

import numpy as np

from estimation.alternatives.disclosure import protected
from linkage.messages import Message, from_stored
from wakat.workspace.migrations.format_10.weights import Stored

_LISTS = ("cbop", "pracuj")
_REMEDIES = ("Try a lower --max-age.", "Draw a new one with another --seed.")


def as_format_6(db: Connection, quarter: int, figures: Stored) -> Stored:
    """What it did not store is read from the imports that it names, which never change."""
    origin, plain = figures["origin"], figures["plain"]
    result = plain | {name: figures["full"][name] for name in ("splits", "sensitivity")}
    templates: Stored = {from_stored(stored): {"$message": _as_notice(stored)} for stored in result.pop("warnings")}
    others = {name: result.pop(name, None) for name in ("with_survey", "lists")}
    if others["with_survey"] and not others["with_survey"].get("is_protected"):
        others["with_survey"] = _as_first_protected(others["with_survey"], plain["estimate"], origin)

    def with_templates(part: Stored) -> Stored:
        marked = ({"$message": text.to_stored()} if isinstance(text, Message) else text for text in part["warnings"])
        return part | {"warnings": [templates.get(text, text) if isinstance(text, str) else text for text in marked]}

    result |= {
        "estimate": with_templates(result["estimate"]),
        "others": {name: other and with_templates(other) for name, other in others.items()},
        "failed_checks": [check | {"message": templates[check["message"]]} for check in plain.get("failed_checks", ())],
        "nace_version": plain.get("nace_version") or "2007",
    }
    survey = db.execute(
        """SELECT period, stratum, estimate, se FROM survey JOIN imports ON import = id
        WHERE period = ? AND id IN (SELECT json_extract(value, '$[0]') FROM json_each(?)) ORDER BY position""",
        (f"{quarter // 4}Q{quarter % 4 + 1}", json.dumps(origin["imports"])),
    )
    return {
        "settings": figures["settings"],
        "provenance": _provenance(db, origin, result["nace_version"], bool(others["with_survey"])),
        "survey": list({row[:2]: row for row in survey}.values()),
        "result": result,
        "description": _description(figures["description"]),
    }


def _as_notice(stored: Stored) -> Stored:
    """The same words, with the remedy that they ended in set apart."""
    for remedy in _REMEDIES:
        if stored["template"].endswith(f" {remedy}"):
            fact = stored | {"template": stored["template"].removesuffix(f" {remedy}")}
            values = {"fact": fact, "remedy": {"template": remedy, "plural": "", "values": {}}}
            return {"template": "{fact} {remedy}", "plural": "", "values": values}
    return stored


def _as_first_protected(exact: Any, estimate: Stored, origin: Stored) -> Any:
    """These stored the exact figure, and rounded it for each report. The same draw gives what was published."""

    def with_influence(figure: Any) -> Any:
        """Where none was stored, the step of the rounding was the standard error."""
        return figure and figure | {"most_influence": figure.get("most_influence") or (figure["se"] or 0) / 4}

    facts = repr((origin["imports"], origin["decisions"], origin["model"], origin["links_from"], estimate["seen"]))
    table = np.array([(row["both"], row["cbop_only"], row["pracuj_only"]) for row in estimate["strata"]], float)
    whole = {"uneven_coverage": []} | with_influence(exact) | {"rate_ratio": with_influence(exact["rate_ratio"])}
    whole["strata"] = [{"respondents": np.inf} | size_class for size_class in exact["strata"]]
    return protected(whole, table, json.dumps([facts, exact], sort_keys=True))


def _provenance(db: Connection, origin: Stored, nace_version: str, used_answers: bool) -> Stored:
    of_edition = db.execute(
        """SELECT imports.id FROM imports JOIN editions ON edition = editions.id
        WHERE iif(start, (start / 4) || 'Q' || (start % 4 + 1), 'first') || '-' || substr(digest, 1, 8) = ?
        ORDER BY 1""",
        (origin["edition"],),
    )
    numbers, audit, frame = {number for number, *_rest in origin["imports"]}, origin["audit"], origin.get("frame")
    return {
        **{name: origin[name] for name in ("imports", "edition", "model", "links_from", "decisions", "versions")},
        "edition_imports": [number for (number,) in of_edition if number in numbers],
        "frame_import": frame[0] if frame else None,
        "nace_version": nace_version,
        "audit": (audit["drawn_on"], audit["checked"]) if audit else None,
        "answer_imports": origin.get("responses", []),
        "answers_digest": None if used_answers or origin.get("responses") else "",
        "pages": [],
    }


def _description(stored: Stored) -> Stored:
    """Counts stood in the order of the lists, which were at first the paper's two and were not named."""
    lists = stored.get("lists", _LISTS)
    counts = {
        name: {row: dict(zip(lists, counts, strict=False)) for row, counts in stored[name].items()}
        for name in ("funnel", "carried", "ages")
    }
    for name in ("funnel", "carried"):  # Format 2 knew of no frames.
        counts[name].setdefault("outside the frame", {})
    return counts | {
        "lists": lists,
        "titles": {
            source: [(lemma, worded.get(lemma, lemma), ads) for lemma, ads in titles.items()]
            for source, titles, worded in zip(_LISTS, stored["titles"], stored.get("wordings", [{}, {}]), strict=True)
        },
        "evidence": stored["evidence"],
        "audit_rates": stored["audits"],
        "ads_by_day": stored.get("days", {}),
        "frame": stored["register"],
    }
