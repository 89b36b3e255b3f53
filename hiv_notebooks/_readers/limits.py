"""The largest file and table that are read."""

from helpers import InputError

MAX_BYTES, MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 50_000_000, 1_000_000, 16_384, 25_000_000
_CURE = "Keep only the rows and columns that you need, and save them as CSV."


def check_size(size: int, what: str = "The file") -> None:
    """Refuse too many bytes."""
    if size > MAX_BYTES:
        raise InputError(f"{what} is {size / 1e6:,.1f} MB, and the limit is 50 MB. {_CURE}")


def check_shape(rows: int, columns: int) -> None:
    """Refuse too many rows (besides one of headings), columns or cells."""
    if rows > MAX_ROWS + 1 or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        limits = f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells"
        raise InputError(f"The table is {rows:,} by {columns:,}. The limits are {limits}. {_CURE}")
