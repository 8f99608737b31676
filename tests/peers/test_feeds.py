"""The JSON Lines feeds: against their schemas, through rsyslog, and under a clock that jumps."""

import json
import re
import sqlite3
import subprocess
from contextlib import closing
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from conftest import FAST, ROOT, Daemon, Spawn, free_port, wait_until
from jsonschema import Draft202012Validator


def assert_feeds_match_schemas(daemon: Daemon) -> None:
    for name in ["part", "event"]:
        schema = json.loads((ROOT / f"docs/schemas/{name}.schema.json").read_text())
        # A reader must allow new keys, but today's must all be described.
        validator = Draft202012Validator(schema | {"unevaluatedProperties": False})
        validator.check_schema(schema)
        for line in daemon.feed(f"{name}s"):
            validator.validate(line)


def test_records_and_events_are_just_as_their_schemas_say(daemon: Daemon) -> None:
    daemon.configure("")
    daemon.start(*FAST)
    daemon.takt("ctl", "batch", "Los 7")
    daemon.produce(3)
    daemon.takt("backup", "backup.takt")
    assert daemon.process
    daemon.process.kill()
    daemon.process.wait()
    for file in daemon.folder.glob("state/journal.sqlite*"):
        file.unlink()
    daemon.takt("restore", "backup.takt")
    daemon.start(*FAST)
    daemon.produce(1)
    daemon.takt("ctl", "abort")
    assert daemon.terminate() == 0

    assert {part["verdict"] for part in daemon.feed("parts")} == {"OK", "NOK"}
    assert len({event["event"] for event in daemon.feed("events")}) >= 9
    assert_feeds_match_schemas(daemon)


def test_a_torque_that_has_moved_towards_its_limit_raises_the_drift_warning(daemon: Daemon) -> None:
    daemon.configure("")
    daemon.start(*FAST)
    daemon.produce(1)
    assert "drift" not in daemon.alarms() and daemon.terminate() == 0
    # The store takes these from the feed when it starts: a batch that began at a higher torque.
    parts = daemon.feed("parts")
    model = next(part for part in parts if part["verdict"] == "OK") | {"batch": "worn"}
    model["measurements"]["peak_torque"]["value"] = 43.1
    with (daemon.folder / "state/feed/nut-test-1.parts.jsonl").open("a") as feed:
        for seq in range(len(parts) + 1, len(parts) + 26):
            print(json.dumps(model | {"seq": seq, "serial": seq + 100}), file=feed)
    with closing(sqlite3.connect(daemon.folder / "state/journal.sqlite")) as store, store:
        store.execute("UPDATE machines SET batch = 'worn'")
        store.execute("DELETE FROM entered")

    daemon.start(*FAST)
    wait_until(lambda: "drift" in daemon.alarms())
    assert daemon.status()["state"] == "Execute" and daemon.terminate() == 0
    began = [event for event in daemon.feed("events") if event["event"] == "drift-began"]
    assert [(event["measurement"], event["limit"]) for event in began] == [("peak_torque", 39.2266)]
    assert_feeds_match_schemas(daemon)


def test_rsyslog_forwards_every_part_over_rotation_and_a_late_collector(
    daemon: Daemon, spawn: Spawn
) -> None:
    daemon.configure("journal: { feed_file_bytes: 2048, feed_files: 100 }")
    folder, port = daemon.folder, free_port()
    example = (ROOT / "deploy/rsyslog/takt.conf").read_text()
    example = example.replace("/var/lib/takt", f"{folder}/state").replace("6514", str(port))
    (folder / "rsyslog.conf").write_text(f'global(workDirectory="{folder}")\n{example}')
    daemon.start(*FAST[:-1])
    pid_file = folder / "rsyslog.pid"
    rsyslog = spawn("rsyslogd", "-n", "-f", str(folder / "rsyslog.conf"), "-i", str(pid_file))
    descriptors = Path(f"/proc/{rsyslog.pid}/fd")
    wait_until(lambda: any(fd.resolve().suffix == ".jsonl" for fd in descriptors.iterdir()))
    for command in ["reset", "start"]:
        daemon.takt("ctl", command)
    daemon.produce(5)
    collected = folder / "collected"
    collected.touch()
    spawn("socat", "-u", f"TCP-LISTEN:{port},bind=127.0.0.1,fork", "OPEN:collected,append")
    daemon.produce(5)
    assert daemon.terminate() == 0
    parts = daemon.feed("parts")

    def received() -> list[object]:
        """By `seq`, since rsyslog may repeat a record after it has lost the collector."""
        found = re.findall(r"<134>1 \S+ \S+ takt - - - +(.*)\n", collected.read_text())
        by_seq = {part["seq"]: part for part in map(json.loads, found)}
        return [by_seq[seq] for seq in sorted(by_seq)]

    wait_until(lambda: received() == parts)


def test_wall_clock_steps_disturb_no_timer_no_order_and_no_oee(daemon: Daemon) -> None:
    offset = daemon.folder / "offset"
    offset.write_text("+0")
    command = ["faketime", "-m", "-f", "+0", "printenv", "LD_PRELOAD"]
    daemon.environment |= {
        "LD_PRELOAD": subprocess.check_output(command, text=True).strip(),
        "FAKETIME_TIMESTAMP_FILE": str(offset),
        "FAKETIME_NO_CACHE": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
    }
    daemon.configure("")
    daemon.start(*FAST)
    for step in ["+400d", "-400d", "+0"]:
        daemon.produce(2)
        (daemon.folder / "next").write_text(step)
        (daemon.folder / "next").replace(offset)
    daemon.produce(2)
    parts, status = daemon.feed("parts"), daemon.status()
    times = [datetime.fromisoformat(part["time"]) for part in parts]
    days = [(later - earlier).days for earlier, later in pairwise(times)]
    assert max(days) >= 400 and min(days) <= -799
    assert [part["seq"] for part in parts] == list(range(1, len(parts) + 1))
    assert (status["state"], status["counts"]["nok"]) == ("Execute", 0)
    assert max(part["cycle_s"] for part in parts) < 60
    assert 0 < daemon.takt("report")["machines"][0]["oee"]["planned_s"] < 3600
