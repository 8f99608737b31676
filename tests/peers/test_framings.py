"""Modbus ASCII and UDP, against pymodbus."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from conftest import Daemon, free_port
from pymodbus import FramerType
from pymodbus.server import (
    ModbusBaseServer,
    ModbusSerialServer,
    ModbusTcpServer,
    ModbusUdpServer,
)
from pymodbus.simulator import SimDevice
from test_io import AT_REST, PEAK_HIGH, PEAK_LOW, device


@contextmanager
def serving(make: Callable[[list[SimDevice]], ModbusBaseServer]) -> Iterator[None]:
    """The rack is unit 1, and the tool unit 2."""
    ready, stop = threading.Event(), threading.Event()

    async def serve() -> None:
        rack = device(1, AT_REST, [4000, 1, 2])
        server = make([rack, device(2, AT_REST, [0, 0, 9, PEAK_HIGH, PEAK_LOW, 0])])
        await server.serve_forever(background=True)
        ready.set()
        await asyncio.to_thread(stop.wait, 300)
        await server.shutdown()

    thread = threading.Thread(target=asyncio.run, args=[serve()])
    thread.start()
    try:
        assert ready.wait(30)
        yield
    finally:
        stop.set()
        thread.join()


def runs_on(daemon: Daemon, driver: str) -> None:
    for port, options in [(1502, "unit: 1, write: single"), (1503, "unit: 2")]:
        tcp = f'modbus-tcp, address: "127.0.0.1:{port}", unit: 1'
        assert tcp in daemon.map
        daemon.map = daemon.map.replace(tcp, f"{driver}, {options}")
    daemon.start()
    daemon.takt("ctl", "reset")
    assert daemon.takt("ctl", "start")["machines"][0]["state"] == "Execute"
    assert daemon.terminate() == 0

    read = {name: it["value"] for name, it in daemon.takt("io", "read", "map.yaml").items()}
    assert [read[name] for name in ("air", "peak_torque", "lift_down")] == [4, 41.5, True]
    assert [read[name] for name in ("lift", "tool_run", "tool_torque")] == [False, False, 0]


def test_ascii_on_a_serial_line(daemon: Daemon, cable: tuple[Path, Path]) -> None:
    far = str(cable[1])
    with serving(lambda units: ModbusSerialServer(units, port=far, framer=FramerType.ASCII)):
        runs_on(daemon, f"modbus-ascii, port: {cable[0]}, parity: none, data_bits: 8")


def test_ascii_through_tcp(daemon: Daemon) -> None:
    address = ("127.0.0.1", free_port())
    with serving(lambda units: ModbusTcpServer(units, address=address, framer=FramerType.ASCII)):
        runs_on(daemon, f'modbus-ascii-tcp, address: "127.0.0.1:{address[1]}"')


def test_udp(daemon: Daemon) -> None:
    address = ("127.0.0.1", free_port())
    with serving(lambda units: ModbusUdpServer(units, address=address)):
        runs_on(daemon, f'modbus-udp, address: "127.0.0.1:{address[1]}"')
