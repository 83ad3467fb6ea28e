"""The dialogues: search, history, note, filter, help and the ads' texts."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static
from textual.widgets.option_list import Option

_Result = TypeVar("_Result")


class Dialog(ModalScreen[_Result | None], Generic[_Result]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss")]

    def __init__(self, title: str, hint: str) -> None:
        super().__init__()
        self.box = Vertical(classes="dialog")
        self.box.border_title, self.box.border_subtitle = Text(title), Text(hint)


class SearchDialog(Dialog[Any]):
    """A list that follows what is typed."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("down", "move(1)"), Binding("up", "move(-1)")]

    def __init__(
        self,
        title: str,
        hint: str,
        prompt: str,
        why_nothing: Callable[[str], str],
        find: Callable[[str], Sequence[tuple[Any, Text]]],
        text: str = "",
    ) -> None:
        super().__init__(title, hint)
        self.find, self.why_nothing = find, why_nothing
        self.field, self.rows = Input(text, placeholder=prompt, max_length=300), OptionList()
        self.rows.can_focus = False
        self.found: Sequence[tuple[Any, Text]] = []
        self.shown: str | None = None

    def compose(self) -> ComposeResult:
        with self.box:
            yield self.field
            yield self.rows

    def on_mount(self) -> None:
        self.follow()

    def on_input_changed(self) -> None:
        self.follow()

    def follow(self) -> None:
        # Keys that come in a burst each send a message; the first one already sees all of the text.
        if self.field.value != self.shown:
            self.shown = self.field.value
            self.found = self.find(self.shown)
            nothing = Option(Text(self.why_nothing(self.shown)), disabled=True)
            self.rows.set_options([text for _, text in self.found] or [nothing])
            self.rows.highlighted = 0 if self.found else None

    def action_move(self, step: int) -> None:
        if self.found:
            self.rows.highlighted = ((self.rows.highlighted or 0) + step) % len(self.found)

    def on_input_submitted(self) -> None:
        self.follow()
        self.on_option_list_option_selected()

    def on_option_list_option_selected(self) -> None:
        if self.found:
            self.dismiss(self.found[self.rows.highlighted or 0][0])


class NoteDialog(Dialog[str]):
    def compose(self) -> ComposeResult:
        with self.box:
            yield Input(max_length=2000)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.dismiss(event.value)


class ChoiceDialog(Dialog[list[Any]]):
    """Lists side by side, with one value chosen in each."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("right", "app.focus_next"), Binding("left", "app.focus_previous")]

    def __init__(self, title: str, hint: str, columns: list[dict[Any, str]], chosen: Sequence[Any]) -> None:
        super().__init__(title, hint)
        self.columns, self.chosen = columns, chosen
        self.lists = [OptionList(*map(Text, column.values())) for column in columns]

    def compose(self) -> ComposeResult:
        with self.box, Horizontal():
            yield from self.lists

    def on_mount(self) -> None:
        for rows, column, value in zip(self.lists, self.columns, self.chosen, strict=True):
            rows.highlighted = list(column).index(value) if value in column else 0

    def on_option_list_option_selected(self) -> None:
        self.dismiss(
            [list(column)[rows.highlighted or 0] for rows, column in zip(self.lists, self.columns, strict=True)]
        )


class TextDialog(Dialog[None]):
    """A long text to scroll through."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,q,t,enter", "dismiss")]

    def __init__(self, title: str, hint: str, text: Text) -> None:
        super().__init__(title, hint)
        self.text = text

    def compose(self) -> ComposeResult:
        with self.box, VerticalScroll():
            yield Static(self.text)


class QuestionDialog(Dialog[bool]):
    """Only y agrees, so that no key pressed out of habit does."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("y,Y", "dismiss(True)"), Binding("n,N", "dismiss(False)")]

    def __init__(self, title: str, hint: str, question: str) -> None:
        super().__init__(title, hint)
        self.question = question

    def compose(self) -> ComposeResult:
        with self.box:
            yield Static(Text(self.question))
