"""The lists of employers. The paper has two, and any other job board is one more."""

from collections.abc import Iterable

CBOP, PRACUJ = PAPERS_LISTS = ("cbop", "pracuj")
MOST_LISTS = 5
_TITLES = {CBOP: "CBOP", PRACUJ: "Pracuj"}


def title_of(source: str) -> str:
    return _TITLES.get(source, source)


def side_of(source: str) -> str:
    """The job boards share their employers, links and decisions, which are all kept under Pracuj's name."""
    return CBOP if source == CBOP else PRACUJ


def with_papers_lists(sources: Iterable[str]) -> list[str]:
    return [*PAPERS_LISTS, *sorted(set(sources) - set(PAPERS_LISTS))]


def lists_among(columns: Iterable[str]) -> list[str]:
    """Those for which a table has a column such as `in_cbop`."""
    return [name.removeprefix("in_") for name in columns if name.startswith("in_")]
