"""The companies that an employer's ads name as itself or its owner, and whether the register has them."""

import re
from typing import NamedTuple

from linkage.names.parsing import REGISTER_WIDTH, Role, parse_names
from linkage.text.cleaning import fold
from review.quotes import Quote, Subject
from review.records import Entity
from review.search import has_word, telling_words, with_words
from review.workspace import ReviewStore

_MOST, _SHORT = 2, 5  # Companies, and letters.
# A sentence declines these, and the register's names may lack them.
_FORM_OR_GROUP = ("spolk", "ograniczon", "akcyjn", "komandytow", "jawn", "cywiln", "grup", "kapitalow", "koncern")
# Capitals before a company's name that are no part of it: a signature, a department, or "the firm".
_LEAD = re.compile(r"^(?:.*\w, (?=[A-ZĆŁÓŚŹŻ]\w+ [A-ZĆŁÓŚŹŻ])(?!Sp)|(?:Firm[aęy]|Spółk[aęi]|Holdingu|Grupy) )")


class NamedCompanies(NamedTuple):
    listed: list[Entity]
    unlisted: list[str]  # As the ads write them.


def _words(name: str) -> list[str]:
    return [word for word in telling_words(name) if not word.startswith(_FORM_OR_GROUP)]


def is_employers_own(company: str, employer: str) -> bool:
    return _words(company)[:1] == _words(employer)[:1]


def _names(quotes: list[Quote], employer: str) -> list[str]:
    """A company in any other sentence may be a client, a supplier or a partner."""
    first_word, names = "".join(_words(employer)[:1]), dict[str, str]()
    for quote in quotes:
        companies = [each for each in quote.mentions if each.subject in (Subject.CONTROLLER, Subject.COMPANY)]
        for mention in sorted(companies, key=lambda each: each.subject, reverse=True):
            name = _LEAD.sub("", quote.words(mention))
            is_owner = quote.has(Subject.OWNERSHIP) and mention == companies[0]
            overlapping = (other for other in companies if other.start < mention.stop and mention.start < other.stop)
            is_repeat = any(other.subject > mention.subject for other in overlapping)
            if not is_repeat and (
                mention.subject == Subject.CONTROLLER or is_owner or first_word in fold(name).split()
            ):
                names.setdefault(mention.key, name)
    return list(names.values())[:_MOST]


def named_companies(
    workspace: ReviewStore, edition: int, quotes: list[Quote], employer: str, offered: dict[Entity, bool]
) -> NamedCompanies:
    """A company is listed if an entity has its words, and no others.

    `offered` says of each candidate whether the matcher, which allows for more than a search does, gave it the name.
    """
    named = NamedCompanies([], [])
    for name in _names(quotes, employer):
        words = _words(name)
        is_own = is_employers_own(name, employer) and {*words} <= {*_words(employer)}
        if not words or (is_own and any(offered.values())):
            continue
        entities = [entity for entity in offered if _fits(entity, words)]
        entities = entities or [
            each for each in dict.fromkeys(with_words(workspace, edition, words)) if _fits(each, words)
        ]
        named.listed.extend(sorted(entities, key=lambda entity: len(entity.name))[:_MOST])
        named.unlisted.extend([] if entities else [name])
    return named._replace(unlisted=named.unlisted[:1])


def _fits(entity: Entity, words: list[str]) -> bool:
    """A short word must be whole: "Elea" is not the start of ELEARNING. The register cuts long names, though."""
    theirs, is_cut = fold(entity.name).split(), len(entity.name) >= REGISTER_WIDTH - 1
    needed = words[: 4 if is_cut else None]
    if not all(word in theirs or (len(word) > _SHORT and has_word(entity, word)) for word in needed):
        return False
    # A word more before the legal form makes a sister company, as "Alfa Audyt" is of "Alfa".
    name, named = parse_names([entity.name]), entity._replace(name=" ".join(words), town="")
    is_proper = (
        name.in_core & ~name.vocabulary.is_filler[name.words] & (name.roles & (Role.AFTER_FORM | Role.LOCATION) == 0)
    )
    return all(len(word) < 3 or has_word(named, word) for word in name.text(is_proper)[0].as_py().split())
