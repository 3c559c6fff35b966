"""The hospital server of docker-compose.yml, and its faults. The tests share one stack."""

import json
import re
import secrets
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from redis import Redis

from tests.support.compose import Stack, compose_services
from tests.support.hospital import PASSWORD
from tests.support.processes import ROOT, signal_all, wait_until, wait_until_gone
from tests.support.remote import (
    POLL_SECONDS,
    THREE_POLICIES,
    Remote,
    block_types,
    figures,
    next_monday,
)
from tests.support.traffic import SPECIALTY, Traffic

pytestmark = [pytest.mark.processes, pytest.mark.slow]

HOST = "quotas.hospital.example"
REQUIRED = {
    "SECRET_KEY": secrets.token_hex(32),
    "POSTGRES_PASSWORD": secrets.token_hex(32),
    "PUBLIC_URL": f"https://{HOST}",
}
FROM_THE_PROXY = {
    "Host": HOST,
    "Origin": f"https://{HOST}",
    "X-Forwarded-Proto": "https",
    "X-Forwarded-For": "10.0.0.7",
}
QUEUE = "icu-quotas"


@pytest.fixture(scope="module")
def stack(server_programs, tmp_path_factory, hospital):
    variables = REQUIRED | {"JOB_LEASE_SECONDS": "4", "WORKER_THREADS": "1"}
    with Stack(tmp_path_factory.mktemp("compose"), variables) as stack:
        stack.up()
        stack.remote = remote = Remote(stack.url, stack.installation.create_token(), FROM_THE_PROXY)
        remote.wait_until_well()
        link = stack.running["upgrade"].wait_for(rf"first manager at https://{HOST}(\S+)")[1]
        stack.first_login = remote.submit(link, username="ot", password=PASSWORD, repeated=PASSWORD)
        remote.load(hospital.cases, hospital.schedule)
        remote.publish_roomy_plan()
        yield stack


@pytest.fixture
def remote(stack):
    """Of a stack that is well and has nothing to do."""
    stack.remote.wait_until_well()
    query(stack, "UPDATE jobs_job SET status = 'cancelled' WHERE status IN ('queued', 'running')")
    return stack.remote


def query(stack, sql, *values):
    with psycopg.connect(stack.postgres.url("quotas")) as database:
        cursor = database.execute(sql, values or None)
        return cursor.fetchall() if cursor.description else None


def job_of(stack, run):
    return query(stack, "SELECT job_id FROM runs_run WHERE id = %s", run)[0][0]


def all_logs(stack):
    return "".join(process.output for process in stack.installation.processes)


@pytest.mark.parametrize("name", REQUIRED)
def test_there_is_no_default_secret(name):
    with pytest.raises(LookupError, match=name):
        compose_services(REQUIRED | {name: ""})


