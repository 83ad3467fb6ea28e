"""What the card's screen and the page's have in common: the lines above and below, and saving."""

import sqlite3
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.screen import Screen
from textual.widgets import Static

from linkage.translator import Translator
from review.ui.keys import Key, footer_text
from review.ui.render import printable
from review.ui.status import status_text
from review.worklists.state import ReviewState

_Result = TypeVar("_Result")
_FRAME_LINES = 4


class WorkScreen(Screen[_Result], Generic[_Result]):
    AUTO_FOCUS = ""

    def __init__(self, state: ReviewState, say: Translator, keys: Sequence[Key]) -> None:
        super().__init__()
        self.state, self.say, self.keys = state, say, keys
        self.status, self.body, self.said, self.foot = (Static(id=name) for name in ("status", "body", "said", "keys"))
        self.pane = VerticalScroll(self.body, id="pane", can_focus=False)

    @property
    def room(self) -> tuple[int, int]:
        """The columns and lines that the body has. One column is the scroll bar's."""
        return max(40, self.app.size.width - 1), self.app.size.height - _FRAME_LINES

    def compose(self) -> ComposeResult:
        yield from (self.status, self.pane, self.said, self.foot)

    def renew(self) -> None:
        """Read what to show from the state, and draw it."""
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    def action_pick(self, at: int) -> None:
        raise NotImplementedError

    def on_resize(self, event: events.Resize) -> None:
        self.foot.update(footer_text(event.size.width, self.keys, self.say))
        self.draw()

    def on_click(self, event: events.Click) -> None:
        if event.style.link:
            self.app.open_url(event.style.link)
        elif "pick" in event.style.meta:
            self.action_pick(event.style.meta["pick"])

    def tell(self, said: str) -> None:
        self.said.update(Text(printable(said)))

    def show_status(self) -> None:
        self.status.update(status_text(self.state, self.say))

    def attempt(self, act: Callable[[], object], said: str = "") -> None:
        """The screen moves on only after the workspace has taken the change."""
        try:
            if act() is False:
                said = self.say("Nothing to undo")
            self.renew()
        except sqlite3.OperationalError as error:
            self.app.bell()
            self.said.update(Text(self.say("Not saved: {cause}. Press the key again.", cause=error), "bold reverse"))
            return
        self.tell(said)
        self.show_status()
        self.set_timer(0.15, self._tidy_up)

    def _tidy_up(self) -> None:
        if self.state.tidy_up():
            self.set_timer(0.01, self._tidy_up)

    def action_undo(self) -> None:
        self.attempt(self.state.undo, self.say("Undone"))
