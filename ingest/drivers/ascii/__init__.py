"""Devices that print lines of text, unasked or on request: an Arduino, or a logger's serial output."""

import contextlib
import time

from ingest.driver import Cursor, DeviceError, Driver, Page, Port, PortError, Reading, Refusal
from ingest.drivers.ascii.reader import LineReader
from ingest.drivers.ascii.settings import AsciiSource
from ingest.drivers.lines import LineSplitter

_LISTEN = 0.2  # seconds for which one call waits on a device that talks unasked
_GATHER = 0.02  # the pause that ends a burst, which then goes to the disk in one piece
_MID_LINE = 0.05  # bytes that come this soon after the port opens may be the tail of a line
_LARGEST_BURST = 65_536


class AsciiDriver(Driver[AsciiSource]):
    Settings = AsciiSource

    def __init__(self, settings: AsciiSource, port: Port) -> None:
        super().__init__(settings, port)
        self._lines = LineSplitter()
        self._reader: LineReader | None = None

    def live(self, cursor: Cursor) -> Page:
        early, starting = b"", self._reader is None
        if self._reader is None:
            early = self.port.read(_MID_LINE)
            self._reader = LineReader(self.settings, cursor, mid_line=bool(early) and early[0] not in b"\r\n")
        reader, request = self._reader, self.settings.request
        if request is None:
            found = self._read(reader, early or self._burst(_LISTEN))
        else:
            # A line that is waiting must not pass for the reply, or each reply would wait for the next poll.
            found = self._read(reader, early + self.port.read(0)) + self._ask(reader, request)
            if starting and not found:  # an Arduino is deaf while the opening of its port restarts it
                found = self._ask(reader, request)
            if not found:
                raise DeviceError(
                    f"No line came from {self.port.name} in answer to {request!r}. Check `baud` and "
                    "`timeout`, and that `request` ends as the device wants it, often with \\r."
                )
        return Page(
            readings=[item for item in found if isinstance(item, Reading)],
            refused=[item for item in found if isinstance(item, Refusal)],
            cursor=reader.cursor,
            more=request is None,
        )

    def _burst(self, timeout: float) -> bytes:
        data = self.port.read(timeout)
        deadline = time.monotonic() + _LISTEN
        with contextlib.suppress(PortError):  # hand over what came before; the next read fails again
            while data and len(data) < _LARGEST_BURST and time.monotonic() < deadline:
                if not (more := self.port.read(_GATHER)):
                    break
                data += more
        return data

    def _ask(self, reader: LineReader, request: str) -> list[Reading | Refusal]:
        self.port.write(request.encode())
        deadline = time.monotonic() + self.settings.timeout
        found: list[Reading | Refusal] = []
        while not found and (left := deadline - time.monotonic()) > 0:
            found = self._read(reader, self._burst(left))
        return found

    def _read(self, reader: LineReader, data: bytes) -> list[Reading | Refusal]:
        found: list[Reading | Refusal] = []
        for line in self._lines.feed(data):
            found += [line] if isinstance(line, Refusal) else reader.read(line)
        return found
