"""Polls the registers of a source's channels."""

import contextlib

from ingest.driver import Cursor, DeviceError, Driver, Page, Port
from ingest.drivers.modbus.bus import bus_of
from ingest.drivers.modbus.frames import Reply
from ingest.drivers.modbus.presets import Health, Quantity
from ingest.drivers.modbus.registers import Request, join_neighbours
from ingest.drivers.modbus.settings import ModbusSource
from ingest.drivers.tally import Tally, VoidError
from ingest.text.numbers import Numbers

_EXPONENTS = range(-1, 3)
_FLOATS = Numbers()


class ModbusDriver(Driver[ModbusSource]):
    Settings = ModbusSource

    def __init__(self, settings: ModbusSource, port: Port) -> None:
        super().__init__(settings, port)
        self._bus = bus_of(port)
        self._tally = Tally(settings.missing)
        self._points = settings.points()
        self._requests = join_neighbours(
            (point.request for point in self._points.values()), settings.request_limit
        )

    def live(self, cursor: Cursor) -> Page:
        for request in self._requests:
            with self._tally.attempt():
                if reply := self._bus.ask(self.port, self.settings, request):
                    self._take(request, reply)
        return self._tally.page()

    def _take(self, request: Request, reply: Reply) -> None:
        points = {name: point for name, point in self._points.items() if request.covers(point.request)}
        if health := next((point.health for point in points.values() if point.health), None):
            self._check_health(health, request, reply)
        for name, point in points.items():
            with self._tally.attempt():
                self._tally.add(name, _value(point.quantity, request, reply))

    def _check_health(self, health: Health, request: Request, reply: Reply) -> None:
        mode = int(health.mode.decode(request.start, reply.registers))
        status = int(health.status.decode(request.start, reply.registers)) & ~health.harmless
        if mode not in health.measuring_modes:
            state = f"is in mode {mode}, in which it does not measure"
        elif status:
            faults = [health.faults.get(bit, f"status bit {bit}") for bit in range(16) if status >> bit & 1]
            state = f"reports {', '.join(faults)}"
        else:
            return
        if status & health.latched:
            inputs = Request(request.address, 2, health.latch_inputs.start, len(health.latch_inputs))
            with contextlib.suppress(DeviceError):  # the next poll tries again
                self._bus.ask(self.port, self.settings, inputs)
        raise VoidError(
            f"Modbus unit {request.address} {state}. If that goes on, check `preset`, and switch the sensor "
            "off and on.",
            reply.frame,
        )


def _value(quantity: Quantity, request: Request, reply: Reply) -> float:
    number = quantity.number
    if quantity.exponent:
        exponent = int(quantity.exponent.decode(request.start, reply.registers))
        if exponent not in _EXPONENTS:
            raise VoidError(
                f"Modbus unit {request.address} has the impossible scale factor {exponent}. Check `preset`.",
                reply.frame,
            )
        number = number._replace(decimals=exponent)
    value = number.decode(request.start, reply.registers)
    # In an integer, which is mostly scaled, -999 may well be -9.99 degrees.
    return _FLOATS.without_codes([value])[0] if number.type == "float32" else value
