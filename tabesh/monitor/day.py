"""One step of the monitor: from a day's readings to its flags, rows and findings."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from analysis import flags
from analysis.arrays import DAY, HOUR, Booleans, Floats, Integers, some
from analysis.clearness import clearness_for, remember
from analysis.comparison import COMPLETE_DAY, COMPLETE_HOUR, compare_hours, total_day
from analysis.faults import examine
from analysis.faults.slots import runs
from analysis.findings import Finding
from analysis.series import Series
from analysis.sky import Sky
from analysis.spans import Spans, shared
from ingest.store import StationStore
from ingest.store.corrections import Correction
from ingest.store.derived import Flags, Row
from tabesh.monitor.load import apply_corrections, load_series
from tabesh.station import Station

_GRACE = 120  # seconds after its end at which an hour closes without its last record
_EXCLUDED = -1  # beside the codes of analysis.flags
_DECIMALS = 4


@dataclass
class DayResult:
    day: int
    start: int
    memory: Mapping[str, Any]
    findings: Sequence[Mapping[str, Any]] = ()
    flags: Sequence[Row] = ()
    hourly: list[Row] = field(default_factory=list)
    daily: list[Row] = field(default_factory=list)
    due: int | None = None  # when an hour that is still open must close


def save_days(store: StationStore, results: Sequence[DayResult]) -> None:
    """No day that has readings may lie between them."""
    span = results[0].start, results[-1].start + DAY
    store.flags.replace(*span, [row for result in results for row in result.flags])
    store.hourly.replace(*span, [row for result in results for row in result.hourly])
    store.daily.replace(*span, [row for result in results for row in result.daily])
    for result in results:
        store.days.save(result.day, result.memory, result.findings, result.due)


def compute_day(
    station: Station,
    store: StationStore,
    day: int,
    memory: Mapping[str, Any],
    corrections: Sequence[Correction],
    now: float,
) -> DayResult:
    start = station.site.midnight(day)
    measured = load_series(station, store, start, start + DAY)
    result = DayResult(day, start, memory)
    if not any(measured.values()):
        return result

    sky = Sky(station.site, day)
    corrected = {name: apply_corrections(name, series, corrections) for name, series in measured.items()}
    accepted = {name: series.without(excluded) for name, (series, excluded) in corrected.items()}
    examination = examine(sky, accepted, memory.get("faults", {}), recorded=measured)
    good = {name: series.without(flags.is_bad(examination.flags[name])) for name, series in accepted.items()}

    codes = dict(examination.flags)
    for name, (series, excluded) in corrected.items():
        if some(excluded):
            codes[name] = np.full(len(series), _EXCLUDED)
            codes[name][~excluded] = examination.flags[name]
    result.flags = _flag_rows(start, measured, codes)
    result.findings = [_as_alert(finding) for finding in examination.findings]

    history = memory.get("clearness", [])
    clearness = clearness_for(sky, history)
    hours = compare_hours(sky, good, clearness.value)
    basis = {"clearness": round(clearness.value, _DECIMALS), "clearness_source": clearness.source}
    totals = _add_rows(result, sky, hours, basis, measured, now)
    history = remember(history, day, totals["ghi"], totals["extraterrestrial"])
    result.memory = json.loads(json.dumps({"faults": examination.memory, "clearness": history}))
    return result


def _as_alert(finding: Finding) -> dict[str, Any]:
    return {name: value for name, value in vars(finding).items() if name != "closed"}


def _add_rows(
    result: DayResult,
    sky: Sky,
    hours: dict[str, Floats],
    basis: Row,
    measured: Mapping[str, Series],
    now: float,
) -> Mapping[str, float]:
    """Rows for the closed hours that have readings, and for the day. Returns the day's totals."""
    ends = hours["time"]
    unlike = {series.spans: series for series in measured.values()}.values()
    recorded = np.logical_or.reduce([series.coverage(ends - HOUR, ends) > 0 for series in unlike])
    newest = max(series.end[-1] for series in measured.values() if series)
    closed = ends <= max(newest, now - _GRACE)
    if some(recorded & ~closed):
        result.due = int(ends[recorded & ~closed][0]) + _GRACE

    names = [*hours, "complete", *basis]
    kept = recorded & closed
    for time, *values in _plain(np.array(list(hours.values())).T[kept].round(_DECIMALS)):
        row = dict(zip(names, (int(time), *values, False, *basis.values()), strict=True))
        row["complete"] = row["coverage"] >= COMPLETE_HOUR
        result.hourly.append(row)

    totals = total_day(sky, hours | {"coverage": np.where(closed, hours["coverage"], 0)})
    if result.hourly:
        rounded = [round(total, _DECIMALS) for total in totals.values()]
        row = dict(zip(totals, _plain(np.array(rounded)), strict=True))
        complete = totals["coverage"] >= COMPLETE_DAY
        result.daily.append({**row, **basis, "time": sky.end, "date": str(sky.date), "complete": complete})
    return totals


def _plain(table: Floats) -> list[Any]:
    """As lists, with None for NaN, and no -0.0."""
    cells = (table + 0.0).astype(object)
    cells[np.isnan(table)] = None
    return list(cells.tolist())


def _flag_rows(start: int, readings: Mapping[str, Series], codes: Mapping[str, Integers]) -> list[Row]:
    """A reading's flag belongs to the day and hour that hold its time."""
    by_hour: dict[int, dict[str, list[tuple[int, int, str]]]] = {}
    for name, series in readings.items():
        own, hour_end, new_hour = _hours(series.spans, start)
        time, code = series.time[own], codes[name][own]
        if not len(time):
            continue
        first, last = runs((code[1:] != code[:-1]) | new_hour)
        columns = (hour_end[first], time[first], time[last], code[first])
        for hour, since, until, flag in zip(*(column.tolist() for column in columns), strict=True):
            text = "bad:excluded" if flag == _EXCLUDED else flags.describe(flag)
            by_hour.setdefault(hour, {}).setdefault(name, []).append((since, until, text))
    return [Flags.row(hour, channels) for hour, channels in sorted(by_hour.items())]


@shared
def _hours(spans: Spans, midnight: int) -> tuple[slice, Integers, Booleans]:
    """The day's own readings, the end of each one's hour, and where that changes."""
    own = slice(*spans.time.searchsorted((midnight, midnight + DAY), side="right"))
    hour_end = midnight - (midnight - spans.time[own]) // HOUR * HOUR
    return own, hour_end, hour_end[1:] != hour_end[:-1]
