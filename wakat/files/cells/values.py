"""Reading one cell. Each function takes its trimmed, non-empty text."""

import re
from dataclasses import replace
from datetime import date

from estimation.industries import MOVED, NEW_PKD, OLD_PKD
from estimation.quarters import parse_quarter, quarter_label, quarter_with
from estimation.settings import PRIVATE, PUBLIC, SIZES
from linkage.errors import AmbiguousError, UnknownValueError
from linkage.messages import _
from linkage.text.cleaning import fold
from linkage.text.dates import day_number, parse_date
from linkage.text.identifiers import compact
from linkage.text.placeholders import is_missing
from linkage.text.places import province_code
from wakat.files.options import ReadOptions

UNKNOWN_PROVINCE, HEAD_COUNTS = "unknown", "counts"
_VERDICTS = {
    "accept": "accept, accepted, a, yes, ok, tak, t, akceptuj, akceptuje, zaakceptuj, akceptacja, zaakceptowano, "
    "zaakceptowany, zaakceptowane, przyjmij, przyjeto, przyjety, przyjete, zatwierdz, zatwierdzam, zatwierdzono, zgoda",
    "reject": "reject, rejected, r, no, nie, odrzuc, odrzucam, odrzucono, odrzucony, odrzucone, odrzucenie",
    "absent": "absent, n, not in the register, not in register, brak, nie ma, spoza rejestru, poza rejestrem, "
    "brak w rejestrze, nie ma w rejestrze, spoza operatu, brak w operacie, nieobecny",
    "unsure": "unsure, s, nie wiem, nie wiadomo, niepewne, niepewny, niepewna, watpliwe, do sprawdzenia",
    "undo": "undo",
    "note": "note, notatka, uwaga",
}
_SIZE_WORDS = {"mikro|micro|mal|small": "small", "sred|medium": "medium", "duz|large|big|wielk": "large"}
_SIZE_LETTERS = {
    "polish": {"M": "small", "S": "medium", "Ś": "medium", "D": "large"},
    "english": {"S": "small", "M": "medium", "L": "large"},
}
TOTAL = re.compile(
    r"(?:razem|suma|ogolem|lacznie|(?:grand |sub ?)?totals?|sum)(?: (?:koncowa|calkowita|czesciowa|\d+))?"
)


def code(text: str, _options: ReadOptions) -> str:
    """An id that a spreadsheet may have taken for a number."""
    if re.fullmatch(r"\d[.,]\d+E\+\d+", text):
        return compact(text, "id")
    return re.sub(r'^="(.*)"$|^(\d+)[.,]0+$', r"\1\2", text)


def _identifier(text: str, label: str) -> str:
    digits = text if text.isascii() and text.isdigit() else compact(text, label)
    if digits and not digits.isdigit():
        raise UnknownValueError('{label} "{text}" is not a number', label=label, text=text[:40])
    return digits


def nip(text: str, _options: ReadOptions) -> str:
    return _identifier(text, "NIP")


def regon(text: str, _options: ReadOptions) -> str:
    return _identifier(text, "REGON")


def day(text: str, options: ReadOptions) -> int:
    return day_number(parse_date(text, options.month_first))


def quarter_ending(text: str, options: ReadOptions) -> int:
    """The first quarter that ends on or after a date."""
    try:
        is_year = re.fullmatch(r"(?:18|19|20)\d\d", text)
        return quarter_with(date(int(text), 1, 1) if is_year else parse_date(text, options.month_first))
    except ValueError as error:
        raise UnknownValueError("{cause}", cause=error) from None


def status(text: str, _options: ReadOptions) -> str:
    """A firm that is suspended, or in liquidation, still exists."""
    if re.search(
        r"wykresl|skresl|zakoncz|zlikwid|nieaktyw|nieczyn|zamkn|rozwiaz|inactive|struck|dissolved|closed|deleted|ended|ceased|terminated|removed|^(?:nie|no|false|0)$",
        plain := fold(text),
    ):
        return "ended"
    if re.search(
        r"aktyw|czynn|zawiesz|likwidacji|upadl|dziala|zarejestr|oczekuj|wylacznie|activ|suspend|liquidation|bankrupt|registered|^(?:tak|yes|true|1)$",
        plain,
    ):
        return "living"
    raise UnknownValueError('"{text}" is not a status that wakat knows', text=text[:40])


def quarter(text: str, _options: ReadOptions) -> str:
    return quarter_label(parse_quarter(text))


def period(text: str, options: ReadOptions) -> str:
    """A quarter if it is one; counts may be of any period."""
    try:
        return quarter(text, options)
    except ValueError:
        return text


def province(text: str, _options: ReadOptions) -> str:
    if code := province_code(text):
        return code
    raise UnknownValueError('"{text}" is not a province', text=text[:40])


