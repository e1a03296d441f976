"""One try at bringing a file over HTTP, going on from the part that is already there."""

from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path

import requests

LONGEST_WAIT_SECONDS = 60
_TIMEOUT_SECONDS = 30
_CHUNK_BYTES = 16_384


def continue_download(
    address: str, part: Path, size: int, advance: Callable[[float], None]
) -> None:
    """Add to ``part`` what it lacks of ``size`` bytes, and tell ``advance`` of all that it holds.

    A failure of the network or the server is a ``requests.RequestException``.
    """
    held = part.stat().st_size if part.exists() else 0
    # A range counts the bytes as they are sent, so they must not be compressed on the way.
    headers = {"Accept-Encoding": "identity"}
    if 0 < held < size:
        headers["Range"] = f"bytes={held}-"
    with requests.get(address, headers=headers, stream=True, timeout=_TIMEOUT_SECONDS) as response:
        if response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            part.unlink(missing_ok=True)
        response.raise_for_status()
        # A server may ignore the range and send the whole file.
        resumed = response.status_code == HTTPStatus.PARTIAL_CONTENT
        if resumed:
            advance(held)
        with part.open("ab" if resumed else "wb") as file:
            for chunk in response.iter_content(_CHUNK_BYTES):
                file.write(chunk)
                advance(len(chunk))


def requested_wait(retry_after: str) -> float:
    """The seconds that a Retry-After header asks for, as a number or a date, up to a minute."""
    if retry_after.strip().isdecimal():
        return min(float(retry_after), LONGEST_WAIT_SECONDS)
    try:
        date = parsedate_to_datetime(retry_after)
    except ValueError:
        return 0
    remaining = date.replace(tzinfo=date.tzinfo or UTC) - datetime.now(UTC)
    return min(max(remaining.total_seconds(), 0), LONGEST_WAIT_SECONDS)
