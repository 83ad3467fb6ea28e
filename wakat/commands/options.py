"""Flags that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from estimation.quarters import parse_quarter, quarter_with
from estimation.settings import DOMAINS, DRAWS, MAX_AGE, MOST_DRAWS, PRIVATE, PUBLIC, SIZES, Settings
from linkage.messages import _, arranged
from wakat.files.options import ReadOptions
from wakat.files.patterns import only_match
from wakat.translation import language

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
UsageError: Any = typer.BadParameter.__base__  # Typer does not export it.
LAST = "last"


class Dependence(StrEnum):
    negative = "negative"
    positive = "positive"
    auto = "auto"
    none = "none"


class Split(StrEnum):
    large = "large"
    size = "size"
    sector = "sector"
    nace = "nace"
    province = "province"


class SizeLetters(StrEnum):
    """Imports have recorded these under this name, and are known again by that record."""

    polish = "polish"
    english = "english"


class Export(StrEnum):
    ads = "ads"
    links = "links"
    identifiers = "identifiers"
    entities = "entities"
    estimates = "estimates"
    counts = "counts"
    histories = "histories"
    queue = "queue"
    decisions = "decisions"
    set_aside = "set-aside"
    imports = "imports"


class Pkd(StrEnum):
    old = "2007"
    new = "2025"


class Language(StrEnum):
    en = "en"
    pl = "pl"


def _choose_language(chosen: Language | None) -> Language | None:
    if chosen:
        language.choose(Language(chosen).value)
    return chosen


def quarter_number(text: str) -> int:
    try:
        return quarter_with(date.today()) - 1 if text.strip().lower() == LAST else parse_quarter(text)
    except ValueError as error:
        raise typer.BadParameter(arranged("{error}.", error=error)) from None


def province_option() -> Any:
    def code_of(text: str) -> str:
        from linkage.text.places import province_code

        if code := province_code(text):
            return code
        raise typer.BadParameter(_('"{text}" is not a province. Give its name or its code, as 14.', text=text))

    return typer.Option(parser=code_of, metavar="NAME", help="Only this province.")


def _threshold(text: str) -> str:
    if text != "auto" and not re.fullmatch(r"0?\.\d+|0|1(?:\.0*)?", text):
        raise typer.BadParameter(_("it must be a probability such as 0.95, or auto."))
    return text


def _domain(text: str) -> str:
    names = list(dict.fromkeys(re.split(r"\s*[,+*:×]\s*", text.strip().lower())))
    if not set(names) <= set(DOMAINS):
        raise typer.BadParameter(_("it is province, nace, sector or size, or several with commas between them."))
    return ",".join(names)


def _sectors(text: str) -> str:
    from wakat.files.cells.values import sector_codes

    if not set(sector_codes(text).values()) <= {PUBLIC, PRIVATE}:
        raise typer.BadParameter(_("it gives codes, as 1=public,2=private."))
    return text


def _sizes(text: str) -> str:
    from wakat.files.cells.values import HEAD_COUNTS, size_codes

    if text in ("polish", "english"):
        return SizeLetters(text)
    if text != HEAD_COUNTS and not set(size_codes(text).values()) <= set(SIZES):
        raise typer.BadParameter(_("it is polish, english, counts, or codes as 1=small,2=medium,3=large."))
    return text


def _condition(text: str) -> str:
    if "=" not in text[1:]:
        raise typer.BadParameter(_("write it as COLUMN=VALUE."))
    return text


def _decimal_mark(text: str) -> str:
    if text not in (",", "."):
        raise typer.BadParameter(_("it must be a comma or a full stop."))
    return text


Quarter = Annotated[int | None, typer.Option(parser=quarter_number, metavar="2018Q1", help="Only this quarter.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="A .csv, .xlsx, .parquet or .dta file; else CSV is printed."),
]
Polish = Annotated[bool, typer.Option("--polish", help="Write CSV with semicolons and decimal commas.")]
MaxAge = Annotated[int, typer.Option(min=0, metavar="DAYS", help="Oldest ad that counts at a quarter's end.")]
By = Annotated[Split | None, typer.Option(help="The strata; else the study's: large entities and the rest.")]
Seed = Annotated[int, typer.Option(min=0, help="Seed of the random draws.")]
Counts = Annotated[
    Path | None, typer.Option(metavar="FILE", callback=only_match, help="Use this capture table, and no workspace.")
]
Live = Annotated[bool, typer.Option("--live", help="Compute closed quarters too from today's data.")]
Revision = Annotated[int | None, typer.Option(min=1, metavar="N", help="This revision of a closed quarter.")]
Lang = Annotated[
    Language | None,
    typer.Option(callback=_choose_language, is_eager=True, help="The language; else WAKAT_LANG, or the locale."),
]
Domains = Annotated[
    list[str] | None,
    typer.Option(
        "--domain",
        parser=_domain,
        metavar="NAME[,NAME]",
        help="Split by province, nace, sector or size, or by a cross.",
    ),
]
Survey = Annotated[
    Path | None, typer.Option(metavar="FILE", callback=only_match, help="A survey's figures, to show beside ours.")
]
Responses = Annotated[
    Path | None,
    typer.Option(metavar="FILE", callback=only_match, help="The survey's unit answers. They are not stored."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
LinkAt = Annotated[
    str | None,
    typer.Option(
        parser=_threshold, metavar="P|auto", help="Link from this probability up; else auto, which suits it to the job."
    ),
]
ReviewAt = Annotated[
    float | None, typer.Option(min=0, max=1, help="Send to review from this probability up; else 0.04.")
]


def _keyword(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def flag(name: str, kind: Any, default: Any, *spellings: str, **option: Any) -> inspect.Parameter:
    return _keyword(name, Annotated[kind, typer.Option(*spellings, **option)], default)


def by_language(texts: list[str] | None, unlabelled: str = "") -> dict[str, str]:
    """Each text may start with en= or pl=, as those of a table { en = "Statistics Poland", pl = "GUS" } do."""
    languages: dict[str, list[str]] = {}
    for text in texts or ():
        language, sign, rest = text.partition("=")
        is_labelled = bool(sign) and language in list(Language)
        languages.setdefault(language if is_labelled else unlabelled, []).append(rest if is_labelled else text)
    return {language: ", ".join(parts) for language, parts in languages.items()}


def as_one_argument(name: str, build: Callable[..., object], *flags: inspect.Parameter) -> Decorator:
    """Give a command these flags, and hand it what `build` makes of them as its argument of that name."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def run(**arguments: Any) -> Any:
            built = build(**{flag.name: arguments.pop(flag.name) for flag in flags})
            return command(**arguments, **{name: built})

        parameters = [*(each for each in inspect.signature(command).parameters.values() if each.name != name), *flags]
        vars(run)["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


_READING = (
    flag("columns", list[str] | None, None, "--column", metavar="OURS=THEIRS", help="Name a column."),
    flag("encoding", str | None, None, metavar="NAME", help="As cp1250; else it is detected."),
    flag("sheet", str | None, None, metavar="NAME", help="The sheet, SQLite table or JSON list; else it is found."),
    flag("month_first", bool, False, "--month-first", help="Read 03/04/2018 as 4 March."),
    flag("decimal", str | None, None, parser=_decimal_mark, metavar="MARK", help="The decimal mark."),
    flag("keep_sums", bool, False, "--keep-sums", help="A row that equals a sum of others is a stratum."),
    flag("pkd", Pkd | None, None, help="The classification of the NACE sections; else it is worked out."),
    flag("where", list[str] | None, None, parser=_condition, metavar="COLUMN=VALUE", help="Read only such rows."),
    flag("sectors", str | None, None, parser=_sectors, metavar="CODES", help="As 1=public,2=private."),
    flag(
        "sizes",
        str | None,
        None,
        parser=_sizes,
        metavar="HOW",
        help="polish (M, S, D), english (S, M, L), counts, or codes as 1=small,2=medium,3=large.",
    ),
)


def reads_tables(*extra: str) -> Decorator:
    flags = (each for each in _READING if each.name in ("columns", "encoding", "sheet", *extra))

    def build(columns: list[str] | None, where: list[str] | None = None, **rest: Any) -> ReadOptions:
        return ReadOptions(tuple(columns or ()), where=tuple(where or ()), **rest)

    return as_one_argument("reading", build, *flags)


estimates = as_one_argument(
    "settings",
    lambda **flags: Settings(**{name: getattr(given, "value", given) for name, given in flags.items()}),
    flag("dependence", Dependence, Dependence.negative, help="How the two lists depend on each other."),
    _keyword("by", By, None),
    _keyword("max_age", MaxAge, MAX_AGE),
    flag("draws", int, DRAWS, min=0, max=MOST_DRAWS, help="Bootstrap draws; 0 for none."),
    _keyword("seed", Seed, 0),
)
