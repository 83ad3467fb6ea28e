"""SOAP envelopes, and replies that may come in several parts. XML is read without entities."""

import re
from collections.abc import Iterator
from email.parser import BytesParser
from xml.etree.ElementTree import Element, ParseError
from xml.sax.saxutils import escape

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from scrapers.errors import LayoutError
from scrapers.fetcher import Reply


def tag(name: str, *children: str, attributes: str = "") -> str:
    return f"<{name}{attributes and ' ' + attributes}>{''.join(children)}</{name}>"


def leaf(name: str, value: str) -> str:
    return tag(name, escape(value))


def parse_xml(data: bytes | str) -> Element:
    try:
        root: Element = fromstring(data.strip(), forbid_dtd=True)
    except DefusedXmlException:
        raise LayoutError("its XML declares entities, which wakat never expands") from None
    except (ParseError, ValueError, LookupError):
        raise LayoutError("it is not XML, or is cut off") from None
    return root


def named(root: Element, name: str) -> Iterator[Element]:
    return (element for element in root.iter() if element.tag.rpartition("}")[2] == name)


def value_of(root: Element, name: str) -> str | None:
    return next(((element.text or "").strip() for element in named(root, name)), None)


def fault_of(root: Element, secret: str) -> str | None:
    for fault in named(root, "Fault"):
        return " ".join(" ".join(fault.itertext()).replace(secret, "(hidden)").split())[:200]
    return None


def open_reply(reply: Reply) -> tuple[Element, list[bytes]]:
    """The envelope, and the other parts."""
    kind = reply.headers.get("content-type", "")
    if not kind.lower().startswith("multipart/"):
        return parse_xml(reply.body), []
    message = BytesParser().parsebytes(b"Content-Type: " + kind.encode() + b"\r\n\r\n" + reply.body)
    parts = [body for part in message.walk() if isinstance(body := part.get_payload(decode=True), bytes)]
    envelopes = [part for part in parts if re.search(rb"<(?:[\w-]+:)?Envelope[\s>]", part[:1000])]
    if not envelopes:
        raise LayoutError("it holds no SOAP envelope")
    return parse_xml(envelopes[0]), [part for part in parts if part is not envelopes[0]]
