"""The clerk's screen: one employer's card, alone or with the list, and what each key does there."""

from collections.abc import Callable
from typing import Any, ClassVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType

from linkage.text.places import PROVINCES
from linkage.translator import Translator
from review.cards import Card, Choice, card_of, choice_of
from review.comparison import quarter_name
from review.log import ACCEPT, REJECT, Decision
from review.records import Entity, Link
from review.resolution import current_link
from review.search import entities_with_number, is_number, number_fault, search_links, search_register
from review.ui import keys, render
from review.ui.actions import action_text
from review.ui.card import CardView
from review.ui.dialogs import ChoiceDialog, NoteDialog, QuestionDialog, SearchDialog, TextDialog
from review.ui.listing import NARROWINGS
from review.ui.page_layout import PageLayout
from review.ui.quotes import full_texts
from review.ui.status import end_text
from review.worklists.listing import Narrowing, QueueListing
from review.worklists.queue import VIEWS, Filter, Queue
from review.worklists.state import ReviewState

_LONGEST_NUMBER = 14


def _entities(verdict: str, choice: Choice | None) -> list[Entity | None]:
    """A rejection is of a firm's other rows too."""
    return [choice.entity, *(choice.twins if verdict == REJECT else ())] if choice else [None]


class ReviewScreen(PageLayout):
    BINDINGS: ClassVar[list[BindingType]] = [
        *keys.bindings([*keys.KEYS, *keys.ONLY_IN_LIST]),
        Binding("down,j", "step(1)"),
        Binding("up,k", "step(-1)"),
        Binding("right", "step_candidate(1)"),
        Binding("left", "step_candidate(-1)"),
        Binding("pagedown", "page(1)"),
        Binding("pageup", "page(-1)"),
    ]

    def __init__(self, state: ReviewState, say: Translator) -> None:
        super().__init__(state, say)
        self.card: Card | None = None
        self.sibling: Link | None = None
        self.selected: int | None = None
        self.digits, self.with_weights = "", False

    @property
    def choice(self) -> Choice | None:
        return self.card.choices[self.selected] if self.card and self.selected is not None else None

    def on_mount(self) -> None:
        self.attempt(self.state.advance)

    def on_resize(self) -> None:
        self.draw_frame()
        self.draw()

    def on_click(self, event: events.Click) -> None:
        if event.style.link:
            self.app.open_url(event.style.link)
        elif "pick" in event.style.meta:
            self.pick(event.style.meta["pick"])
        elif "line" in event.style.meta and (queue := self.queue):
            self.attempt(lambda: self.state.open(*queue.together(event.style.meta["line"])))

    def renew(self) -> None:
        item, queue = self.state.item, self.queue
        links = item.in_question
        self.sibling = queue.last_answer(links[0]) if queue and links and not item.is_blind else None
        self.digits = ""
        self.show(
            card_of(self.state.workspace, *links, is_blind=item.is_blind, sibling=self.sibling) if links else None
        )

    def show(self, card: Card | None) -> None:
        self.card, self.selected = card, card.selected if card else None
        self.body.set_class(card is None, "end")
        self.pane.scroll_home(animate=False)
        self.draw()

    def draw(self) -> None:
        if self.card is None:
            self.body.update(end_text(self.state, self.say, bool(self.listing)))
            return
        with_weights = self.with_weights and not self.state.item.is_blind
        view = CardView(self.state.workspace, self.card, self.state.item, self.say, *self.room, with_weights)
        self.body.update(view.text(self.selected, self.sibling))

    def action_weights(self) -> None:
        self.with_weights = not self.with_weights
        self.draw()

    def take_over(self, whole: Queue) -> None:
        """The card in hand stays."""
        if first := self.queue:
            if whole.filter != first.filter:
                whole.filter = first.filter
                whole.reload()
            whole.catch_up()
            self.state.work = whole
            if self.listing and not self.listing.selected:
                self.listing.narrow(self.listing.narrowing)
            self.draw_frame()
            if self.card is None:
                self.attempt(self.state.advance)

    # Picking a candidate.

    def pick(self, at: int) -> None:
        if self.card and 0 <= at < len(self.card.choices):
            self.selected = at
            self.tell("")
            self.draw()

    def action_step_candidate(self, step: int) -> None:
        self.pick(0 if self.selected is None else self.selected + step)

    def action_step(self, step: int) -> None:
        if listing := self.listing:
            self.attempt(lambda: listing.move(step))
        else:
            self.action_step_candidate(step)

    def action_page(self, step: int) -> None:
        if self.listing:
            self.action_step(step * max(1, self.lines.size.height - 2))
        else:
            self.pane.scroll_relative(y=step * self.pane.size.height // 2, animate=False)

    def offer(self, entity: Entity | None) -> None:
        """Select it. If it is new to the card, it comes last."""
        if entity and (card := self.card):
            if entity not in (offered := [choice.entity for choice in card.choices]):
                new = Choice(entity) if self.state.item.is_blind else choice_of(self.state.workspace, card.link, entity)
                self.card = card._replace(choices=[*card.choices, new])
            self.pick([*offered, entity].index(entity))
            self.tell(self.say("Found: {name}. Press a to accept it.", name=render.short_name(entity.name)))

    # Numbers, typed or pasted. From the first digit on, no candidate is selected until the number finds one.

    def on_key(self, event: events.Key) -> None:
        character, before = event.character or "", self.digits
        if self.card and character.isascii() and character.isdigit():
            self._type(before + character if len(before) < _LONGEST_NUMBER else character)
        elif before and event.key in ("backspace", "escape"):
            self._type(before[:-1] if event.key == "backspace" else "")
        elif before and event.key == "enter":
            self.digits = ""
            self._look_up(before)
        elif not (before and event.key in ("space", "minus")):
            self.digits = ""
            return
        event.stop()
        event.prevent_default()

    def _type(self, digits: str) -> None:
        self.digits, self.selected = digits, self.card.selected if self.card and not digits else None
        self.draw()
        # Nine digits that are no REGON may be the start of a NIP.
        if len(digits) not in (9, 10, _LONGEST_NUMBER) or not self._look_up(digits, is_final=len(digits) > 9):
            self.tell(digits and self.say("Number: {digits}… Enter looks it up; Esc drops it.", digits=digits))

    def _look_up(self, text: str, is_final: bool = True) -> bool:
        """Return whether the clerk has been given an answer."""
        entities = entities_with_number(self.state.workspace, self.card.link.edition, text) if self.card else []
        if len(entities) == 1:
            self.offer(entities[0])
        elif entities:
            self.action_search(text)
        elif is_final:
            self.selected = None
            self.draw()
            self.tell(self.say.show(number_fault(text)), is_alarm=True)
        return bool(entities) or is_final

    def on_paste(self, event: events.Paste) -> None:
        text, self.digits = " ".join(event.text.split()), ""
        if self.card and is_number(text):
            self._look_up(text)
        else:
            self.action_search(text)

    # Deciding.

    def action_decide(self, verdict: str, everywhere: bool = False) -> None:
        needs_entity, is_blind = verdict in (ACCEPT, REJECT), self.state.item.is_blind
        if not self.card or (verdict == REJECT and is_blind):
            self.app.bell()
        elif self.listing and self.listing.selected_links() and self.card.link.item not in self.listing.selected:
            self.tell(self.say("Nothing decided: this line is not among the selected. Esc clears those."), True)
        elif self.listing and self.listing.selected_links():
            self._decide_selected(verdict, lambda ids: self._own_choice(ids) if needs_entity else None)
        elif needs_entity and not self.choice:
            self.tell(self.say("Nothing decided: no candidate is selected."), is_alarm=True)
        else:
            link, (entity, *twins) = self.card.link, _entities(verdict, self.choice if needs_entity else None)
            if self.attempt(lambda: self.state.decide(verdict, entity, everywhere and not is_blind, twins)):
                after = current_link(self.state.workspace, link.id)
                if after and after.is_in_dispute_of(self.state.clerk) and not is_blind:
                    self.tell(self.say("Saved. Another clerk decided otherwise, so a third must settle it."))

    def _own_choice(self, ids: list[int]) -> Choice | None:
        """What the line shows, or for the line in hand what the clerk has picked."""
        if self.card and self.listing and self.card.link.id in ids:
            return self.choice
        links = self.state.item_of(ids).links
        if not (links and self.listing and self.listing.best_candidate(links[0])):
            return None
        card = card_of(self.state.workspace, *links)
        return None if card.selected is None else card.choices[card.selected]

    def _decide_selected(self, verdict: str, choice_for: Callable[[list[int]], Choice | None]) -> None:
        if not (listing := self.listing):
            return
        lines = [(ids, choice_for(ids)) for ids in listing.selected_links()]
        answers = [
            (ids, _entities(verdict, choice)) for ids, choice in lines if choice or verdict not in (ACCEPT, REJECT)
        ]
        if not answers or self.attempt(lambda: self.state.decide_several(verdict, answers)):
            listing.select(set() if answers else listing.selected)
            self.draw_frame()
            if left := len(lines) - len(answers):
                self.tell(self.say("Lines with no likely candidate, left undecided: {count}", count=left), not answers)

    def action_one_firm(self) -> None:
        if not (self.listing and (count := len(self.listing.selected_links())) and (choice := self.choice)):
            self.tell(self.say("Select lines in the list, and a candidate on the card."), is_alarm=True)
            return
        firm = ", ".join(filter(None, (render.short_name(choice.entity.name), render.printable(choice.entity.town))))
        question = self.say("Link all {count} selected employers to {firm}?", count=count, firm=firm)
        self.app.push_screen(
            QuestionDialog(self.say("one firm"), self.say("y links them; Esc cancels"), question),
            lambda agrees: self._decide_selected(ACCEPT, lambda _ids: choice) if agrees else None,
        )

    def action_undo(self) -> None:
        undone: list[Decision] = []
        if not self.attempt(lambda: undone.extend(self.listing.undo() if self.listing else self.state.undo())):
            return
        if undone:
            self.tell(self.say("Undone. {action}", action=action_text(self.state.workspace, undone, self.say)))
        else:
            self.tell(self.say("Nothing to undo"))

    def action_take_apart(self) -> None:
        self.attempt(self.state.take_apart)

    def action_put_off(self) -> None:
        self.attempt(self.state.put_off if self.card else self.state.start_over)

    def action_flag(self) -> None:
        if self.card and self.queue and self._keeping_choices(self.state.toggle_flag):
            is_flagged = self.state.is_flagged
            self.tell(self.say("Flagged. In the list, v shows your flags.") if is_flagged else self.say("Flag removed"))

    def action_note(self) -> None:
        def save(text: str | None) -> None:
            if text and text.strip():
                self._keeping_choices(lambda: self.state.note(text))

        if self.card:
            self.app.push_screen(NoteDialog(self.say("note"), self.say("Enter saves; Esc closes")), save)

    def _keeping_choices(self, act: Any) -> bool:
        """The clerk's selection, and any candidate found by searching, stay as they were."""
        card, selected = self.card, self.selected
        is_saved = self.attempt(act)
        if card and self.card and is_saved:
            self.card, self.selected = self.card._replace(choices=card.choices), selected
            self.draw()
        return is_saved

    # The list.

    def action_list(self) -> None:
        if self.queue:
            self.listing = None if self.listing else QueueListing(self.state)
            self.state.in_turn, self.state.kept = self.listing.following if self.listing else None, set()
            self._keeping_choices(lambda: None if self.card else self.state.advance())

    def action_back(self) -> None:
        if self.listing and self.listing.selected:
            self.listing.select(set())
            self.draw_frame()
        elif self.listing:
            self.action_list()

    def action_select(self, all_lines: bool) -> None:
        if listing := self.listing:
            listing.toggle([link for link in listing.lines() if all_lines or listing.is_in_hand(link)])
            self._keeping_choices(self.state.hold)

    def action_narrow(self) -> None:
        def apply(chosen: list[Narrowing] | None) -> None:
            if chosen and (listing := self.listing):
                listing.narrow(chosen[0])
                self.attempt(lambda: listing.move(0) if listing.lines() else self.state.advance())

        if self.listing:
            options = {narrowing: self.say(words) for narrowing, words in NARROWINGS.items()}
            hint = self.say("Arrows choose, Enter applies")
            self.app.push_screen(ChoiceDialog(self.say("narrow"), hint, [options], [self.listing.narrowing]), apply)

    # Dialogues.

    def action_help(self) -> None:
        text = keys.help_text(self.queue is None, self.say)
        self.app.push_screen(TextDialog(self.say("Keys"), self.say("Esc closes"), text))

    def action_texts(self) -> None:
        if card := self.card:
            hint = self.say("Arrows scroll; Esc closes")
            self.app.push_screen(TextDialog(render.printable(card.link.name), hint, full_texts(card, self.say)))

    def action_web(self) -> None:
        if self.card:
            self.app.open_url(self.card.web_search)

    def action_search(self, text: str = "") -> None:
        if (card := self.card) is None:
            return
        workspace, link, say = self.state.workspace, card.link, self.say

        def find(text: str) -> list[tuple[Entity, Text]]:
            entities = search_register(workspace, link.edition, text, card.place)
            return [(entity, render.found_text(entity, link.name, say)) for entity in entities]

        def why_nothing(text: str) -> str:
            is_whole = is_number(text) and sum(map(str.isdigit, text)) >= 9
            return say.show(number_fault(text)) if is_whole else say("Nothing found")

        self.tell("")
        name, hint = render.printable(link.name), say("Enter picks, then a accepts; Esc closes")
        finder = SearchDialog(
            name, hint, say("Words, NIP, REGON or KRS"), why_nothing, find, render.printable(text) or name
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
            prompt, hint = say("Employer's name, the entity's NIP or REGON, or @clerk"), say("Enter opens; Esc closes")
            self.app.push_screen(
                SearchDialog(say("history"), hint, prompt, lambda _: say("Nothing found"), find), reopen
            )

    def action_filter(self) -> None:
        if (queue := self.queue) is None:
            return

        def start_over() -> None:
            self.state.start_over()
            if self.listing:
                self.listing.narrow(Narrowing.ALL)
                self.listing.move(0)

        def apply(chosen: list[Any] | None) -> None:
            if chosen:
                queue.filter = Filter(*chosen)
                self.attempt(start_over)

        quarters = {quarter: self.say.show(quarter_name(quarter)) for quarter in queue.counts.quarters}
        columns: list[dict[Any, str]] = [
            {view: self.say(view) for view in VIEWS},
            {None: self.say("all quarters"), **quarters},
            {"": self.say("all provinces"), **PROVINCES},
        ]
        hint = self.say("Tab moves, arrows choose, Enter applies")
        self.app.push_screen(ChoiceDialog(self.say("filter"), hint, columns, queue.filter), apply)
