"""The clerk's screen: one employer's card, alone or with the list, and what each key does there."""

from typing import Any, ClassVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType

from linkage.deciding.conflicts import Conflict
from linkage.text.places import PROVINCES
from linkage.translator import Translator
from review.cards import Card, Choice, card_of, choice_of, with_similar_names
from review.comparison import quarter_name
from review.log import ACCEPT, REJECT, Decision
from review.records import Entity, Link
from review.resolution import current_link
from review.search import entities_with_number, is_number, number_fault, search_links, search_register
from review.ui import keys, render
from review.ui.actions import action_text
from review.ui.card import CardView
from review.ui.dialogs import ChoiceDialog, NoteDialog, SearchDialog, TextDialog
from review.ui.listing import NARROWINGS
from review.ui.page_layout import PageLayout
from review.ui.quotes import full_texts
from review.ui.status import end_text
from review.ui.typed_number import TypedNumber
from review.worklists.listing import Narrowing, QueueListing
from review.worklists.queue import VIEWS, Filter, Queue
from review.worklists.state import ReviewState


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
        self.selected, self.number = 0, TypedNumber()
        self._can_add_similar_names = self._lacks_similar_names = False

    @property
    def choice(self) -> Choice | None:
        return self.card.choices[self.selected] if self.card and self.card.choices else None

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
        self.number, self._lacks_similar_names = TypedNumber(), not item.is_blind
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
            self.body.update(end_text(self.state, self.say, bool(self.listing)))
            return
        change = sum(self.queue.expected_change(link.id) for link in self.card.links) if self.queue else 0
        view = CardView(self.state.workspace, self.card, self.state.item, self.say, *self.room)
        self.body.update(view.text(self.selected, change, self.sibling))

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

    def start_adding_similar_names(self) -> None:
        self._can_add_similar_names = True
        self.tidy_up()

    def tidy_up(self) -> None:
        if self.card and self._can_add_similar_names and self._lacks_similar_names:
            self._lacks_similar_names = False
            if (card := with_similar_names(self.state.workspace, self.card)) != self.card:
                self.card = card  # They come last, so the selection stays.
                self.draw()
        super().tidy_up()

    # Picking a candidate.

    def pick(self, at: int) -> None:
        if self.card and 0 <= at < len(self.card.choices):
            self.selected, self.number.is_unresolved = at, False
            self.tell("")
            self.draw()

    def action_step_candidate(self, step: int) -> None:
        self.pick(self.selected + step)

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
        """Make it the first candidate."""
        if entity and (card := self.card):
            is_blind, others = self.state.item.is_blind, [choice for choice in card.choices if choice.entity != entity]
            new = Choice(entity) if is_blind else choice_of(self.state.workspace, card.link, entity)
            first = next((choice for choice in card.choices if choice.entity == entity), new)
            self.number.is_unresolved = False
            self.show(card._replace(choices=[first, *others[:8]]))
            self.tell(self.say("Found: {name}. Press a to accept it.", name=render.short_name(entity.name)))

    # Numbers, typed or pasted.

    def on_key(self, event: events.Key) -> None:
        number, character = self.number, event.character or ""
        if self.card and character.isascii() and character.isdigit():
            number.add(character, self.selected)
            self._follow_digits()
        elif number.has_begun and event.key in ("enter", "backspace", "escape", "space", "minus"):
            self._edit_number(event.key)
        else:
            number.digits = ""
            return
        event.stop()
        event.prevent_default()

    def _follow_digits(self) -> None:
        number = self.number
        if not number.has_begun:
            self.pick(int(number.digits[-1]) - 1)
            return
        self.pick(number.pick_before)
        # Nine digits that are no REGON may be the start of a NIP.
        if not (number.may_be_whole and self._look_up(number.digits, is_final=len(number.digits) > 9)):
            number.is_unresolved = True
            self.tell(self.say("Number: {digits}… Enter looks it up; Esc drops it.", digits=number.digits))

    def _edit_number(self, key: str) -> None:
        number = self.number
        if key == "enter":
            self._look_up(number.digits)
            number.digits = ""
        elif key in ("backspace", "escape"):
            number.digits = number.digits[:-1] if key == "backspace" else ""
            if number.has_begun:
                self._follow_digits()
            else:
                number.digits, number.is_unresolved = "", False
                self.tell("")

    def _look_up(self, text: str, is_final: bool = True) -> bool:
        """Return whether the clerk has been given an answer."""
        entities = entities_with_number(self.state.workspace, self.card.link.edition, text) if self.card else []
        if len(entities) == 1:
            self.offer(entities[0])
        elif entities:
            self.action_search(text)
        elif is_final:
            self.number.is_unresolved = True
            self.tell(self.say.show(number_fault(text)), is_alarm=True)
        return bool(entities) or is_final

    def on_paste(self, event: events.Paste) -> None:
        text, self.number.digits = " ".join(event.text.split()), ""
        if self.card and is_number(text):
            self._look_up(text)
        else:
            self.action_search(text)

    # Deciding.

    def action_decide(self, verdict: str, everywhere: bool = False) -> None:
        needs_entity, is_blind = verdict in (ACCEPT, REJECT), self.state.item.is_blind
        choice, listing = self.choice if needs_entity else None, self.listing
        several = listing.selected_links() if listing else []
        if not self.card or (needs_entity and not choice) or (verdict == REJECT and is_blind):
            self.app.bell()
            return
        if refusal := self._refusal(self.card, needs_entity, bool(several)):
            self.tell(refusal, is_alarm=True)
            return
        entity, twins = choice.entity if choice else None, choice.twins if choice and verdict == REJECT else ()
        if listing and several:
            if self.attempt(lambda: self.state.decide_several(several, verdict, (entity, *twins))):
                listing.select(set())
                self.draw_frame()
            return
        link = self.card.link
        self.attempt(lambda: self.state.decide(verdict, entity, everywhere and not is_blind, twins))
        after = current_link(self.state.workspace, link.id) if link.conflict == Conflict.DISAGREEMENT else None
        if after and after.is_in_dispute_of(self.state.clerk):
            self.tell(self.say("Saved. You are a party, so a third clerk must settle the dispute."))

    def _refusal(self, card: Card, needs_entity: bool, is_for_several: bool) -> str:
        """Why the entity under the cursor may not be the one that the clerk means."""
        if needs_entity and self.number.is_unresolved:
            self.number.is_unresolved = False
            return self.say("Nothing decided: that number found no entity. Check the selected candidate.")
        if is_for_several and self.listing and card.link.item not in self.listing.selected:
            return self.say("Nothing decided: this line is not among the selected. Esc clears those.")
        return ""

    def action_undo(self) -> None:
        undone: list[Decision] = []
        if not self.attempt(lambda: undone.extend(self.state.undo())):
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
