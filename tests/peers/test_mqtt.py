"""The MQTT feed against mosquitto, heard by mosquitto_sub."""

import json
import os
import pwd
import signal
import socket
import sqlite3
import ssl
import subprocess
from contextlib import closing
from pathlib import Path
from typing import Any

import pytest
from conftest import FAST, Daemon, Spawn, free_port, wait_until


class Broker:
    """Takt comes in at `port`; the listener, with a lasting session, at a plain port of its own."""

    def __init__(self, folder: Path, spawn: Spawn) -> None:
        self.folder, self.spawn = folder, spawn
        self.port, self.plain = free_port(), free_port()

    def start(
        self, security: str = "allow_anonymous true", save_at_once: bool = True, queue: int = 0
    ) -> None:
        (self.folder / "mosquitto.conf").write_text(f"""
user {pwd.getpwuid(os.getuid()).pw_name}
per_listener_settings true
persistence true
autosave_on_changes {str(save_at_once).lower()}
autosave_interval 1
max_queued_messages {queue}
log_dest file mosquitto.log
listener {self.port} 127.0.0.1
{security}
listener {self.plain} 127.0.0.1
allow_anonymous true
""")
        self.process = self.spawn("mosquitto", "-c", "mosquitto.conf")
        wait_until(self.is_up)

    def is_up(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.plain)) == 0

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def listen(self) -> subprocess.Popen[bytes]:
        at = ["-h", "127.0.0.1", "-p", str(self.plain), "-q", "1"]
        with (self.folder / "heard").open("a") as heard:
            lasting = ["-c", "-i", "mes"]
            listener = self.spawn("mosquitto_sub", *at, "-t", "#", "-v", *lasting, stdout=heard)
        subprocess.run(["mosquitto_pub", *at, "-r", "-t", "ready", "-m", "1"], check=True)
        wait_until(lambda: self.heard("ready"))
        return listener

    def heard(self, topic: str) -> list[str]:
        lines = (self.folder / "heard").read_text().split("\n")[:-1]
        return [line.split(" ", 1)[1] for line in lines if line.startswith(f"{topic} ")]

    def records(self, stream: str) -> list[dict[str, Any]]:
        """As an MES takes them: a `seq` that is not above the last is a repeat."""
        taken: list[dict[str, Any]] = []
        for record in map(json.loads, self.heard(f"takt/nut-test-1/{stream}")):
            if record["seq"] > len(taken):
                taken.append(record)
            assert taken[record["seq"] - 1 : record["seq"]] == [record]
        return taken

    def status(self) -> list[str]:
        return self.heard("takt/takt-nut-test-1/status")[-1:]


@pytest.fixture
def broker(tmp_path: Path, spawn: Spawn) -> Broker:
    return Broker(tmp_path, spawn)


def test_every_record_arrives_in_order_though_broker_and_daemon_are_killed(
    daemon: Daemon, broker: Broker
) -> None:
    daemon.configure(f"journal: {{ mqtt: {{ broker: '127.0.0.1:{broker.port}', backlog: 2 }} }}")
    broker.start()
    broker.listen()
    daemon.start(*FAST)
    for _ in range(2):
        daemon.produce(2)
        broker.kill()
        wait_until(lambda: "backlog" in daemon.alarms())
        assert daemon.status()["state"] == "Execute"
        broker.start()
        wait_until(lambda: "backlog" not in daemon.alarms())

    wait_until(lambda: broker.status() == ["online"])
    assert daemon.process
    daemon.process.kill()
    wait_until(lambda: broker.status() == ["offline"])
    daemon.start(*FAST)
    daemon.produce(2)
    daemon.takt("ctl", "abort")
    wait_until(lambda: broker.records("events") == daemon.feed("events"))
    assert broker.status() == ["online"]
    assert daemon.terminate() == 0
    wait_until(lambda: broker.status() == ["offline"])
    for stream in ["parts", "events"]:
        assert broker.records(stream) == daemon.feed(stream)


def store_events(daemon: Daemon, through: int, padding: str) -> None:
    """The store takes them from the feed when it starts. They stand in for weeks of production."""
    daemon.start("--sim")
    assert daemon.terminate() == 0
    last = daemon.feed("events")[-1]
    with (daemon.folder / "state/feed/nut-test-1.events.jsonl").open("a") as feed:
        for seq in range(last["seq"] + 1, through):
            print(json.dumps(last | {"seq": seq, "padding": padding}), file=feed)


