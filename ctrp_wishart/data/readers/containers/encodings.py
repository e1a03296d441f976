"""Which encoding a text file has."""

import codecs
from pathlib import Path

from ctrp_wishart.data.readers.containers.packing import check_size, unpacked, unpacked_signature
from ctrp_wishart.errors import InputError

BLOCK_BYTES = 2**24
FALLBACK_ENCODING = "cp1252"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def find_encoding(path: Path, given: str | None) -> str:
    """The given encoding, else the one that the bytes show, else Windows-1252."""
    is_utf8 = _scan(path)
    if given:
        try:
            return codecs.lookup(given).name
        except LookupError:
            raise InputError(f"--encoding {given!r} is unknown. Try utf-8 or cp1252.") from None
    start = unpacked_signature(path)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    if b"\0" in start[:2]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8" if is_utf8 else FALLBACK_ENCODING


def _scan(path: Path) -> bool:
    """Whether the whole file is UTF-8. One that is too large is refused before it is parsed."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    is_utf8 = True
    n_bytes = n_rows = 0
    with unpacked(path) as file:
        while block := file.read(BLOCK_BYTES):
            n_bytes += len(block)
            n_rows += block.count(b"\n")
            check_size(path.name, n_bytes, n_rows)
            try:
                if is_utf8:
                    decoder.decode(block)
            except UnicodeDecodeError:
                is_utf8 = False
    unfinished_character, _ = decoder.getstate()
    return is_utf8 and not unfinished_character
