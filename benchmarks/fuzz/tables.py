"""Tables that are built from a fuzzer's bytes, so that it is known what each row holds."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from ingest.drivers.file import FileSource

Cells = list[str]
Held = tuple[datetime, float, float]  # the stamp, ghi and dhi


class _Form(NamedTuple):
    names: Cells
    write: Callable[[datetime], Cells]
    keys: dict[str, Any]


def _form(names: str, pattern: str, **keys: Any) -> _Form:
    return _Form(names.split("|"), lambda stamp: stamp.strftime(pattern).split("|"), keys)


_FORMS = [
    _form("time", "%Y-%m-%d %H:%M"),
    _form("TIMESTAMP", "%Y-%m-%dT%H:%M:%S+03:30"),
    _form("Time (UTC)", "%Y-%m-%d %H:%M:%S"),
    _form("Date|Time", "%d.%m.%Y|%H:%M"),
    _form("Date|Time", "%m/%d/%y|%I:%M:%S %p", date_order="mdy"),
    _form("date", "%d %b %Y %H:%M"),
    _form("year|month|day|hour|minute", "%Y|%m|%d|%H|%M"),
    _form("year|doy|hhmm", "%Y|%j|%H%M"),
    _form("stamp", "%Y%m%d%H%M"),
    _form("time", "%a %b %d %H:%M:%S %Y", time_format="%a %b %d %H:%M:%S %Y"),
    _form("time", "%H:%M %d.%m.%Y", time_format="%H:%M %d.%m.%Y"),
    _Form(["epoch"], lambda stamp: [f"{stamp.replace(tzinfo=UTC).timestamp():.0f}"], {}),
]
_STARTS = [datetime(2024, 3, 13, 12), datetime(2023, 12, 31, 23, 55), datetime(2024, 2, 29, 0, 0)]
_TITLES: list[list[Cells]] = [
    [],
    [["Roof station"]],
    [["TOA5", "Roof", "CR1000"]],
    [["Latitude", "35.7"], []],
]
_OTHERS: list[Cells] = [[], ["21.5"], ["OK"], ["OK", "", "good", "OK", "dry"], ["7", "NAN", "1234"]]
_LENGTHS = [1, 2, 3, 4, 6, 6, 12, 12, 25]
_STRAYS: list[Cells] = [
    [],
    ["# cleaned the dome"],
    ["logger restarted", "ghi"],
    ["---", "---"],
    ["Sum", "12"],
]
_DAMAGE = ["", "NAN", "-9999", "ERR", "#REF!", "1e999", "---", '"', "8 1", "2024-03-13"]


class Line(NamedTuple):
    cells: Cells
    held: Held | None = None  # None for a line that is no sound row


@dataclass
class Table:
    lines: list[Line] = field(default_factory=list)
    keys: dict[str, Any] = field(default_factory=dict)

    def source(self, **keys: Any) -> FileSource:
        return FileSource(**{"driver": "file", "channels": {"ghi": "ghi", "dhi": "dhi"}, **self.keys, **keys})

    def check(self, read: Iterable[tuple[datetime, float, float]], refused: Collection[int]) -> None:
        """Each sound row must have been read as it was written, or else refused."""
        found = {(stamp.replace(tzinfo=None), ghi, dhi) for stamp, ghi, dhi in read}
        for number, line in enumerate(self.lines, 1):
            assert line.held is None or line.held in found or number in refused, (number, self)


class Choices:
    """Each byte chooses one thing. When they run out, the first is chosen."""

    def __init__(self, data: bytes) -> None:
        self._bytes = iter(data)

    def of(self, options: Sequence[Any]) -> Any:
        return options[next(self._bytes, 0) % len(options)]


def make_table(choose: Choices) -> Table:
    """After the layout, two bytes for each row say what befalls it."""
    form, start, others = choose.of(_FORMS), choose.of(_STARTS), choose.of(_OTHERS)
    channels, lead = ["ghi", "dhi"], choose.of([[], [], ["Roof"]])

    def header() -> Line:
        return Line([*["site"] * len(lead), *form.names, *channels, *(f"x{n}" for n in range(len(others)))])

    table = Table([*map(Line, choose.of(_TITLES)), header()], dict(form.keys))
    if choose.of([False, True]):
        table.lines.append(Line([""] * (len(lead) + len(form.names)) + ["W/m2", "W/m2"]))
    for index in range(choose.of(_LENGTHS)):
        event, detail = choose.of(range(12)), choose.of(range(256))
        if event == 1:
            table.lines.append(Line(_STRAYS[detail % len(_STRAYS)]))
        elif event == 2:
            channels = channels[:: 1 if detail % 2 else -1]
            table.lines.append(header())
        stamp, values = start + timedelta(minutes=index), {"ghi": 990.25 + 3 * index, "dhi": index - 1.5}
        cells = [*lead, *form.write(stamp), *(str(values[name]) for name in channels), *others]
        at = detail % len(cells)
        damaged = {
            3: cells[:at],
            4: [*cells[:at], "5", *cells[at:]],
            5: [*cells[:at], _DAMAGE[detail // len(cells) % len(_DAMAGE)], *cells[at + 1 :]],
        }
        held = None if event in damaged else (stamp, values["ghi"], values["dhi"])
        table.lines.append(Line(damaged.get(event, cells), held))
    return table


def make_text(choose: Choices) -> tuple[Table, bytes]:
    delimiter, end = choose.of(",;\t|"), choose.of(["\n", "\r\n", "\r"])
    encoding = choose.of(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
    comma, quoted, tail = (
        choose.of([False, delimiter != ","]),
        choose.of([False, True]),
        choose.of(["", delimiter]),
    )

    def written(cell: str) -> str:
        if cell.lstrip("-").replace(".", "", 1).isdigit():
            return cell.replace(".", ",") if comma else cell
        return f'"{cell}"' if quoted and (":" in cell or (cell.isalpha() and cell != "Roof")) else cell

    table = make_table(choose)
    text = "".join(delimiter.join(map(written, line.cells)) + tail + end for line in table.lines)
    return table, text.encode(encoding)


# Each form of stamp once, with other choices that differ from seed to seed.
SEEDS = [bytes((n + at * (n % 5)) % 256 for at in range(80)) for n in range(2 * len(_FORMS))]
