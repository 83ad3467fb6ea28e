"""The numbered candidates, one of them selected."""

from collections.abc import Callable

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

_ROWS = 12  # Made once and filled anew, which is much faster than mounting widgets for every employer.


class _Row(Static):
    def __init__(self, at: int, pick: Callable[[int], None]) -> None:
        super().__init__(classes="candidate")
        self.at, self.pick = at, pick

    def on_click(self) -> None:
        self.pick(self.at)


class CandidateList(VerticalScroll, can_focus=False):
    def __init__(self, pick: Callable[[int], None]) -> None:
        super().__init__(id="right")
        self.rows = [_Row(at, pick) for at in range(_ROWS)]
        self.texts: list[Text] = []
        self.selected = 0

    def compose(self) -> ComposeResult:
        yield from self.rows

    def fill(self, texts: list[Text], nothing: str) -> None:
        self.texts = texts[:_ROWS]
        for row in self.rows:
            row.display = row.at < max(1, len(texts))
        if texts:
            self.select(0)
        else:
            self.selected = 0
            self.rows[0].set_class(False, "selected").update(Text(nothing))
        self.scroll_home(animate=False)

    def select(self, at: int) -> None:
        self.selected = min(at, len(self.texts) - 1)
        for row, text in zip(self.rows, self.texts, strict=False):
            is_selected = row.at == self.selected
            row.set_class(is_selected, "selected")
            row.update(Text.assemble((f"{'▶' * is_selected}{row.at + 1}.", "bold"), " ", text))
        self.scroll_to_widget(self.rows[self.selected], animate=False)
