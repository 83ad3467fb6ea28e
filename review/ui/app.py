"""One screen, one employer."""

import sqlite3
from collections.abc import Callable
from typing import Any, ClassVar

from rich.text import Text
from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.screen import Screen
from textual.widgets import Static

from linkage.messages import N_
from linkage.text.places import PROVINCES
from linkage.translator import Translator
from review.cards import Card, card_of, choice_of
from review.log import ABSENT, ACCEPT, REJECT, UNSURE
from review.records import Entity
from review.search import search_links, search_register
from review.ui import keys, render
from review.ui.candidates import CandidateList
from review.ui.dialogs import Chooser, Finder, Help, NoteDialog
from review.ui.render import quarter_name
from review.ui.status import end_text, status_text
from review.worklists.queue import VIEWS, Filter, Queue
from review.worklists.state import ReviewState

_SAID = {ACCEPT: N_("Accepted"), REJECT: N_("Rejected"), ABSENT: N_("Not in the register"), UNSURE: N_("Unsure")}


class ReviewScreen(Screen[None]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        # With Caps Lock on too.
        *(
            Binding(f"{key.key},{key.key.upper()}" if len(key.key) == 1 and key.key.isalpha() else key.key, key.action)
            for key in keys.KEYS
        ),
        *(Binding(str(number), f"pick({number - 1})") for number in range(1, 10)),
        Binding("down,j", "step(1)"),
        Binding("up,k", "step(-1)"),
        Binding("pagedown", "scroll_employer(1)"),
        Binding("pageup", "scroll_employer(-1)"),
    ]

    def __init__(self, state: ReviewState, say: Translator) -> None:
        super().__init__()
        self.state, self.say, self.is_blind = state, say, state.work.is_blind
        self.queue = state.work if isinstance(state.work, Queue) else None
        self.card: Card | None = None
        self.status, self.employer, self.end, self.said, self.foot = (
            Static(id=name) for name in ("status", "employer", "end", "said", "keys")
        )
        self.left = VerticalScroll(self.employer, id="left", can_focus=False)
        self.candidates = CandidateList(self.action_pick)
        self.panes = Horizontal(self.left, self.candidates)
        self.left.border_title, self.candidates.border_title = say("Employer"), say("Candidates")

    def compose(self) -> ComposeResult:
        yield from (self.status, self.panes, self.end, self.said, self.foot)

    def on_mount(self) -> None:
        self.attempt(self.state.advance)

    def on_click(self, event: events.Click) -> None:
        if event.style.link:
            self.app.open_url(event.style.link)

    def on_resize(self, event: events.Resize) -> None:
        self.foot.update(keys.footer_text(event.size.width, self.is_blind, self.say))

    def attempt(self, act: Callable[[], object], said: str = "") -> None:
        """The screen moves on only after the workspace has taken the change."""
        try:
            if act() is False:
                said = self.say("Nothing to undo")
        except sqlite3.OperationalError as error:
            self.app.bell()
            self.said.update(Text(self.say("Not saved: {cause}. Press the key again.", cause=error), "bold reverse"))
            return
        link = self.state.link
        self.said.update(Text(render.printable(said)))
        self.status.update(status_text(self.state, self.say))
        self.show(card_of(self.state.workspace, link, self.is_blind) if link else None)
        self.set_timer(0.15, self.state.tidy_up)

    def show(self, card: Card | None) -> None:
        self.card = card
        self.panes.display, self.end.display = card is not None, card is None
        if card is None:
            self.end.update(end_text(self.state, self.say))
            return
        texts = [render.choice_text(choice, card.link, self.is_blind, self.say) for choice in card.choices]
        self.candidates.fill(texts, self.say("No candidate. Press / to search, or n."))
        self.left.scroll_home(animate=False)
        self.show_employer()

    @property
    def selected(self) -> Entity | None:
        return self.card.choices[self.candidates.selected].entity if self.card and self.card.choices else None

    def show_employer(self) -> None:
        if self.card:
            change = self.queue.expected_change(self.card.link.id) if self.queue else 0
            self.employer.update(render.employer_text(self.card, self.selected, change, self.is_blind, self.say))

    def action_pick(self, at: int) -> None:
        if self.card and 0 <= at < len(self.card.choices):
            self.candidates.select(at)
            self.show_employer()

    def action_step(self, step: int) -> None:
        self.action_pick(self.candidates.selected + step)

    def action_scroll_employer(self, step: int) -> None:
        self.left.scroll_relative(y=step * self.left.size.height // 2, animate=False)

    def action_decide(self, verdict: str, everywhere: bool = False) -> None:
        entity = self.selected if verdict in (ACCEPT, REJECT) else None
        if not self.card or (verdict in (ACCEPT, REJECT) and not entity) or (verdict == REJECT and self.is_blind):
            self.app.bell()
            return
        said = f"{self.say(_SAID[verdict])}: {self.card.link.name}" + (f" → {entity.name}" if entity else "")
        twins = self.card.choices[self.candidates.selected].twins if verdict == REJECT else ()
        self.attempt(lambda: self.state.decide(verdict, entity, everywhere and not self.is_blind, twins), said)

    def action_undo(self) -> None:
        self.attempt(self.state.undo, self.say("Undone"))

    def action_put_off(self) -> None:
        self.attempt(self.state.put_off if self.card else self.state.start_over)

    def action_help(self) -> None:
        self.app.push_screen(Help(self.say("Keys"), self.say("Esc closes"), keys.help_text(self.is_blind, self.say)))

    def action_note(self) -> None:
        def save(text: str | None) -> None:
            if text and text.strip():
                card, at = self.card, self.candidates.selected
                self.attempt(lambda: self.state.note(text), self.say("Note saved"))
                if card and self.card:  # The clerk's choice, and any found by searching, stay as they were.
                    self.show(self.card._replace(choices=card.choices))
                    self.action_pick(at)

        if self.card:
            self.app.push_screen(NoteDialog(self.say("note"), self.say("Enter saves; Esc closes")), save)

    def action_search(self) -> None:
        if (card := self.card) is None:
            return
        workspace, link, say = self.state.workspace, card.link, self.say

        def find(text: str) -> list[tuple[Entity, Text]]:
            found = search_register(workspace, link.edition, text, card.places[0].province if card.places else "")
            return [(entity, render.found_text(entity, link.name, say)) for entity in found]

        def offer(entity: Entity | None) -> None:
            if entity:
                own = [choice for choice in card.choices if choice.entity == entity] or [
                    choice_of(workspace, link, entity)
                ]
                self.show(card._replace(choices=own + [each for each in card.choices if each.entity != entity]))

        name, hint = render.printable(link.name), say("Enter picks, then a accepts; Esc closes")
        self.app.push_screen(Finder(name, hint, say("Words, NIP or REGON"), say("Nothing found"), find, name), offer)

    def action_history(self) -> None:
        workspace, say = self.state.workspace, self.say

        def find(text: str) -> list[tuple[int, Text]]:
            return [
                (link.id, render.history_text(link, workspace.entity(link.entity) if link.entity else None, say))
                for link in search_links(workspace, text)
            ]

        def reopen(link_id: int | None) -> None:
            if link_id:
                self.attempt(lambda: self.state.open(link_id))

        if self.queue:
            prompt = say("Employer's name, or the entity's NIP or REGON")
            self.app.push_screen(
                Finder(say("history"), say("Enter opens; Esc closes"), prompt, say("Nothing found"), find), reopen
            )

    def action_filter(self) -> None:
        if (queue := self.queue) is None:
            return

        def apply(chosen: list[Any] | None) -> None:
            if chosen:
                queue.filter = Filter(*chosen)
                self.attempt(self.state.start_over)

        columns: list[dict[Any, str]] = [
            {view: self.say(view) for view in VIEWS},
            {
                None: self.say("all quarters"),
                **{quarter: quarter_name(quarter, self.say) for quarter in queue.counts.quarters},
            },
            {"": self.say("all provinces"), **PROVINCES},
        ]
        hint = self.say("Tab moves, arrows choose, Enter applies")
        self.app.push_screen(Chooser(self.say("filter"), hint, columns, queue.filter), apply)


class ReviewApp(App[None]):
    CSS_PATH = "review.tcss"
    TITLE = "wakat"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(self, state: ReviewState, say: Translator) -> None:
        super().__init__()
        self.main = ReviewScreen(state, say)

    def get_default_screen(self) -> Screen[None]:
        return self.main
