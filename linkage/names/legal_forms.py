"""Legal forms as they are typed: misspelt, cut short, glued on, stacked, or first."""

import re
from enum import IntFlag
from functools import cache, lru_cache
from typing import NamedTuple

from linkage.text.cleaning import fold


class Form(IntFlag):
    LIMITED = 1
    JOINT_STOCK = 2
    LIMITED_PARTNERSHIP = 4
    JOINT_STOCK_PARTNERSHIP = 8
    GENERAL_PARTNERSHIP = 16
    CIVIL_PARTNERSHIP = 32
    PROFESSIONAL_PARTNERSHIP = 64
    SIMPLE_JOINT_STOCK = 128
    FOREIGN = 256
    SOME_COMPANY = 512  # "Spółka", and the rest is cut off or not said.


class Spelling(NamedTuple):
    form: Form
    label: str
    pattern: str  # RE2, over lower-case words between spaces.
    is_in_keys: bool = True  # False for a new one: decisions are stored under cleaned names, which must not change.


_LETTERS = "[a-ząćęłńóśźż]"
COMPANY = r"(?:sp[oó0]{0,2}[lł]{0,2}k?[aąięo]?|sp[oó]k[lł]a|s[oó]p?[lł]ka|sp[lł][oó]ka|sp? +ka)"
_LIABILITY = rf"(?: *(?:odp|opd|odo|dop){_LETTERS}*| +od?)?"

# In order: a longer form comes before the one that it contains.
SPELLINGS = (
    Spelling(
        Form.LIMITED,
        "sp. z o.o.",
        rf"(?: ?{COMPANY} *z *(?:[o0] *[o0](?: *o)?|o(?:g|rgr|rgan?icz|ran){_LETTERS}*{_LIABILITY}|o +odp{_LETTERS}*)"
        rf"| {COMPANY} +(?:o *o|z *o|ogr(?:anicz{_LETTERS}*)?{_LIABILITY})"
        rf"| (?:s +)?(?:z +o *o|zo +o|z +ogr(?:anicz{_LETTERS}*)? +odp{_LETTERS}*)"
        rf"| {COMPANY} +z *$| sp +z(?: +z +o *o)?)(?: |$)",
    ),
    Spelling(
        Form.JOINT_STOCK_PARTNERSHIP,
        "S.K.A.",
        rf" (?:(?:{COMPANY} *)?kom{_LETTERS}*owo *(?:ak{_LETTERS}*|a)?|sp? +k +a|sp +kom +akc?|ska) ",
    ),
    Spelling(
        Form.LIMITED_PARTNERSHIP,
        "sp.k.",
        rf" (?:{COMPANY} *(?:ko?m[ae]?n?d{_LETTERS}*|kom(?:an?)?)|{COMPANY} +ko?|spk|s +k|komandytowa) ",
    ),
    Spelling(Form.SIMPLE_JOINT_STOCK, "P.S.A.", rf" (?:p(?:rosta)? +{COMPANY} +ak{_LETTERS}*|p +s +a) "),
    Spelling(Form.JOINT_STOCK, "S.A.", rf" (?:{COMPANY} *a(?:kc|ky|ck){_LETTERS}*|{COMPANY} +ak?|s *a) "),
    Spelling(Form.GENERAL_PARTNERSHIP, "sp.j.", rf" (?:(?:{COMPANY}|s) *(?:j(?:aw|w|an){_LETTERS}*|ja?)|jawna) "),
    Spelling(Form.CIVIL_PARTNERSHIP, "s.c.", rf" (?:(?:{COMPANY}|s) *c[yi]w{_LETTERS}*|{COMPANY} +cy?|s *c) "),
    Spelling(Form.PROFESSIONAL_PARTNERSHIP, "sp.p.", rf" (?:{COMPANY} +(?:partnersk{_LETTERS}*|part|p)) "),
    Spelling(
        Form.FOREIGN,
        "foreign",
        r" (?:gmbh(?: +co +kg)?|ltd|limited|llc|llp|inc|plc|b *v|n +v"
        r"|s *r *[ol]|s *a *r *l|uab|kft|oy|aps|ag *$)(?: |$)",
    ),
    Spelling(Form.SOME_COMPANY, "spółka", r" (?:sp[oó][lł]k[aą]|s +ka|sp(?:[oó][lł]?k?)? *$)(?: |$)"),
)

