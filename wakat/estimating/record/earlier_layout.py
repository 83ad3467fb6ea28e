"""Revisions that were closed under workspace formats 2 to 5, brought to the layout of today's record."""

import json
from typing import Any

import numpy as np

from estimation.alternatives.disclosure import protected
from estimation.alternatives.estimators import WITH_SURVEY
from estimation.capture import CELLS
from estimation.industries import OLD_PKD
from estimation.lists import PAPERS_LISTS
from estimation.public_sector import DUTY_FROM
from estimation.quarters import parse_quarter
from estimation.series import PUBLIC_DUTY
from linkage import messages
from linkage.messages import N_, _
from wakat.workspace.database import Connection
from wakat.workspace.imports import all_imports
from wakat.workspace.register.editions import editions_labelled
from wakat.workspace.revisions import Revision
from wakat.workspace.survey import survey_of_imports

Stored = dict[str, Any]
_FACTS_AND_REMEDIES = (
    (
        N_(
            "The older a respondent's ad, the more often it reports no vacancy. Some ads are stale, so the "
            "estimate with the survey is too high."
        ),
        N_("Try a lower --max-age."),
    ),
    (
        N_(
            "The audit is stale: links have changed since it was drawn, and the counts differ by {drift:,}. "
            "It no longer corrects the estimate."
        ),
        N_("Draw a new one with another --seed."),
    ),
)
# Stored warnings whose wording has since changed. Naming them keeps them in the catalogue.
_RETIRED = (
    N_(
        "Respondents in some lists report a vacancy more readily than those in others. Unlisted ones may "
        "differ too, and the estimate with the survey would then be off."
    ),
    N_(
        "The data reject the model (deviance {deviance:.1f} on {df} df): the strata do not share one "
        "CBOP rate and one dependence, and the interval leaves that error out."
    ),
    N_(
        "With small and medium entities apart, the data reject the model: the size classes do not share "
        "one CBOP rate and one dependence. The interval leaves that error out."
    ),
    N_("The model is not identified with one stratum. Split the entities, or assume independence."),
)


def is_of_earlier_layout(revision: Revision) -> bool:
    return "plain" in revision.figures


def upgraded(db: Connection, revision: Revision) -> Stored:
    """What it did not store is read from the imports that it names, which never change."""
    figures = revision.figures
    origin, result = figures["origin"], _result(figures["plain"], figures["full"])
    with_survey = result["others"][WITH_SURVEY]
    if with_survey:
        result["others"][WITH_SURVEY] = _as_first_protected(with_survey, result["estimate"], origin)
    imports = [number for number, *_rest in origin["imports"]]
    return {
        "settings": figures["settings"],
        "provenance": _provenance(db, origin, result["nace_version"], with_survey),
        "survey": survey_of_imports(db, revision.quarter, imports),
        "result": with_series_breaks(result),
        "exact_with_survey": _exact(with_survey),
        "description": _description(figures["description"]),
    }


def with_series_breaks(result: Stored) -> Stored:
    """A change was given only within one method, but also across the law of 2025."""
    period = result["estimate"]["period"]
    for change in filter(None, (result.get("change") or {}).values()):
        crosses = parse_quarter(change["since"]) < DUTY_FROM <= parse_quarter(period)
        change.setdefault("series_break", PUBLIC_DUTY if crosses else None)
    return result


def _as_notice(warning: messages.Message) -> str:
    """The same words, with the remedy that they ended in set apart."""
    for fact, remedy in _FACTS_AND_REMEDIES:
        if warning.template == f"{fact} {remedy}":
            return messages.notice(_(fact, **warning.values), _(remedy))
    return warning


def _result(plain: Stored, full: Stored) -> Stored:
    """`full` had the variants. The warnings' templates stood apart, in one list."""
    result = plain | {name: full[name] for name in ("splits", "sensitivity")}
    templates: dict[str, str] = {text: _as_notice(text) for text in map(messages.from_stored, result.pop("warnings"))}

    def with_templates(part: Stored) -> Stored:
        return part | {"warnings": [templates.get(text, text) for text in part["warnings"]]}

    others = {name: result.pop(name, None) for name in (WITH_SURVEY, "lists")}
    return result | {
        "estimate": with_templates(result["estimate"]),
        "others": {name: other and with_templates(other) for name, other in others.items()},
        "failed_checks": [check | {"message": templates[check["message"]]} for check in plain.get("failed_checks", ())],
        "nace_version": plain.get("nace_version") or OLD_PKD,
    }


def _exact(with_survey: Stored | None) -> Stored | None:
    """With the fields that formats 3 and 4 lacked."""
    if not with_survey or with_survey.get("is_protected"):
        return None
    ratio = with_survey["rate_ratio"] and {"most_influence": None} | with_survey["rate_ratio"]
    return {"uneven_coverage": [], "most_influence": None, "is_protected": False} | with_survey | {"rate_ratio": ratio}


def _as_first_protected(with_survey: Any, estimate: Stored, origin: Stored) -> Any:
    """These stored the exact figure, and rounded it for each report. The same draw gives what was published."""
    facts = repr((origin["imports"], origin["decisions"], origin["model"], origin["links_from"], estimate["seen"]))
    table = np.array([[stratum[cell] for cell in CELLS] for stratum in estimate["strata"]], float)
    return protected(with_survey, table, json.dumps([facts, with_survey], sort_keys=True))


def _provenance(db: Connection, origin: Stored, nace_version: str, with_survey: Stored | None) -> Stored:
    numbers, same_register = {number for number, *_rest in origin["imports"]}, editions_labelled(db, origin["edition"])
    audit, frame = origin["audit"], origin.get("frame")
    return {
        **{name: origin[name] for name in ("imports", "edition", "model", "links_from", "decisions", "versions")},
        "edition_imports": [
            record.id for record in all_imports(db) if record.id in numbers and record.edition in same_register
        ],
        "frame_import": frame[0] if frame else None,
        "nace_version": nace_version,
        "audit": (audit["drawn_on"], audit["checked"]) if audit else None,
        "answer_imports": origin.get("responses", []),
        "answers_digest": None if with_survey or origin.get("responses") else "",
        "answers_are_given": bool(with_survey and with_survey.get("is_protected")),
        "pages": [],
    }


def _description(stored: Stored) -> Stored:
    """Counts stood in the order of the lists, which were at first the paper's two and were not named."""
    lists = stored.get("lists", PAPERS_LISTS)
    wordings = stored.get("wordings", [{}, {}])
    return {
        "lists": lists,
        **{
            name: {row: dict(zip(lists, counts, strict=False)) for row, counts in stored[name].items()}
            for name in ("funnel", "carried", "ages")
        },
        "titles": {
            source: [(lemma, worded.get(lemma, ""), ads) for lemma, ads in titles.items()]
            for source, titles, worded in zip(PAPERS_LISTS, stored["titles"], wordings, strict=True)
        },
        "evidence": stored["evidence"],
        "audit_rates": stored["audits"],
        "ads_by_day": stored.get("days", {}),
        "frame": stored["register"],
    }
