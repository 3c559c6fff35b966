"""A running installation, used over HTTP as another system and as a browser would."""

import re
from datetime import date, timedelta

import requests

from tests.support.processes import PATIENCE_SECONDS, wait_until

CASE_FIELDS = ["case_id", "specialty", "surgery_date", "icu_days", "ward_days"]
# Enough for a real solver and two parts, and no more. No time limit may decide a figure.
SHORT_RUN = {"policies": ["current", "block-types"], "weeks": 2000, "time_limit": 300}
THREE_POLICIES = ["current", "block-types", "quotas"]
POLL_SECONDS = 0.25  # each question takes time from the server that is waited for


def next_monday(weeks_later=0):
    today = date.today()  # noqa: DTZ011
    return today + timedelta(days=14 - today.weekday(), weeks=weeks_later)


def case_rows(cases):
    performed = cases[~cases["emergency"] & ~cases["cancelled"]].dropna()
    dated = performed.assign(surgery_date=performed["surgery_date"].dt.strftime("%Y-%m-%d"))
    dated = dated.rename(columns={"icu_nights": "icu_days", "ward_nights": "ward_days"})
    return dated[CASE_FIELDS].to_dict("records")


def figures(result):
    """A run's result, without the one thing that may differ when it is repeated."""
    if isinstance(result, list):
        return list(map(figures, result))
    if not isinstance(result, dict):
        return result
    return {key: figures(value) for key, value in result.items() if key != "solve_seconds"}


def block_types(result):
    return figures(result["policies"]["block-types"])


class Remote:
    def __init__(self, url, token="", headers=None, trusted=None):
        self.trusted = str(trusted) if trusted else True
        self.url, self.token, self.headers = url, token, headers or {}
        self.cookies = {}

    def request(self, method, path, headers=None, **options):
        # Cookies are kept by hand, since secure ones must cross the plain hop behind the proxy.
        with requests.Session() as session:
            session.trust_env = False
            response = session.request(
                method,
                self.url + path,
                headers=self.headers | (headers or {}),
                cookies=self.cookies,
                allow_redirects=False,
                verify=self.trusted,
                timeout=PATIENCE_SECONDS,
                **options,
            )
        self.cookies |= response.cookies.get_dict()
        return response

    def submit(self, path, *, files=None, **fields):
        page = self.request("GET", path).text
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page)[1]
        return self.request(
            "POST", path, files=files, data={"csrfmiddlewaretoken": token, **fields}
        )

    def call(self, method, path, body=None, headers=None):
        headers = {"Authorization": f"Bearer {self.token}", **(headers or {})}
        return self.request(method, f"/api/v1/{path}", headers, json=body)

    def api(self, method, path, body=None, headers=None):
        response = self.call(method, path, body, headers)
        assert response.status_code in (200, 201, 202), response.text
        return response.json()

    def health(self):
        try:
            return self.request("GET", "/healthz").json()
        except requests.ConnectionError:
            return {"status": "no answer"}

    def wait_until_well(self):
        wait_until(lambda: self.health()["status"] == "ok", pause=POLL_SECONDS)

    def load(self, cases, schedule):
        blocks = [{"room": b.room, "day": b.day, "specialty": b.specialty} for b in schedule.blocks]
        self.api("PUT", "schedule/", {"weeks": schedule.weeks, "blocks": blocks}, {"If-Match": "*"})
        self.api("POST", "cases/", case_rows(cases))

    def start_run(self, **options):
        return self.api("POST", "runs/", SHORT_RUN | options)["id"]

    def run(self, number):
        return self.api("GET", f"runs/{number}/")

    def ended_run(self, number):
        def ended():
            run = self.run(number)
            return run if run["status"] not in ("queued", "running") else None

        return wait_until(ended, pause=POLL_SECONDS)

    def result(self, number):
        run = self.ended_run(number)
        assert run["status"] == "done", run["error"]
        return run["result"]

    def publish_roomy_plan(self):
        names = [each["name"] for each in self.api("GET", "specialties/")["results"]]
        quotas = {name: [20] * 7 for name in names}
        self.api("POST", "plans/", {"quotas": quotas, "starts_on": str(next_monday())})

    def book(self, case_id, specialty, day):
        return self.call("PUT", f"bookings/{case_id}/", {"specialty": specialty, "date": str(day)})
