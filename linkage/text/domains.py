"""Sites: the domains of websites and e-mail addresses, with the path where that may name a tenant of the domain."""

import re
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

from linkage.text.clauses import PORTALS_AND_TOOLS
from linkage.text.cleaning import fold
from linkage.text.dictionary import look_up
from linkage.text.placeholders import is_filler

# Also valid in RE2, over lower-case text.
_LETTER = "a-z0-9à-öø-ž"
HOST = rf"^(?:[^/]*?@|[^{_LETTER}]*(?:[a-z]+:?//+)?)(?:www\d?\.)?(?P<host>(?:[{_LETTER}_-]+\.)+[a-z]{{2,}})"
# Most of a register's values are a host and no more, which Arrow can read.
PLAIN = r"^(?:[^/]*@|(?:https?://)?)(?:[a-z0-9]+(?:-[a-z0-9]+)*\.)+[a-z]{2,}/?$"
_PATH = re.compile(r"(?P<path>(?:/[^\s/?#,;]*)*)(?:\?(?:\S*?&)??(?!\w*clid)(?P<number>\w*id=\w+))?")
_NO_TENANT = re.compile(r"|[a-z]{2}(?:[-_][a-z]{2})?|(?:index|default|home)(?:\.\w+)?")  # A language, or a front page.
_DEEPEST = 3
# Domains that their users do not own. The register shows the other widely shared ones by itself.
PUBLIC = (
    r"(?:^|\.)(?:gmail|googlemail|outlook|hotmail|live|msn|yahoo|icloud|protonmail|proton|gmx|aol|wp|op|o2|go2|vp|onet"
    r"|interia|tlen|poczta|gazeta|neostrada|post|autograf|buziaczek|example|facebook|fb|instagram|twitter|x|youtube"
    r"|youtu|tiktok|google|goo|bit|tinyurl|olx|praca|infopraca|gowork|goldenline|indeed|jooble|nofluffjobs|justjoin"
    rf"|aplikuj|lever|myworkdayjobs|{PORTALS_AND_TOOLS.replace(' ', '|')})(?:\.(?:com|co|gov|net))?\.[a-z]+$"
)
_ENDINGS = "pl|com|eu|net|org|info|biz|de|io|uk|fr|nl|cz|se|dk|es|it|ch|at|be"
# A page's lines often come glued together, as in "www.alfa.plProsimy" and "www.alfa.plwww.beta.pl".
_IN_TEXT = re.compile(
    rf"(?:https?://(?:www\.)?|[wW]{{3}}\.|(?<=[\w)])@)((?:(?:(?!www\.)[\w-]){{1,63}}\.){{1,4}}(?:{_ENDINGS}|{_ENDINGS.upper()}))"
    r"(?=www\.|http|[^a-z]|[wz] |$)((?:/[a-z0-9_-]+)*)"
)


def site_of(text: str, name: str = "") -> str:
    """Of a website or an e-mail address; "" if it is a portal's, a recruiting tool's or a public mailbox's.

    Under a domain that bears the firm's `name`, a path is only a page, and is dropped.

    >>> [site_of(text, "Alfa S.A.") for text in ("https://WWW.Alfa.com.pl/praca", "jan@biuro.alfa.pl", "jan@gmail.com")]
    ['alfa.com.pl', 'biuro.alfa.pl', '']
    >>> site_of("https://www.gov.pl/web/psse-lipsko/"), site_of("xn--komex-2wa04b.pl")
    ('gov.pl/web/psse-lipsko', 'łąkomex.pl')
    """
    text = unicodedata.normalize("NFC", text[:300]).lower()
    if not (match := re.match(HOST, text)) or re.search(PUBLIC, host := _in_unicode(match["host"])):
        return ""
    rest = _PATH.match(text, match.end())
    steps = [step for step in rest["path"].split("/") if not _NO_TENANT.fullmatch(step)] if rest else []
    steps += [rest["number"]] if rest and rest["number"] else []
    is_own = bool(steps) and any(is_in_name(label, name) for label in own_labels(host))
    return "/".join([host, *steps[: 0 if is_own else _DEEPEST]])


def _in_unicode(host: str) -> str:
    with suppress(UnicodeError):
        return host.encode("ascii").decode("idna") if "xn--" in host else host
    return host


def find_sites(text: str) -> list[str]:
    """
    >>> find_sites("Więcej na www.alfa.com.plProsimy o CV: kadry@beta.pl lub www.pracuj.pl")
    ['alfa.com.pl', 'beta.pl']
    """
    return list(dict.fromkeys(filter(None, (site_of(host + path) for host, path in _IN_TEXT.findall(text)))))


def registered_domain(site: str) -> str:
    """
    >>> registered_domain("biuro.alfa.com.pl/praca"), registered_domain("gov.pl/web/x")
    ('alfa.com.pl', '')
    """
    host = site.partition("/")[0]
    return owner_of_subdomains(host.partition(".")[2]) or owner_of_subdomains(host)


def own_labels(site: str) -> list[str]:
    """The labels of its host that somebody chose, the registered one last.

    >>> own_labels("biuro.alfa.com.pl/praca")
    ['biuro', 'alfa']
    """
    host, domain = site.partition("/")[0], registered_domain(site)
    return host.split(".")[: host.count(".") - domain.count(".") + 1] if domain else []


def is_filler_site(site: str) -> bool:
    """Such as "brak.pl" and "a@a.pl"."""
    return any(len(label) < 2 or is_filler(label) for label in own_labels(site)[-1:])


@lru_cache(maxsize=100_000)
def glued(text: str) -> str:
    return fold(text).replace(" ", "")


def is_in_name(label: str, name: str) -> bool:
    """Whether a label is some words of the name in a row. A town's name alone does not count: its offices share it.

    >>> is_in_name("alfa-bud", 'PHU "Alfa Bud"'), is_in_name("radom", "Wodociągi Radom")
    (True, False)
    """
    if len(wanted := glued(label)) < 2 or wanted not in glued(name):
        return False
    words = re.findall(r"[^\W_]+", name.lower())[:24]
    for start in range(len(words)):
        run = ""
        for count, word in enumerate(words[start:], 1):
            if (run := run + glued(word)) == wanted and (count > 1 or start == 0 or not look_up(word).place):
                return True
    return False


@cache
def _suffixes() -> Any:
    from publicsuffixlist import PublicSuffixList

    return PublicSuffixList()


@lru_cache(maxsize=100_000)
def owner_of_subdomains(domain: str) -> str:
    """The registered domain that all names under this one belong to; "" if anyone can register one there.

    >>> owner_of_subdomains("biuro.alfa.com.pl"), owner_of_subdomains("com.pl")
    ('alfa.com.pl', '')
    """
    return str(_suffixes().privatesuffix(domain) or "") if "." in domain else ""
