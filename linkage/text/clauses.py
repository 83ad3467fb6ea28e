"""The company that an ad's data-protection clause names. Under a brand, that is often the employer's legal name."""

import re
from typing import NamedTuple

_ABOUT_DATA = re.compile(
    r"(?:dan(?:ych|e) osobow|administrator\w* (?:\S+ ){0,3}danych|wyrażam zgod|personal data|data controller"
    r"|of your data)"
)
_HINTS = ("danych", "dane osob", "rażam zgod", "personal data", "controller")
FORM = (
    r"(?i:sp(?:\.|ółk[aęąi])? ?z\.? ?(?:o\.? ?o\b\.?|ograniczon[aą] odpowiedzialno[sś]ci[aą])"
    r"|sp(?:\.|ółk[aęąi]) ?(?:akcyjn|komandytow(?:o-akcyjn)?|jawn|cywiln)[aą]|sp\. ?[kj]\b\.?|s\. ?[ac]\b\.?"
    r"|gmbh|ltd\b\.?|limited\b|b\.v\.)|SA\b"
)
_SEAT = (
    r"(?:z siedzib[aą](?: \w+){0,1}?|mając\w+ siedzibę|with (?:its|a|the) (?:registered )?(?:seat|office)|based|seated)"
)
_LEAD = r"(?:przez|jest|są|aby|zgodę|rekrutacji w|pracy w|by|is|are|authori[sz]e|database of)"
_NAMED = re.compile(
    rf"\b{_LEAD}[\s:–-]+(?:administratora(?: danych)?[\s,:–-]+)?(?:(?:spółk[aęi]|firm[aę]|company|the|a)\s+)*"
    rf"(?P<name>[\"„]?[A-ZĆŁÓŚŹŻ\d](?:(?!\b(?:{_LEAD}|dan(?:ych|e)|zgodnie|data|ustaw\w+)\b|\w{{5}}\. ).){{0,110}}?"
    rf"(?:(?:[ ,]*(?<![^\W\d])(?:{FORM}))+|(?=,? {_SEAT} )))"
    rf"(?:[ ,.]*{_SEAT} (?:we?|in) (?P<town>[A-ZĆŁÓŚŹŻ][\w-]+(?: [A-ZĆŁÓŚŹŻ][^\W\d]{{3,}})?))?"
)
_OTHERS = (
    r"(?i:współadministr|joint controller|affiliat|other (?:entit|compan)|group compan"
    r"|(?:podmiot|spółk|spółek)\w* (?:\w+ ){0,3}grup|inn\w+ spółk|spółk\w* (?:powiązan|zależn))"
)
_ANOTHER_FIRM = re.compile(rf"(?<![^\W\d])(?:{FORM})|{_OTHERS}")
_FOR_A_CLIENT = re.compile(
    r"(?:dla|w imieniu|na zlecenie) (?:\w+ ){0,3}klient(?:a|ów)\b[^.]{0,120}?(?:poszuk|szukamy|rekrut|zatrudni)"
    r"|dla (?:naszego|swojego) klienta|nasz(?:ym)? klient(?:em jest|,| to| -)|our client\b"
    r"|agencj\w+ (?:zatrudnienia|pracy)|\bkraz\b"
    r"|(?:employment|recruitment) agency",
    re.IGNORECASE,
)
_AGENCY = re.compile(
    r"recruit|rekrutac|personaln|personnel|staff|human|headhunt|talent|kadr|prac[ay]\b|\b(?:hr|work\w*|jobs?)\b",
    re.IGNORECASE,
)
PORTALS_AND_TOOLS = (
    "pracuj erecruiter e-recruiter hrlink taleo traffit workday successfactors smartrecruiters teamtailor softgarden "
    "recruitee elevato elevatosoftware greenhouse hrappka linkedin"
)
_GO_BETWEEN = re.compile(rf"e-?recruit|(?:{PORTALS_AND_TOOLS.replace(' ', '|')})\b", re.IGNORECASE)
_BEFORE, _AFTER, _LIST_WITHIN = 150, 450, 130  # Characters.


class Controller(NamedTuple):
    """Whoever is to process the applicant's data."""

    name: str
    seat: str  # As the clause has it: "Radomiu".
    quote: str
    is_one_of_several: bool
    may_be_agency: bool
    is_go_between: bool  # The portal, or a recruiting tool.


def find_controllers(description: str) -> list[Controller]:
    """
    >>> [each[:2] for each in find_controllers("Administratorem danych jest Alfa 5 sp. z o.o. z siedzibą w Radomiu.")]
    [('Alfa 5 sp. z o.o.', 'Radomiu')]
    """
    lowered = description.lower()
    if not any(hint in lowered for hint in _HINTS):
        return []
    text, controllers, done = " ".join(description.split()), [], 0
    for about in _ABOUT_DATA.finditer(text.replace("İ", "I").lower()):
        start, stop = max(done, about.start() - _BEFORE), about.end() + _AFTER
        for named in _NAMED.finditer(text, start, stop + _LIST_WITHIN):
            if named.start() > stop:
                break
            name, done = named["name"].strip(" ,"), named.end()
            following = text[done : done + _LIST_WITHIN].replace(name, "")
            quote = text[max(0, text.rfind(" ", 0, max(0, named.start() - 50))) : done].strip()
            controllers.append(
                Controller(
                    name,
                    named["town"] or "",
                    f"…{quote}",
                    bool(_ANOTHER_FIRM.search(following) or re.search(_OTHERS, name))
                    or bool(re.match(r",? (?:oraz|i|and|lub|or) (?:the )?[A-Z]", following)),
                    bool(_AGENCY.search(name) or _FOR_A_CLIENT.search(text)),
                    bool(_GO_BETWEEN.search(name)),
                )
            )
        if len(controllers) > 8:
            break
    return controllers
