"""Keeps flags, hourly and daily rows and data-quality alerts in step with the readings.

The monitor is a fold over local days: each is computed from its own readings and from the memory that the
day before handed on. A day that changes is computed again, and so are the following ones until the memory
comes out as it was. Live data, late data and imports therefore give the same result.
"""

import functools
import hashlib
import json
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import analysis
from analysis.sky import LONGEST_INTERVAL
from ingest.records import EARLIEST, LATEST
from ingest.store import StationStore
from ingest.store.journal import READINGS_SPAN, Change
from tabesh.monitor.day import DayResult, compute_day, save_days
from tabesh.monitor.review import review_findings
from tabesh.station import Station

_CURSOR = "monitor cursor"
_BASIS = "monitor basis"
_DAYS_IN_A_COMMIT = 20
_JOURNAL_PAGE = 20_000

Progress = Callable[[int, int], None]
"""Told the number of days done, and of those known to remain."""


class Monitor:
    """Only one may work on a store at a time: hold `tabesh.locks.monitor_lock` around each call."""

    def __init__(self, station: Station, store: StationStore, clock: Callable[[], float] = time.time) -> None:
        self._station = station
        self._store = store
        self._clock = clock
        self._basis = _basis(station)
        self._seen = 0  # how far the journal holds nothing new but the monitor's own entries

    def catch_up(self, progress: Progress | None = None) -> None:
        done = 0
        while days := self.advance():
            done += days
            if progress:
                progress(done, len(self._store.days.due(self._clock())))

    def advance(self) -> int:
        """Compute some of the days that are due, and say how many. After the last, the alerts follow."""
        done = self.compute_some()
        if not (done and self._store.days.due(self._clock())):
            review_findings(self._store)
        return done

    def compute_some(self) -> int:
        if self._store.state.get(_BASIS) != self._basis:
            self._start_over()
        self._follow_journal()
        due = self._store.days.due(self._clock())
        return self._compute(due) if due else 0

    def _compute(self, due: list[int]) -> int:
        """From the first due day on, as far as the change reaches or one commit holds."""
        store, now = self._store, self._clock()
        corrections = [c for c in store.corrections.in_force() if c.changes_data]
        results: list[DayResult] = []
        day: int | None = due[0]
        memory = store.days.memory_until(due[0] - 1)
        while day is not None and len(results) < _DAYS_IN_A_COMMIT:
            result = compute_day(self._station, store, day, memory, corrections, now)
            results.append(result)
            memory, following = result.memory, store.days.following(day)
            day = following if following in due or memory != store.days.memory_until(day) else None
        with store.transaction():
            save_days(store, results)
            store.days.mark_due([] if day is None else [day])
        return len(results)

    def _start_over(self) -> None:
        """The models' inputs have changed, or the program has: every day is due."""
        store = self._store
        grid = store.state.get(_BASIS, self._basis)["utc_offset"]
        with store.transaction():
            if grid != self._basis["utc_offset"]:
                for table in (store.flags, store.hourly, store.daily):
                    table.replace(EARLIEST, LATEST, [])
            store.days.forget()
            store.state.set(_CURSOR, 0)
            store.state.set(_BASIS, self._basis)
        self._seen = 0

    def _follow_journal(self) -> None:
        store = self._store
        cursor, latest = max(store.state.get(_CURSOR, 0), self._seen), store.journal.latest()
        while changes := store.journal.after(cursor, _JOURNAL_PAGE, ("readings", "corrections")):
            cursor = changes[-1].sequence
            with store.transaction():
                store.days.mark_due(self._days_touched(c for c in changes if c.kind == "readings"))
                self._mark_corrected({change.key for change in changes if change.kind == "corrections"})
                store.state.set(_CURSOR, cursor)
        self._seen = latest

    def _days_touched(self, changes: Iterable[Change]) -> set[int]:
        """A record reaches back by its interval, and a spot value forward by half of it."""
        day_of = self._station.site.day_of
        edges = (-READINGS_SPAN - LONGEST_INTERVAL, LONGEST_INTERVAL // 2)
        return {day_of(change.key + edge) for change in changes for edge in edges}

    def _mark_corrected(self, numbers: set[int]) -> None:
        day_of = self._station.site.day_of
        for correction in self._store.corrections.all() if numbers else ():
            if correction.id in numbers and correction.changes_data:
                end = LATEST if correction.end is None else correction.end
                self._store.days.mark_known_due(day_of(correction.start) - 1, day_of(end) + 1)


@functools.cache
def _program() -> str:
    """A digest of the code that computes a day, so that a day's memory is never read by other code."""
    folders = Path(analysis.__file__).parent, Path(__file__).parent
    files = sorted(path for folder in folders for path in folder.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _basis(station: Station) -> dict[str, object]:
    """All that the results depend on, apart from the readings and the corrections."""
    sources = [(name, source.stamp, sorted(source.channels)) for name, source in station.sources.items()]
    inputs = json.dumps([_program(), repr(station.site), sources])
    return {"utc_offset": station.place.utc_offset, "digest": hashlib.sha256(inputs.encode()).hexdigest()}
