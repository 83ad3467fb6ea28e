"""What every HTML page needs: decoding, its visible text, and the JSON that it embeds."""

import json
import re
from collections.abc import Iterator
from typing import Any

from selectolax.lexbor import LexborHTMLParser, LexborNode

_CHARSET = re.compile(rb"charset=[\"']?([\w-]+)")
_STRING_OR_UNDEFINED = re.compile(r'"(?:[^"\\]++|\\.)*+"?|\bundefined\b', re.DOTALL)
_SCRIPT = re.compile(r"<script\b([^<>]{0,500})>", re.IGNORECASE)


def decode(body: bytes) -> str:
    if body.startswith((b"\xff\xfe", b"\xfe\xff")):
        return body.decode("utf-16", "replace")
    try:
        return body.decode("utf-8-sig")
    except UnicodeDecodeError:
        stated = _CHARSET.search(body[:5000])
        try:
            return body.decode(stated[1].decode() if stated else "cp1250", "replace")
        except LookupError:
            return body.decode("cp1250", "replace")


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
