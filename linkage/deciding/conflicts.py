"""Why a link is put to a clerk whatever its probability. Workspaces and rules use the codes, which never change."""

from enum import StrEnum

from linkage.messages import N_


class Conflict(StrEnum):
    CONTRADICTS = "contradicts"
    SEVERAL_IDENTIFIERS = "several_identifiers"
    DISSIMILAR_NAMES = "dissimilar_names"
    POINT_APART = "point_apart"
    NAMES_RELATIVE = "names_relative"
    # These arise from the clerks' decisions.
    DISAGREEMENT = "disagreement"
    ENTITY_LEFT = "entity_left"
    REFUSED_BEFORE = "refused_before"
    NO_SUCH_FIRM = "no_such_firm"


_WORDS: dict[str, str] = {
    Conflict.CONTRADICTS: N_("identifier contradicts name"),
    Conflict.SEVERAL_IDENTIFIERS: N_("one name, several identifiers"),
    Conflict.DISSIMILAR_NAMES: N_("one identifier, dissimilar names"),
    Conflict.POINT_APART: N_("the name and other evidence point to different entities"),
    Conflict.NAMES_RELATIVE: N_("an ad's text names a company of a similar name"),
    Conflict.DISAGREEMENT: N_("clerks disagree"),
    Conflict.ENTITY_LEFT: N_("decided entity has left the register"),
    Conflict.REFUSED_BEFORE: N_("a clerk passed over this entity in an earlier edition"),
    Conflict.NO_SUCH_FIRM: N_("the look-up found no firm with the NIP that a clerk gave"),
}


def conflict_words(code: str) -> str:
    return _WORDS.get(code, code)
