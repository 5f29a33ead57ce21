"""Reading a row's stamp from the columns that hold it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import Literal

from ingest.text import dates
from ingest.text.cells import plain
from ingest.text.layout import DateOrder
from ingest.text.numbers import TWO_WAYS

Role = Literal[
    "date",  # with or without a time of day
    "epoch",
    "serial",  # a spreadsheet's count of days
    "year",
    "month",
    "day",
    "doy",
    "clock",  # 12:30, 1:05:00 PM
    "hhmm",
    "hhmmss",
    "fraction",  # of a day
    "hour",
    "minute",
    "second",
    "suffix",  # AM, PM or an offset, in a cell of its own
]

_ISO = re.compile(
    r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d(?:\.\d{3}|\.\d{6})?)?(Z|[-+](?:0\d|1[0-4]):[0-5]\d)?"
)
_NUMBER = re.compile(r"[0-9]{1,14}(?:[.,][0-9]*)?(?:e[-+]?[0-9]{1,2})?")
_DIGITS_TO_ZERO = str.maketrans("123456789", "000000000")


@dataclass(frozen=True)
class Stamps:
    """Where the stamp of a row is and how it is written. `ingest.text.stamp_search.find_stamps` makes one."""

    columns: tuple[int, ...]
    roles: tuple[Role, ...] = ()  # one for each column, unless there is a pattern
    pattern: str | None = None
    order: DateOrder | None = None
    hijri: bool = False
    zone: timezone | None = None  # from the header

    def parse(self, row: Sequence[str]) -> datetime:
        """The stamp, with a zone only where the row or the header has one. Raises ValueError."""
        if len(row) <= max(self.columns):
            raise ValueError("The row ends before its stamp")
        cells = [row[index] for index in self.columns]
        if self.pattern:
            stamp = self._by_pattern(" ".join(map(plain, cells)), self.pattern)
        else:
            parts = dict(zip(self.roles, cells, strict=True))
            stamp = _with_time(self._day(parts), parts)
        return stamp.replace(tzinfo=self.zone) if self.zone and not stamp.tzinfo else stamp

    def parse_all(self, rows: Sequence[Sequence[str]], first: list[str] | None = None) -> list[datetime]:
        """What `parse` gives for each row, but much faster for ISO 8601. No row may be too short.

        ``first`` is the first of the stamp's columns, if it is at hand.
        """
        if rows and self.roles == ("date",):
            try:
                return self._iso(first or [row[self.columns[0]] for row in rows])
            except ValueError:
                pass
        return [self.parse(row) for row in rows]

    def _iso(self, cells: list[str]) -> list[datetime]:
        # fromisoformat takes more than it should, so each cell must have the very shape of the first.
        match = _ISO.fullmatch(cells[0])
        text = "\n".join(cells) + "\n"
        shapes = text.translate(_DIGITS_TO_ZERO)
        if not match or shapes != (cells[0].translate(_DIGITS_TO_ZERO) + "\n") * len(cells):
            raise ValueError("not all alike")
        if match[1] and text.count(match[1] + "\n") < len(cells) and not all(map(_ISO.fullmatch, cells)):
            raise ValueError("not an offset")
        one_year = text.count("\n" + text[:4]) == len(cells) - 1
        if any(int(cell[:4]) not in dates.YEARS for cell in (cells[:1] if one_year else cells)):
            raise ValueError("not Gregorian")
        if self.zone and not match[1]:
            offset = datetime.min.replace(tzinfo=self.zone).isoformat()[19:]
            cells = text.replace("\n", offset + "\n").splitlines()
        return list(map(datetime.fromisoformat, cells))

    def _day(self, parts: Mapping[Role, str]) -> datetime:
        if "date" in parts:
            text = f"{parts['date']} {parts['suffix']}" if self.roles == ("date", "suffix") else parts["date"]
            return dates.parse_stamp(text, self.order, hijri=self.hijri)
        if "epoch" in parts:
            return dates.from_epoch(number(parts["epoch"]))
        if "serial" in parts:
            return dates.from_serial(number(parts["serial"]))
        year = whole(parts["year"])
        if "doy" in parts:
            return dates.day_of_year(year, whole(parts["doy"]), hijri=self.hijri)
        return dates.make_day(year, whole(parts["month"]), whole(parts["day"]), hijri=self.hijri)

    def _by_pattern(self, text: str, pattern: str) -> datetime:
        for attempt, days in ((pattern, 0), (pattern.replace("%H", "24"), 1)):
            try:
                stamp = self._strptime(text, attempt)
            except ValueError:
                continue
            if stamp.year in dates.YEARS and not (days and (stamp.minute or stamp.second)):
                return stamp + timedelta(days=days)
        raise ValueError(f"{text[:40]!r} does not fit time_format {pattern!r} and the source's calendar")

    def _strptime(self, text: str, pattern: str) -> datetime:
        if not self.hijri:
            return datetime.strptime(text, pattern)
        import jdatetime

        stamp: datetime = jdatetime.datetime.strptime(text, pattern).togregorian()
        return stamp


def _with_time(day: datetime, parts: Mapping[Role, str]) -> datetime:
    if parts.keys().isdisjoint(("clock", "hhmm", "hhmmss", "fraction", "hour")):
        return day
    if day.hour or day.minute or day.second:
        raise ValueError("The row has two times of day")
    if "clock" in parts:
        return dates.at_clock(day, f"{parts['clock']} {parts.get('suffix', '')}")
    second = number(parts["second"]) if "second" in parts else 0
    if "hhmmss" in parts:
        hour, rest = divmod(whole(parts["hhmmss"]), 10_000)
        return day + dates.time_of_day(hour, *divmod(rest, 100))
    if "hhmm" in parts:
        if TWO_WAYS.fullmatch(plain(parts["hhmm"])):
            raise ValueError(f"{parts['hhmm'].strip()!r} is not HHMM. Save it without a thousands separator")
        return day + dates.time_of_day(*divmod(whole(parts["hhmm"]), 100), second)
    if "fraction" in parts:
        return day + dates.time_of_day(number(parts["fraction"]) * 24)
    if "minute" in parts:
        return day + dates.time_of_day(whole(parts["hour"]), whole(parts["minute"]), second)
    return day + dates.time_of_day(number(parts["hour"]))


def number(cell: str) -> float:
    text = plain(cell).lower()
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{text[:40]!r} is not part of a stamp")
    return float(text.replace(",", "."))


def whole(cell: str) -> int:
    value = number(cell)
    if not value.is_integer():
        raise ValueError(f"{cell.strip()!r} is not a whole number")
    return int(value)
