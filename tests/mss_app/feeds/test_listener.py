"""The listener as a process, over real sockets."""

import socket
import ssl
import subprocess
import sys
from collections import Counter
from datetime import timedelta
from pathlib import Path
from random import Random
from threading import Thread

import pandas as pd
import pytest

from mss_app.feeds.hl7.frames import MAX_FRAME_BYTES
from mss_app.feeds.listener import MAX_CONNECTIONS
from tests.support.certificates import Authority
from tests.support.hl7 import NAME, Sender, adt, code_of, frame, hour, jumbled, stream_of
from tests.support.needs import require
from tests.support.processes import Installation, free_port, wait_until
from tests.support.services import Postgres, postgres_programs

pytestmark = pytest.mark.processes
SET_UP = """
from mss_app.hospital.models import Setup
from mss_app.hospital.names import first_icu
Setup.locked(); Setup.objects.update(time_zone="UTC"); first_icu()
"""
LOG = "from mss_app.census.log import load_icu_log; print(load_icu_log().to_csv(index=False))"


def in_django(installation, code):
    start = "import django; django.setup(); from django.db.transaction import atomic\n"
    script = f"{start}atomic(lambda: exec({code!r}))()"
    return installation.run(
        "-c", script, program="python", DJANGO_SETTINGS_MODULE="mss_app.settings"
    )


def listen(installation, port=0, **settings):
    listener = installation.start("listen", f"--port={port}", **settings)
    listener.port = int(listener.wait_for(r"HL7 on 127.0.0.1:(\d+)")[1])
    return listener


def stored_stays(installation):
    rows = [line.split(",") for line in in_django(installation, LOG).stdout.split("\n")[1:] if line]
    return [(pd.Timestamp(row[2]), pd.Timestamp(row[3])) for row in rows]


def is_closed(connection):
    try:
        return connection.recv(1) == b""
    except OSError as error:
        return not isinstance(error, TimeoutError)


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("listener"), RETENTION_DAYS=0) as installation:
        installation.run("upgrade")
        in_django(installation, SET_UP)
        yield installation


@pytest.fixture(scope="module")
def listener(installation):
    return listen(installation)


@pytest.mark.slow
def test_pieces_padding_and_noise_on_one_connection(listener, installation):
    latin = adt("A01", "Süd", 1, msh18="8859/1").decode().encode("latin-1")
    noise = Random(3).randbytes(20_000)
    with Sender(listener.port) as sender:
        stream = b"\0\0" + frame(latin) + b"\r\n" + frame(adt("A02", "ICU", 2))
        for start in range(0, len(stream), 50):
            sender.socket.sendall(stream[start : start + 50])
        assert [code_of(sender.answer()) for _ in range(2)] == ["AA", "AA"]
        sender.socket.sendall(b"\x0b" + adt("A01", "ICU", 1) + b"x" * MAX_FRAME_BYTES)
        assert code_of(sender.answer()) == "AE"
        sender.socket.sendall(noise + frame(adt("A03", "ICU", 30, msh10="last")))
        while b"|last" not in (answer := sender.answer()):
            assert code_of(answer) == "AE"
    assert stored_stays(installation) == [(hour(2), hour(30))]
    assert "Traceback" not in listener.output
    assert "ERROR" not in listener.output
    files = [path for path in installation.folder.rglob("*") if path.is_file()]
    names = (NAME.encode(), NAME.encode("latin-1"))
    assert not [path for path in files if any(name in path.read_bytes() for name in names)]


def test_one_connection_too_many_is_closed_until_another_ends(listener):
    def answered():
        with Sender(listener.port) as sender:
            try:
                return sender.send(adt("A31"))
            except ConnectionError:
                return None

    senders = [Sender(listener.port) for _ in range(MAX_CONNECTIONS)]
    assert {sender.send(adt("A31")) for sender in senders} == {"AA"}
    assert answered() is None
    senders.pop().socket.close()
    assert wait_until(answered) == "AA"
    for sender in senders:
        sender.socket.close()


def test_a_taken_port_is_named(listener, installation):
    refused = installation.run("listen", f"--port={listener.port}", status=2)
    assert f"port {listener.port}" in refused.stderr


def test_tls_and_the_list_of_senders(installation, tmp_path):
    authority = Authority(tmp_path)
    certificate, key = authority.certificate, authority.key
    tls = {"HL7_TLS_CERT": certificate, "HL7_TLS_KEY": key, "HL7_TLS_CLIENT_CA": authority.file}
    listener = listen(installation, HL7_SENDERS="127.0.0.1", **tls)
    client = ssl.create_default_context(cafile=authority.file)
    with Sender(listener.port, client) as nameless:
        assert is_closed(nameless.socket)
    client.load_cert_chain(certificate, key)
    with Sender(listener.port, client) as sender:
        assert sender.send(adt("A31")) == "AA"
    with socket.create_connection(("127.0.0.1", listener.port), 60, ("127.0.0.2", 0)) as stranger:
        assert is_closed(stranger)
    listener.wait_for("from 127.0.0.2: sender")
    assert listener.stop() == 0


def nights(stays):
    return Counter(
        came.date() + timedelta(night)
        for came, left in stays
        for night in range((left.date() - came.date()).days)
    )


@pytest.mark.slow
def test_a_real_log_comes_through_a_kill_and_a_restart_of_the_database(shared, tmp_path):
    require(postgres_programs(), "needs PostgreSQL's initdb")
    log = pd.read_csv(shared / "icu-logs/orchestra-b.csv", parse_dates=["in_time", "out_time"])
    log = log[log["in_time"] < "2013-03-01"]
    stays = list(zip(log["in_time"], log["out_time"], strict=True))
    messages = jumbled(stream_of(stays), Random(1))
    mllp_send = Path(sys.executable).with_name("mllp_send")
    port, acknowledged = free_port(), []

    def send_the_rest():
        """With a sender that is not ours. Only what it saw accepted is never sent again."""
        rest = messages[len(acknowledged) :]
        (tmp_path / "rest").write_bytes(b"".join(map(frame, rest)))
        command = [mllp_send, "--port", str(port), "--file", tmp_path / "rest", "127.0.0.1"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as sender:
            for line in sender.stdout:
                if b"MSA|AA" not in line:
                    break
                acknowledged.append(line)
            sender.kill()

    def during_sending(share, accident):
        sender = Thread(target=send_the_rest)
        sender.start()
        wait_until(lambda: len(acknowledged) > share * len(messages), pause=0.005)
        accident()
        sender.join()

    with (
        Postgres() as postgres,
        Installation(tmp_path, DATABASE_URL=postgres.create("feed"), RETENTION_DAYS=0) as hospital,
    ):
        hospital.run("upgrade")
        in_django(hospital, SET_UP)
        during_sending(0.3, listen(hospital, port).kill)
        assert len(acknowledged) < len(messages)
        listen(hospital, port)
        during_sending(0.6, lambda: (postgres.stop(), postgres.start()))
        if len(acknowledged) < len(messages):
            send_the_rest()
        stored = stored_stays(hospital)
    assert len(acknowledged) == len(messages)
    assert nights(stored) == nights(stays)
    assert sorted(stored) == sorted(stays)
