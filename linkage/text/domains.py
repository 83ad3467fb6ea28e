"""The domains of websites and e-mail addresses. Nothing else of either is kept."""

import re
from functools import cache, lru_cache
from typing import Any

from linkage.text.clauses import PORTALS_AND_TOOLS

# Also valid in RE2, over lower-case text.
HOST = r"^(?:.*?@|[^a-z0-9]*(?:[a-z]+:?//+)?)(?:www\d?\.)?(?P<host>(?:[a-z0-9ąćęłńóśźż_-]+\.)+[a-z]{2,})"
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
    rf"(?:https?://(?:www\.)?|[wW]{{3}}\.|(?<=\w)@)((?:(?:(?!www\.)[\w-]){{1,63}}\.){{1,4}}(?:{_ENDINGS}|{_ENDINGS.upper()}))"
    r"(?=www\.|http|[^a-z]|[wz] |$)"
)


def domain_of(text: str) -> str:
    """Of a website or an e-mail address; "" if it is a portal's, a recruiting tool's or a public mailbox's.

    >>> [domain_of(text) for text in ("https://WWW.Alfa.com.pl/praca", "jan@biuro.alfa.pl", "jan@gmail.com")]
    ['alfa.com.pl', 'biuro.alfa.pl', '']
    """
    found = re.match(HOST, text[:300].lower())
    return found["host"] if found and not re.search(PUBLIC, found["host"]) else ""


def find_domains(text: str) -> list[str]:
    """
    >>> find_domains("Więcej na www.alfa.com.plProsimy o CV: kadry@beta.pl lub www.pracuj.pl")
    ['alfa.com.pl', 'beta.pl']
    """
    return list(dict.fromkeys(filter(None, map(domain_of, _IN_TEXT.findall(text)))))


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
