"""The keys: one table serves the bindings, the foot of the screen and the help."""

from typing import NamedTuple

from rich.text import Text

from review.marking import Mark
from review.ui.language import Words
from review.ui.render import MARKS


class Key(NamedTuple):
    key: str
    action: str
    label: str
    meaning: str
    in_audit: bool = True


KEYS = (
    Key("a", "decide('accept')", "accept", "accept the selected candidate"),
    Key("r", "decide('reject')", "reject", "reject it; it is never offered again", in_audit=False),
    Key("n", "decide('absent')", "absent", "the employer is not in the register"),
    Key("s", "decide('unsure')", "unsure", "unsure: set aside for a second look"),
    Key("u", "undo", "undo", "undo, as many steps as you like"),
    Key("/", "search", "search", "search the register by words, NIP or REGON"),
    Key("e", "decide('accept', True)", "everywhere", "accept it for all of the employer's provinces", in_audit=False),
    Key("m", "note", "note", "write a note"),
    Key("h", "history", "history", "find and change any decision or link", in_audit=False),
    Key("f", "filter", "filter", "filter the queue", in_audit=False),
    Key("space", "put_off", "later", "leave this one for later"),
    Key("q", "app.quit", "quit", "quit; every decision is already saved"),
    Key("?", "help", "help", "help"),
)


def keys_for(is_blind: bool) -> list[Key]:
    return [key for key in KEYS if key.in_audit or not is_blind]


def footer_text(width: int, is_blind: bool, say: Words) -> Text:
    """As many keys as fit, and always those for quitting and help."""
    labels = [Text.assemble((key.key, "bold reverse"), f" {say(key.label)}") for key in keys_for(is_blind)]
    while len(labels) > 2 and len(Text("  ").join(labels)) > width:
        del labels[-3]
    return Text("  ").join(labels)


def help_text(is_blind: bool, say: Words) -> Text:
    rows = [("↑ ↓ 1-9", "pick a candidate"), *((key.key, key.meaning) for key in keys_for(is_blind)[:-1])]
    lines = [
        Text.assemble((f"{key:>9}  ", "bold"), say(meaning))
        for key, meaning in [*rows, ("PgUp PgDn", "scroll the employer")]
    ]
    legend = {Mark.SAME: "same word", Mark.CLOSE: "similar word", Mark.DIFFERENT: "only in this name"}
    marks = Text("   ").join(Text(MARKS[mark][0].format(say(label)), MARKS[mark][1]) for mark, label in legend.items())
    return Text("\n").join([*lines, Text(), marks])
