import contextlib
import socket

import pytest

from ingest.driver import Port, PortError


@pytest.mark.parametrize("sent", [b"7", b"812.5\r\n", bytes(range(256)) * 40])
def test_the_last_bytes_before_a_hang_up_arrive_and_then_the_port_has_gone(sent):
    received = b""
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        contextlib.closing(Port(f"socket://127.0.0.1:{server.getsockname()[1]}")) as port,
    ):
        port.open()
        with server.accept()[0] as device:
            assert port.read(0) == b""
            device.sendall(sent)
        with pytest.raises(PortError, match="has gone"):
            for _ in range(100):
                received += port.read(0.1)
    assert received == sent


@pytest.mark.parametrize("name", ["socket://127.0.0.1", "socket://127.0.0.1:99999", "tcp://127.0.0.1:x"])
def test_a_network_port_without_its_number_shows_the_form(name):
    with pytest.raises(PortError, match=f"as in {name.partition(':')[0]}://192.168.1.20:"):
        Port(name).open()
