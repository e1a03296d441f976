"""Finding the header among a table's first rows."""

from collections import Counter

from ctrp_wishart.data.readers.containers.plate_grid import refuse_plate_grid
from ctrp_wishart.errors import InputError

HEAD_ROWS = 60
"""How many rows are searched."""
_NEARLY_FULL = 0.7


def regularity(rows: list[list[str]]) -> tuple[int, int]:
    """How many rows have the commonest width of several cells, and that width."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def find_header(name: str, rows: list[list[str]]) -> int:
    """The first row that is about as full as the fullest: titles above it are sparse."""
    refuse_plate_grid(name, rows)
    filled = [sum(bool(str(cell).strip()) for cell in row) for row in rows]
    _, usual_width = regularity(rows)
    for index, row in enumerate(rows[:-1]):
        is_full = filled[index] >= max(2, _NEARLY_FULL * max(filled))
        if is_full and len(row) >= usual_width and not str(row[0]).startswith("# "):
            return index
    raise InputError(f"{name} has no header of several columns with rows below. Check the file.")
