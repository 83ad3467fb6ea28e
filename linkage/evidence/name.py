"""The name, with the province: the model's score, as the job has calibrated it."""

from collections.abc import Collection
from functools import cache

from linkage.evidence.records import Evidence, Finding
from linkage.messages import N_
from linkage.scoring.reasons import Reason

NAME, KNOWN_NAME, CLASS, OTHER_WAY = "name", "known name", "class", "other way"
AS_A_BRAND = Finding("weighed_as_brand", False, N_("weighed as a brand or former name"))
_FOR = {
    Reason.KNOWN_NAME: N_("name known for this entity"),
    Reason.TRANSLATION_FITS: N_("translated name fits"),
    Reason.SAME_NAME: N_("same name"),
    Reason.SAME_CORE: N_("same name, but for minor words"),
    Reason.PART_OF_NAME: N_("part of the ad's name fits"),
    Reason.NEARLY_SAME_NAME: N_("nearly the same name"),
    Reason.RARE_WORD: N_("shares a rare word"),
    Reason.SIMILAR_SPELLING: N_("similar spelling"),
    Reason.INITIALS_FIT: N_("initials fit"),
    Reason.SAME_OWNER: N_("same owner"),
    Reason.SAME_FORM: N_("same legal form"),
    Reason.SAME_PROVINCE: N_("same province"),
    Reason.OWN_TOWN: N_("both names state the same town"),
}
_AGAINST = {
    Reason.LITTLE_IN_COMMON: N_("little in common"),
    Reason.OTHER_FORM: N_("other legal form"),
    Reason.FOREIGN_FORM: N_("ad's name has a foreign legal form"),
    Reason.ROLE: N_("ad's name says that it is a dealer or partner"),
    Reason.SECOND_RARE_WORD: N_("ad's name has another rare word"),
    Reason.OTHER_ORDER: N_("a word's parts are in another order"),
    Reason.OTHER_NUMBER: N_("other number"),
    Reason.OTHER_LETTER: N_("other letter"),
    Reason.ONLY_INITIALS: N_("only three initials fit"),
    Reason.RIVAL_INITIALS: N_("the initials fit another entity too"),
    Reason.OTHER_OWNER: N_("other owner"),
    Reason.OTHER_PATRON: N_("other patron"),
    Reason.OTHER_BODY: N_("other kind of body"),
    Reason.OTHER_PLACE: N_("other place in the name"),
    Reason.OTHER_BRANCH: N_("other branch"),
    Reason.LONGER_IN_AD: N_("ad's name has more words"),
    Reason.LONGER_IN_REGISTER: N_("register's name has more words"),
    Reason.ONLY_COMMON_WORDS: N_("only common words shared"),
    Reason.HAS_NAMESAKES: N_("has namesakes"),
    Reason.LISTED_TWICE: N_("listed twice in the register"),
    Reason.OTHER_PROVINCE: N_("other province"),
    Reason.PRUNED: N_("unlikely at first sight"),
}


def code_of(reason: Reason) -> str:
    return str(reason.name).lower()


LISTED_TWICE, HAS_NAMESAKES = code_of(Reason.LISTED_TWICE), code_of(Reason.HAS_NAMESAKES)
_SAME, _OTHER_FORM = {code_of(Reason.SAME_NAME), code_of(Reason.SAME_CORE)}, code_of(Reason.OTHER_FORM)
_CODES, _IS_KNOWN = {reason.value: code_of(reason) for reason in _FOR | _AGAINST}, Reason.KNOWN_NAME.value
FINDINGS = [Finding(code_of(reason), reason in _FOR, words) for reason, words in (_FOR | _AGAINST).items()]
FINDINGS.append(AS_A_BRAND)


@cache
def _findings(reasons: int) -> tuple[str, ...]:
    return tuple(code for bit, code in _CODES.items() if reasons & bit)


def is_same_name(findings: Collection[str]) -> bool:
    return not _SAME.isdisjoint(findings)


def may_have_converted(findings: Collection[str]) -> bool:
    return _OTHER_FORM in findings and is_same_name(findings)


def of_name(weight: float, reasons: int, words: str, is_brand: bool) -> Evidence:
    """`words` are the employer's name, or the known name that it was compared with."""
    findings = (*_findings(reasons), AS_A_BRAND.code) if is_brand else _findings(reasons)
    return Evidence(KNOWN_NAME if reasons & _IS_KNOWN else NAME, weight, findings, words)
