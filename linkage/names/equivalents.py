"""Spellings that matching takes for one. Employers' keys do without them, since stored decisions hang on those."""

import re
from typing import Any

from linkage.text.dictionary import look_up

# Letters that are also prepositions, accented where they are only letters. Folding takes the accent off again.
AS_LETTER = {"w": "ŵ", "z": "ẑ", "i": "î"}
# These mean a legal form abroad, and someone's initials at home.
FOREIGN_INITIALS = r"(?:ag|ab|se|a *s|oyj|n *v|s *a *s|s *p *a|kg|kgaa|s *l|d *o *o|sia|o[uü]|zrt|nyrt|dac|ug|corp)"

HAS_EQUIVALENT = (
    r" (?:urz[aą]d|starostwo|gmina|miasto|publ|branch|przedstawicielstwo|oddzia[lł] +w +p(?:o(?:l(?:s(?:ce?)?)?)?)?) "
)
HAS_OTHER_SCRIPT = r"[\x{391}-\x{3c9}\x{400}-\x{4ff}]"  # Greek or Cyrillic.
HAS_LONE_LETTER = r'^[ "]*[wzi] | [wz][ "]+§'

_POLISH_BRANCH = re.compile(
    r" (?:(?:oddzia[lł]|przedstawicielstwo) +w +p(?:o(?:l(?:s(?:ce?)?)?)?)?|branch +in +poland|pol(?:ish|and) +branch) "
)
_FORM_ABROAD = re.compile(
    rf"(?<=\w)([ \"]+){FOREIGN_INITIALS}(?=[ (]+(?:sp[oó ]|s *a |oddzia|przedstawic|branch|pol\w+ +branch))"
)
_PUBLIC_COMPANY = re.compile(r"(?: ab)? +\( +publ +\) | ab +publ ")
_SEAT = r"(?: +m +st| +sto[lł]ecznego)?(?: +we?)? (?=[ \w])"
_AUTHORITIES: tuple[tuple[re.Pattern[str], Any], ...] = (
    # The words as typed stay in brackets, to choose between two offices that are registered without their towns.
    (
        re.compile(rf" urz[aą]d +(miasta +i +gminy|gminy +i +miasta|miasta|miejski|m +st){_SEAT}"),
        lambda found: " urząd miejski w " if found[1] == "miejski" else f" urząd miejski ( {found[1]} ) w ",
    ),
    (re.compile(rf" urz[aą]d +(?:gminy|gminny){_SEAT}"), " urząd gminy w "),
    (re.compile(rf" starostwo +powiatowe{_SEAT}"), " starostwo powiatowe w "),
    # A town and the commune around it may share a name.
    (re.compile(r'^[ "]*gmina +(?:miejska|miast[oa](?! +i ))(?= )'), " miasto"),
    (re.compile(r'^[ "]*(?:gmina +(?:wiejska|i +miasto|miejsko +wiejska)|miasto +i +gmina)(?= )'), " gmina"),
)
_BY_SHAPE = str.maketrans("АВЕКМНОРСТУХІЈЅаеорсухіјѕΑΒΕΖΗΙΚΜΝΟΡΤΥΧον", "ABEKMHOPCTYXIJSaeopcyxijsABEZHIKMNOPTYXov")
_LONE_LETTER = re.compile(r'^([ "]*)([wzi])(?= +\w\w)|(\w\w +)([wz])(?=[ "]+§)')
_TRADE_LETTERS = re.compile(r"[pfz][puhwt]{1,4}")


def with_equivalents(text: str) -> str:
    """The text is lower-case words between spaces.

    >>> with_equivalents(" urząd gminny wolanów "), with_equivalents(" morbix ag oddział w polsce ")
    (' urząd gminy w wolanów ', ' morbix ltd  ltd ')
    """
    text = _PUBLIC_COMPANY.sub(" ltd ", text)
    if _POLISH_BRANCH.search(text):
        text = _POLISH_BRANCH.sub(" ltd ", _FORM_ABROAD.sub(r"\1ltd", text)).replace(" ltd ltd ", " ltd  ltd ")
    for authority, usual in _AUTHORITIES:
        text = authority.sub(usual, text)
    return text


def in_latin_letters(text: str) -> str:
    """A Cyrillic or Greek letter in a Latin name was typed for its shape. A word of that script goes by its sound.

    >>> in_latin_letters("\\u0420olimax Будівельник")
    'Polimax Будівельник'
    """

    def by_shape(word: re.Match[str]) -> str:
        shaped = word[0].translate(_BY_SHAPE)
        return shaped if re.search("[A-Za-z]", text if shaped.isascii() else word[0]) else word[0]

    return re.sub(r"[^\W\d_]+", by_shape, text)


def with_lone_letters(text: str) -> str:
    """In "W Energia" and "Energia Z sp. z o.o." the letter is no preposition."""
    return _LONE_LETTER.sub(lambda match: (match[1] or match[3] or "") + AS_LETTER[match[2] or match[4]], text)


def ends_in_preposition(letters: str, rest: str) -> bool:
    """Whether the last of some spaced letters belongs to what follows: "P K S w Grójcu", but not "K R W Serwis"."""
    following = rest.split()[:1]
    if not following or not following[0].isalpha():
        return False
    is_place = look_up(following[0]).place not in ("", following[0]) or following[0].startswith(
        ("siedzib", "now", "star")
    )
    return bool(_TRADE_LETTERS.fullmatch(letters[:-1])) if letters[-1] == "i" else is_place