def test_a_full_store_drops_only_what_the_broker_has(daemon: Daemon, broker: Broker) -> None:
    mqtt = f"{{ broker: '127.0.0.1:{broker.port}', resend: 0 }}"
    daemon.configure(f"journal: {{ store_bytes: 524288, mqtt: {mqtt} }}")
    store_events(daemon, 600, "x" * 700)

    daemon.start(*FAST)
    wait_until(lambda: {"journal", "backlog"} <= set(daemon.alarms()))
    assert all(event["event"] != "records-pruned" for event in daemon.feed("events"))
    # The listener subscribes while Takt is still locked out.
    broker.start("allow_anonymous false")
    broker.listen()
    broker.process.terminate()
    broker.process.wait()
    broker.start(save_at_once=False)
    wait_until(lambda: not {"journal", "backlog"} & set(daemon.alarms()))
    wait_until(lambda: broker.records("events") == daemon.feed("events"))
    assert daemon.terminate() == 0
    events = daemon.feed("events")
    through = max(event["through"] for event in events if event["event"] == "records-pruned")
    with closing(sqlite3.connect(daemon.folder / "state/journal.sqlite")) as store:
        assert store.execute("SELECT min(seq) FROM events").fetchone() == (through + 1,)


def mqtt_feed(daemon: Daemon) -> dict[str, Any]:
    return next(feed for feed in daemon.status()["feeds"] if feed["name"] == "mqtt")


def outages(daemon: Daemon) -> list[str]:
    return [event["event"] for event in daemon.feed("events") if event.get("feed") == "mqtt"]


@pytest.mark.parametrize(
    ("queue", "allowed"),
    [(1000, ["status", "events"]), (0, ["status", "events"]), (0, ["events"])],
)
def test_what_an_acl_denies_waits_until_it_is_allowed(
    daemon: Daemon, broker: Broker, queue: int, allowed: list[str]
) -> None:
    """With an unlimited queue, mosquitto hangs up after each refusal."""
    acl = daemon.folder / "acl"
    acl.write_text("".join(f"topic write takt/+/{topic}\n" for topic in allowed))
    broker.start("allow_anonymous true\nacl_file acl", queue=queue)
    broker.listen()
    daemon.configure(f"journal: {{ mqtt: {{ broker: '127.0.0.1:{broker.port}', resend: 0 }} }}")
    daemon.start(*FAST)
    daemon.produce(25)
    daemon.takt("ctl", "abort")
    wait_until(lambda: "feed-down" in daemon.alarms())
    wait_until(lambda: broker.records("events") == daemon.feed("events"))
    wait_until(lambda: "refuses parts, at seq 1: not authorized" in mqtt_feed(daemon)["cause"])
    assert mqtt_feed(daemon)["waiting"] >= 25 and not broker.records("parts")

    acl.write_text("topic write takt/#\n")
    broker.process.send_signal(signal.SIGHUP)
    wait_until(lambda: broker.records("parts") == daemon.feed("parts"))
    wait_until(lambda: outages(daemon) == ["feed-down", "feed-up"])


def test_in_version_3_1_1_a_broker_acknowledges_what_it_denies(
    daemon: Daemon, broker: Broker
) -> None:
    (daemon.folder / "acl").write_text("topic write takt/+/status\n")
    # With an unlimited queue it also hangs up each time.
    broker.start("allow_anonymous true\nacl_file acl", queue=1000)
    broker.listen()
    mqtt = f"{{ broker: '127.0.0.1:{broker.port}', protocol: 3.1.1 }}"
    daemon.configure(f"journal: {{ mqtt: {mqtt} }}")
    daemon.start("--sim")
    wait_until(lambda: mqtt_feed(daemon)["up"] and mqtt_feed(daemon)["waiting"] == 0)
    wait_until(lambda: broker.status() == ["online"])
    assert not broker.records("events")


def test_a_broker_that_hangs_is_noticed(daemon: Daemon, broker: Broker) -> None:
    broker.start()
    mqtt = f"{{ broker: '127.0.0.1:{broker.port}', keep_alive: 1 s }}"
    daemon.configure(f"journal: {{ mqtt: {mqtt} }}")
    daemon.start("--sim")
    wait_until(lambda: mqtt_feed(daemon)["up"])
    broker.process.send_signal(signal.SIGSTOP)
    wait_until(lambda: outages(daemon) == ["feed-down"])
    broker.process.send_signal(signal.SIGCONT)
    wait_until(lambda: outages(daemon) == ["feed-down", "feed-up"])


@pytest.mark.parametrize(("queue", "all_arrive"), [(1000, False), (0, True)])
def test_an_absent_subscriber_gets_everything_only_from_an_unlimited_queue(
    daemon: Daemon, broker: Broker, queue: int, all_arrive: bool
) -> None:
    broker.start("allow_anonymous false", save_at_once=False, queue=queue)
    broker.listen().terminate()
    broker.process.terminate()
    broker.process.wait()
    daemon.configure(f"journal: {{ mqtt: {{ broker: '127.0.0.1:{broker.port}' }} }}")
    store_events(daemon, 1300, "")
    broker.start(save_at_once=False, queue=queue)
    daemon.start("--sim")
    wait_until(lambda: mqtt_feed(daemon)["waiting"] == 0)
    assert daemon.terminate() == 0
    (daemon.folder / "heard").write_text("")
    broker.listen()
    assert (broker.records("events") == daemon.feed("events")) == all_arrive
    assert len(broker.records("events")) > 900


