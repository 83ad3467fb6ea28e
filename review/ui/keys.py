"""The keys: one table serves the bindings, the foot of the screen and the help."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.text import Text
from textual.binding import Binding, BindingType

from linkage.messages import N_
from linkage.translator import Translator
from review.marking import Mark
from review.ui.render import MARKS


class Key(NamedTuple):
    key: str
    action: str
    label: str
    meaning: str
    in_audit: bool = True


KEYS = (
    Key("a", "decide('accept')", N_("accept"), N_("accept the selected candidate")),
    Key("r", "decide('reject')", N_("reject"), N_("reject it; it is never offered again"), in_audit=False),
    Key("n", "decide('absent')", N_("absent"), N_("the employer is not in the register")),
    Key("s", "decide('unsure')", N_("unsure"), N_("unsure: set aside for a second look")),
    Key("u", "undo", N_("undo"), N_("undo, as many steps as you like")),
    Key("/", "search", N_("search"), N_("search the register by words, NIP, REGON or KRS")),
    Key("t", "texts", N_("text"), N_("read the ads' full text")),
    Key("d", "weights", N_("weights"), N_("show or hide the matcher's weights"), in_audit=False),
    Key("l", "list", N_("list"), N_("show or hide the queue as a list"), in_audit=False),
    Key("w", "web", N_("web"), N_("search the web; then type or paste the NIP, REGON or KRS here")),
    Key(
        "p", "take_apart", N_("province"), N_("take one province apart, then the next, then all again"), in_audit=False
    ),
    Key(
        "e",
        "decide('accept', True)",
        N_("everywhere"),
        N_("accept it for provinces not on the card too"),
        in_audit=False,
    ),
    Key("m", "note", N_("note"), N_("write a note")),
    Key("b", "flag", N_("flag"), N_("flag it, to find it again in the list"), in_audit=False),
    Key("h", "history", N_("history"), N_("find and change any decision or link"), in_audit=False),
    Key("f", "filter", N_("filter"), N_("filter the queue"), in_audit=False),
    Key("space", "put_off", N_("later"), N_("leave this one for later")),
    Key("q", "app.quit", N_("quit"), N_("quit; every decision is already saved")),
    Key("?", "help", N_("help"), N_("help")),
)
ONLY_IN_LIST = (
    Key("x", "select(False)", N_("select"), N_("in the list: select this line, for one verdict on several")),
    Key("asterisk", "select(True)", N_("all"), N_("in the list: select all the lines")),
    Key("o", "one_firm", N_("one firm"), N_("in the list: link all the selected lines to this one firm")),
    Key("v", "narrow", N_("narrow"), N_("in the list: show only some lines")),
    Key("escape", "back", N_("back"), N_("in the list: clear the selection, or go back")),
)
LIST_KEYS = (*KEYS[:1], *KEYS[2:5], *ONLY_IN_LIST, *KEYS[5:7], KEYS[-1])
_NAMES = {"space": "Space", "escape": "Esc", "asterisk": "*"}


def keys_for(is_blind: bool) -> list[Key]:
    return [key for key in KEYS if key.in_audit or not is_blind]


def bindings(keys: Sequence[Key]) -> list[BindingType]:
    """With Caps Lock on too."""
    return [
        Binding(f"{k.key},{k.key.upper()}" if len(k.key) == 1 and k.key.isalpha() else k.key, k.action) for k in keys
    ]


def footer_text(width: int, keys: Sequence[Key], say: Translator) -> Text:
    """As many keys as fit, and always the last."""
    labels = [Text.assemble((_NAMES.get(key.key, key.key), "bold reverse"), f" {say(key.label)}") for key in keys]
    while len(labels) > 1 and len(Text(" ").join(labels)) > width:
        del labels[-2]
    return Text("  " if len(Text("  ").join(labels)) <= width else " ").join(labels)


def help_text(is_blind: bool, say: Translator) -> Text:
    shown = [*keys_for(is_blind)[:-1], *(() if is_blind else ONLY_IN_LIST)]
    rows = [
        ("↑ ↓", N_("pick a candidate; in the list, with ← →")),
        ("0-9", N_("type a NIP, REGON or KRS number")),
        *((key.key, key.meaning) for key in shown),
    ]
    lines = [
        Text.assemble((f"{_NAMES.get(key, key):>9}  ", "bold"), say(meaning))
        for key, meaning in [*rows, ("PgUp PgDn", N_("scroll the card"))]
    ]
    legend = {Mark.SAME: N_("same word"), Mark.CLOSE: N_("similar word"), Mark.DIFFERENT: N_("only in this name")}
    marks = Text("   ").join(Text(MARKS[mark][0].format(say(label)), MARKS[mark][1]) for mark, label in legend.items())
    return Text("\n").join(
        [*lines, marks, Text(say("= agrees   ~ close   ≠ differs   A weight of +2.3 is ten times the odds"))]
    )
