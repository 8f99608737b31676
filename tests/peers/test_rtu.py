"""RTU in both roles, over a pair of pseudo-terminals."""

import asyncio
import subprocess
import threading
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pytest
from conftest import Daemon, wait_until
from pymodbus.client import ModbusSerialClient
from pymodbus.pdu import ModbusPDU
from pymodbus.server import ModbusSerialServer
from test_io import AT_REST, PEAK_HIGH, PEAK_LOW, device


@pytest.fixture
def requests(cable: tuple[Path, Path]) -> Iterator[Counter[tuple[int, int]]]:
    """Serves units 1 and 2 at the far end, and counts requests by unit and function."""
    counts: Counter[tuple[int, int]] = Counter()
    stop = threading.Event()

    def count(sending: bool, pdu: ModbusPDU) -> ModbusPDU:
        counts[pdu.dev_id, pdu.function_code] += not sending
        return pdu

    async def serve() -> None:
        rack = device(1, AT_REST, [4000, 1, 2])
        tool = device(2, AT_REST, [0, 0, 9, PEAK_HIGH, PEAK_LOW, 0])
        server = ModbusSerialServer([rack, tool], port=str(cable[1]), trace_pdu=count)
        await server.serve_forever(background=True)
        await asyncio.to_thread(stop.wait, 300)
        await server.shutdown()

    thread = threading.Thread(target=asyncio.run, args=[serve()])
    thread.start()
    yield counts
    stop.set()
    thread.join()


def test_two_pymodbus_units_on_one_port_are_the_io(
    daemon: Daemon, cable: tuple[Path, Path], requests: Counter[tuple[int, int]]
) -> None:
    serial = f"modbus-rtu, port: {cable[0]}, parity: none"
    for port, options in [(1502, "unit: 1, write: single"), (1503, "unit: 2")]:
        tcp = f'modbus-tcp, address: "127.0.0.1:{port}", unit: 1'
        daemon.map = daemon.map.replace(tcp, f"{serial}, {options}")
    daemon.start()
    daemon.takt("ctl", "reset")
    assert daemon.takt("ctl", "start")["machines"][0]["state"] == "Execute"
    assert daemon.terminate() == 0

    read = {name: it["value"] for name, it in daemon.takt("io", "read", "map.yaml").items()}
    assert [read[name] for name in ("air", "peak_torque", "lift_down")] == [4, 41.5, True]
    assert [read[name] for name in ("lift", "tool_run", "tool_torque")] == [False, False, 0]
    writes = {key for key, count in requests.items() if count and key[1] > 4}
    assert writes == {(1, 5), (1, 6), (2, 15), (2, 16)}


def test_mbpoll_and_pymodbus_operate_over_rtu(daemon: Daemon, cable: tuple[Path, Path]) -> None:
    with (daemon.folder / "machine.yaml").open("a") as machine:
        machine.write(f"modbus:\n  rtu: {{ port: {cable[0]}, parity: none }}\n")
    tags = daemon.start("--sim", "--speed", "20")

    def mbpoll(unit: int, *rest: str) -> int:
        line = ["mbpoll", "-m", "rtu", "-P", "none", "-0", "-1", "-o", "3", "-a", str(unit)]
        command = [*line, "-r", str(tags["command"]), str(cable[1]), *rest]
        return subprocess.run(command, capture_output=True, check=False).returncode

    assert mbpoll(9, "1") != 0
    assert daemon.status()["state"] == "Stopped"
    assert mbpoll(1, "1") == 0
    wait_until(lambda: daemon.status()["state"] == "Idle")
    panel = ModbusSerialClient(str(cable[1]), timeout=10)
    assert not panel.write_registers(tags["command"], [2]).isError()
    wait_until(lambda: panel.read_holding_registers(tags["count_ok"], count=2).registers[1])
    assert panel.read_holding_registers(60000).exception_code == 2


def test_the_rtu_unit_id_can_be_set(daemon: Daemon, cable: tuple[Path, Path]) -> None:
    with (daemon.folder / "machine.yaml").open("a") as machine:
        machine.write(f"modbus:\n  rtu: {{ port: {cable[0]}, parity: none, unit: 17 }}\n")
    daemon.start("--sim")

    def answers(unit: int) -> bool:
        line = ["mbpoll", "-m", "rtu", "-P", "none", "-1", "-o", "3", "-a", str(unit)]
        command = [*line, str(cable[1])]
        return subprocess.run(command, capture_output=True, check=False).returncode == 0

    assert [answers(unit) for unit in (1, 17, 18)] == [False, True, False]