def test_ports_are_published_on_loopback_only_and_nothing_runs_as_root():
    services = compose_services(REQUIRED)
    ports = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert ports == {"web": ["127.0.0.1:8000:8000"], "listener": ["127.0.0.1:2575:2575"]}
    assert services["listener"]["profiles"] == ["hl7"]
    assert re.findall(r"^USER (\w+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["quotas"]


def test_every_service_passes_its_health_check(stack, remote):
    wait_until(lambda: list(stack.installation.folder.glob("backups/daily-*.backup")))
    with ThreadPoolExecutor() as pool:
        lasting = stack.services.keys() - {"upgrade"}
        list(pool.map(stack.wait_until_healthy, lasting))
    parts = ("database", "broker", "worker", "backup")
    assert remote.health() == {"status": "ok", **dict.fromkeys(parts, True)}


def test_the_application_is_no_superuser_and_cannot_become_one(stack):
    powers = (
        "SELECT rolsuper, rolcreaterole, rolcreatedb FROM pg_roles WHERE rolname = current_user"
    )
    assert query(stack, powers) == [(False, False, False)]
    with pytest.raises(psycopg.OperationalError, match="authentication failed"):
        psycopg.connect(stack.postgres.url("quotas").replace("//quotas:", "//postgres:"))


def test_it_is_fit_to_stand_behind_a_tls_proxy(stack, remote):
    stack.installation.run("check", "--deploy", "--fail-level=WARNING")
    assert stack.first_login.status_code == 302
    assert all(cookie.secure for cookie in stack.first_login.cookies)
    assert "max-age" in remote.request("GET", "/runs/").headers["Strict-Transport-Security"]
    unencrypted = Remote(stack.url).request("GET", "/runs/")
    assert unencrypted.headers["Location"] == f"https://{HOST}/runs/"


def test_two_workers_share_a_run_whose_plan_is_published_and_booked(stack, remote, template):
    workers = [stack.running["worker"], stack.start("worker")]
    wait_until(lambda: len(query(stack, "SELECT * FROM jobs_presence WHERE until > now()")) == 2)
    before = [worker.output.count("(runs.policy) is done") for worker in workers]
    run = remote.start_run(policies=THREE_POLICIES)
    assert figures(remote.result(run)) == figures(template.result)
    for worker, done in zip(workers, before, strict=True):
        assert worker.output.count("(runs.policy) is done") > done
    assert workers[0].stop() == 0

    monday = next_monday(weeks_later=40)
    places = remote.api("POST", "plans/", {"run": run, "starts_on": str(monday)})["quotas"]
    name = max(places, key=lambda name: places[name][0])
    answers = [remote.book(f"M-{n}", name, monday).status_code for n in range(places[name][0] + 1)]
    assert answers == [201] * places[name][0] + [409]


def test_a_run_outlives_its_worker(stack, remote, template):
    run = remote.start_run()
    solvers = stack.running["worker"].freeze_solver()
    stack.running["worker"].stop(signal.SIGKILL)
    wait_until_gone(solvers)
    stack.start("worker")
    assert block_types(remote.result(run)) == block_types(template.result)
    assert all_logs(stack).count(f"Job {job_of(stack, run)} (runs.comparison) is done") == 1


def test_a_message_that_arrives_three_times_runs_its_job_once(stack, remote):
    stack.running["worker"].stop()
    with Redis.from_url(stack.redis.url) as redis:
        redis.delete(QUEUE)
        run = remote.start_run(policies=["current"])
        message = wait_until(lambda: redis.lindex(QUEUE, 0))
        assert json.loads(message)["headers"]["task"] == "work_off"
        redis.lpush(QUEUE, message, message)
        stack.start("worker")
        remote.result(run)
    assert all_logs(stack).count(f"Job {job_of(stack, run)} (runs.comparison) starts") == 1


def test_without_redis_booking_goes_on_and_runs_wait_until_it_is_back_empty(stack, remote):
    stack.redis.stop()
    run = remote.start_run(policies=["current"])
    assert remote.book("NO-REDIS", SPECIALTY, next_monday()).status_code == 201
    assert remote.api("GET", f"quotas/?from={next_monday()}")["results"]
    assert (remote.health()["status"], remote.health()["broker"]) == ("degraded", False)
    page = f"/runs/{run}/"
    wait_until(lambda: "no worker answers" in remote.request("GET", page).text, pause=POLL_SECONDS)

    stack.redis.start()
    remote.result(run)
    assert all_logs(stack).count(f"Job {job_of(stack, run)} (runs.comparison) starts") == 1


def test_a_database_restart_is_a_503_and_then_all_goes_on(stack, remote, template):
    run = remote.start_run()
    solvers = stack.running["worker"].freeze_solver()
    stack.postgres.stop()

    page, call = remote.request("GET", "/runs/"), remote.book("LATER", SPECIALTY, next_monday())
    assert (page.status_code, call.status_code) == (503, 503)
    assert "The database does not answer" in page.text
    assert (call.json()["code"], call.headers["Retry-After"]) == ("database_unavailable", "10")
    assert remote.request("GET", "/healthz").status_code == 503

    stack.postgres.start()
    signal_all(solvers, signal.SIGCONT)
    assert remote.book("LATER", SPECIALTY, next_monday()).status_code == 201
    assert block_types(remote.result(run)) == block_types(template.result)


def test_a_booking_may_come_in_chunks(remote):
    body = json.dumps({"specialty": SPECIALTY, "date": str(next_monday())}).encode()
    headers = {"Authorization": f"Bearer {remote.token}", "Content-Type": "application/json"}
    chunks = iter([body[:9], body[9:]])
    assert remote.request("PUT", "/api/v1/bookings/C/", headers, data=chunks).status_code == 201


def test_no_log_holds_a_case_number_or_a_token(stack, remote):
    remote.book("SECRET-4711", SPECIALTY, next_monday())
    remote.book("SECRET-4711", "Unknown", next_monday())
    remote.call("GET", "bookingz/SECRET-4711/?case=SECRET-4711")
    with socket.create_connection(("127.0.0.1", stack.port)) as client:
        client.sendall(b"GET /api/v1/bookings/a SECRET-4711/ HTTP/1.1\r\n\r\n")
        assert b" 400 " in client.recv(100)
    logs = all_logs(stack) + stack.postgres.process.output
    assert re.search(r"10\.0\.0\.7 PUT /api/v1/bookings/<\S*case_id>/ 201", logs)
    assert "SECRET-4711" not in logs
    assert remote.token not in logs


def test_a_killed_web_process_loses_no_booking_and_leaves_no_half_import(stack, remote):
    """Last, because it leaves the stack without its web process."""
    importing = """SELECT 1 FROM pg_locks
        WHERE relation = 'history_case'::regclass AND mode = 'RowExclusiveLock'"""
    with (
        psycopg.connect(stack.postgres.url("quotas"), autocommit=True) as database,
        Traffic(remote, batch_size=5000) as traffic,
    ):
        traffic.wait_until_busy()
        wait_until(lambda: database.execute(importing).fetchone(), pause=0.01)
        stack.running["web"].kill()
    assert traffic.refused == []
    traffic.assert_all_is_stored_whole(stack.installation)
