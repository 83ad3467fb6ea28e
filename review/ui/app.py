"""One screen, one employer."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, ClassVar

from rich.text import Text
from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.screen import Screen

from linkage.messages import N_
from linkage.text.dictionary import look_up
from linkage.text.places import PROVINCES
from linkage.translator import Translator
from review.cards import Card, Choice, card_of, choice_of
from review.comparison import quarter_name
from review.log import ABSENT, ACCEPT, REJECT, UNSURE
from review.records import Entity, Link
from review.search import entities_numbered, search_links, search_register
from review.ui import keys, render
from review.ui.card import CardView, full_texts
from review.ui.dialogs import Chooser, Finder, NoteDialog, Reader
from review.ui.frame import WorkScreen
from review.ui.page import PageScreen
from review.ui.status import end_text
from review.worklists.queue import VIEWS, Filter, Queue
from review.worklists.state import ReviewState

_SAID = {ACCEPT: N_("Accepted"), REJECT: N_("Rejected"), ABSENT: N_("Not in the register"), UNSURE: N_("Unsure")}


class ReviewScreen(WorkScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        *keys.bindings(keys.KEYS),
        *(Binding(str(number), f"pick({number - 1})") for number in range(1, 10)),
        Binding("down,j", "step(1)"),
        Binding("up,k", "step(-1)"),
        Binding("pagedown", "scroll_card(1)"),
        Binding("pageup", "scroll_card(-1)"),
    ]

    def __init__(self, state: ReviewState, say: Translator) -> None:
        super().__init__(state, say, keys.keys_for(not isinstance(state.work, Queue)))
        self.card: Card | None = None
        self.sibling: Link | None = None
        self.selected = 0

    @property
    def queue(self) -> Queue | None:
        return self.state.work if isinstance(self.state.work, Queue) else None

    @property
    def choice(self) -> Choice | None:
        return self.card.choices[self.selected] if self.card and self.card.choices else None

    def on_mount(self) -> None:
        self.attempt(self.state.advance)

    def on_paste(self, event: events.Paste) -> None:
        if self.card:
            found = entities_numbered(self.state.workspace, self.card.link.edition, event.text)
            if len(found) == 1:
                self.offer(found[0])
                self.tell(self.say("Found: {name}. Press a to accept it.", name=found[0].name))
            else:
                self.action_search(" ".join(event.text.split()))

    def renew(self) -> None:
        item, queue = self.state.item, self.queue
        links = item.in_question
        self.sibling = queue.last_answer(links[0]) if queue and links and not item.is_blind else None
        self.show(
            card_of(self.state.workspace, *links, is_blind=item.is_blind, sibling=self.sibling) if links else None
        )

    def show(self, card: Card | None) -> None:
        self.card, self.selected = card, 0
        self.body.set_class(card is None, "end")
        self.pane.scroll_home(animate=False)
        self.draw()

    def draw(self) -> None:
        if self.card is None:
            self.body.update(end_text(self.state, self.say))
            return
        change = sum(self.queue.expected_change(link.id) for link in self.card.links) if self.queue else 0
        view = CardView(self.state.workspace, self.card, self.state.item, self.say, *self.room)
        self.body.update(view.text(self.selected, change, self.sibling))

    def action_pick(self, at: int) -> None:
        if self.card and 0 <= at < len(self.card.choices):
            self.selected = at
            self.draw()

    def action_step(self, step: int) -> None:
        self.action_pick(self.selected + step)

    def action_scroll_card(self, step: int) -> None:
        self.pane.scroll_relative(y=step * self.pane.size.height // 2, animate=False)

    def action_decide(self, verdict: str, everywhere: bool = False) -> None:
        choice, is_blind = self.choice if verdict in (ACCEPT, REJECT) else None, self.state.item.is_blind
        if not self.card or (verdict in (ACCEPT, REJECT) and not choice) or (verdict == REJECT and is_blind):
            self.app.bell()
            return
        entity, twins = choice.entity if choice else None, choice.twins if choice and verdict == REJECT else ()
        said = f"{self.say(_SAID[verdict])}: {self.card.link.name}" + (f" → {entity.name}" if entity else "")
        self.attempt(lambda: self.state.decide(verdict, entity, everywhere and not is_blind, twins), said)

    def take_over(self, whole: Queue) -> None:
        """The card in hand stays."""
        if first := self.queue:
            if whole.filter != first.filter:
                whole.filter = first.filter
                whole.reload()
            whole.catch_up()
            self.state.work = whole
            self.show_status()
            if self.card is None:
                self.attempt(self.state.advance)

    def action_take_apart(self) -> None:
        self.attempt(self.state.take_apart)

    def action_put_off(self) -> None:
        self.attempt(self.state.put_off if self.card else self.state.start_over)

    def action_page(self) -> None:
        def go_on(ids: list[int] | None) -> None:
            self.attempt(lambda: self.state.open(*ids) if ids else self.state.advance())

        if self.queue:
            self.app.push_screen(PageScreen(self.state, self.say), go_on)

    def action_help(self) -> None:
        text = keys.help_text(self.queue is None, self.say)
        self.app.push_screen(Reader(self.say("Keys"), self.say("Esc closes"), text))

    def action_texts(self) -> None:
        if card := self.card:
            hint = self.say("Arrows scroll; Esc closes")
            self.app.push_screen(Reader(render.printable(card.link.name), hint, full_texts(card, self.say)))

    def action_web(self) -> None:
        if self.card:
            self.app.open_url(self.card.web_search)

    def action_note(self) -> None:
        def save(text: str | None) -> None:
            if text and text.strip():
                card, at = self.card, self.selected
                self.attempt(lambda: self.state.note(text), self.say("Note saved"))
                if card and self.card:  # The clerk's choice, and any found by searching, stay as they were.
                    self.show(self.card._replace(choices=card.choices))
                    self.action_pick(at)

        if self.card:
            self.app.push_screen(NoteDialog(self.say("note"), self.say("Enter saves; Esc closes")), save)

    def offer(self, entity: Entity | None) -> None:
        """Make it the first candidate."""
        if entity and (card := self.card):
            own = [each for each in card.choices if each.entity == entity]
            if not own:
                own = [
                    Choice(entity) if self.state.item.is_blind else choice_of(self.state.workspace, card.link, entity)
                ]
            self.show(card._replace(choices=own + [each for each in card.choices if each.entity != entity][:8]))

    def action_search(self, text: str = "") -> None:
        if (card := self.card) is None:
            return
        workspace, link, say = self.state.workspace, card.link, self.say

        def find(text: str) -> list[tuple[Entity, Text]]:
            found = search_register(workspace, link.edition, text, card.places[0].province if card.places else "")
            return [(entity, render.found_text(entity, link.name, say)) for entity in found]

        name, hint = render.printable(link.name), say("Enter picks, then a accepts; Esc closes")
        finder = Finder(
            name, hint, say("Words, NIP, REGON or KRS"), say("Nothing found"), find, render.printable(text) or name
        )
        self.app.push_screen(finder, self.offer)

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
            prompt = say("Employer's name, the entity's NIP or REGON, or @clerk")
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
                **{quarter: self.say.show(quarter_name(quarter)) for quarter in queue.counts.quarters},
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

    def __init__(
        self, state: ReviewState, say: Translator, load_rest: Callable[[], Future[Queue]] | None = None
    ) -> None:
        """`load_rest` starts to load the whole queue, if the state has only the first few items."""
        super().__init__()
        self.main, self.load_rest = ReviewScreen(state, say), load_rest

    def get_default_screen(self) -> Screen[None]:
        return self.main

    def on_ready(self) -> None:
        self.set_timer(0.05, lambda: self.run_worker(self._load()))  # Once the first card has reached the terminal.

    async def _load(self) -> None:
        look_up("radomiu")  # The dictionary takes a while to load, which a later key must not wait for.
        if self.load_rest:
            self.main.take_over(await asyncio.wrap_future(self.load_rest()))