def number(text: str, options: ReadOptions) -> float:
    """Read a number with spaces, or with either decimal mark.

    >>> [number(text, ReadOptions()) for text in ("8 900", "8,900", "8900,0", "1.234,5")]
    [8900.0, 8900.0, 8900.0, 1234.5]
    """
    digits, decimal = re.sub(r"""[\s'’="]""", "", text), options.decimal
    if decimal is None:
        if re.fullmatch(r"[1-9]\d{0,2}[.,]000", digits):
            raise AmbiguousError(
                '"{text}" may or may not be thousands. Name the decimal mark: --decimal , or --decimal .', text=text
            )
        grouped = re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*", digits)
        decimal = "" if grouped else max(",.", key=digits.rfind)
    plain = "".join("." if mark == decimal else "" if mark in ",." else mark for mark in digits)
    if not re.fullmatch(r"\+?\d{1,12}(?:\.\d*)?(?:[eE]\+?0?\d)?", plain):
        raise ValueError(_('"{text}" is not a number of 0 or more', text=text[:40]))
    return float(plain)


def count(text: str, options: ReadOptions) -> int:
    value = number(text, options)
    if not value.is_integer():
        raise ValueError(_('"{text}" is not a whole number', text=text))
    return int(value)


def weight(text: str, options: ReadOptions) -> float:
    """Weights have decimals and seldom thousands, so "12,345" is about twelve."""
    is_lone = len(marks := re.findall("[.,]", text)) == 1 and not options.decimal
    if value := number(text, replace(options, decimal=marks[0]) if is_lone else options):
        return value
    raise ValueError(text)


def is_marked(text: str) -> bool:
    return fold(text) in ("tak", "t", "yes", "y", "true", "prawda", "x", "1", "1 0")


def yes_or_no(text: str, _options: ReadOptions) -> int:
    if re.fullmatch(r"tak|t|yes|y|true|prawda|[1-9]\d*(?: 0)?|(nie|n|no|false|falsz|0(?: 0)?)", plain := fold(text)):
        return int(plain[0] not in "nf0")
    raise UnknownValueError("{text}", text=text)


def vacancies(text: str, options: ReadOptions) -> int | None:
    """Pracuj writes "szukamy wielu kandydatów / wakaty: 3", or the words alone."""
    if re.search(r"[^\W\d_]{2}", text):
        match = re.search(r"\d{1,6}", text)
        return int(match[0]) if match else None
    return count(text, options)


def size(text: str, options: ReadOptions) -> str:
    """Read a size class. A lone letter is kept for `size_letters`, which needs the whole column.

    >>> [size(text, ReadOptions()) for text in ("Duże", "10-49", "do 9", "50+", "1 200")]
    ['large', 'medium', 'small', 'large', 'large']
    """
    if "=" in (options.sizes or ""):
        if named := size_codes(options.sizes or "").get(code(text, options).lower()):
            return named
        raise UnknownValueError('"{text}" is not among the codes of --sizes', text=text[:40])
    if text.upper() in ("M", "S", "Ś", "D", "L"):
        return text.upper()
    plain = fold(text)
    if not re.search(r"\d", text) or "(" in text:
        sizes = [name for starts, name in _SIZE_WORDS.items() if re.search(rf"\b(?:{starts})", plain)]
        if len(sizes) == 1 and not re.search(r"\d", text):
            return sizes[0]
    bounds = [int(number(each, options)) for each in re.findall(r"\d{1,3}(?:[\s.,]\d{3})+|\d+(?:[.,]\d+)?", text)]
    if len(bounds) == 1:
        if re.search(r"<(?!=)|ponizej|mniej niz|under|less|fewer", text + plain):
            bounds = [0, bounds[0] - 1]
        elif re.search(r">(?!=)|powyzej|ponad|over|more than", text + plain):
            bounds = [bounds[0] + 1, 10**9]
        elif re.search(r"[+≥>]|wiecej|more", text + plain):
            bounds.append(10**9)
        elif re.search(r"[≤<]|\b(?:do|up to|mniej)\b", text + " " + plain):
            bounds.append(0)
    classes = {"small" if bound < 10 else "medium" if bound < 50 else "large" for bound in bounds}
    if len(classes) != 1 or len(bounds) > 2 or text.startswith("-"):
        raise UnknownValueError('"{text}" is not one size class (up to 9, 10-49, 50 or more)', text=text[:40])
    return classes.pop()


def size_codes(given: str) -> dict[str, str]:
    """
    >>> size_codes("1=small, 2=średnie")
    {'1': 'small', '2': 'medium'}
    """
    pairs = (each.partition("=") for each in given.split(","))
    return {key.strip().lower(): stratum(name, ReadOptions()) for key, _sign, name in pairs}


def check_head_counts(typed: set[str], options: ReadOptions) -> None:
    """All of a column's values. Classes are often numbered, from 0 or from 1, and in either direction."""
    numbers = {code(each, options) for each in typed if each and not is_missing(each)}
    if len(numbers) > 1 and numbers <= set("012345") and options.sizes in (None, *_SIZE_LETTERS):
        meanings = (f"{each}={SIZES[min(at, 2)]}" for at, each in enumerate(sorted(numbers)))
        raise AmbiguousError(
            "the sizes are {list}, which look like codes of classes. Say what they mean, as in --sizes {example}, "
            "or add --sizes counts if they are numbers of persons",
            list=", ".join(sorted(numbers)),
            example=",".join(meanings),
        )


