"""A card laid out for the screen's size: the employer, its ads' words, the candidates, and one of them compared."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from rich.style import Style
from rich.text import Text

from linkage.deciding.conflicts import conflict_words
from linkage.evidence.kinds import address
from linkage.evidence.records import EVERYWHERE
from linkage.names.legal_forms import with_short_forms
from linkage.text.places import PROVINCES
from linkage.translator import Translator
from review.cards import Card, Choice
from review.comparison import (
    JOB_TITLES,
    NAME,
    ComparisonRow,
    Sign,
    compare,
    numbers_of,
    quarters_name,
    reasons,
    size_and_frame,
)
from review.records import UNLISTED, Link
from review.ui import render
from review.ui.quotes import fewest_lines, quote_lines
from review.ui.render import AGAINST, ALARM, FOR, fitted, printable, wrapped
from review.ui.table import ComparisonTable, rule
from review.worklists.state import Item, point_apart
from review.workspace import ReviewStore

_FEW_CHOICES = 2  # They are shown however little room there is.
_RULES = 2
_LEAST_LINES = {NAME: 3, address.KIND.label: 2}  # If they need them.


@dataclass(frozen=True)
class CardView:
    workspace: ReviewStore
    card: Card
    item: Item
    say: Translator
    width: int
    height: int
    with_weights: bool = False

    def text(self, selected: int | None, sibling: Link | None) -> Text:
        """What decides is always there. The rest is added, the most useful first, while there is room."""
        card, width = self.card, self.width
        choice = card.choices[selected or 0] if card.choices else None
        head = [fitted(line, width) for line in (*self._head(), *self._remarks(sibling))]
        details = self.workspace.details(choice.entity.id) if choice and choice.entity.id != UNLISTED else None
        rows = compare(card, choice, details, self.with_weights)
        table, remarks = ComparisonTable(rows, self.say, width), list(self._reasons(choice)) if choice else []
        short_quotes = [partial(quote_lines, quote, width, fewest_lines(quote, width)) for quote in card.quotes]
        # By part of the card, and by position in it.
        quotes: dict[int, list[Text]] = {0: short_quotes[0]()} if card.quotes else {}
        lines = {at: table.lines(row, _LEAST_LINES.get(row.label, 1)) for at, row in enumerate(rows) if _decides(row)}
        choices = {at: [Text()] for at in range(max(1, min(len(card.choices), _FEW_CHOICES)))}
        taken = sum(len(part_lines) for part in (quotes, lines, choices) for part_lines in part.values())
        spare = self.height - len(head) - len(remarks) - _RULES - taken
        minor = [(at, row) for at, row in enumerate(rows) if not _decides(row)]
        wishes: list[tuple[dict[int, list[Text]], int, Callable[[], list[Text]]]] = [
            *((quotes, at, make) for at, make in enumerate(short_quotes[:2])),
            *((lines, at, partial(table.lines, row, 1)) for at, row in minor if row.label != JOB_TITLES),
            *((lines, at, partial(table.lines, row, 3)) for at, row in enumerate(rows) if row.label in _LEAST_LINES),
            *(
                (lines, at, partial(table.lines, row, 2))
                for at, row in enumerate(rows)
                if row.sign and row.label != NAME
            ),
            *((choices, at, lambda: [Text()]) for at in range(min(len(card.choices), 2 * _FEW_CHOICES))),
            *((quotes, at, make) for at, make in enumerate(short_quotes)),
            *((lines, at, partial(table.lines, row, 1)) for at, row in minor if row.label == JOB_TITLES),
            *((choices, at, lambda: [Text()]) for at in range(len(card.choices))),
            *((quotes, at, partial(quote_lines, quote, width)) for at, quote in enumerate(card.quotes)),
            *((lines, at, partial(table.lines, row, 3)) for at, row in enumerate(rows) if row.label != JOB_TITLES),
        ]
        for part, at, make in wishes:
            if spare > 0 and 0 <= (more := len(wished := make()) - len(part.get(at, ()))) <= spare:
                part[at], spare = wished, spare - more
        in_order = [[line for at in sorted(part) for line in part[at]] for part in (quotes, lines)]
        candidates = self._choices(selected, len(choices))
        return Text("\n").join([*head, *in_order[0], *candidates, table.heading(bool(choice)), *in_order[1], *remarks])

    def _head(self) -> Iterator[Text]:
        card, say = self.card, self.say
        facts = [
            *(render.SOURCES.get(source, source) for source in card.sources),
            say("ads: {count}", count=sum(link.ads for link in card.links)),
            say.show(quarters_name(*card.quarters)) if card.quarters else "",
        ]
        for company in card.unlisted:
            said = say("The ads name {company}, which the register lacks.", company=render.short_name(company))
            yield from wrapped(Text(f"! {said}", ALARM), self.width, 2)
        name, told = Text(printable(card.link.name), "bold"), Text(printable(" · ".join(filter(None, facts))), "dim")
        links = [render.link_text(say("web search"), card.web_search), *map(render.address_text, card.urls[:1])]
        if name.cell_len + told.cell_len + 2 <= self.width:
            yield Text("  ").join([name, told])
            yield Text("  ").join([*links, Text(render.edition_line(card.link.served, say), "dim")])
        else:
            yield from wrapped(name, self.width, 2)
            yield Text("  ").join([links[0], told, Text(render.edition_line(card.link.served, say), "dim"), *links[1:]])

    def _remarks(self, sibling: Link | None) -> Iterator[Text]:
        card, say = self.card, self.say
        yield from self._provinces()
        if card.pages:
            yield Text("  ").join([Text(say("Found on"), "dim"), *map(render.address_text, card.pages)])
        if self.item.is_blind:
            return
        for conflict in dict.fromkeys(link.conflict for link in card.links if link.conflict):
            yield from wrapped(Text(f"! {say(conflict_words(conflict))}", ALARM), self.width, 2)
        if not card.link.is_open and not card.link.is_unidentified:
            yield Text(f"= {say(card.link.status)}", "bold")
        if sibling:
            answer = self.workspace.entity(sibling.entity).name if sibling.entity else say("not in the register")
            said = f"{with_short_forms(printable(sibling.name))} → {with_short_forms(printable(answer))}"
            yield Text.assemble((f"{say('Last answer')}: ", "dim"), said)
        decisions = dict.fromkeys(decision for link in card.links for decision in link.effective_decisions)
        for title, lines in (
            (say("Decisions"), [render.decision_line(decision, say) for decision in decisions]),
            (say("In earlier editions"), [render.decision_line(decision, say) for decision in card.lapsed]),
            (say("Notes"), [f"{decision.clerk}: {decision.note}" for decision in card.notes]),
        ):
            if lines:
                text = Text.assemble((f"{title}: ", "dim"), "; ".join(map(printable, lines)))
                yield from wrapped(text, self.width, 4)

    def _provinces(self) -> Iterator[Text]:
        links, is_blind, apart = self.item
        say = self.say
        names = [PROVINCES.get(link.province, say("no province")) for link in self.card.links]
        if len(links) > 1 and apart is None and not is_blind:
            said = say("{count} provinces, decided together (p takes one apart)", count=len(links))
            yield from wrapped(Text.assemble((f"{said}: ", "dim"), ", ".join(names)), self.width, 2)
            if point_apart(links):
                yield Text(f"! {say('its provinces point to different entities')}", ALARM)
        elif apart is not None:
            yield Text(
                say("Only {province}, {at} of {count} (p: next)", province=names[0], at=apart + 1, count=len(links)),
                "bold",
            )
        elif self.card.link.province != EVERYWHERE and not is_blind:
            yield Text(say("only {province} (e: everywhere)", province=names[0]), "dim")

    def _choices(self, selected: int | None, lines: int) -> Iterator[Text]:
        choices, say = self.card.choices, self.say
        first = max(0, (selected or 0) - lines + 1)
        shown = say("{first}-{last} of {count}", first=first + 1, last=first + lines, count=len(choices))
        title = say("Unlikely candidates (↓ picks one)") if choices and selected is None else say("Candidates")
        if selected is None and self.card.link.conflict:
            title = say("Candidates (↓ picks one)") if choices else title
        yield rule(self.width, (3, f"{title} {shown}" if len(choices) > lines else title))
        if not choices:
            yield Text(
                say("Find its NIP on the web (w), and type or paste it. Press n only if it has none.")
                if self.card.link.served.is_gathered
                else say("No candidate. Search the register (/) or the web (w), or press n.")
            )
        for at, choice in list(enumerate(choices))[first : first + lines]:
            line = self._choice(choice, "▶" if at == selected else " ")
            line.stylize_before(Style(bgcolor=render.HIGHLIGHT if at == selected else None, meta={"pick": at}))
            yield line

    def _choice(self, choice: Choice, number: str) -> Text:
        entity, say = choice.entity, self.say
        chance = "" if choice.probability is None else render.chance_text(choice.probability)
        start = Text(number + ("" if self.item.is_blind else f"{chance:>4}") + " ", "bold")
        name, room = render.name_text(entity.name, self.card.link.name), self.width - start.cell_len
        town, province, classes = (
            entity.town,
            PROVINCES.get(entity.province, ""),
            [*map(say.show, size_and_frame(entity))],
        )
        for facts in (
            [town, province, *classes, *numbers_of(entity)[-1:]],
            [town or province, *classes, *numbers_of(entity)[-1:]],
            [town or province, *classes],
            [town or province, *(classes[-1:] if entity.in_frame is False else [])],
        ):
            if name.cell_len + len(" · ".join(filter(None, facts))) + 2 <= room:
                break
        said = fitted(Text(printable(" · ".join(filter(None, facts))), "dim"), max(room // 3, room - name.cell_len - 2))
        return Text.assemble(start, render.fitted_name(name, room - said.cell_len - 1), " ", said)

    def _reasons(self, choice: Choice) -> Iterator[Text]:
        say, findings, parts = self.say, reasons(choice, self.with_weights), []
        for sign, colour in (("-", AGAINST), ("+", FOR)):
            if words := [say(finding.words) for finding in findings if finding.is_in_favour == (sign == "+")]:
                parts.append(Text(f"{sign} {', '.join(words)}", colour))
        if choice.twins:
            twins = "; ".join(" ".join(numbers_of(entity)) for entity in choice.twins)
            parts.append(fitted(Text(f"{say('listed again as')} {twins}", "dim"), self.width))
        if choice.entity.id == UNLISTED:
            is_gathered = self.card.link.served.is_gathered
            fate = (
                say("It counts once a look-up has confirmed it.")
                if is_gathered
                else say("It is kept, but cannot count.")
            )
            parts.append(Text(f"{say('The register lacks this NIP.')} {fate}", "dim"))
        if choice.probability is None and not choice.evidence and not parts and not self.item.is_blind:
            parts.append(Text(say("It comes from a search, and was not weighed."), "dim"))
        if (together := Text("  ").join(parts)).cell_len <= self.width:
            parts = [together] if parts else []
        yield from (line for part in parts for line in wrapped(part, self.width, 3))


def _decides(row: ComparisonRow) -> bool:
    return row.label in _LEAST_LINES or row.sign != Sign.NONE or bool(row.weight)
