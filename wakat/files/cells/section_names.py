"""Reading the sections that a row of a published table stands for: letters, ranges of them, or names."""

import re
from string import ascii_uppercase
from typing import NamedTuple

from estimation.industries import NEW_PKD, OLD_PKD
from linkage.text.cleaning import fold

# The words that tell each section's official name, in Polish or English; and its letters in PKD 2007 and in PKD 2025.
_NAMES = (
    (r"rolnic|agricult", "A", "A"),
    (r"gornic|mining", "B", "B"),
    (r"przetworstwo|manufactur", "C", "C"),
    (r"^(?:przemysl|industry)(?: ogolem| total)?$", "BCDE", "BCDE"),
    (r"energi|electricity|energy", "D", "D"),
    (r"dostawa wody|\bwater", "E", "E"),
    (r"budownic|construction", "F", "F"),
    (r"handel|\btrade", "G", "G"),
    (r"transport", "H", "H"),
    (r"zakwaterow|accommodation|hotel", "I", "I"),
    (r"informacja i komunik|information (?:and )?communic", "J", "JK"),
    (r"wydawnic|publishing", "", "J"),
    (r"telekomunik|telecom", "", "K"),
    (r"finans|financ", "K", "L"),
    (r"nieruchom|real estate", "L", "M"),
    (r"profesjonal|professional", "M", "N"),
    (r"administracja publ|public admin", "O", "P"),
    (r"administrowani|support serv", "N", "O"),
    (r"edukac|education", "P", "Q"),
    (r"zdrowot|health", "Q", "R"),
    (r"kultur|\barts\b", "R", "S"),
    (r"pozostala dzial|other service", "S", "T"),
    (r"gospodarstwa dom|household", "T", "U"),
    (r"eksteryt|extraterr", "U", "V"),
)
_LETTERS = re.compile(
    r"(?:(?i:sekcj[ae]|sections?)\s+)?((?:[A-V]\b(?:\s*(?:[-–+,/&]|\bi\b|\band\b)\s*|\s+|$|(?=[.:)])))+)"
)


class Sections(NamedTuple):
    """Letters under each classification. They are "" under one that the text rules out."""

    old: str
    new: str

    def under(self, version: str) -> str:
        return self.old if version == OLD_PKD else self.new

    @property
    def version(self) -> str | None:
        """If it allows only one."""
        return None if self.old and self.new else OLD_PKD if self.old else NEW_PKD


def read_sections(text: str) -> Sections | None:
    """
    >>> read_sections("Sekcja B-E"), read_sections("Edukacja"), read_sections("L Finance and insurance")
    (Sections(old='BCDE', new='BCDE'), Sections(old='P', new='Q'), Sections(old='', new='L'))
    """
    letters = _letters_in(text)
    named = next((Sections(old, new) for words, old, new in _NAMES if re.search(words, fold(text))), None)
    if named and len(letters) == 1 and letters in named:
        return Sections(*(letters if letters == own else "" for own in named))
    if len(letters) > 1 or (letters and not named):
        return Sections("" if "V" in letters else letters, letters)
    return named


def _letters_in(text: str) -> str:
    text = text.strip().upper() if len(text.strip()) == 1 else text.strip()
    in_brackets = re.search(r"\((.*)\)$", text)
    match = _LETTERS.match(text) or (in_brackets and _LETTERS.fullmatch(in_brackets[1]))
    if not match:
        return ""
    ranges = re.findall(r"([A-V])(?:\s*[-–]\s*([A-V]))?", match[1])
    return "".join(
        sorted({each for first, last in ranges for each in ascii_uppercase if first <= each <= (last or first)})
    )
