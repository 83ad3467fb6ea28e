"""NACE sections under PKD 2007 (NACE Rev. 2) and PKD 2025 (Rev. 2.1), whose letters differ from J on."""

from bisect import bisect_left
from collections.abc import Iterable
from string import ascii_uppercase

from linkage.messages import _, joined

OLD_PKD, NEW_PKD = "2007", "2025"
NEW_FROM = 2025 * 4  # The quarter.
_LAST_DIVISIONS = {
    OLD_PKD: (3, 9, 33, 35, 39, 43, 47, 53, 56, 63, 66, 68, 75, 82, 84, 85, 88, 93, 96, 98, 99),
    NEW_PKD: (3, 9, 33, 35, 39, 43, 47, 53, 56, 60, 63, 66, 68, 75, 82, 84, 85, 88, 93, 96, 98, 99),
}
# Common codes that one of the two has and the other lacks.
_ONLY_IN = {
    NEW_PKD: ("V", "4712", "4755", "4933", "5611", "5612", "621", "622", "629", "6811", "6812", "733", "953", "962"),
    OLD_PKD: ("45", "411", "412", "4719", "6201", "6202", "6203", "6209", "7022", "9602", "9609"),
}
# Activities that PKD 2025 moved to another section: each old code, and its successor.
MOVED = {"4110": "6812", "4520": "9531", "5210A": "3524", "6391": "6031"}
# The repair of motorcycles was a part of 45.40, whose trade stayed in G.
_MOVED_BACK = {new: old for old, new in MOVED.items()} | {"9532": "4540"}
_REUSED = ("5210A", "6391")  # These may mean something else in PKD 2025.
_UP_TO_I = (
    _("Agriculture"), _("Mining"), _("Manufacturing"), _("Energy"), _("Water and waste"), _("Construction"), _("Trade"),
    _("Transport"), _("Hotels and catering"),
)  # fmt: skip
_FROM_FINANCE = (
    _("Finance and insurance"), _("Real estate"), _("Professional services"), _("Support services"),
    _("Public administration"), _("Education"), _("Health and social work"), _("Arts and recreation"),
    _("Other services"), _("Households"), _("Extraterritorial bodies"),
)  # fmt: skip
_NAMES = {
    OLD_PKD: (*_UP_TO_I, _("Information and communication"), *_FROM_FINANCE),
    NEW_PKD: (*_UP_TO_I, _("Publishing and broadcasting"), _("Telecommunications and IT"), *_FROM_FINANCE),
}
_RENAMED_IN_NEW = {
    "A": _("Agriculture, forestry and fishing"),
    "D": _("Electricity, gas and steam"),
    "G": _("Wholesale and retail trade"),
    "S": _("Arts, sports and recreation"),
    "U": _("Households as employers"),
}


def section_name(letter: str, version: str) -> str:
    """
    >>> section_name("K", OLD_PKD), section_name("K", NEW_PKD), section_name("", OLD_PKD)
    ('K Finance and insurance', 'K Telecommunications and IT', '')
    """
    names = dict(zip(ascii_uppercase, _NAMES[version], strict=False))
    name = (names | _RENAMED_IN_NEW if version == NEW_PKD else names).get(letter)
    return joined([letter, name], " ") if name else letter


def version_shown_by(codes: Iterable[str]) -> str | None:
    """Old codes may stay until the end of 2026, so one new code settles it."""
    distinct = set(codes)
    return next(
        (version for version, prefixes in _ONLY_IN.items() if any(code.startswith(prefixes) for code in distinct)), None
    )


def differs_between_versions(code: str) -> bool:
    """A letter from J on does. A code in digits is of the same industry in both."""
    return code.isalpha() and code >= "J"


def section(code: str, version: str, written_in: str) -> str:
    """The letter under `version`, of a code or of a letter under `written_in`. It is "" where that cannot be told.

    >>> [section(code, NEW_PKD, OLD_PKD) for code in ("6201", "C", "K", "J")], section("K", OLD_PKD, NEW_PKD)
    (['K', 'C', 'L', ''], 'J')
    """
    if code[:1].isdigit():
        if version == NEW_PKD and (written_in == OLD_PKD or code not in _REUSED):
            code = MOVED.get(code, code)
        elif version == OLD_PKD and written_in == NEW_PKD:
            code = _MOVED_BACK.get(code, code)
        return ascii_uppercase[bisect_left(_LAST_DIVISIONS[version], int(code[:2]))]
    if version == written_in or not code:
        return code
    bounds, at = (0, *_LAST_DIVISIONS[written_in]), ascii_uppercase.index(code)
    ends = (
        {section(f"{each:02}", version, version) for each in (bounds[at] + 1, bounds[at + 1])}
        if at + 1 < len(bounds)
        else set()
    )
    return ends.pop() if len(ends) == 1 else ""


def sections_under(version: str, letters: Iterable[str], written_in: str) -> tuple[str, ...]:
    """All the sections that these overlap.

    >>> sections_under(NEW_PKD, "JK", OLD_PKD), sections_under(OLD_PKD, "K", NEW_PKD)
    (('J', 'K', 'L'), ('J',))
    """
    divisions = [f"{number:02}" for number in range(1, 100)]
    wanted = [division for division in divisions if section(division, written_in, written_in) in letters]
    return tuple(sorted({section(division, version, version) for division in wanted}))
