"""Taking telephone numbers and e-mail addresses out of an ad's text. A domain stays, since it helps to link."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import rewrite

_REMOVED = "(contact)"
_AT = re.compile(r"@|[(\[](?i:at|ma[lł]pa)[)\]]")
_MAILBOX, _DOMAIN = re.compile(r"[\w.+%-]+ ?$"), re.compile(r" ?(?=[\w-]{1,63}\.\w)")
_GAP = "[ \t\r\n\xa0\u202f./()\u2010-\u2015-]{0,3}"
_NUMBER = re.compile(rf"[+(\d](?:(?<=\d)|\+? ?\d)(?:{_GAP}\d){{8,40}}")
_ANNOUNCED = re.compile(
    r"(?:tel(?=[.:])|\btel(?!\w*(?:market|komunik|wiz|inform))|\bkom\b|\bkom[oó]rk|\bfa(?:x|ks)|dzwo[nń]|\bsms|phone|\bmobile?\b"
    r"|whats ?app|viber|infolini|kontakt|pod n(?:r|umer))\w*(?:\W+[^\W\d]+){0,3}\W*$",
    re.IGNORECASE,
)
_OTHER_NUMBER = re.compile(
    r"(?:\b(?:nip|regon|krs|kraz|bdo|ref|referencyjny|kapita[lł]\w*|wynagrodzenie|pensja)(?:\W+[^\W\d]+){0,2}\W*"
    r"|(?:https?:|www\.)\S*)$",
    re.IGNORECASE,
)
_UNDER_THE_NUMBER = re.compile(r"pod n(?:r|umer)", re.IGNORECASE)  # It announces a register's number as well.
_AMOUNT = re.compile(r"(?:,\d\d)?\s?(?:z[lł]\b|z[lł]otych|pln|eur|usd|brutto|netto|[€$%])", re.IGNORECASE)
_DATES_OR_HOURS = re.compile(
    r"\d\d?[./-]\d\d[./-](?:19|20)\d\d|(?:19|20)\d\d-\d\d-\d\d|^\d\d?\.[0-5]\d\W+\d\d?\.[0-5]\d$"
)
# With nothing to announce it, a number is known by its groups: +48 and any, 600 100 202, or (22) 123 45 67.
_TELEPHONES = re.compile(
    rf"\(?(?:\+|00 ?48).*|(?:\(?(?:48|0)?{_GAP}[1-9]\d(?:\d{_GAP}\d{{3}}{_GAP}\d{{3}}"
    rf"|{_GAP}\d{{3}}{_GAP}\d\d{_GAP}\d\d|{_GAP}\d\d{_GAP}\d\d{_GAP}\d{{3}}|{_GAP}\d\d{_GAP}\d{{3}}{_GAP}\d\d"
    rf"|\d{_GAP}\d\d{_GAP}\d\d{_GAP}\d\d){_GAP}){{1,3}}"
)
_MAY_HAVE_ANY = rf"{_AT.pattern}|\d(?:{_GAP}\d){{8}}"  # In RE2. A Polish number has nine digits.


def without_contacts(text: str) -> str:
    """
    >>> without_contacts("CV: jan.nowak@alfa.pl, tel. kontaktowy 600 100 202. REGON 012 000 019")
    'CV: (contact)@alfa.pl, tel. kontaktowy (contact). REGON 012 000 019'
    """
    return _NUMBER.sub(lambda number: _REMOVED if _is_telephone(number) else number[0], _without_mailboxes(text))


def _without_mailboxes(text: str) -> str:
    """It looks back from each "@", which is many times as fast as trying every word."""
    kept, start = [], 0
    for at in _AT.finditer(text):
        domain = _DOMAIN.match(text, at.end())
        if domain and (mailbox := _MAILBOX.search(text, max(start, at.start() - 65), at.start())):
            kept += [text[start : mailbox.start()], f"{_REMOVED}@"]
            start = domain.end()
    return "".join([*kept, text[start:]])


def _is_telephone(number: re.Match[str]) -> bool:
    before = number.string[max(0, number.start() - 80) : number.start()]
    announced, other = _ANNOUNCED.search(before), _OTHER_NUMBER.search(before)
    is_labelled_otherwise = other and not _ANNOUNCED.search(_UNDER_THE_NUMBER.sub("", other[0]))
    is_krs = number[0].startswith("000")
    if is_labelled_otherwise or is_krs or _AMOUNT.match(number.string, number.end()):
        return False
    return bool(_TELEPHONES.fullmatch(number[0]) or (announced and not _DATES_OR_HOURS.match(number[0])))


def all_without_contacts(texts: pa.Array) -> pa.Array:
    return rewrite(texts, pc.match_substring_regex(texts, _MAY_HAVE_ANY), without_contacts)
