"""One pass over a text file's bytes: its encoding, its length, and whether it has quotes."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ctrp_wishart.data.readers.containers.packing import check_size, unpacked
from ctrp_wishart.errors import InputError

BLOCK_BYTES = 2**22
FALLBACK_ENCODING = "cp1252"
_START_BYTES = 4096
_MOST_CONTROL_CHARACTERS = 0.02
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class TextFile:
    """A text file, and what its bytes show."""

    path: Path
    encoding: str
    n_lines: int
    """Counted in bytes, so it may be too high in UTF-16."""
    is_utf8: bool
    has_quotes: bool
    may_end_in_quote: bool


def scan_text(path: Path, given_encoding: str | None) -> TextFile:
    """Look through a file, and refuse one that is binary or too large before it is parsed.

    The encoding is the given one, else the one that the bytes show, else Windows-1252.
    """
    wide_encoding = _wide_encoding(path)
    decoder = codecs.getincrementaldecoder("utf-8")()
    is_utf8 = True
    has_quotes = False
    n_bytes = n_feeds = n_returns = 0
    end = b""
    with unpacked(path) as file:
        while block := file.read(BLOCK_BYTES):
            n_bytes += len(block)
            n_feeds += _count(block, b"\n")
            n_returns += _count(block, b"\r")
            check_size(path.name, n_bytes, max(n_feeds, n_returns))
            has_quotes = has_quotes or b'"' in block
            end = (end + block[-_START_BYTES:])[-_START_BYTES:]
            try:
                unfinished_character, _ = decoder.getstate()
                if is_utf8 and (unfinished_character or not block.isascii()):
                    decoder.decode(block)
            except UnicodeDecodeError:
                is_utf8 = False
    unfinished_character, _ = decoder.getstate()
    is_utf8 = is_utf8 and not unfinished_character
    narrow_encoding = "utf-8" if is_utf8 else FALLBACK_ENCODING
    encoding = _known(given_encoding) if given_encoding else wide_encoding or narrow_encoding
    n_lines = max(n_feeds, n_returns)
    if not end.endswith((b"\n", b"\r")):
        n_lines += 1
    last_line = re.split(rb"[\r\n]", end.rstrip(b"\r\n\0"))[-1]
    return TextFile(path, encoding, n_lines, is_utf8, has_quotes, last_line.count(b'"') % 2 == 1)


def not_text(name: str) -> InputError:
    """The message for binary content."""
    return InputError(f"{name} is not a text table. Save it as CSV, Excel or Parquet.")


def _count(block: bytes, byte: bytes) -> int:
    """Several times as fast as ``bytes.count``."""
    if byte not in block:
        return 0
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(byte)))


def _known(encoding: str) -> str:
    try:
        return codecs.lookup(encoding).name
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is unknown. Try utf-8 or cp1252.") from None


def _wide_encoding(path: Path) -> str | None:
    """UTF-16 or UTF-32 if the file's start shows it. A start that is no text is refused."""
    with unpacked(path) as file:
        start = file.read(_START_BYTES)
    marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark)]
    encoding = marked[0] if marked else None
    # In UTF-16, every other byte of digits and Latin letters is zero.
    if not marked and b"\0" in start[:2] and start.count(b"\0") > len(start) / 4:
        encoding = "utf-16-le" if start[0] else "utf-16-be"
    text = start.decode(encoding or "latin-1", errors="ignore")
    n_controls = len(re.findall(r"[\x01-\x08\x0e-\x19\x1c-\x1f]", text))
    is_binary = "\0" in text or n_controls > _MOST_CONTROL_CHARACTERS * len(text)
    if is_binary or text.startswith("%PDF"):
        raise not_text(path.name)
    return encoding
