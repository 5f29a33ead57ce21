"""Plays the devices of one port, through a cable that can be made to misbehave."""

import random
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from simulators.device import Device
from simulators.wire import Wire, plug_in

_TICK = 0.02


@dataclass
class CableFaults:
    """May be changed while the player runs."""

    noise: float = 0.0  # the chance that a transmission has bytes damaged
    cuts: float = 0.0  # the chance that a transmission loses its end
    silent: bool = False  # the port stays, but nothing passes
    unplugged: bool = False  # the port is gone


class Player:
    """The port exists from construction. As a context manager, the devices run in a thread."""

    def __init__(self, port: str, devices: Sequence[Device], seed: int = 0) -> None:
        self.port = port
        self.faults = CableFaults()
        self._devices: list[Device] = []
        for device in devices:
            if not any(earlier.adopt(device) for earlier in self._devices):
                self._devices.append(device)
        self._random = random.Random(seed)
        self._wire: Wire | None = plug_in(port)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"simulator {port}", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            while not self._stop.wait(_TICK):
                if self.faults.unplugged:
                    self._unplug()
                    continue
                self._wire = self._wire or plug_in(self.port)
                if self._wire.connected():
                    self._converse(self._wire)
        finally:
            self._unplug()

    def _converse(self, wire: Wire) -> None:
        for device in self._devices:
            device.opened()
        outgoing = b""
        while wire.connected() and not (self._stop.is_set() or self.faults.unplugged):
            if not outgoing:
                outgoing = b"".join(self._through_cable(device.speak()) for device in self._devices)
            try:
                sent, received = wire.exchange(outgoing, _TICK)
            except ConnectionResetError:
                return
            outgoing = outgoing[sent:]
            if received and not self.faults.silent:
                outgoing += b"".join(
                    self._through_cable(device.receive(received)) for device in self._devices
                )

    def _through_cable(self, data: bytes) -> bytes:
        if not data or self.faults.silent:
            return b""
        if self._random.random() < self.faults.noise:
            at = self._random.randrange(len(data))
            junk = bytes(self._random.randrange(128, 256) for _ in range(self._random.randint(1, 4)))
            data = data[:at] + junk + data[at + 1 :]
        if self._random.random() < self.faults.cuts:
            data = data[: self._random.randrange(len(data))]
        return data

    def _unplug(self) -> None:
        wire, self._wire = self._wire, None
        if wire is not None:
            wire.close()
