"""Bytes as text, in the encodings in which Polish files are saved."""

import re

WINDOW = 200_000  # Bytes that chardet looks at.
# cp852 is left out, since chardet takes many files in the others for it.
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1250", "iso8859-2")
# In an encoding of one byte a letter: what a DOS code page looks like, or lines in UTF-8.
_OF_A_THIRD = re.compile("[\x80-\x9f]|Ĺ[‚›„Ľź]|Ä[…™‡]|Ăł|[a-z]Ą[a-z]")
_OF_THE_OTHER = re.compile("(?<=[a-z])[š±¶]")  # An ą or ś. A line or two are too few for chardet to tell.


def encoding_of(start: bytes) -> str | None:
    """None for what is no text.

    >>> encoding_of(b"nazwa;nip"), encoding_of("Spółdzielnia Mleczarska w Oleśnicy".encode("cp1250"))
    ('utf-8', 'cp1250')
    """
    import chardet

    found = chardet.detect(start, include_encodings=_ENCODINGS, no_match_encoding="utf-8", compat_names=False)
    return "utf-8" if found["encoding"] == "ascii" else found["encoding"]


def misread_at(text: str, guessed: str) -> int | None:
    """Where the letters show that the guess was wrong."""
    if guessed.startswith("utf"):
        return None
    found = _OF_A_THIRD.search(text) or ("ą" not in text and _OF_THE_OTHER.search(text))
    return found.start() if found else None


def decode(data: bytes) -> str:
    """Raises UnicodeError."""
    text = data.decode(encoding := encoding_of(data) or "utf-8")
    if misread_at(text, encoding) is not None:
        raise UnicodeError(encoding)
    return text
