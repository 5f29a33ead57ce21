"""Stored readings as arrays."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ingest.store.readings import Readings, StoredSource, checked

_SPAN = "FROM readings WHERE source = ? AND time > ? AND time <= ?"
_SCALE = 1e6
_FINER = 10  # SQLite is slow to round, so it cuts off one digit further on
_TOO_LARGE = 2**62  # SQLite clips at twice this
_MISSING = _TOO_LARGE - 1  # no float of that size is odd

_Table = NDArray[np.float64]


def read_columns(
    readings: Readings, source: StoredSource, channels: Sequence[str], after: int, until: int, *, exact: bool
) -> _Table:
    """A row each for time, interval, whether the record is a mean of several samples, and the channels.

    Unless they must be ``exact``, the values are rounded to six decimals.
    """
    span = source.id, after, until
    if exact:
        return _row_by_row(readings, channels, span)
    if (table := _in_one_piece(readings, channels, span)) is None:
        table = _row_by_row(readings, channels, span)
        table[3:] = np.trunc(table[3:] * (_SCALE * _FINER))
    table[3:] = np.rint(table[3:] / _FINER) / _SCALE
    return table


def _row_by_row(readings: Readings, channels: Sequence[str], span: tuple[int, int, int]) -> _Table:
    columns = ", ".join(["time, interval, spreads NOT NULL", *checked(channels)])
    rows = readings.db.rows(f"SELECT {columns} {_SPAN} ORDER BY time", *span)
    return np.fromiter(chain.from_iterable(rows), np.float64).reshape(-1, 3 + len(channels)).T.copy()


def _in_one_piece(readings: Readings, channels: Sequence[str], span: tuple[int, int, int]) -> _Table | None:
    """Each column as one text of whole numbers, which is over twice as fast as an object for each cell.

    The values come scaled. None if they do not fit.
    """
    scaled = (f"CAST({name} * {_SCALE * _FINER} AS INTEGER)" for name in checked(channels))
    cells = ("time", "2 * interval + (spreads NOT NULL)", *scaled)
    (texts,) = readings.db.rows(
        f"SELECT {', '.join(map('json_group_array({})'.format, cells))} {_SPAN}", *span
    )
    lists = (text[1:-1].replace("null", str(_MISSING)) if "n" in text else text[1:-1] for text in texts)
    whole = np.array([np.fromstring(numbers, np.int64, sep=",") for numbers in lists])
    time, kind, values = whole[0], whole[1], whole[2:]
    in_order = (time[1:] > time[:-1]).all()  # SQLite goes by the key, but does not promise it
    if not in_order or values.max(initial=0) >= _TOO_LARGE or values.min(initial=0) <= -_TOO_LARGE:
        return None
    return np.concatenate([[time, kind >> 1, kind & 1], np.where(values == _MISSING, np.nan, values)])
