"""What every HTML page needs: its visible text, and the JSON that it embeds."""

import json
import re
from collections.abc import Iterator
from typing import Any

from selectolax.lexbor import LexborHTMLParser, LexborNode

from linkage.text.decoding import decode
from scrapers.errors import LayoutError

_STRING_OR_UNDEFINED = re.compile(r'"(?:[^"\\]++|\\.)*+"?|\bundefined\b', re.DOTALL)
_SCRIPT = re.compile(r"<script\b([^<>]{0,500})>", re.IGNORECASE)


def page_text(body: bytes) -> str:
    try:
        return decode(body)
    except UnicodeError:
        raise LayoutError("it is damaged, or no text") from None


def embedded_json(html: str, mark: str) -> Iterator[Any]:
    """The JSON of each script whose tag holds `mark`. This spares building the page's tree."""
    at = 0
    while tag := _SCRIPT.search(html, at):
        if (at := html.find("</script", tag.end())) < 0:
            return
        if mark in tag[1]:
            try:
                yield json.loads(html[tag.end() : at], strict=False)
            except (ValueError, RecursionError):
                continue


def tree(html: str) -> LexborHTMLParser:
    parsed = LexborHTMLParser(html)
    parsed.strip_tags(["script", "style", "noscript", "template"])
    return parsed


def words(node: LexborNode | None) -> str:
    return " ".join(node.text(separator=" ").split()) if node else ""


def assigned_json(html: str, name: str) -> Any:
    """The value that a script gives `window[name]`, which is JSON but for bare `undefined`; None if there is none.

    >>> assigned_json('''<script>window['a'] = {"b": undefined, "c": "undefined"};</script>''', "a")
    {'b': None, 'c': 'undefined'}
    """
    start = re.search(rf"""window\[['"]{re.escape(name)}['"]\]\s*=\s*""", html)
    if start is None:
        return None
    literal = html[start.end() :].partition("</script")[0]
    literal = _STRING_OR_UNDEFINED.sub(lambda match: "null" if match[0] == "undefined" else match[0], literal)
    return json.JSONDecoder(strict=False).raw_decode(literal)[0]
