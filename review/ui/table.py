"""The employer beside one entity, as lines."""

from itertools import zip_longest

from rich.text import Text

from linkage.evidence.kinds.clause import OTHER_NAMES
from linkage.names.legal_forms import with_short_forms
from linkage.translator import Translator
from review.comparison import NAME, ComparisonRow, Sign
from review.ui import render
from review.ui.render import AGAINST, FOR, fitted, printable, wrapped

_SIGNS = {
    Sign.NONE: (" ", ""),
    Sign.DIFFERS: ("≠", f"bold {AGAINST}"),
    Sign.CLOSE: ("~", "bold #87d7d7"),
    Sign.AGREES: ("=", f"bold {FOR}"),
}
_LEAST_LABEL_WIDTH, _WEIGHT_WIDTH = 8, 7


def rule(width: int, *titles: tuple[int, str]) -> Text:
    """Each title starts at its column."""
    line = ""
    for column, title in titles:
        line = f"{line:─<{max(column - 1, 1)}} {title} " if title else line
    return fitted(Text(f"{line:─<{width}}"[:width], "dim"), width)


class ComparisonTable:
    def __init__(self, rows: list[ComparisonRow], say: Translator, width: int) -> None:
        self._say, self._width = say, width
        self._weights = [row.weight for row in rows if row.weight is not None]
        self._label = max(_LEAST_LABEL_WIDTH, *(len(say(row.label)) + 1 for row in rows))
        room = width - self._label - 3 - (_WEIGHT_WIDTH if self._weights else 0)
        self._left, self._right = room // 2, room - room // 2

    def heading(self, has_entity: bool) -> Text:
        say = self._say
        total = say("weight {sum:+.1f}", sum=sum(self._weights)) if self._weights else ""
        theirs = self._label + self._left + 3, say("In the register") if has_entity else ""
        return rule(self._width, (self._label, say("In the ads")), theirs, (self._width - len(total) - 1, total))

    def lines(self, row: ComparisonRow, most: int) -> list[Text]:
        """The employer's side takes the entity's room too, where that has nothing."""
        ours, theirs = (printable(self._say.show(text)) for text in (row.ours, row.theirs))
        if row.label == NAME:
            texts = render.name_text(ours, theirs), render.name_text(theirs, ours)
        elif row.label == OTHER_NAMES:
            texts = Text(with_short_forms(ours)), Text(with_short_forms(theirs))
        else:
            texts = Text(ours), Text(theirs)
        left, right = (self._left, self._right) if theirs else (self._left + self._right, 0)
        lines = []
        cells = zip_longest(wrapped(texts[0], left, most), wrapped(texts[1], right or 1, most), fillvalue=Text())
        for at, (employers_cell, other) in enumerate(cells):
            label, sign = ("", _SIGNS[Sign.NONE]) if at else (self._say(row.label), _SIGNS[row.sign])
            weight = self._weight_text(row.weight) if row.weight is not None and not at else ""
            sides = (
                fitted(employers_cell, left, pad=True),
                " ",
                sign,
                " ",
                fitted(other, right, pad=True) if right else "",
            )
            lines.append(Text.assemble(fitted(Text(label, "dim"), self._label, pad=True), *sides, weight))
        return lines

    def _weight_text(self, weight: float) -> Text:
        shown = self._say.format_field(round(weight, 1) or 0.0, "+.1f")
        return Text(f"{shown:>{_WEIGHT_WIDTH}}", FOR if round(weight, 1) >= 0 else AGAINST)
