import pytest
from django.db import OperationalError
from prometheus_client.parser import text_string_to_metric_families

from mss_app.accounts.actors import SYSTEM
from mss_app.jobs.models import Job, Presence
from mss_app.operations import request_counts
from mss_app.operations.backups.automatic import save_daily_backup
from tests.support.api import Api
from tests.support.plans import monday

TOKEN = "a-token-that-is-only-for-these-tests"


@pytest.fixture
def scrape(client, db, settings, monkeypatch):
    settings.METRICS_TOKEN = TOKEN
    monkeypatch.setattr(request_counts, "STORE_AFTER_SECONDS", 3600)

    def scrape():
        text = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
        return {
            (sample.name.removeprefix("icu_quotas_"), *sample.labels.values()): sample.value
            for family in text_string_to_metric_families(text)
            for sample in family.samples
        }

    yield scrape
    request_counts.tally.store()


def test_only_its_own_token_opens_them(scrape, client, as_manager, settings):
    for other in (client, as_manager, Api().client):
        assert other.get("/metrics").status_code == 401
    settings.METRICS_TOKEN = ""
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404


def test_requests_of_all_processes_add_up_by_route(scrape, published):
    api = Api()
    for number in range(3):
        api.book(f"SECRET-{number}", "Cardiac", monday(2))
    api.get("bookingz/SECRET-4/")
    found = scrape()
    assert "SECRET" not in str(found)
    (route,) = {key[2] for key in found if key[:2] == ("requests_total", "PUT")}
    assert found["requests_total", "PUT", route, "409"] == 1

    other_process = request_counts.RequestCounter()
    other_process.count(route, "PUT", 201, seconds=500)
    other_process.store()
    found = scrape()
    assert found["requests_total", "PUT", route, "201"] == 3
    assert found["request_duration_seconds_count", route] == 4
    assert found["request_duration_seconds_bucket", "10.0", route] <= 3
    assert found["request_duration_seconds_sum", route] > 500


def test_jobs_and_the_last_backup(scrape, settings, tmp_path):
    settings.DAILY_BACKUPS, settings.BACKUP_FOLDER = 1, tmp_path
    Job.objects.create(kind="runs.comparison", created_by=SYSTEM.name)
    found = scrape()
    assert found["jobs", "runs.comparison", "queued"] == 1
    assert found["last_backup_timestamp_seconds",] == found["healthy", "backup"] == 0
    save_daily_backup()
    written = next(tmp_path.iterdir()).stat().st_mtime
    assert scrape()["last_backup_timestamp_seconds",] == pytest.approx(written, abs=1)


def test_what_happens_while_the_database_is_away_is_counted_afterwards(scrape, monkeypatch):
    def fail(*arguments):
        raise OperationalError

    with monkeypatch.context() as away:
        away.setattr(Presence, "any_worker", fail)
        away.setattr(request_counts, "_add_up", fail)
        assert scrape()["healthy", "database"] == 0
        request_counts.tally.store()
    assert scrape()["requests_total", "GET", "/metrics", "200"] == 1
