"""Numbers in names, however they are written."""

_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_TENS = ("", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx", "xc")
_ORDINALS = ("pierwsz", "drug", "trzec", "czwart", "piat", "szost", "siodm", "osm", "dziewiat", "dziesiat")


def roman(number: int) -> str:
    """Below 400.

    >>> roman(47), roman(164)
    ('xlvii', 'clxiv')
    """
    return "c" * (number // 100) + _TENS[number // 10 % 10] + _UNITS[number % 10]


# Employers' keys hang on this table, so it must never change.
IN_KEYS = {roman(number): str(number) for number in range(2, 40) if len(roman(number)) > 1}
# Warsaw's schools have not reached 200. Shorter numerals are as often initials, so those stay letters.
SURELY = IN_KEYS | {roman(number): str(number) for number in range(40, 200) if len(roman(number)) > 2}
PERHAPS = {roman(number): str(number) for number in range(1, 200) if roman(number) not in SURELY} | {
    stem + ending: str(number)
    for number, stem in enumerate(_ORDINALS, 1)
    for ending in ("y", "i", "a", "ia", "e", "ie")
}
