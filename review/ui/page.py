"""Easy items as a list. The clerk marks the exceptions, and confirms the rest with one key."""

from collections.abc import Iterator
from typing import ClassVar, cast

from rich.style import Style
from rich.text import Text
from textual.binding import Binding, BindingType

from linkage.translator import Translator
from review.ui import keys, render
from review.ui.frame import WorkScreen
from review.ui.render import AGAINST, FOR, fitted, printable
from review.worklists.pages import Line, take_page
from review.worklists.queue import Queue
from review.worklists.state import ReviewState

_OTHER_LINES = 5  # Two headings, and the selected line in full.
_MOST_LINES = 30


class PageScreen(WorkScreen[list[int] | None]):
    """It ends with the links whose card to open, if any."""

    BINDINGS: ClassVar[list[BindingType]] = [
        *keys.bindings(keys.PAGE_KEYS),
        Binding("x,X", "except"),
        Binding("l,L", "dismiss"),
        Binding("q,Q", "app.quit"),
        Binding("down,j", "step(1)"),
        Binding("up,k", "step(-1)"),
    ]

    def __init__(self, state: ReviewState, say: Translator) -> None:
        super().__init__(state, say, keys.PAGE_KEYS)
        self.lines: list[Line] = []
        self.selected = 0
        self.marked: set[int] = set()  # Links that are exceptions on this page.
        self.confirmed: list[set[int]] = []  # The exceptions of each page that was confirmed here.

    def on_mount(self) -> None:
        self.attempt(lambda: None)

    def renew(self) -> None:
        most = max(2, min(self.room[1] - _OTHER_LINES, _MOST_LINES))
        self.lines = take_page(self.state, cast(Queue, self.state.work), most, self.state.exceptions)
        self.selected = 0
        self.draw()

    def is_exception(self, line: Line) -> bool:
        return line.links[0].id in self.marked

    def action_pick(self, at: int) -> None:
        if 0 <= at < len(self.lines):
            self.selected = at
            self.draw()

    def action_step(self, step: int) -> None:
        self.action_pick(self.selected + step)

    def action_except(self) -> None:
        if self.lines:
            self.marked ^= {link.id for link in self.lines[self.selected].links}
            self.draw()

    def action_card(self) -> None:
        if self.lines:
            self.dismiss([link.id for link in self.lines[self.selected].links])

    def action_confirm(self) -> None:
        answers = [line.answer for line in self.lines if not self.is_exception(line)]

        def confirm() -> None:
            self.state.decide_page(answers)
            self.state.exceptions |= self.marked
            if answers:
                self.confirmed.append(self.marked)
            self.marked = set()

        if self.lines:
            done, left = len(answers), len(self.lines) - len(answers)
            self.attempt(
                confirm, self.say("Decided {done} by the page, and left {left} for cards.", done=done, left=left)
            )

    def action_undo(self) -> None:
        def undo() -> bool:
            is_undone = self.state.undo()
            if is_undone and self.confirmed:
                self.marked = self.confirmed.pop()
                self.state.exceptions -= self.marked
            return is_undone

        self.attempt(undo, self.say("Undone"))

    def draw(self) -> None:
        say, width = self.say, self.room[0]
        self.body.set_class(not self.lines, "end")
        if not self.lines:
            self.body.update(Text(say("No easy items are left. Esc goes back to the cards.")))
            return
        titles = {
            True: Text(say("Likely: each will be linked to the entity beside it"), f"bold {FOR}"),
            False: Text(say("Unlikely: each will be marked as not in the register"), f"bold {AGAINST}"),
        }
        texts = []
        for at, line in enumerate(self.lines):
            if line.is_likely in titles:
                texts.append(titles.pop(line.is_likely))
            texts.append(self._line(line, at, width))
        texts += [Text("─" * width, "dim"), *self._in_full(self.lines[self.selected])]
        self.body.update(Text("\n").join(fitted(each, width) for each in texts))

    def _line(self, line: Line, at: int, width: int) -> Text:
        name, choice, is_selected = line.links[0].name, line.choice, at == self.selected
        sign = ("?", "bold reverse") if self.is_exception(line) else ("✓", FOR) if line.is_likely else ("✗", AGAINST)
        town = width // 8
        side = (width - town - 10) // 2
        text = Text.assemble(
            "▶" if is_selected else " ",
            sign,
            " ",
            fitted(render.name_text(name, choice.entity.name if choice else None), side, pad=True),
            " ",
            fitted(render.name_text(choice.entity.name, name) if choice else Text("-"), side, pad=True),
            " ",
            fitted(Text(printable(choice.entity.town) if choice else "", "dim"), town, pad=True),
            f"{render.chance_text(choice.probability or 0) if choice else '':>5}",
        )
        style = Style(
            bgcolor="#303a48" if is_selected else None, dim=self.is_exception(line) or None, meta={"pick": at}
        )
        text.stylize_before(style)
        return text

    def _in_full(self, line: Line) -> Iterator[Text]:
        link, choice, workspace = line.links[0], line.choice, self.state.workspace
        wordings = [each for own in line.links for each in workspace.wordings(own)]
        places = dict.fromkeys(render.place_of(each.town, each.province) for each in wordings)
        yield Text.assemble(
            render.name_text(link.name, None), (f"  {printable('; '.join(filter(None, places)))}", "dim")
        )
        if choice:
            place = render.place_of(choice.entity.town, choice.entity.province)
            against = ", ".join(self.say(each.words) for each in choice.findings if not each.is_in_favour)
            yield Text.assemble(
                render.name_text(choice.entity.name, None), (f"  {printable(place)}  ", "dim"), (against, AGAINST)
            )
