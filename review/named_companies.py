"""The companies that an employer's ads name as itself or its owner, and whether the register has them."""

from typing import NamedTuple

from linkage.names.parsing import REGISTER_WIDTH
from linkage.text.cleaning import fold
from review.quotes import Quote, Subject
from review.records import Entity
from review.search import has_word, telling_words, with_words
from review.workspace import ReviewStore

_MOST, _SHORT = 2, 5  # Companies, and letters.
# A sentence declines these, and the register's names may lack them.
_FORM_OR_GROUP = ("spolk", "ograniczon", "akcyjn", "komandytow", "jawn", "cywiln", "grup", "kapitalow", "koncern")


class NamedCompanies(NamedTuple):
    listed: list[Entity]
    unlisted: list[str]  # As the ads write them.


def _words(name: str) -> list[str]:
    return [word for word in telling_words(name) if not word.startswith(_FORM_OR_GROUP)]


def _names(quotes: list[Quote], employer: str) -> list[str]:
    """A company in any other sentence may be a client, a supplier or a partner."""
    first_word, names = "".join(_words(employer)[:1]), dict[str, str]()
    for quote in quotes:
        companies = [each for each in quote.mentions if each.subject in (Subject.CONTROLLER, Subject.COMPANY)]
        for mention in sorted(companies, key=lambda each: each.subject, reverse=True):
            name = quote.words(mention)
            is_owner = quote.has(Subject.OWNERSHIP) and mention == companies[0]
            overlapping = (other for other in companies if other.start < mention.stop and mention.start < other.stop)
            is_repeat = any(other.subject > mention.subject for other in overlapping)
            if not is_repeat and (
                mention.subject == Subject.CONTROLLER or is_owner or first_word in fold(name).split()
            ):
                names.setdefault(mention.key, name)
    return list(names.values())[:_MOST]


def named_companies(
    workspace: ReviewStore, edition: int, quotes: list[Quote], employer: str, offered: list[Entity]
) -> NamedCompanies:
    """A company is listed if an entity's name has all its words, or nearly. `offered` are the matcher's candidates."""
    named = NamedCompanies([], [])
    for name in _names(quotes, employer):
        words = _words(name)
        # The matcher has weighed the employer's own name, and it allows for more than a search does.
        if not words or words == _words(employer) or any(_fits(entity, words) for entity in offered):
            continue
        entities = [entity for entity in dict.fromkeys(with_words(workspace, edition, words)) if _fits(entity, words)]
        named.listed.extend(sorted(entities, key=lambda entity: len(entity.name))[:_MOST])
        named.unlisted.extend([] if entities else [name])
    return named._replace(unlisted=named.unlisted[:1])


def _fits(entity: Entity, words: list[str]) -> bool:
    """A short word must be whole: "Elea" is not the start of ELEARNING. The register cuts long names, though."""
    theirs, is_cut = fold(entity.name).split(), len(entity.name) >= REGISTER_WIDTH - 1
    return all(
        word in theirs or (len(word) > _SHORT and has_word(entity, word)) for word in words[: 4 if is_cut else None]
    )
