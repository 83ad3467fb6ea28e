"""Names, entities and decisions as styled text. Nothing from a user is ever parsed as markup."""

import re
import string
from collections.abc import Sequence
from itertools import groupby
from urllib.parse import quote

from rich.console import Console
from rich.style import Style
from rich.text import Text

from linkage.active_period import FOREVER
from linkage.messages import N_
from linkage.names.legal_forms import with_short_forms
from linkage.text.places import PROVINCES
from linkage.translator import Translator
from review.comparison import numbers_of, quarter_name, size_and_frame
from review.log import Decision, EditionPeriod
from review.marking import Mark, marked
from review.records import Entity, Link

_LONGEST = 300
_LINK_WIDTH = 27
_NO_BREAK = "\xa0"
FOR, AGAINST, ALARM = "#87d787", "#ffaf5f", "bold #ff8787"
HIGHLIGHT = "#303a48"
_CONSOLE = Console(width=500, color_system=None)
# Each mark has a sign of its own, for those who see no colour.
MARKS = {
    Mark.PLAIN: ("{}", ""),
    Mark.SAME: ("{}", f"bold {FOR}"),
    Mark.CLOSE: ("{}~", "#87d7d7"),
    Mark.DIFFERENT: ("‹{}›", AGAINST),
}
# Stored words that the screen shows, beside the verdicts, which are its keys' labels.
_STORED = (N_("linked"), N_("review"), N_("none"))
SOURCES = {"cbop": "CBOP", "pracuj": "Pracuj.pl"}


def printable(text: str) -> str:
    shown = "".join(each if each.isprintable() or each == _NO_BREAK else " " for each in text[:_LONGEST])
    return shown + ("…" if len(text) > _LONGEST else "")


def short_name(name: str) -> str:
    return with_short_forms(printable(name))


def name_text(name: str, other: str | None) -> Text:
    name = short_name(name)
    if not other:
        return Text(name, "bold")
    return Text.assemble(
        *((MARKS[mark][0].format(piece), MARKS[mark][1]) for piece, mark in marked(name, other[:_LONGEST]))
    )


def fitted(text: Text, width: int, pad: bool = False) -> Text:
    text = text.copy()
    text.truncate(max(1, width), overflow="ellipsis", pad=pad)
    return text


def elided(text: Text, kept: Sequence[tuple[int, int]], room: int) -> Text:
    """Shortened to the room by dropping the words that lie furthest from the `kept` spans, which all stay.

    >>> elided(Text("Dane osobowe przetwarza spółka Alfa S.A. w celu rekrutacji"), [(31, 40)], 28).plain
    '… spółka Alfa S.A. w celu …'
    """
    if text.cell_len <= room or not kept:
        return text
    words = [match.span() for match in re.finditer(r"\S+", text.plain)]

    def distance(word: tuple[int, int]) -> int:
        return min(max(0, start - word[1] + 1, word[0] - stop + 1) for start, stop in kept)

    shown = {word for word in words if not distance(word)}
    length = sum(stop - start + 1 for start, stop in shown) + 2 * (len(kept) + 1)
    for word in sorted(set(words) - shown, key=lambda word: (distance(word), word)):
        if (length := length + word[1] - word[0] + 1) > room + 2:
            break
        shown.add(word)
    runs = [(is_shown, list(run)) for is_shown, run in groupby(words, shown.__contains__)]
    return Text(" ").join(text[run[0][0] : run[-1][1]] if is_shown else Text("…") for is_shown, run in runs)


def fitted_name(name: Text, width: int) -> Text:
    """The words that both names have give way first, since those that differ decide."""
    differing = [match.span() for match in re.finditer(r"^\S+|\S*[‹~]\S*", name.plain)]
    return fitted(elided(name, differing, width), width, pad=True)


def wrapped(text: Text, width: int, most: int) -> list[Text]:
    """At most so many lines. The last shows if more follows."""
    text = text.copy()
    text.plain = text.plain.replace(_NO_BREAK, "\ue000")  # Rich would break a line at it.
    lines = list(text.wrap(_CONSOLE, width)) if text.cell_len > width and most > 1 else [text]
    for line in lines:
        line.plain = line.plain.replace("\ue000", " ")
        line.rstrip()
    return [*lines[: most - 1], fitted(Text(" ").join(lines[most - 1 :]), width)][: len(lines)]


def chance_text(probability: float) -> str:
    """Only a certainty reads as one."""
    return f"{min(probability, 0.99 if probability < 1 else 1):.0%}"


def link_text(label: str, url: str) -> Text:
    return Text.assemble((label, Style(underline=True, link=quote(url, safe=string.punctuation))))


def address_text(url: str) -> Text:
    """A web address becomes a link that fits one line: its site, and its end. Anything else stays text."""
    if not (match := re.fullmatch(r"https?://(?:www\.)?([\w.:-]+)([/?#]\S*)?", url)) or not url.isprintable():
        return Text(printable(url))
    site, room = match[1], _LINK_WIDTH - len(match[1]) - 2
    path = match[2] or ""
    label = site + (path if len(path) <= room + 2 else "/…" + path[len(path) - max(0, room) :])
    return link_text(label, url)


def place_of(town: str, province: str) -> str:
    return ", ".join(filter(None, (town, PROVINCES.get(province, ""))))


def decision_line(decision: Decision, say: Translator) -> str:
    return f"{decision.clerk}, {decision.decided_at[:10]}: {say(decision.verdict)} {decision.regon or decision.nip}"


def edition_line(served: EditionPeriod, say: Translator) -> str:
    """Nothing, while there is but one."""
    if served.start:
        return say("register edition from {quarter}", quarter=quarter_name(served.start))
    if served.stop < FOREVER:
        return say("register edition until {quarter}", quarter=quarter_name(served.stop - 1))
    return ""


def found_text(entity: Entity, typed: str, say: Translator) -> Text:
    facts = [place_of(entity.town, entity.province), *map(say.show, size_and_frame(entity)), *numbers_of(entity)]
    return Text.assemble(name_text(entity.name, typed), ("\n  " + printable(" · ".join(filter(None, facts))), "dim"))


def history_text(link: Link, entity: Entity | None, say: Translator) -> Text:
    how = (
        decision_line(link.effective_decisions[-1], say)
        if link.effective_decisions
        else f"{say(link.status)} {link.probability:.0%}"
    )
    edition = edition_line(link.served, say)
    where = ", ".join(filter(None, ("CBOP" if link.source == "cbop" else "", PROVINCES.get(link.province), edition)))
    return Text.assemble(
        (printable(link.name), "bold"),
        f" → {printable(entity.name) if entity else '-'}",
        (f"\n  {where} · {printable(how)}", "dim"),
    )
