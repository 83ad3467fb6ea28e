"""The columns that say when an entity existed. A wrong one takes entities out of the count, so little is guessed."""

import re
from collections.abc import Sequence

from linkage.text.columns.column_type import header_words

EXISTENCE_COLUMNS = ("founded", "ended", "struck_off", "status")

_OF_THE_ENTITY = r"(?:dzialalnosci(?: gospodarczej)?|podmiotu|firmy|spolki|jednostki|przedsiebiorstwa|przedsiebiorcy)"
_REGISTER = r"(?:rejestr[uz]e? )?(?:regon|krs|ceidg)"
_ENTITY = r"(?:company|entity|business|firm) "


def _date_of(polish: str, english: str) -> str:
    in_english = rf"(?:{_ENTITY})?(?:(?:date|year) (?:of )?)?(?:{english})(?: date| year| on| at)?"
    return rf"^(?:(?:data|rok) (?:{polish})|{in_english})$"


# Whole headers that can speak of nothing else.
UNMISTAKABLE = {
    "struck_off": _date_of(
        rf"(?:s|wy)kreslenia (?:{_OF_THE_ENTITY}|(?:{_OF_THE_ENTITY} )?z {_REGISTER})", "struck off|strike off"
    ),
    "ended": _date_of(
        rf"(?:zakonczenia|zaprzestania|likwidacji|rozwiazania)(?: wykonywania)? {_OF_THE_ENTITY}",
        "dissolved|dissolution|cessation|ceased trading",
    ),
    "founded": _date_of(
        rf"(?:powstania|zalozenia)(?: {_OF_THE_ENTITY})?|rozpoczecia(?: wykonywania)? {_OF_THE_ENTITY}",
        "founded|foundation|founding|established|establishment|incorporated|incorporation",
    ),
    "status": rf"^(?:(?:status|stan) {_OF_THE_ENTITY}|{_ENTITY}status)$",
}
# Headers that are only pointed out, with the flag to add.
DOUBTFUL = {
    "struck_off": r"skresl|wykresl|struck|strik|delet|deregist|remov",
    "ended": r"zakoncz|zaprzest|likwidac|dissol|clos|terminat|ceas|\bend(?:ed)?\b",
    "founded": r"powsta|found|establish|incorporat|utworz|zaloz|rozpocz|\bstart|rejestracji|registration",
    "status": r"\b(?:status|stan)\b|^(?:state|(?:is |czy )?(?:active|aktywn\w))$",
}
_GRANT_OR_OUTLET = re.compile(
    r"umow|contract|agreement|zamowien|licen[cs]|konces|zezwol|pozwolen|permit|certyf|certif|akredyt|decyzj|projek|project"
    r"|aptek|sklep|placowk|\bpunkt|\bshop|\bstore|outlet"
)


def may_be_of_another_thing(header: Sequence[str]) -> bool:
    """Whether a bare "status" may be that of a licence, a contract or a shop, since the table has such a thing."""
    return any(_GRANT_OR_OUTLET.search(header_words(cell)) for cell in header)
