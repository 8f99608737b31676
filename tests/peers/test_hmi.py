"""An operator's job, done through mbpoll and through pymodbus."""

import re
import subprocess

import pytest
from conftest import Daemon, wait_until
from pymodbus.client import ModbusTcpClient

RESET, START, STOP, HOLD, UNHOLD = 1, 2, 3, 4, 5
STOPPED, IDLE, EXECUTE, HELD = 2, 4, 6, 11
REFUSED_BY_STATE, REFUSED_BY_CHECKS = 1, 6


class Mbpoll:
    def __init__(self, port: int) -> None:
        self.command = ["mbpoll", "-0", "-1", "-B", "-o", "10", "-p", str(port)]

    def poll(self, kind: str, address: int, *rest: str) -> str:
        command = [*self.command, "-t", kind, "-r", str(address), *rest]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    def values(self, kind: str, address: int, count: int) -> list[str]:
        reply = self.poll(kind, address, "-c", str(count), "127.0.0.1")
        return re.findall(r"^\[\d+\]:\s+(\S+)", reply, re.MULTILINE)

    def read(self, address: int, count: int = 1) -> list[int]:
        return [int(word, 16) for word in self.values("4:hex", address, count)]

    def write(self, address: int, word: int) -> None:
        self.poll("4", address, "127.0.0.1", str(word))

    def read_float(self, address: int) -> float:
        return float(self.values("4:float", address, 1)[0])

    def write_float(self, address: int, value: float) -> None:
        self.poll("4:float", address, "127.0.0.1", str(value))


class Pymodbus:
    def __init__(self, port: int) -> None:
        self.client = ModbusTcpClient("127.0.0.1", port=port, timeout=10)
        self.float = self.client.DATATYPE.FLOAT32

    def read(self, address: int, count: int = 1) -> list[int]:
        return self.client.read_holding_registers(address, count=count).registers

    def write(self, address: int, word: int) -> None:
        assert not self.client.write_register(address, word).isError()

    def read_float(self, address: int) -> float:
        return self.client.convert_from_registers(self.read(address, 2), self.float)

    def write_float(self, address: int, value: float) -> None:
        words = self.client.convert_to_registers(value, self.float)
        assert not self.client.write_registers(address, words).isError()


def text(words: list[int]) -> str:
    return b"".join(word.to_bytes(2, "big") for word in words).rstrip(b"\0").decode()


@pytest.mark.parametrize("peer", [Mbpoll, Pymodbus])
def test_an_operator_produces_and_changes_a_setpoint(
    daemon: Daemon, peer: type[Mbpoll | Pymodbus]
) -> None:
    tags = daemon.start("--sim", "--speed", "20")
    hmi = peer(daemon.port)

    def command(number: int, state: int) -> None:
        hmi.write(tags["command"], number)
        wait_until(lambda: hmi.read(tags["state"]) == [state])

    def apply_torque(newton_metres: float) -> int:
        hmi.write_float(tags["setpoint.proof_torque"], newton_metres)
        hmi.write(tags["apply"], 1)
        return hmi.read(tags["result"])[0]

    command(START, STOPPED)
    assert hmi.read(tags["result"]) == [REFUSED_BY_STATE]
    command(RESET, IDLE)
    command(START, EXECUTE)
    wait_until(lambda: hmi.read(tags["count_ok"], 2) >= [0, 2])

    assert apply_torque(140) == REFUSED_BY_CHECKS
    assert "overloads the tool holder" in text(hmi.read(tags["result_text"], 120))
    assert hmi.read(tags["changeover_pending"]) == [0]
    assert hmi.read_float(tags["active.proof_torque"]) == pytest.approx(39.2266)
    assert apply_torque(42) == 0
    wait_until(lambda: hmi.read_float(tags["active.proof_torque"]) == 42)

    count = hmi.read(tags["count_ok"], 2)
    command(HOLD, HELD)
    command(UNHOLD, EXECUTE)
    wait_until(lambda: hmi.read(tags["count_ok"], 2) > count)
    command(STOP, STOPPED)
    hmi.write(tags["recipe"], 2)
    assert text(hmi.read(tags["recipe_name"], 16)) == "bracket-m4"


def test_batch_jog_exceptions_and_identification(daemon: Daemon) -> None:
    tags = daemon.start("--sim")
    hmi = Pymodbus(daemon.port)
    client = hmi.client

    assert client.write_register(tags["setpoint.proof_torque"], 1).exception_code == 2
    assert client.write_register(tags["setpoint.proof_torque"] + 1, 1).exception_code == 2
    assert client.write_register(tags["state"], 6).exception_code == 2
    assert client.write_register(tags["command"], 99).exception_code == 3
    assert client.read_holding_registers(60000).exception_code == 2
    assert client.read_holding_registers(0, device_id=2).exception_code == 11
    assert client.read_device_information().information[0] == b"Takt"

    reply = client.readwrite_registers(
        read_address=tags["batch"], read_count=2, write_address=tags["batch"], values=[0x42FC, 0x3700]
    )
    assert text(reply.registers) == "Bü7"
    client.mask_write_register(address=tags["mode"], and_mask=0xFFFD, or_mask=2)
    assert daemon.status()["mode"] == "Manual"

    def lift_is_up() -> bool:
        return client.read_discrete_inputs(tags["input.lift_up"]).bits[0]

    wait_until(lambda: client.write_coil(tags["jog.lift"], True) and lift_is_up())
    wait_until(lambda: not lift_is_up())