def make_certificates(folder: Path) -> None:
    leaf = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE"
    leaf += " -addext subjectAltName=IP:127.0.0.1"
    for name, signing in [("ca", ""), ("other", ""), ("broker", leaf), ("takt", leaf)]:
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
        command += f" -subj /CN={name} -keyout {name}.key -out {name}.pem {signing}"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)


@pytest.mark.parametrize(
    ("authority", "password", "complaint"),
    [("ca", "s3cret", None), ("other", "s3cret", "UnknownIssuer"), ("ca", "no", "NotAuthorized")],
)
def test_tls_and_credentials_are_checked_both_ways(
    daemon: Daemon,
    broker: Broker,
    capfd: pytest.CaptureFixture[str],
    authority: str,
    password: str,
    complaint: str | None,
) -> None:
    make_certificates(daemon.folder)
    command = ["mosquitto_passwd", "-b", "-c", "users", "line-1", "s3cret"]
    subprocess.run(command, cwd=daemon.folder, check=True)
    (daemon.folder / "password").write_text(f"{password}\r\n")
    broker.start(
        "cafile ca.pem\ncertfile broker.pem\nkeyfile broker.key\n"
        "require_certificate true\npassword_file users"
    )
    broker.listen()
    daemon.configure(f"""journal:
  mqtt:
    broker: 127.0.0.1:{broker.port}
    username: line-1
    password_file: password
    ca_file: {authority}.pem
    certificate_file: takt.pem
    key_file: takt.key""")
    daemon.start("--sim")
    if complaint:
        wait_until(lambda: complaint in capfd.readouterr().err)
        assert not broker.records("events")
    else:
        wait_until(lambda: broker.records("events"))


def openssl(folder: Path, *commands: str) -> None:
    for command in commands:
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)


def test_a_version_1_certificate_serves_the_feed_and_the_page(
    daemon: Daemon, broker: Broker
) -> None:
    make_certificates(daemon.folder)
    openssl(
        daemon.folder,
        "req -new -newkey rsa:2048 -nodes -subj /CN=localhost -keyout old.key -out old.csr",
        "x509 -req -in old.csr -CA ca.pem -CAkey ca.key -out old.pem",
    )
    broker.start(
        "cafile ca.pem\ncertfile broker.pem\nkeyfile broker.key\n"
        "require_certificate true\nuse_identity_as_username true"
    )
    broker.listen()
    page, files = free_port(), "ca_file: ca.pem, certificate_file: old.pem, key_file: old.key"
    daemon.configure(
        f"journal: {{ mqtt: {{ broker: '127.0.0.1:{broker.port}', {files} }} }}\n"
        f"http: {{ listen: '127.0.0.1:{page}', tls: {{ certificate: old.pem, key: old.key }} }}"
    )
    (daemon.folder / "map.yaml").write_text(daemon.map)
    assert daemon.takt("check", "machine.yaml")["accepted"]
    daemon.start("--sim")
    wait_until(lambda: broker.records("events"))
    trust = ssl.create_default_context(cafile=daemon.folder / "ca.pem")
    trust.verify_flags &= ~ssl.VERIFY_X509_STRICT
    with socket.create_connection(("127.0.0.1", page)) as plain:
        trust.wrap_socket(plain, server_hostname="localhost").close()


@pytest.mark.parametrize(
    "section",
    [
        (
            "journal: { mqtt: { broker: '127.0.0.1:1', ca_file: ca.pem,"
            " certificate_file: CERTIFICATE, key_file: KEY } }"
        ),
        "http: { tls: { certificate: CERTIFICATE, key: KEY } }",
    ],
)
def test_check_names_the_file_that_would_keep_the_daemon_from_starting(
    daemon: Daemon, section: str
) -> None:
    make_certificates(daemon.folder)
    openssl(
        daemon.folder,
        "pkey -in takt.key -aes128 -passout pass:1234 -out locked.key",
        "ec -in takt.key -aes128 -passout pass:1234 -out locked-sec1.key",
        "genrsa -out short.key 1024",
        "x509 -in takt.pem -outform der -out takt.der",
    )
    machine = daemon.folder / "machine.yaml"
    plain = machine.read_text()
    (daemon.folder / "map.yaml").write_text(daemon.map)
    for certificate, key, complaint in [
        ("takt.pem", "locked.key", "locked.key: the key is encrypted"),
        ("takt.pem", "locked-sec1.key", "locked-sec1.key: the key is encrypted"),
        ("takt.pem", "short.key", "short.key: expected an RSA key of 2048"),
        ("takt.pem", "other.key", "takt.pem: its first certificate is not that of the key in"),
        ("takt.pem", "takt.pem", "takt.pem: it holds no PEM private key"),
        ("takt.der", "takt.key", "takt.der: it holds no PEM certificate"),
        ("absent.pem", "takt.key", "absent.pem: No such file"),
    ]:
        machine.write_text(plain + section.replace("CERTIFICATE", certificate).replace("KEY", key))
        checked = daemon.takt("check", "machine.yaml")
        assert not checked["accepted"] and complaint in "".join(checked["diagnostics"])
