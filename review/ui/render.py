"""Cards as styled text. Nothing from a user is ever parsed as markup."""

import re
import string
from collections.abc import Sequence
from urllib.parse import quote

from rich.style import Style
from rich.text import Text

from linkage.evidence.kinds import findings_of
from linkage.evidence.records import EVERYWHERE
from linkage.lives import FOREVER
from linkage.messages import N_, figure, period_name
from linkage.text.places import PROVINCES
from linkage.translator import Translator
from review.cards import Card, Choice
from review.log import Decision, Served
from review.marking import Mark, marked
from review.records import Entity, Link

_LONGEST = 300
_LINK_WIDTH = 27  # What the left pane holds on a screen of 80 columns.
# Each mark has a sign of its own, for those who see no colour.
MARKS = {
    Mark.PLAIN: ("{}", ""),
    Mark.SAME: ("{}", "bold #87d787"),
    Mark.CLOSE: ("{}~", "#87d7d7"),
    Mark.DIFFERENT: ("‹{}›", "#ffaf5f"),
}
# Stored words that the screen shows, beside the verdicts, which are its keys' labels.
_STORED = (N_("small"), N_("medium"), N_("large"), N_("linked"), N_("review"), N_("none"))
SOURCES = {"cbop": "CBOP", "pracuj": "Pracuj.pl"}


def printable(text: str) -> str:
    shown = "".join(each if each.isprintable() else " " for each in text[:_LONGEST])
    return shown + "…" * (len(text) > _LONGEST)


def name_text(name: str, other: str | None) -> Text:
    if other is None:
        return Text(printable(name), "bold")
    pieces = marked(printable(name), other[:_LONGEST])

    return Text.assemble(*((MARKS[mark][0].format(piece), MARKS[mark][1]) for piece, mark in pieces))


def address_text(url: str) -> Text:
    """A web address becomes a link that fits one line: its site, and its end. Anything else stays text."""
    if not (found := re.fullmatch(r"https?://(?:www\.)?([\w.:-]+)([/?#]\S*)?", url)) or not url.isprintable():
        return Text(printable(url))
    site, room = found[1], _LINK_WIDTH - len(found[1]) - 2
    path = found[2] or ""
    label = site + (path if len(path) <= room + 2 else "/…" + path[len(path) - max(0, room) :])
    return Text.assemble((label, Style(underline=True, link=quote(url, safe=string.punctuation))))


def place_of(town: str, province: str) -> str:
    return ", ".join(filter(None, (town, PROVINCES.get(province, ""))))


def numbers_of(entity: Entity) -> str:
    return "  ".join(f"{kind}\xa0{each}" for kind, each in (("NIP", entity.nip), ("REGON", entity.regon)) if each)


def decision_line(decision: Decision, say: Translator) -> str:
    return f"{decision.clerk}, {decision.decided_at[:10]}: {say(decision.verdict)} {decision.regon or decision.nip}"


def edition_line(served: Served, say: Translator) -> str:
    if served.start:
        return say("register edition from {quarter}", quarter=quarter_name(served.start, say))
    if served.stop < FOREVER:
        return say("register edition until {quarter}", quarter=quarter_name(served.stop - 1, say))
    return say("first register edition")


def quarter_name(quarter: int, say: Translator) -> str:
    return say.show(period_name(f"{quarter // 4}Q{quarter % 4 + 1}"))


def employer_text(card: Card, against: Entity | None, change: float, is_blind: bool, say: Translator) -> Text:
    link = card.link
    lines = [name_text(name, against.name if against else None) for name in card.names]
    facts = [*(SOURCES.get(each, each) for each in card.sources), say("ads: {count}", count=link.ads)]
    if link.province != EVERYWHERE and not is_blind:
        facts.append(say("only {province} (e: everywhere)", province=PROVINCES.get(link.province, say("no province"))))
    lines += [*map(Text, card.identifiers), Text(", ".join(facts), "dim"), Text(edition_line(link.served, say), "dim")]
    if not is_blind:
        if change >= 0.5:
            lines.append(Text(say("expected move: {change}", change=figure(change)), "dim"))
        if link.conflict:
            lines.append(Text(f"! {say(link.conflict)}", "bold #ff8787"))
        elif not link.is_open:
            lines.append(Text(f"= {say(link.status)}", "bold"))
    places = [place_of(place.town, place.province) for place in card.places]
    sections: dict[str, Sequence[str | Text]] = {
        say("Decisions"): [] if is_blind else [decision_line(each, say) for each in link.standing],
        say("In earlier editions"): [decision_line(each, say) for each in card.lapsed],
        say("Notes"): [f"{each.clerk}: {each.note}" for each in card.notes],
        say("Places"): places[:4] + [f"+{len(places) - 4}"] * (len(places) > 4),
        say("Data-protection clause"): card.clauses,
        say("Found on"): list(map(address_text, card.pages)),
        say("Jobs"): card.titles[:4],
        say("Ads"): list(map(address_text, card.urls)),
    }
    for title, items in sections.items():
        if items:
            lines.append(Text(f"\n{title}", "bold dim"))
            lines += [item if isinstance(item, Text) else Text(printable(item)) for item in items]
    return Text("\n").join(lines)


def _facts(entity: Entity, say: Translator) -> str:
    frame = {True: say("in the frame"), False: say("outside the frame"), None: ""}[entity.in_frame]
    return " · ".join(filter(None, (place_of(entity.town, entity.province), say(entity.size), frame)))


def choice_text(choice: Choice, link: Link, is_blind: bool, say: Translator) -> Text:
    entity = choice.entity
    chance = (
        "" if choice.probability is None else f"{min(choice.probability, 0.99 if choice.probability < 1 else 1):.0%} "
    )
    lines = [
        Text.assemble((chance, "bold"), name_text(entity.name, link.name)),
        Text(printable(_facts(entity, say))),
        Text(numbers_of(entity), "dim"),
        *(Text(f"{say('listed again as')} {numbers_of(twin)}", "dim") for twin in choice.twins),
    ]
    for sign, colour in (("+", "#87d787"), ("-", "#ffaf5f")):
        if reasons := [say(each.words) for each in findings_of(choice.evidence) if each.is_in_favour == (sign == "+")]:
            lines.append(Text(f"{sign} {', '.join(reasons)}", colour))
    if choice.other_names and not is_blind:
        lines.append(Text(printable(f"{say('also')}: {'; '.join(choice.other_names)}"), "dim"))
    return Text("\n").join(lines)


def found_text(entity: Entity, typed: str, say: Translator) -> Text:
    facts = " · ".join(filter(None, (_facts(entity, say), numbers_of(entity))))
    return Text.assemble(name_text(entity.name, typed), ("\n  " + printable(facts), "dim"))


def history_text(link: Link, entity: Entity | None, say: Translator) -> Text:
    how = decision_line(link.standing[-1], say) if link.standing else f"{say(link.status)} {link.probability:.0%}"
    edition = edition_line(link.served, say) if link.served.start or link.served.stop < FOREVER else ""
    where = ", ".join(filter(None, ("CBOP" * (link.source == "cbop"), PROVINCES.get(link.province), edition)))
    return Text.assemble(
        (printable(link.name), "bold"),
        f" → {printable(entity.name) if entity else '-'}",
        (f"\n  {where} · {printable(how)}", "dim"),
    )