def size_letters(letters: set[str], language: str | None) -> dict[str, str]:
    fitting = [
        meaning
        for name, meaning in _SIZE_LETTERS.items()
        if letters <= set(meaning) and language in (None, HEAD_COUNTS, name)
    ]
    if letters and len(fitting) != 1:
        raise AmbiguousError(
            "the size letters {list} do not settle the language. Add --sizes polish (M, S, D) or --sizes "
            "english (S, M, L), or write the sizes out",
            list=", ".join(sorted(letters)),
        )
    return fitting[0] if letters else {}


def published_number(text: str, options: ReadOptions) -> float | None:
    """None for the signs with which a statistical office marks a figure that it does not give."""
    return None if text.strip().lower() in ("#", ".", "x", "-", "–", "—", ":") else number(text.rstrip(" %"), options)


def sector(text: str, options: ReadOptions) -> str:
    if options.sectors:
        if named := sector_codes(options.sectors).get(code(text, options).lower()):
            return named
        raise UnknownValueError('"{text}" is not among the codes of --sectors', text=text[:40])
    plain = fold(text)
    if re.search("publi|skarbu panstwa|panstwowych|samorzad", plain) and "sektorze prywat" not in plain:
        return "public"
    return "private" if re.search("pr[iy][vw]at|osob fizycznych|wlasnosc zagraniczna", plain) else text


def sector_codes(given: str) -> dict[str, str]:
    pairs = (each.partition("=") for each in given.split(","))
    return {key.strip().lower(): sector(name.strip(), ReadOptions()) for key, _sign, name in pairs}


def check_sectors(sectors: set[str]) -> None:
    """All of a column's values, as read. Beside those that we know, any other word counts as private."""
    others = sorted(sectors - {"", PUBLIC, PRIVATE})
    if others and (sectors.isdisjoint((PUBLIC, PRIVATE)) or any(re.fullmatch(r"[\d.,]+|\w", each) for each in others)):
        raise AmbiguousError(
            "the sectors are {list}, and nothing says which is public. Say what they mean, as in --sectors "
            "1=public,2=private, or leave them out with --column sector=-",
            list=", ".join(each[:20] for each in others[:8]),
        )


def nace(text: str, _options: ReadOptions) -> str:
    """A section's letter, or a code's first digits. Which section a code is in depends on the classification.

    >>> [nace(text, ReadOptions()) for text in ("47.11.Z", "1.11", "111Z", "62.1", "62", "Sekcja K", "J 62.01")]
    ['4711', '0111', '0111', '6210', '62', 'K', '6201']
    """
    if code := re.match(r"(?:[A-V][ .-]?(?=\d\d))?(\d(?=[.,]|\d\d[A-Z])|\d\d)[., ]?(\d{0,2})", text):
        digits = code[1].zfill(2) + (code[2] and code[2].ljust(2, "0"))
        return subclass if (subclass := digits + text[code.end() :].lstrip(". ")[:1].upper()) in MOVED else digits
    if letter := re.match(r"(?:sekcja |section )?([a-v])(?![a-z])", fold(text)):
        return letter[1].upper()
    raise UnknownValueError('"{text}" is not a NACE section or code', text=text[:40])


def nace_version(text: str, _options: ReadOptions) -> str:
    if re.search(r"2025|2[.,]1", text):
        return NEW_PKD
    if re.search(r"2007|\b2(?:[.,]0)?$", text):
        return OLD_PKD
    raise ValueError(_('"{text}" is neither PKD 2007 nor PKD 2025', text=text[:40]))


def stratum(text: str, _options: ReadOptions) -> str:
    plain = fold(text)
    if plain == "all" or (TOTAL.fullmatch(plain) and not plain.startswith("sub") and "czesciowa" not in plain):
        return "total"
    words = [word for word in plain.split() if word not in ("i", "and")]
    sizes = [
        name
        for word in words
        for starts, name in _SIZE_WORDS.items()
        if re.fullmatch(rf"(?:{starts})(?:ni)?[aeyi]?", word)
    ]
    return "_".join(sizes) if sizes and len(sizes) == len(words) else text


def source(text: str, _options: ReadOptions) -> str:
    return text.lower().removesuffix(".pl")


def verdict(text: str, _options: ReadOptions) -> str:
    if text in ("-", "–", "?"):
        return "unsure" if text == "?" else ""
    for name, words in _VERDICTS.items():
        if fold(text) in words.split(", "):
            return name
    raise ValueError(
        _('"{text}" is not one of accept, reject, absent, unsure (przyjmij, odrzuć, brak, nie wiem)', text=text[:40])
    )


def decided_province(text: str, _options: ReadOptions) -> str:
    """Left blank, it would stretch a decision over all provinces, so an unknown word is no small matter here."""
    if code := UNKNOWN_PROVINCE if text.lower() == UNKNOWN_PROVINCE else province_code(text):
        return code
    raise ValueError(_('"{text}" is not a province', text=text[:40]))
