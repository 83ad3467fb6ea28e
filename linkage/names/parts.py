"""One name at a time: its parts, and the cleaned form that identifies an employer."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from linkage.names.legal_forms import form_label
from linkage.names.parsing import Role, parse_names
from linkage.text.cleaning import fold
from linkage.text.dictionary import Sense, look_up

_MOST_ROUNDS = 5


@dataclass(frozen=True)
class NameParts:
    """A name's parts, folded."""

    legal_form: str = ""
    trade: str = ""
    core: str = ""
    owner: str = ""
    town: str = ""
    number: str = ""
    branch: str = ""


def parse_name(name: str) -> NameParts:
    """Take a name apart.

    >>> parts = parse_name('P.P.H.U. "Drewpol" Sp. zo.o. Oddział Mazury')
    >>> parts.trade, parts.core, parts.legal_form, parts.branch
    ('pphu', 'drewpol', 'sp. z o.o.', 'oddzial mazury')
    """
    names = parse_names([name])
    vocabulary = names.vocabulary.take(names.words)
    spellings = vocabulary.spellings.to_pylist()
    owned = _owner_words(spellings, names.roles.tolist())
    by_role: dict[str, list[str]] = {}
    for at, (word, role) in enumerate(zip(vocabulary.folded.to_pylist(), names.roles.tolist(), strict=True)):
        place = look_up(spellings[at]).place
        if role & Role.ADDRESS:
            continue
        if role & Role.BRANCH:
            part = "branch"
        elif vocabulary.is_number[at] and not role & Role.PATRON:
            part = "number"
        elif at in owned:
            part = "owner"
        elif role & Role.LOCATION or (role & Role.AFTER_FORM and place):
            part, word = "town", fold(place) or word
        else:
            part = "trade" if vocabulary.is_trade[at] else "core"
        by_role.setdefault(part, []).append(word)
    by_role.setdefault("core", by_role.get("owner") or by_role.get("trade") or [])
    return NameParts(form_label(int(names.forms[0])), **{part: " ".join(words) for part, words in by_role.items()})


def _owner_words(spellings: list[str], roles: list[int]) -> set[int]:
    """A given name or an initial, with the surname beside it."""
    free = [not role & (Role.QUOTED | Role.PATRON | Role.LOCATION) for role in roles]
    senses = [look_up(word).senses for word in spellings]
    owned: set[int] = set()
    for at, word in enumerate(spellings):
        initial = len(word) == 1 and word.isalpha()
        if not free[at] or not (initial or senses[at] & Sense.GIVEN_NAME):
            continue
        beside = [other for other in (at + 1, at - 1) if 0 <= other < len(spellings) and free[other]]
        surnames = [other for other in beside if senses[other] & Sense.SURNAME and len(spellings[other]) > 2]
        if not surnames and not initial:
            surnames = [other for other in beside if not senses[other] and other > at]
        if surnames:
            owned |= {at, surnames[0]}
    return owned


def clean_names(texts: Any) -> list[str]:
    """Reduce names to their folded words and legal form.

    The form stays, because "Alfa S.A." and "Alfa sp. z o.o." are two firms.

    >>> clean_names(['"ŻAK" Spółka z o.o.', "Żak sp.zo.o."])
    ['zak sp. z o.o.', 'zak sp. z o.o.']
    """
    cleaned = _cleaned_once(texts)
    # Dropping or folding a word can leave its neighbours to be read anew, as "A¼" leaves "a14".
    unsettled = list(range(len(cleaned)))
    for _ in range(_MOST_ROUNDS):
        again = zip(unsettled, _cleaned_once([cleaned[at] for at in unsettled]), strict=True)
        changed = {at: name for at, name in again if name != cleaned[at]}
        for at, name in changed.items():
            cleaned[at] = name
        unsettled = list(changed)
    return cleaned


def _cleaned_once(texts: Any) -> list[str]:
    if not len(texts):
        return []
    names = parse_names(texts, for_keys=True)
    labels = {forms: form_label(forms).replace("foreign", "ltd") for forms in np.unique(names.forms).tolist()}
    return [
        f"{words} {labels[forms]}".strip()
        for words, forms in zip(names.text().to_pylist(), names.forms.tolist(), strict=True)
    ]
