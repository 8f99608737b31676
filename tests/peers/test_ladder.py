"""A ladder project, as its editor saved it, with a pymodbus server as its I/O and mbpoll as its SCADA."""

import asyncio
import os
import re
import subprocess
import threading
from collections.abc import Iterator

import pytest
from conftest import ROOT, Daemon, free_port, wait_until
from pymodbus.client import ModbusTcpClient
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

# The rack's inputs are coils too, so that the test can set them.
MOTOR, HORN = 0, 1
START, PART_SENSOR, BOX_TAKEN = 10, 12, 13


@pytest.fixture
def port() -> Iterator[int]:
    port = free_port()
    stop = threading.Event()

    async def serve() -> None:
        bits = [[SimData(0, values=[False] * 16, datatype=DataType.BITS)] for _ in range(2)]
        words = [[SimData(0, values=[7, 7], datatype=DataType.REGISTERS)] for _ in range(2)]
        server = ModbusTcpServer([SimDevice(1, tuple(bits + words))], address=("127.0.0.1", port))
        await server.serve_forever(background=True)
        await asyncio.to_thread(stop.wait, 300)
        await server.shutdown()

    thread = threading.Thread(target=asyncio.run, args=[serve()])
    thread.start()
    yield port
    stop.set()
    thread.join()


def test_a_ladder_drives_a_pymodbus_server_and_mbpoll_reads_it(daemon: Daemon, port: int) -> None:
    daemon.folder /= "conveyor"
    project = ROOT / "runtime/iec/tests/projects/conveyor"
    subprocess.run([os.environ["TAKT"], "new", daemon.folder, "--from", project], check=True)
    machine = daemon.folder / "machine.yaml"
    patient = "scan: { budget: 20 ms, overruns_to_fault: 100, watchdog: 30 s, priority: 0 }\n"
    machine.write_text(machine.read_text().replace("io-map.yaml", "map.yaml") + patient)
    wiring = (daemon.folder / "io-map.yaml").read_text().replace("discrete: ", "coil: 1")
    daemon.map = wiring.replace("1502", str(port)).replace("250 ms", "2 s, lost_after: 8 s")
    tags = daemon.start("--start")
    wait_until(lambda: daemon.status()["state"] == "Execute")
    rack = ModbusTcpClient("127.0.0.1", port=port)

    def polled(tag: str) -> int:
        table = ["-t", "4" if tag == "output.Parts" else "1"]
        command = ["mbpoll", "-1", "-0", "-o", "10", "-p", str(daemon.port), *table]
        shown = subprocess.check_output([*command, "-r", str(tags[tag]), "127.0.0.1"], text=True)
        return int(re.findall(r"^\[\d+\]:\s+(-?\d+)", shown, re.MULTILINE)[0])

    def press(coil: int, tag: str) -> None:
        for value in (True, False):
            rack.write_coil(coil, value)
            wait_until(lambda: polled(tag) == value)  # noqa: B023

    def outputs() -> tuple[bool, bool, int]:
        coils = rack.read_coils(0, count=2).bits
        return coils[MOTOR], coils[HORN], rack.read_holding_registers(0).registers[0]

    wait_until(lambda: outputs() == (False, False, 0))
    press(START, "input.Start")
    wait_until(lambda: outputs() == (True, False, 0))
    assert polled("output.Motor") == 1
    for _ in range(3):
        press(PART_SENSOR, "input.PartSensor")
    wait_until(lambda: outputs() == (False, True, 3))
    assert (polled("output.Motor"), polled("output.Parts")) == (0, 3)

    press(BOX_TAKEN, "input.BoxTaken")
    press(START, "input.Start")
    wait_until(lambda: outputs() == (True, False, 0))
    assert daemon.terminate() == 0
    assert outputs() == (False, False, 0)
