"""A card laid out for the screen's size: the employer, its ads' words, the candidates, and one of them compared."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from rich.style import Style
from rich.text import Text

from linkage.evidence.records import EVERYWHERE
from linkage.messages import figure
from linkage.names.legal_forms import with_short_forms
from linkage.text.places import PROVINCES
from linkage.translator import Translator
from review.cards import Card, Choice
from review.comparison import JOB_TITLES, NAME, Row, Sign, compare, numbers_of, quarters_name, size_and_frame
from review.quotes import Quote
from review.records import Link
from review.ui import render
from review.ui.render import AGAINST, ALARM, FOR, fitted, printable, wrapped
from review.worklists.state import Item, point_apart
from review.workspace import Workspace

_SIGNS = {
    Sign.NONE: (" ", ""),
    Sign.DIFFERS: ("≠", f"bold {AGAINST}"),
    Sign.CLOSE: ("~", "bold #87d7d7"),
    Sign.AGREES: ("=", f"bold {FOR}"),
}
_LABEL_WIDTH, _WEIGHT_WIDTH = 12, 6
_FULL_BAR = 8.0  # In log odds.
_FEW_QUOTES, _FEW_CHOICES = 2, 2  # They are shown however little room there is.
_LONGEST_TEXT = 20_000


@dataclass(frozen=True)
class CardView:
    workspace: Workspace
    card: Card
    item: Item
    say: Translator
    width: int
    height: int

    def text(self, selected: int, change: float, sibling: Link | None) -> Text:
        card = self.card
        choice = card.choices[selected] if card.choices else None
        head = [fitted(each, self.width) for each in (*self._head(change), *self._remarks(sibling))]
        fields = compare(card, choice, self.workspace.details(choice.entity.id) if choice else None)
        reasons = list(self._reasons(choice)) if choice else []
        quotes, choices = min(2 * len(card.quotes), _FEW_QUOTES), max(1, min(len(card.choices), _FEW_CHOICES))
        spare = (
            self.height - len(head) - quotes - choices - len(fields) - len(reasons) - 3
        )  # Two rules, and a long name.
        if spare < 0:
            fields = [field for field in fields if field.label != JOB_TITLES]
        table = self._table(fields, choice, spare)
        spare = max(0, spare + len(fields) + 2 - len(table))
        more_choices = min(max(0, len(card.choices) - choices), (spare + 1) // 2 if card.quotes else spare)
        return Text("\n").join(
            [
                *head,
                *self._quotes(quotes + spare - more_choices),
                *self._choices(selected, choices + more_choices),
                *table,
                *reasons,
            ]
        )

    def _head(self, change: float) -> Iterator[Text]:
        card, say = self.card, self.say
        facts = [
            *(render.SOURCES.get(each, each) for each in card.sources),
            say("ads: {count}", count=sum(link.ads for link in card.links)),
            say("expected move: {change}", change=figure(change)) if change >= 0.5 and not self.item.is_blind else "",
            say.show(quarters_name(*card.quarters)) if card.quarters else "",
        ]
        name, said = Text(printable(card.link.name), "bold"), Text(printable(" · ".join(filter(None, facts))), "dim")
        links = [render.link_text(say("web search"), card.web_search), *map(render.address_text, card.urls[:1])]
        if name.cell_len + said.cell_len + 2 <= self.width:
            yield Text("  ").join([name, said])
            yield Text("  ").join([*links, Text(render.edition_line(card.link.served, say), "dim")])
        else:
            yield name
            yield Text("  ").join([links[0], said, Text(render.edition_line(card.link.served, say), "dim"), *links[1:]])

    def _remarks(self, sibling: Link | None) -> Iterator[Text]:
        card, say = self.card, self.say
        yield from self._provinces()
        if card.pages:
            yield Text("  ").join([Text(say("Found on"), "dim"), *map(render.address_text, card.pages)])
        if self.item.is_blind:
            return
        for conflict in dict.fromkeys(link.conflict for link in card.links if link.conflict):
            yield Text(f"! {say(conflict)}", ALARM)
        if not card.link.is_open and not card.link.is_unidentified:
            yield Text(f"= {say(card.link.status)}", "bold")
        if sibling:
            answer = self.workspace.entity(sibling.entity).name if sibling.entity else say("not in the register")
            said = f"{with_short_forms(printable(sibling.name))} → {with_short_forms(printable(answer))}"
            yield Text.assemble((f"{say('Last answer')}: ", "dim"), said)
        decisions = dict.fromkeys(each for link in card.links for each in link.standing)
        for title, lines in (
            (say("Decisions"), [render.decision_line(each, say) for each in decisions]),
            (say("In earlier editions"), [render.decision_line(each, say) for each in card.lapsed]),
            (say("Notes"), [f"{each.clerk}: {each.note}" for each in card.notes]),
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

    def _quotes(self, lines: int) -> Iterator[Text]:
        """Each has one line, or two if its words need them or there is room."""
        quotes = self.card.quotes
        for at, quote in enumerate(quotes):
            own = min(lines, 2 if len(quote.words) > self.width - 12 or lines > len(quotes) - at else 1)
            if not own:
                break
            lines -= own
            text = _quote_text(quote, own * (self.width - 2) - 8 * (own - 1))
            yield from (Text.assemble(("│ ", "dim"), each) for each in wrapped(text, self.width - 2, own))

    def _rule(self, *titles: tuple[int, str]) -> Text:
        """Each title starts at its column."""
        line = ""
        for column, title in titles:
            line = f"{line:─<{max(column - 1, 1)}} {title} " if title else line
        return fitted(Text(f"{line:─<{self.width}}"[: self.width], "dim"), self.width)

    def _choices(self, selected: int, lines: int) -> Iterator[Text]:
        choices, say = self.card.choices, self.say
        first = max(0, selected - lines + 1)
        shown = say("{first}-{last} of {count}", first=first + 1, last=first + lines, count=len(choices))
        yield self._rule((3, say("Candidates") + f" {shown}" * (len(choices) > lines)))
        if not choices:
            yield Text(say("No candidate. Search the register (/) or the web (w), or press n."))
        for at, choice in list(enumerate(choices))[first : first + lines]:
            line = self._choice(choice, f"{'▶' if at == selected else ' '}{at + 1}.")
            line.stylize_before(Style(bgcolor="#303a48" if at == selected else None, meta={"pick": at}))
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
            [town or province, *classes[-1:] * (entity.in_frame is False)],
        ):
            if name.cell_len + len(" · ".join(filter(None, facts))) + 2 <= room:
                break
        said = fitted(Text(printable(" · ".join(filter(None, facts))), "dim"), max(room // 3, room - name.cell_len - 2))
        return Text.assemble(start, fitted(name, room - said.cell_len - 1, pad=True), " ", said)

    def _table(self, fields: list[Row], choice: Choice | None, spare: int) -> list[Text]:
        """A field takes more lines while there are some to spare, the name first."""
        say, weights = self.say, [each.weight for each in fields if each.weight is not None]
        bar = self.width // 20 if weights else 0
        room = self.width - _LABEL_WIDTH - 3 - (_WEIGHT_WIDTH + bar + 1) * bool(weights)
        left, right = room * 9 // 20, room - room * 9 // 20
        total = say("weight {sum:+.1f}", sum=sum(weights)) if weights else ""
        titles = (_LABEL_WIDTH, say("In the ads")), (_LABEL_WIDTH + left + 3, say("In the register") * bool(choice))
        lines = [self._rule(*titles, (self.width - len(total) - 1, total))]
        for field in fields:
            ours, theirs = printable(say.show(field.ours)), printable(say.show(field.theirs))
            if field.label == NAME:
                texts = render.name_text(ours, theirs), render.name_text(theirs, ours)
            else:
                texts = (
                    Text(with_short_forms(ours) if "names" in field.label else ours),
                    Text(with_short_forms(theirs) if "names" in field.label else theirs),
                )
            spare += field.label == NAME
            most = max(1 + (field.label == NAME), min(1 + spare, 3 if field.label == NAME else 2))
            cells = [wrapped(text, width, most) for text, width in zip(texts, (left, right), strict=True)]
            if field.label == JOB_TITLES:  # They could take any room.
                cells[0] = wrapped(texts[0], left, 1)
            spare -= max(map(len, cells)) - 1
            for at, (own, other) in enumerate(zip_longest(*cells, fillvalue=Text())):
                label, sign = ("", (" ", "")) if at else (say(field.label), _SIGNS[field.sign])
                weight = _weight_text(field.weight, bar, say) if field.weight is not None and not at else ""
                parts = fitted(own, left, pad=True), " ", sign, " ", fitted(other, right, pad=True), weight
                lines.append(Text.assemble(fitted(Text(label, "dim"), _LABEL_WIDTH, pad=True), *parts))
        return lines

    def _reasons(self, choice: Choice) -> Iterator[Text]:
        say, parts = self.say, []
        for sign, colour in (("+", FOR), ("-", AGAINST)):
            if reasons := [say(each.words) for each in choice.findings if each.is_in_favour == (sign == "+")]:
                parts.append(Text(f"{sign} {', '.join(reasons)}", colour))
        if choice.twins:
            twins = "; ".join(" ".join(numbers_of(each)) for each in choice.twins)
            parts.append(fitted(Text(f"{say('listed again as')} {twins}", "dim"), self.width))
        if choice.probability is None and not parts and not self.item.is_blind:
            parts.append(Text(say("Found by searching, and not weighed."), "dim"))
        if (together := Text("  ").join(parts)).cell_len <= self.width:
            parts = [together] * bool(parts)
        yield from (line for part in parts for line in wrapped(part, self.width, 2))


def _weight_text(weight: float, width: int, say: Translator) -> Text:
    eighths = round(8 * width * min(1, abs(weight) / _FULL_BAR))
    bar = "█" * (eighths // 8) + " ▏▎▍▌▋▊▉"[eighths % 8].strip()
    return Text(f"{say.format_field(weight, '+.1f'):>{_WEIGHT_WIDTH}} {bar}", FOR if weight >= 0 else AGAINST)


def _quote_text(quote: Quote, room: int) -> Text:
    """The words that matter, with as much of their sentence as fits."""
    before, words, after = map(printable, (quote.before, quote.words, quote.after))
    spare = max(0, room - len(words))
    kept = max(spare // 3, spare - len(after))
    if len(before) > kept:
        before = "…" + before[len(before) - kept :].partition(" ")[2]
    return Text.assemble((before, "italic"), (words, "bold"), (after, "italic"))


def full_texts(card: Card, say: Translator) -> Text:
    """Every place, and then the latest ads, each text once, with the quoted words in bold."""
    places = "; ".join(printable(render.place_of(each.town, each.province)) for each in card.places)
    lines = [Text.assemble((f"{say('Places')}: ", "dim"), places)] * bool(places)
    shown = set()
    for ad in card.ads:
        if (ad.title, ad.description) not in shown:
            shown.add((ad.title, ad.description))
            kept = "".join(e if e.isprintable() or e == "\n" else " " for e in ad.description[:_LONGEST_TEXT])
            text = Text(kept.strip() or say("This ad has no text."))
            text.highlight_words([each.words for each in card.quotes] or ["\0"], "bold reverse")
            lines += [Text(), Text.assemble((printable(ad.title), "bold"), "  ", render.address_text(ad.url)), text]
    return Text("\n").join(lines)
