"""A statistical office's table as a plain one: one header, one period, and our figure in whole entities.

The figure is headed `estimate` only where the table says that it counts entities with a vacancy. The same office
publishes vacancies, rates and all entities in the same layouts.
"""

import re
from contextlib import suppress
from itertools import takewhile

from estimation.quarters import parse_quarter, quarter_label
from linkage.text.cleaning import fold
from wakat.files.options import ReadOptions

Rows = list[list[str]]
_FIGURE = re.compile(r"\d[\d\s.,']*%?")
_MARKS = r"[*∆Δ†¹²³⁴ᵃᵇᶜ]+|[(\[][a-z\d][)\]]|\s[a-e\d]\)"
_MARK_OF_FIGURE, _MARK_OF_WORDS = (
    re.compile(rf"\s*(?:{_MARKS}|{letter})$")
    for letter in (r"(?<=\d)\s*[a-z]\)?", r"(?<=\w{3})(?<!ekcja)(?<!ction)\s[a-c]")
)
_VACANCY = r"woln\w+ miejsc|wakat|vacanc"
_ENTITY = r"podmiot|jednost|\bjed gosp|firm|pracodaw|przedsiebior|entit|\bunits|employer|enterpris"
_WITH_VACANCY = re.compile(
    rf"\b(?:ze?|dyspon\w+|posiad\w+|majac\w+|maja|mialy|wykaz\w+|with|having|have|reporting)"
    rf"(?: \w+){{0,3}} (?:{_VACANCY})"
)
_RATE = re.compile(r"odsetek|udzial|procent|wskaznik|\bstopa|struktura|\brates?\b|\bshare|percent|\bproc\b")
_THOUSANDS = re.compile(r"\b(?:tys|tysiac\w*|thousands?|thous|000s?)\b")
_OURS = re.compile(r"estimate|liczba podmiotow")
_NEUTRAL = re.compile(rf"(?:liczba |number of )?(?:wartosc|value|liczba|number|(?:{_ENTITY})\w*)?")
_ERROR, _RELATIVE = re.compile(r"blad|error|^se$"), re.compile(r"wzgledn|relative|\bcv\b|\brse\b")
_YEAR, _QUARTER = re.compile(r"rok|lata|year"), re.compile(r"kwartal\w*|okresy?|quarter|period|kw")
_DOMAIN = re.compile(
    r"wyszczegol|specification|kategoria|category|^value$|sekcj|section"
    r"|pkd|nace|branza|woj|province|region|se[ck]tor"
)


def simplified_survey_table(rows: Rows, options: ReadOptions) -> Rows:
    """Each row keeps its number."""
    first = next((at for at, row in enumerate(rows) if _is_data(row)), 0)
    top = next((at for at in reversed(range(first)) if _is_header(rows[at], rows[first])), None)
    if top is None:
        return rows
    width, title = max(map(len, rows)), " ".join(cell for row in rows[:top] for cell in row)
    below = list(takewhile(lambda row: not _is_data(row) and not "".join(row[:1]).strip(), rows[top + 1 :]))
    header = _one_header([_padded(row, width) for row in (rows[top], *below)])
    body = [_padded(row, width) if _is_wide(row) else row for row in rows[top + 1 + len(below) :]]
    data = [row for row in body if _is_wide(row)]
    _join_year_and_quarter(header, data)
    for row in data:
        row[:] = map(_without_mark, row)
    _name_the_figure(header, data, title, options)
    words = list(map(fold, header))
    if "nazwa" in words and not any(map(_DOMAIN.search, words)):
        header[words.index("nazwa")] = "value"
    footnotes = len(list(takewhile(lambda row: not _is_wide(row), reversed(body))))
    body[len(body) - footnotes :] = [
        row if _FIGURE.match("".join(row)) else [] for row in body[len(body) - footnotes :]
    ]
    return [*([] for _ in rows[:top]), header, *([] for _ in below), *body]


def _padded(row: list[str], width: int) -> list[str]:
    return row + [""] * (width - len(row))


def _is_wide(row: list[str]) -> bool:
    return sum(bool(cell.strip()) for cell in row) > 1


def _without_mark(cell: str) -> str:
    text = cell.strip()
    return (_MARK_OF_FIGURE if _FIGURE.fullmatch(_MARK_OF_FIGURE.sub("", text)) else _MARK_OF_WORDS).sub("", text)


def _is_data(row: list[str]) -> bool:
    return _is_wide(row) and any(_FIGURE.fullmatch(_without_mark(cell)) for cell in row)


