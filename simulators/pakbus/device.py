"""The logger: its link, its commands, and what can happen to it in the field."""

import dataclasses
import math
import struct
import time
from collections.abc import Mapping
from typing import Any

from simulators.device import Device
from simulators.pakbus import memory, packets, storage
from simulators.pakbus.memory import Damage, Table
from simulators.pakbus.packets import BMP5, EVERYONE, FINISHED, OFF_LINE, PAKCTRL, READY, RING, Heard
from simulators.pakbus.program import Program, Variable, variables
from simulators.recording import Recording

_SYSTEM = "CR1000.Std.32"
_PROGRAM = "CPU:Station.CR1"
_HELLO_TERMS = b"\x00\x02\xff\xff"  # no router, a hop of under 5 s, no verification
_UNLIMITED = 10_000_000  # the size that a table claims when the recording keeps everything


class PakbusDevice(Device):
    holds_records = True

    def __init__(self, settings: Mapping[str, Any], recording: Recording) -> None:
        super().__init__(settings, recording)
        self.address: int = settings.get("address", 1)
        self.security_code: int = settings.get("security_code", 0)
        self.serial_number = 10001
        self.packet_room = 980  # bytes of records or of a file in one reply
        self.busy = 0.0  # seconds that a collection takes, announced by a please-wait message
        self.program = Program(settings["table"], settings["channels"])
        self._listener = packets.Listener()
        self._unasked: list[tuple[float, bytes]] = []
        self._adopted: list[Table] = []
        self._compile(first_entry=0, first_number=0)

    def adopt(self, other: Device) -> bool:
        if not (isinstance(other, PakbusDevice) and other.address == self.address):
            return False
        self._adopted.append(other._tables[1])
        self._tables.append(other._tables[1])
        return True

    def load(self, first_number: int = 0, *, keep_records: bool = False, **changes: Any) -> None:
        """Load the program again, with ``changes`` to its `Program`. That erases the table.

        With ``keep_records`` it is as if this program had made the whole recording.
        """
        self.program = dataclasses.replace(self.program, **changes)
        self._compile(0 if keep_records else self.recording.count(), first_number)

    def swap(self) -> None:
        """Put another logger with the same program in this one's place."""
        self.serial_number += 1
        self.load()

    def spoil(self, number: int, damage: Damage = "stamp") -> None:
        """Wipe a record's stamp, cut its last byte off, or lose it altogether."""
        table = self._tables[1]
        table.damage[table.index(number)] = damage

    def call_out(self) -> None:
        """Ask whoever listens to say hello."""
        self._unasked.append((0, packets.wrap(0xE, EVERYONE, self.address, PAKCTRL, b"\x0e\x00")))

    def as_held(self, channel: str, value: float) -> float:
        return storage.rounded(self.program.number_type, value)

    def opened(self) -> None:
        self._listener = packets.Listener()

    def receive(self, data: bytes) -> bytes:
        heard = self._listener.hear(data)
        return b"".join(self._respond(one) for one in heard if one.receiver in (self.address, EVERYONE))

    def speak(self) -> bytes:
        if self._unasked and self._unasked[0][0] <= time.monotonic():
            return self._unasked.pop(0)[1]
        return b""

    def _compile(self, first_entry: int, first_number: int) -> None:
        recording, program = self.recording, self.program
        self._compiled = recording.clock()
        stored = Table(
            program.table,
            variables(program),
            lambda: range(max(first_entry, recording.oldest()), recording.count()),
            recording.entry,
            size=recording.capacity or _UNLIMITED,
            interval=0 if program.on_event else recording.interval,
            time_type=program.time_type,
            shift=first_number - first_entry,
        )
        about: dict[str, float | str] = {
            "OSVersion": _SYSTEM,
            "SerialNumber": str(self.serial_number),
            "ProgName": _PROGRAM,
            "PakBusAddress": self.address,
        }
        facts = [
            Variable(name, "String" if isinstance(value, str) else "Long", feeds={(): name})
            for name, value in about.items()
        ]
        sensors = [Variable(name, "IEEE4", feeds={(): name}) for name in program.channels]
        self._tables = [
            Table("Status", facts, lambda: range(1), lambda _: (recording.clock(), about)),
            stored,
            Table("Public", sensors, lambda: range(1), lambda _: (recording.clock(), recording.current())),
            *self._adopted,
        ]

    def _respond(self, heard: Heard) -> bytes:
        def send(protocol: int, message: bytes) -> bytes:
            return packets.wrap(READY, heard.sender, self.address, protocol, message)

        if len(heard.message) < 2:
            state = {RING: READY, FINISHED: OFF_LINE}.get(heard.link_state)
            return packets.wrap(state, heard.sender, self.address) if state else b""
        kind, transaction, body = heard.message[0], heard.message[1], heard.message[2:]
        if kind >= 0x80 or (heard.protocol, kind) == (PAKCTRL, 0x0D):  # a reply, or goodbye
            return b""
        if heard.protocol == PAKCTRL and kind in (0x09, 0x0E):  # hello, or a request for one
            return send(PAKCTRL, bytes([0x89, transaction] if kind == 0x09 else [0x09, 1]) + _HELLO_TERMS)
        try:
            result = self._command(kind, body) if heard.protocol == BMP5 else None
        except (struct.error, LookupError, ValueError):
            return send(PAKCTRL, _failure(heard, code=5))
        if result is None:
            return send(PAKCTRL, _failure(heard, code=4))
        reply = send(BMP5, bytes([kind + 0x80, transaction]) + result)
        if kind == 0x09 and self.busy:
            self._unasked.append((time.monotonic() + self.busy, reply))
            return send(BMP5, struct.pack(">BBBH", 0xA1, transaction, kind, math.ceil(self.busy)))
        return reply

    def _command(self, kind: int, body: bytes) -> bytes | None:
        commands = {0x09: self._collect, 0x17: self._clock, 0x18: self._statistics, 0x1D: self._upload}
        if kind not in commands:
            return None
        if self.security_code and int.from_bytes(body[:2]) != self.security_code:
            return b"\x01" + (bytes(4) if kind == 0x1D else b"")
        return commands[kind](body[2:])

    def _collect(self, request: bytes) -> bytes:
        return memory.collect(self._tables, request, self.packet_room)

    def _clock(self, request: bytes) -> bytes:
        before = self.recording.clock()
        self.recording.clock_offset += storage.read_span(request).total_seconds()
        return b"\0" + storage.store_time("NSec", before)

    def _statistics(self, _: bytes) -> bytes:
        signature = packets.sign(self._tables[1].definition()).to_bytes(2)
        return b"".join(
            [
                f"\0{_SYSTEM}\0".encode() + packets.sign(_SYSTEM.encode()).to_bytes(2),
                f"{self.serial_number}\0{_PROGRAM}\0\1{_PROGRAM}\0".encode() + signature,
                storage.store_time("NSec", self._compiled),
                f"{_PROGRAM} -- Compiled in PipelineMode.\r\n\0".encode(),
            ]
        )

    def _upload(self, request: bytes) -> bytes:
        name, _, rest = request.partition(b"\0")
        offset, swath = map(int, struct.unpack(">xIH", rest))
        if not name.upper().endswith(b".TDF"):
            return b"\x0d" + offset.to_bytes(4)
        content = b"\x01" + b"".join(table.definition() for table in self._tables)
        return b"\0" + offset.to_bytes(4) + content[offset : offset + min(swath, self.packet_room)]


def _failure(heard: Heard, code: int) -> bytes:
    """Code 4 is for a command that the logger does not know, and 5 for a malformed one."""
    route = heard.protocol << 28 | heard.receiver << 16 | heard.sender
    return bytes([0x81, 0, code]) + route.to_bytes(4) + heard.message[:16]
