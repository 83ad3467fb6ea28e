"""Tables that describe two things in each row, such as a shop and its owner. Only one of them is the entity."""

import re
from collections.abc import Mapping

from linkage.text.columns.column_type import TableSample, header_words

_NAME_WORDS = {"nazwa", "name", "pelna", "full", "legal"}
_IDENTIFIER = re.compile(r"\b(?:nip|regon\d*|krs|tax ?id)\b")
# What has a name, and is no thing with an address or a status of its own.
_ATTRIBUTE = re.compile(
    r"ulic|street|miejscow|miast|city|town|gmin|powiat|wojew|region|provinc|kraj|country|poczt|pkd|nace|sekcj|section"
    r"|dzialalnosc|activity|form[ay]|wlasnosc|rejestr|organ\b|organu|skroc|short|handlow|trade|poprzed|former|previous"
    r"|first|last|plik|file"
)
_ADDRESS_PART = re.compile(
    r"adres(?! (?:www|e ?mail|stron|poczty))|(?<!mail )address|ulic|street|budyn|\bdomu\b|nieruchom|house|building"
    r"|miejscow|miasto|city|town|poczt(?!y e)|post(?:al)? ?code|\bzip\b|wojew|provinc|voivod"
)
_TOWN = re.compile(r"miejscow|miasto|city|town")


def _stem(word: str) -> str:
    """Polish headers decline their nouns: wlasciciel_nip, nip_wlasciciela."""
    return word.rstrip("aeiouy")[:7] or word


def _stems(header: str) -> set[str]:
    return set(map(_stem, header_words(header).split()))


def _qualifier(name_header: str) -> set[str]:
    """Whose name it is."""
    return _stems(name_header) - set(map(_stem, _NAME_WORDS))


def siblings_only(sample: TableSample, chosen_columns: Mapping[str, int], is_name_given: bool = False) -> TableSample:
    """The headers as if the table had only the thing whose name and identifier share a prefix, suffix or parent.

    Its own columns lose that qualifier, and another thing's lose their headers.

    >>> header = ["nazwa_sklepu", "miasto", "wlasciciel_nazwa", "wlasciciel_nip", "wlasciciel_miasto"]
    >>> siblings_only(TableSample(header, []), {"nip": 3}).header
    ['', '', 'nazwa', 'nip', 'miasto']
    """
    words = list(map(header_words, sample.header))
    names = [at for at, own in enumerate(words) if {"nazwa", "name"} & {*own.split()} and not _ATTRIBUTE.search(own)]
    if is_name_given:  # The identifier must then be the name's sibling, and otherwise the reverse.
        candidates = [chosen_columns["name"]] if chosen_columns.get("name", len(words)) < len(words) else []
        identifiers = [at for at, own in enumerate(words) if _IDENTIFIER.search(own)]
    else:
        candidates = names
        identifiers = [
            chosen_columns[column] for column in ("nip", "regon") if chosen_columns.get(column, len(words)) < len(words)
        ]
    for name in candidates:
        qualifier = _qualifier(sample.header[name])
        if qualifier and any(qualifier <= _stems(sample.header[at]) for at in identifiers):
            others = [_qualifier(sample.header[at]) for at in names if not qualifier <= _stems(sample.header[at])]
            return sample._replace(header=_narrowed(sample, qualifier, others))
    return sample


def _narrowed(sample: TableSample, qualifier: set[str], other_things: list[set[str]]) -> list[str]:
    siblings = {
        at: " ".join(word for word in header_words(header).split() if _stem(word) not in qualifier)
        for at, header in enumerate(sample.header)
        if qualifier <= _stems(header)
    }
    has_own_address = any(map(_TOWN.search, siblings.values()))

    def is_of_another(header: str) -> bool:
        words, stems = header_words(header), _stems(header)
        is_as_near_to_another = any(len(stems & other) >= len(stems & qualifier) for other in other_things)
        is_second_address = has_own_address and bool(_ADDRESS_PART.search(words))
        return is_as_near_to_another or is_second_address or words in siblings.values()

    return [
        siblings[at] or header if at in siblings else "" if is_of_another(header) else header
        for at, header in enumerate(sample.header)
    ]