def _is_header(row: list[str], data: list[str]) -> bool:
    """Its lower rows, under merged cells, start further right."""
    start = next(at for at, cell in enumerate(data) if cell.strip())
    return _is_wide(row) and any(cell.strip() for cell in row[: start + 1])


def _one_header(rows: Rows) -> list[str]:
    header, merged = list(map(_without_mark, rows[0])), ""
    for at, (own, *lower) in enumerate(zip(header, *rows[1:], strict=True)):
        merged = own or merged
        header[at] = " ".join(filter(None, [merged, *map(_without_mark, lower)])) if any(lower) else own
    return header


def _join_year_and_quarter(header: list[str], data: Rows) -> None:
    year, quarter = (
        next((at for at, cell in enumerate(header) if own.fullmatch(fold(cell))), None) for own in (_YEAR, _QUARTER)
    )
    if year is None or quarter is None:
        return
    current = ""
    for row in data:
        current, number = row[year].strip() or current, _without_mark(row[quarter])
        for spelling in (f"{number} {current}", f"{current} Q{number}"):
            with suppress(ValueError):
                row[quarter] = quarter_label(parse_quarter(spelling))
    header[quarter] = "period"


def _is_of_entities_with_vacancy(text: str) -> bool:
    """
    >>> [_is_of_entities_with_vacancy(text) for text in ("w tym z wolnymi miejscami", "Wakaty w firmach z wakatami")]
    [True, False]
    """
    plain = fold(text)
    match = _WITH_VACANCY.search(plain)
    return match is not None and not re.search(_VACANCY, plain[: match.start()]) and not _is_rate(text)


def _is_rate(text: str) -> bool:
    return "%" in text or bool(_RATE.search(fold(text)))


def _is_of_another_measure(text: str) -> bool:
    return not _is_of_entities_with_vacancy(text) and (_is_rate(text) or bool(re.search(_VACANCY, fold(text))))


def _bare(heading: str) -> str:
    return " ".join(re.sub(r"\b(?:w|in)\b", "", _THOUSANDS.sub("", fold(heading))).split())


def _name_the_figure(header: list[str], data: Rows, title: str, options: ReadOptions) -> None:
    """Head its column `estimate`, and blank the rows of other measures. If it is not clear, no column is headed so."""
    figures = [at for at in range(len(header)) if any(_FIGURE.fullmatch(row[at]) for row in data)]
    figures = [at for at in figures if not _ERROR.search(fold(header[at])) and not _RELATIVE.search(fold(header[at]))]
    texts = [at for at in range(len(header)) if at not in figures]
    # In a long table, a column says what each row counts, and another may give its unit.
    measure = next((at for at in texts if any(_is_of_entities_with_vacancy(row[at]) for row in data)), None)
    unit = next((at for at in texts if re.search(r"miary|^unit", fold(header[at]))), None)
    for row in data if measure is not None else ():
        if not _is_of_entities_with_vacancy(row[measure or 0]) or (unit is not None and _is_rate(row[unit])):
            row[:] = [""] * len(row)
    is_said = measure is not None or _is_of_entities_with_vacancy(title)
    given = [pair.partition("=")[2].strip() for pair in options.columns if pair.partition("=")[0].strip() == "estimate"]
    choices = (
        [at for at in figures if any(fold(name) == fold(header[at]) or name == str(at + 1) for name in given)],
        [at for at in figures if _is_of_entities_with_vacancy(header[at])],
        [at for at in figures if _OURS.fullmatch(_bare(header[at]))],
        [at for at in figures if is_said and header[at] and _NEUTRAL.fullmatch(_bare(header[at]))],
    )
    chosen = next(filter(None, choices), [])
    is_refuted = len(chosen) != 1 or _is_of_another_measure(header[chosen[0]])
    if is_refuted or any("%" in row[chosen[0]] for row in data):
        for at in chosen:
            header[at] = f"{header[at]} [{at + 1}]"
        return
    (at,) = chosen
    errors = [
        other for other, cell in enumerate(header) if _ERROR.search(fold(cell)) and not _RELATIVE.search(fold(cell))
    ]
    for row in data:
        if _THOUSANDS.search(
            fold(" ".join([title, header[at], *(row[each] for each in (unit, measure) if each is not None)]))
        ):
            for column in (at, *errors):
                row[column] = _times_thousand(row[column])
    for other, cell in enumerate(header):
        header[other] = f"{cell} [{other + 1}]" if other != at and _OURS.fullmatch(fold(cell)) else cell
    header[at] = header[at] if given else "estimate"


def _times_thousand(cell: str) -> str:
    text = re.sub(r"\s", "", cell).replace(",", ".")
    return str(round(1000 * float(text))) if re.fullmatch(r"\d+(?:\.\d+)?", text) else cell
