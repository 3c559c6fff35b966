import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.hospital import PASSWORD
from tests.support.processes import ROOT, free_port, living
from tests.support.remote import Remote

pytestmark = pytest.mark.processes


def test_an_empty_folder_becomes_an_installation_that_survives_a_restart(installation):
    server = installation.serve()
    browser = Remote(server.url)
    link = server.wait_for(r"one-time link: http://[^/]+(\S+)")[1]
    made = browser.submit(link, username="first", password=PASSWORD, repeated=PASSWORD)
    assert made.status_code == 302
    assert browser.request("GET", link).status_code == 404
    assert browser.request("GET", "/static/plotly/plotly.min.js").status_code == 200
    browser.wait_until_well()
    assert browser.health() == {"status": "ok", "database": True, "broker": None, "worker": True}

    family = server.descendants()
    assert family
    assert server.stop(signal.SIGINT) == 0
    assert not living().keys() & family
    assert "Traceback" not in server.output

    again = installation.serve("--no-worker")
    browser.url = again.url
    assert "one-time link" not in again.output
    assert browser.request("GET", "/runs/").status_code == 200
    assert browser.health()["status"] == "degraded"
    assert again.stop(signal.SIGTERM) == 0


def test_a_new_hospital_is_in_the_machines_time_zone(installation):
    code = "from mss_app.hospital.models import Setup; print(Setup().time_zone)"
    for machine, hospital in (("Asia/Seoul", "Asia/Seoul"), ("Etc/UTC", "UTC")):
        told = installation.run(
            ROOT / "manage.py", "shell", "-c", code, program="python", TZ=machine
        )
        assert told.stdout.split()[-1] == hospital


@pytest.mark.slow
def test_commands_may_start_together_on_a_fresh_folder(installation):
    commands = [
        ("user", "create", "anna", "--role=icu"),
        ("token", "create", "his", "--scope=read"),
    ]
    with ThreadPoolExecutor() as pool:
        user, token = pool.map(lambda command: installation.run(*command), commands)
    assert "Created anna" in user.stdout
    assert len(token.stdout.split()) == 1
    assert (installation.data / "secret-key").stat().st_mode & 0o077 == 0


def test_file_commands_create_nothing_and_ignore_the_servers_settings(installation):
    installation.run("example", "files", DATABASE_URL="mysql://of-another-program")
    assert [path.name for path in installation.folder.iterdir()] == ["files"]


def test_a_taken_port_is_named(installation):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        ended = installation.run("serve", f"--port={port}", status=2)
    assert ended.stderr.startswith(f"Error: Port {port} is taken")


def test_a_wrong_setting_stops_the_start(installation):
    refusal = "Error: The setting RETENTION_DAYS is wrong"
    assert installation.run("serve", status=2, RETENTION_DAYS="soon").stderr.startswith(refusal)
    assert not installation.data.exists()
    gunicorn = ("mss_app.wsgi", "--bind=127.0.0.1:0", "--no-control-socket")
    ended = installation.run(*gunicorn, program="gunicorn", status=3, RETENTION_DAYS="soon")
    assert refusal in ended.stderr


def test_a_data_folder_that_cannot_be_made_is_named(installation):
    installation.data.touch()
    assert "ICU_QUOTAS_DATA is wrong" in installation.run("serve", status=2).stderr


def test_a_database_that_does_not_answer_stops_the_start(installation):
    url = f"postgres://quotas:hunter2@127.0.0.1:{free_port()}/quotas"
    ended = installation.run("serve", "--port=0", status=1, DATABASE_URL=url)
    assert ended.stderr.startswith("Error: The database cannot be used. Check DATABASE_URL")
    assert "hunter2" not in ended.stderr
