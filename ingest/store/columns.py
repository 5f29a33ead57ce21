"""Stored readings as arrays."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ingest.store.fresh import FreshBlock
from ingest.store.readings import Readings, StoredSource, checked

_SPAN = "FROM readings WHERE source = ? AND time > ? AND time <= ?"
_SCALE = 1e9  # as fine as converted units are stored
_FINER = 10  # SQLite is slow to round, so it cuts off one digit further on
_TOO_LARGE = 2**62  # SQLite clips at twice this
_MISSING = _TOO_LARGE - 1  # no float of that size is odd

_Table = NDArray[np.float64]
_Span = tuple[int, int, int]  # the parameters of `_SPAN`


def read_columns(
    readings: Readings,
    source: StoredSource,
    channels: Sequence[str],
    after: int,
    until: int,
    *,
    exact: bool,
    fresh: Sequence[FreshBlock] = (),
) -> _Table:
    """A row each for time, interval, whether the record is a mean of several samples, and the channels.

    Unless they must be ``exact``, the values are rounded to nine decimals. ``fresh`` blocks never change the
    result, and are used if they prove to hold all of it.
    """
    span = source.id, after, until
    if exact:
        return _row_by_row(readings, channels, span)
    near = [b for b in fresh if b.source == source.name and b.times[0] <= until and b.times[-1] > after]
    table = _at_hand(readings, near, channels, span) if near else None
    if table is None:
        table = _in_one_piece(readings, channels, span)
    if table is None:
        table = _scaled(_row_by_row(readings, channels, span))
    table[3:] = np.rint(table[3:] / _FINER) / _SCALE + 0.0
    return table


def _scaled(table: _Table) -> _Table:
    table[3:] = np.trunc(table[3:] * (_SCALE * _FINER))
    return table


def _at_hand(
    readings: Readings, blocks: Sequence[FreshBlock], channels: Sequence[str], span: _Span
) -> _Table | None:
    """Scaled. The store has the unamended blocks' records just so. If it has no more, they are the answer."""
    unamended, parts = readings.unamended(), []
    for block in blocks:
        if block.sequence not in unamended:
            continue
        time = np.asarray(block.times)
        (inside,) = ((time > span[1]) & (time <= span[2])).nonzero()
        part = np.full((3 + len(channels), len(inside)), np.nan)
        part[0], part[1], part[2] = time[inside], block.interval, 0
        for row, name in zip(part[3:], channels, strict=True):
            if name in block.values:
                row[:] = np.asarray(block.values[name])[inside]
        parts.append(part)
    if not parts:
        return None
    table = np.concatenate(parts, axis=1)
    whole = table.shape[1] == readings.db.value(f"SELECT count(*) {_SPAN}", *span)
    return _scaled(table) if whole and _in_order(table[0]) else None


def _in_order(time: NDArray[np.number]) -> bool:
    return bool((time[1:] > time[:-1]).all())


def _row_by_row(readings: Readings, channels: Sequence[str], span: _Span) -> _Table:
    columns = ", ".join(["time, interval, spreads NOT NULL", *checked(channels)])
    rows = readings.db.rows(f"SELECT {columns} {_SPAN} ORDER BY time", *span)
    return np.fromiter(chain.from_iterable(rows), np.float64).reshape(-1, 3 + len(channels)).T.copy()


def _in_one_piece(readings: Readings, channels: Sequence[str], span: _Span) -> _Table | None:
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
    # SQLite goes through the rows by their key, but does not promise it.
    if not _in_order(time) or values.max(initial=0) >= _TOO_LARGE or values.min(initial=0) <= -_TOO_LARGE:
        return None
    return np.concatenate([[time, kind >> 1, kind & 1], np.where(values == _MISSING, np.nan, values)])
