"""Bytes as text, in the encodings in which Polish files are saved."""

WINDOW = 200_000  # Bytes that chardet looks at.
# cp852 is left out, since chardet takes many files in the others for it.
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1250", "iso8859-2")


def encoding_of(start: bytes) -> str | None:
    """None for what is no text.

    >>> encoding_of(b"nazwa;nip"), encoding_of("Spółdzielnia Mleczarska w Piątnicy".encode("cp1250"))
    ('utf-8', 'cp1250')
    """
    import chardet

    found = chardet.detect(start, include_encodings=_ENCODINGS, no_match_encoding="utf-8", compat_names=False)
    return "utf-8" if found["encoding"] == "ascii" else found["encoding"]


def decode(data: bytes) -> str:
    """Raises UnicodeError."""
    return data.decode(encoding_of(data) or "utf-8")
