"""Keep output readable where its encoding lacks a character, as Windows code pages do."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "ctrp-wishart-plain"
# click writes UTF-8 to a stream that it knows to be ASCII, so ours goes by another name.
_ASCII_ALIAS = "ctrp_wishart_ascii"
_PLAIN_SPELLINGS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "µ": "u",
    "μ": "u",
    "×": "x",
    "·": "*",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "²": "^2",
    "∞": "inf",
    "‘": "'",
    "’": "'",
    "“": '"',
    "”": '"',
}


def spell_plainly_where_needed() -> None:
    """Make standard output and standard error respell what they cannot encode."""
    codecs.register_error(_HANDLER, _respell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)
            if codecs.lookup(stream.encoding).name == "ascii":
                codecs.register(_find_alias)
                stream.reconfigure(encoding=_ASCII_ALIAS, errors=_HANDLER)


def _find_alias(name: str) -> codecs.CodecInfo | None:
    if name != _ASCII_ALIAS:
        return None
    codec = codecs.lookup("ascii")
    return codecs.CodecInfo(
        codec.encode,
        codec.decode,
        incrementalencoder=codec.incrementalencoder,
        incrementaldecoder=codec.incrementaldecoder,
        name=_ASCII_ALIAS,
    )


def _respell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_in_ascii(character) for character in lacking), error.end


def _in_ascii(character: str) -> str:
    """A look-alike, a Greek letter's name or the unaccented letter; failing those, an escape."""
    if character in _PLAIN_SPELLINGS:
        return _PLAIN_SPELLINGS[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and " LETTER " in name and " WITH " not in name:
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.capitalize() if character.isupper() else letter.lower()
    parts = unicodedata.normalize("NFKD", character)
    bare = "".join(part for part in parts if unicodedata.category(part) != "Mn")
    if bare and bare.isascii() and not unicodedata.decomposition(character).startswith("<super>"):
        return bare
    return character.encode("ascii", "backslashreplace").decode()
