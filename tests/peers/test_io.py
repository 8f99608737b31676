"""The daemon with a pymodbus server as its I/O."""

import asyncio
import os
import struct
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import pytest
from conftest import Daemon, free_port, wait_until
from pymodbus.client import ModbusTcpClient
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

# estop_ok, guard_closed, lift_down, in_position and diverter_at_nok.
AT_REST = [bit in (0, 1, 3, 4, 10) for bit in range(16)]
PEAK_HIGH, PEAK_LOW = struct.unpack(">HH", struct.pack(">f", 41.5))


def device(unit: int, discretes: list[bool], input_registers: list[int]) -> SimDevice:
    """Every output starts on, so that a safe value shows that it was written."""
    bits = [[True] * 16, discretes]
    words = [[7, 7, 7], [*input_registers, 0, 0, 0]]
    tables = [[SimData(0, values=values, datatype=DataType.BITS)] for values in bits]
    tables += [[SimData(0, values=values, datatype=DataType.REGISTERS)] for values in words]
    return SimDevice(unit, tuple(tables))


@contextmanager
def served(devices: list[SimDevice]) -> Iterator[int]:
    """Gives the port."""
    port = free_port()
    stop = threading.Event()

    async def serve() -> None:
        server = ModbusTcpServer(devices, address=("127.0.0.1", port))
        await server.serve_forever(background=True)
        await asyncio.to_thread(stop.wait, 300)
        await server.shutdown()

    thread = threading.Thread(target=asyncio.run, args=[serve()])
    thread.start()
    try:
        yield port
    finally:
        stop.set()
        thread.join()


@pytest.fixture
def port() -> Iterator[int]:
    rack = device(1, AT_REST, [4000, 1, 2])
    tool = device(2, AT_REST, [0, 0, 9, PEAK_LOW, PEAK_HIGH, 0xFFF1])
    with served([rack, tool]) as port:
        yield port


def test_the_daemon_reads_and_writes_a_pymodbus_server(daemon: Daemon, port: int) -> None:
    daemon.map = daemon.map.replace('1502", unit: 1', f'{port}", unit: 1')
    daemon.map = daemon.map.replace('1503", unit: 1', f'{port}", unit: 2')
    daemon.map = daemon.map.replace("type: f32", "type: f32, order: CDAB")
    tags = daemon.start()
    hmi = ModbusTcpClient("127.0.0.1", port=daemon.port)
    devices = ModbusTcpClient("127.0.0.1", port=port)

    def shown(name: str, form: str) -> float:
        words = hmi.read_holding_registers(tags[f"input.{name}"], count=2).registers
        return struct.unpack(form, struct.pack(">HH", *words))[0]

    def outputs() -> tuple[list[bool], list[int], list[int]]:
        rack, tool = (devices.read_holding_registers(0, count=2, device_id=it) for it in (1, 2))
        return devices.read_coils(0, count=9).bits[:9], rack.registers, tool.registers

    assert [shown(name, ">f") for name in ("air", "peak_torque", "angle")] == [4, 41.5, -1.5]
    assert shown("part_id", ">I") == 0x10002
    safe = ([False] * 9, [0, 0], [0, 0])
    assert outputs() == safe

    daemon.takt("ctl", "reset")
    wait_until(lambda: daemon.status()["state"] == "Idle")
    daemon.takt("ctl", "start")
    master_wanted = [coil == 5 for coil in range(9)]
    wait_until(lambda: outputs() == (master_wanted, [1000, 200], [4119, 500]))
    assert daemon.terminate() == 0
    assert outputs() == safe


TYPED_MAP = """version: 1
devices: {{ d: {{ driver: modbus-tcp, address: "127.0.0.1:{port}", timeout: 5 s }} }}
inputs:
  code:    {{ device: d, holding: 0, type: text, length: 12 }}
  id:      {{ device: d, holding: 6, type: ULINT }}
  balance: {{ device: d, holding: 10, type: i64, order: CDAB }}
  lot:     {{ device: d, holding: 14, type: bcd16 }}
  gear:    {{ device: d, holding: 15, bits: 4..6 }}
  no_bcd:  {{ device: d, holding: 15, type: bcd16 }}
outputs:
  label:   {{ device: d, holding: 16, type: text, length: 8, safe: "" }}
  echo:    {{ device: d, holding: 20, type: u64, safe: 0 }}
  mode:    {{ device: d, holding: 24, type: i16, bits: 8..11, safe: 0 }}
"""


def test_text_and_long_integers_agree_with_pymodbus(daemon: Daemon) -> None:
    codec, types = ModbusTcpClient, ModbusTcpClient.DATATYPE
    words = [
        *codec.convert_to_registers("ÖL\x1d4711/abc", types.STRING),
        *codec.convert_to_registers(2**64 - 3, types.UINT64),
        *codec.convert_to_registers(-(2**62) - 1, types.INT64, word_order="little"),
        0x0907,
        0xFFDF,
    ]
    registers = SimData(0, values=words + [0] * 9, datatype=DataType.REGISTERS)
    with served([SimDevice(1, [registers])]) as port:
        (daemon.folder / "map.yaml").write_text(TYPED_MAP.format(port=port))
        peer = ModbusTcpClient("127.0.0.1", port=port)
        wait_until(peer.connect)
        read = {name: it["value"] for name, it in daemon.takt("io", "read", "map.yaml").items()}
        expected = ["ÖL\x1d4711/abc", 2**64 - 3, -(2**62) - 1, 907, 5, None]
        assert list(read.values())[:6] == expected

        values = ["label=Größe", f"echo={2**63 + 1}", "mode=-2"]
        write = [os.environ["TAKT"], "io", "write", "map.yaml", *values]
        subprocess.run(write, cwd=daemon.folder, check=True)
        written = peer.read_holding_registers(16, count=9).registers
        assert codec.convert_from_registers(written[:4], types.STRING) == "Größe"
        assert codec.convert_from_registers(written[4:8], types.UINT64) == 2**63 + 1
        assert written[8] == 0x0E00
