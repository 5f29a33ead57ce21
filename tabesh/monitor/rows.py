"""A day's flags, hours and totals as the store's rows."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis import flags
from analysis.arrays import DAY, HOUR, Booleans, Floats, Integers, floats
from analysis.comparison import COMPLETE_DAY, COMPLETE_HOUR
from analysis.faults.slots import runs
from analysis.series import Series
from analysis.sky import Sky
from analysis.spans import Spans, shared
from ingest.store.derived import Flags, Row

EXCLUDED = -1  # beside the codes of analysis.flags
DECIMALS = 4


def hourly_rows(hours: Mapping[str, Floats], chosen: Booleans, basis: Row) -> list[Row]:
    table = np.array(list(hours.values()))[:, chosen].round(DECIMALS)
    columns = dict(zip(hours, _plain(table), strict=True))
    columns["time"] = list(map(int, columns["time"]))
    columns["complete"] = [coverage >= COMPLETE_HOUR for coverage in columns["coverage"]]
    return [dict(zip(columns, row, strict=True), **basis) for row in zip(*columns.values(), strict=True)]


def daily_row(sky: Sky, totals: Mapping[str, float], basis: Row) -> Row:
    row = dict(zip(totals, _plain(floats(list(totals.values())).round(DECIMALS)), strict=True))
    complete = totals["coverage"] >= COMPLETE_DAY
    return {**row, **basis, "time": sky.end, "date": str(sky.date), "complete": complete}


def flag_rows(midnight: int, readings: Mapping[str, Series], codes: Mapping[str, Integers]) -> list[Row]:
    """A reading's flag belongs to the day and hour that hold its time."""
    channels = {}
    for name, series in readings.items():
        own, hour_end, new_hour = _hours(series.spans, midnight)
        time, code = series.time[own], codes[name][own]
        if len(time):
            first, last = runs((code[1:] != code[:-1]) | new_hour)
            words = ["bad:excluded" if c == EXCLUDED else flags.describe(c) for c in code[first].tolist()]
            times = hour_end[first].tolist(), time[first].tolist(), time[last].tolist()
            channels[name] = zip(*times, words, strict=True)
    return Flags.rows(channels)


@shared
def _hours(spans: Spans, midnight: int) -> tuple[slice, Integers, Booleans]:
    """The day's own readings, the end of each one's hour, and where that changes."""
    own = slice(*spans.time.searchsorted((midnight, midnight + DAY), side="right"))
    hour_end = midnight - (midnight - spans.time[own]) // HOUR * HOUR
    return own, hour_end, hour_end[1:] != hour_end[:-1]


def _plain(table: Floats) -> list[Any]:
    """As lists, with None for NaN, and no -0.0."""
    cells = (table + 0.0).astype(object)
    cells[np.isnan(table)] = None
    return list(cells.tolist())
