"""The errors and warnings that users are meant to see."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file, the place, the cause and the remedy."""


class FitWarning(UserWarning):
    """A fit ended, but its result needs care. The model keeps the text in ``warnings_``."""


class DataWarning(UserWarning):
    """Data were used with a repair or a gap that the caller should know of."""


def some_of(names: Iterable[object], limit: int = 8) -> str:
    """A list short enough for a message."""
    texts = [str(name) for name in names]
    return ", ".join(texts[:limit]) + (f" and {len(texts) - limit} more" if texts[limit:] else "")
