"""What stands around the card: the status, the list, the last decisions and the keys. And saving."""

import sqlite3
from collections.abc import Callable

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container, VerticalScroll
from textual.screen import Screen
from textual.widgets import Static

from linkage.translator import Translator
from review.ui import keys
from review.ui.actions import action_text
from review.ui.listing import listing_text
from review.ui.render import ALARM, printable
from review.ui.status import status_text
from review.worklists.listing import QueueListing
from review.worklists.queue import Queue
from review.worklists.state import ReviewState

_FRAME_LINES, _RECENT = 4, 3
_TALL, _WIDE = 30, 150  # From here on the last decisions have lines of their own, and the list stands beside the card.


class PageLayout(Screen[None]):
    AUTO_FOCUS = ""

    def __init__(self, state: ReviewState, say: Translator) -> None:
        super().__init__()
        self.state, self.say = state, say
        self.listing: QueueListing | None = None
        self.status, self.lines, self.body, self.recent, self.said, self.foot = (
            Static(id=name) for name in ("status", "lines", "body", "recent", "said", "keys")
        )
        self.pane = VerticalScroll(self.body, id="pane", can_focus=False)
        self.middle = Container(self.lines, self.pane, id="middle")
        self._actions: list[str] = []  # The clerk's last few, the newest first.
        self._message = Text()

    def compose(self) -> ComposeResult:
        yield from (self.status, self.middle, self.recent, self.said, self.foot)

    @property
    def queue(self) -> Queue | None:
        return self.state.work if isinstance(self.state.work, Queue) else None

    @property
    def _is_tall(self) -> bool:
        return self.app.size.height >= _TALL

    @property
    def _is_wide(self) -> bool:
        return self.app.size.width >= _WIDE

    @property
    def _middle_room(self) -> tuple[int, int]:
        """Columns and lines. One column is the scroll bar's."""
        return max(40, self.app.size.width - 1), self.app.size.height - _FRAME_LINES - (_RECENT if self._is_tall else 0)

    @property
    def _list_room(self) -> tuple[int, int]:
        width, height = self._middle_room
        return (width * 2 // 5, height) if self._is_wide else (width, max(4, height // 3))

    @property
    def room(self) -> tuple[int, int]:
        """The card's."""
        (width, height), (list_width, list_height) = self._middle_room, self._list_room
        if not self.listing:
            return width, height
        return (width - list_width - 2, height) if self._is_wide else (width, height - list_height - 1)

    def renew(self) -> None:
        """Read what to show from the state, and draw it."""
        raise NotImplementedError

    def draw_frame(self) -> None:
        self.status.update(status_text(self.state, self.say))
        shown = keys.LIST_KEYS if self.listing else keys.keys_for(self.queue is None)
        self.foot.update(keys.footer_text(self.app.size.width, shown, self.say))
        self.lines.display, self.recent.display = bool(self.listing), self._is_tall
        self.middle.set_class(self._is_wide, "wide")
        if self.listing:
            width, height = self._list_room
            self.lines.styles.width, self.lines.styles.height = width + 2, height + (not self._is_wide)
            self.lines.update(listing_text(self.listing, self.say, width, height))
        self._draw_messages()

    def _draw_messages(self) -> None:
        """On a small screen the last decisions share the message's line."""
        if self._is_tall:
            self.recent.update(Text("\n".join(reversed(self._actions))))
        self.said.update(self._message if self._message or self._is_tall else Text("  ‹ ".join(self._actions)))

    def tell(self, said: str, is_alarm: bool = False) -> None:
        if is_alarm:
            self.app.bell()
        if said or self._message:
            self._message = Text(printable(said), ALARM if is_alarm else "bold")
            self._draw_messages()

    def attempt(self, act: Callable[[], object]) -> bool:
        """The screen moves on only after the workspace has taken the change. Return whether it has."""
        try:
            act()
            latest = self.state.work.latest(self.state.clerk, _RECENT)
            self._actions = [action_text(self.state.workspace, action, self.say) for action in latest]
            self._message = Text()
            self.renew()
        except sqlite3.OperationalError as error:
            self.tell(self.say("Not saved: {cause}. Press the key again.", cause=error), is_alarm=True)
            return False
        self.draw_frame()
        self.set_timer(0.15, self.tidy_up)
        return True

    def tidy_up(self) -> None:
        if self.state.tidy_up():
            self.set_timer(0.01, self.tidy_up)
