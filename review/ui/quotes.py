"""The ads' words on the screen, with the names in them marked."""

from rich.text import Text

from linkage.translator import Translator
from review.cards import Card
from review.quotes import Mention, Quote, Subject
from review.ui import render
from review.ui.render import printable

_LONGEST_TEXT = 20_000
_MARKED = "bold"
_MARGIN = ("│ ", "dim")
_MOST_KEPT = 3
_LEAST_CONTEXT = 12  # Characters beside a name.


def _clean(text: str) -> str:
    return "".join(character if character.isprintable() or character == "\n" else " " for character in text)


def quote_text(quote: Quote) -> Text:
    text = Text(_clean(quote.text), "italic")
    for mention in quote.mentions:
        text.stylize(f"{_MARKED} not italic", mention.start, mention.stop)
    return text


def _telling(quote: Quote) -> list[tuple[int, int]]:
    """The few mentions that must stay, however little room there is."""
    by_key: dict[str, Mention] = {}
    for mention in sorted(quote.mentions, key=lambda mention: -mention.subject):
        by_key.setdefault(mention.key, mention)
    major = [mention for mention in by_key.values() if mention.subject > Subject.ADDRESS]
    return [mention[:2] for mention in major[:_MOST_KEPT] or list(by_key.values())[:1]]


def quote_lines(quote: Quote, width: int, lines: int | None = None) -> list[Text]:
    """The whole sentence. To fit so many `lines`, the words between its names give way, but no name is cut."""
    text, room = quote_text(quote), width - len(_MARGIN[0])
    if lines is not None:
        # Wrapping wastes some of each line but the last.
        text = render.elided(text, _telling(quote), lines * room - 8 * (lines - 1))
    return [Text.assemble(_MARGIN, line) for line in render.wrapped(text, room, 99) if line.plain != "…"]


def fewest_lines(quote: Quote, width: int) -> int:
    """That its names take, with a few words beside them."""
    marked = {at for start, stop in _telling(quote) for at in range(start, stop)}
    return -(-min(len(quote.text), len(marked) + _LEAST_CONTEXT) // (width - 6))


def full_texts(card: Card, say: Translator) -> Text:
    """The sentences that say most, every place, and then the latest ads, each text once."""
    lines = [Text.assemble(_MARGIN, quote_text(quote)) for quote in card.quotes]
    if places := "; ".join(printable(render.place_of(place.town, place.province)) for place in card.places):
        lines.append(Text.assemble((f"{say('Places')}: ", "dim"), places))
    names = [quote.words(mention) for quote in card.quotes for mention in quote.mentions]
    for ad in {ad.description or ad.title: ad for ad in card.ads}.values():
        paragraphs = (" ".join(line.split()) for line in _clean(ad.description[:_LONGEST_TEXT]).splitlines())
        text = Text("\n".join(filter(None, paragraphs)) or say("This ad has no text."))
        text.highlight_words(names or ["\0"], f"{_MARKED} reverse")
        lines += [Text(), Text.assemble((printable(ad.title), "bold"), "  ", render.address_text(ad.url)), text]
    return Text("\n").join(lines)
