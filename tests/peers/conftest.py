"""A daemon on the torque tester's files, in a scratch folder."""

import json
import os
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).parents[2]
FAST = ("--sim", "--speed", "50", "--start")

Spawn = Callable[..., subprocess.Popen[bytes]]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(reached: Callable[[], object]) -> None:
    deadline = time.monotonic() + 90
    while not reached():
        assert time.monotonic() < deadline, "not reached"
        time.sleep(0.05)


class Daemon:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.port = free_port()
        self.process: subprocess.Popen[bytes] | None = None
        self.environment = dict(os.environ)
        self.map = (ROOT / "io-maps/torque-tester.yaml").read_text()
        machine = (ROOT / "programs/torque-tester/machine.yaml").read_text()
        machine = machine.replace("../../io-maps/torque-tester.yaml", "map.yaml")
        machine = machine.replace("budget: 2 ms", "budget: 10 ms, watchdog: 30 s, priority: 0")
        (folder / "machine.yaml").write_text(machine)

    def takt(self, *arguments: str) -> Any:
        command = [os.environ["TAKT"], *arguments, "--json"]
        ran = subprocess.run(command, cwd=self.folder, capture_output=True, check=False)
        return json.loads(ran.stdout or "null")

    def status(self) -> dict[str, Any]:
        reply = self.takt("ctl", "status")
        return reply["machines"][0] if "machines" in reply else {}

    def start(self, *options: str) -> dict[str, int]:
        """Gives the tags' addresses by name."""
        patient = self.map.replace("250 ms, lost_after: 500 ms", "2 s, lost_after: 2 s")
        (self.folder / "map.yaml").write_text(patient)
        command = [os.environ["TAKT"], "run", "machine.yaml", "--modbus", f"127.0.0.1:{self.port}"]
        self.process = subprocess.Popen([*command, *options], cwd=self.folder, env=self.environment)
        wait_until(lambda: self.status().get("connected"))
        return {tag["name"]: tag["address"] for tag in self.takt("tags", "machine.yaml")}

    def configure(self, section: str) -> None:
        """Adds to the machine file, and has the twin deliver good parts quickly."""
        path = self.folder / "machine.yaml"
        plant = "plant: { welds: good, welder_period: 2 s }"
        added = f"\n{section}\n{plant}\nmachine:\n  master_check: false"
        path.write_text(path.read_text().replace("\nmachine:", added))

    def produce(self, parts: int) -> None:
        wanted = self.status()["counts"]["ok"] + parts
        wait_until(lambda: self.status()["counts"]["ok"] >= wanted)

    def alarms(self) -> list[str]:
        return [alarm["name"] for alarm in self.status()["alarms"] if alarm["active"]]

    def feed(self, stream: str) -> list[dict[str, Any]]:
        """The whole lines of a JSON Lines feed, from its oldest file on."""
        files = (self.folder / "state/feed").glob(f"*.{stream}.jsonl*")
        ages = {int(path.suffix[1:].replace("jsonl", "0")): path for path in files}
        text = "".join(ages[age].read_text() for age in sorted(ages, reverse=True))
        return [json.loads(line) for line in text.split("\n")[:-1]]

    def terminate(self) -> int:
        assert self.process
        self.process.terminate()
        return self.process.wait(30)


@pytest.fixture
def spawn(tmp_path: Path) -> Iterator[Spawn]:
    """Starts peers in the scratch folder, and kills them after the test."""
    started: list[subprocess.Popen[bytes]] = []

    def start(*command: str, **options: Any) -> subprocess.Popen[bytes]:
        started.append(subprocess.Popen(command, cwd=tmp_path, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def daemon(tmp_path: Path) -> Iterator[Daemon]:
    started = Daemon(tmp_path)
    yield started
    if started.process:
        started.process.kill()
        started.process.wait()


@pytest.fixture
def cable(tmp_path: Path) -> Iterator[tuple[Path, Path]]:
    ends = (tmp_path / "a", tmp_path / "b")
    socat = subprocess.Popen(["socat", *(f"pty,raw,echo=0,link={end}" for end in ends)])
    wait_until(lambda: all(end.exists() for end in ends))
    yield ends
    socat.kill()
    socat.wait()