# A partnership is named after its general partner, so in "Alfa sp. z o.o. sp.k." the partnership decides.
PRECEDENCE = (
    Form.JOINT_STOCK_PARTNERSHIP, Form.LIMITED_PARTNERSHIP, Form.GENERAL_PARTNERSHIP, Form.CIVIL_PARTNERSHIP,
    Form.PROFESSIONAL_PARTNERSHIP, Form.SIMPLE_JOINT_STOCK, Form.LIMITED, Form.JOINT_STOCK, Form.FOREIGN,
    Form.SOME_COMPANY,
)  # fmt: skip


def form_label(forms: int) -> str:
    """Write out a name's forms, the deciding one last.

    >>> form_label(Form.LIMITED | Form.LIMITED_PARTNERSHIP)
    'sp. z o.o. sp.k.'
    """
    labels = {spelling.form: spelling.label for spelling in SPELLINGS}
    known = forms & ~int(Form.SOME_COMPANY) or forms
    return " ".join(labels[form] for form in reversed(PRECEDENCE) if known & form)


@cache
def _spellings() -> list[tuple[Spelling, re.Pattern[str]]]:
    return [(spelling, re.compile(spelling.pattern)) for spelling in SPELLINGS]


def _forms_at(name: str) -> list[tuple[int, int, Spelling]]:
    """For one name at a time, as a screen needs it. Linking reads whole columns, in `parsing.py`."""
    text, spans = " " + "".join(letter.lower()[0] if letter.isalnum() else " " for letter in name) + " ", []
    for spelling, pattern in _spellings():
        while match := pattern.search(text):
            start, stop = match.start() + match[0].index(match[0].strip()), match.start() + len(match[0].rstrip())
            spans.append((start - 1, stop - 1, spelling))
            text = text[:start] + "_" * (stop - start) + text[stop:]
    return sorted(spans)


@lru_cache(maxsize=100_000)
def forms_in(name: str) -> int:
    """
    >>> [form_label(forms_in(name)) for name in ("Alfa Sp. z o.o. Sp. k.", "ALFA SPÓŁKA AKCYJNA", "Salfa")]
    ['sp. z o.o. sp.k.', 'S.A.', '']
    """
    return sum({int(spelling.form) for *_span, spelling in _forms_at(name)})


def with_short_forms(name: str) -> str:
    """
    >>> with_short_forms('"ALFA" SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ SPÓŁKA KOMANDYTOWA W RADOMIU')
    '"ALFA" sp. z o.o. sp.k. W RADOMIU'
    """
    for start, stop, spelling in reversed(_forms_at(name)):
        if spelling.form != Form.FOREIGN and stop - start > len(spelling.label) + 1:
            name = name[:start] + spelling.label + name[stop:].removeprefix(".")
    return name


# As a column of its own words them: the REGON service uses the plural.
_IN_A_COLUMN = {
    r"komandytowo|^s ?k ?a$": Form.JOINT_STOCK_PARTNERSHIP,
    r"komandyt|\bsp ?k$|limited partnership": Form.LIMITED_PARTNERSHIP,
    r"prost\w+ spol|^p ?s ?a$": Form.SIMPLE_JOINT_STOCK,
    r"ograniczon|z ?o ?o\b|limited|^llc$|^ltd$": Form.LIMITED,
    r"akcyjn|^s ?a$|joint ?stock": Form.JOINT_STOCK,
    r"jawn|^sp ?j$|general partnership": Form.GENERAL_PARTNERSHIP,
    r"cywiln|^s ?c$|civil": Form.CIVIL_PARTNERSHIP,
    r"partnersk|^sp ?p$": Form.PROFESSIONAL_PARTNERSHIP,
}


def stated_form(text: str) -> int:
    """The company form that a column of legal forms names; 0 for any other kind of entity.

    >>> [form_label(stated_form(text)) for text in ("SPÓŁKI AKCYJNE", "sp. z o.o.", "FUNDACJE")]
    ['S.A.', 'sp. z o.o.', '']
    """
    plain = fold(text)
    return next((int(form) for pattern, form in _IN_A_COLUMN.items() if re.search(pattern, plain)), 0)
