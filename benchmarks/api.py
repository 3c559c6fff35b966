"""The REST API of a real `serve`, over loopback: `python -m benchmarks.api`.

The clients share the machine with the server. Each figure stands beside the cheapest call.
"""

import json
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.hospitals import usual_hospital
from tests.support.processes import Installation
from tests.support.remote import Remote, case_rows, next_monday

CLIENTS, BOOKINGS, CASES, POLLS = 20, 2000, 10_000, 300
QUOTA, DAYS = 6, 28


class Caller:
    """Keeps its connection open, as an integration engine does."""

    def __init__(self, remote: Remote) -> None:
        self.connection = HTTPConnection(remote.url.removeprefix("http://"))
        self.headers = {"Authorization": f"Bearer {remote.token}"}
        self.headers["Content-Type"] = "application/json"

    def __call__(self, method: str, path: str, body: Any = None) -> int:
        content = None if body is None else json.dumps(body)
        self.connection.request(method, f"/api/v1/{path}", content, self.headers)
        response = self.connection.getresponse()
        response.read()
        return response.status


def slow_ms(call: Caller, path: str) -> float:
    """The 95th percentile."""
    times = []
    for _ in range(POLLS):
        start = time.perf_counter()
        assert call("GET", path) == 200
        times.append(time.perf_counter() - start)
    return 1000 * float(np.percentile(times, 95))


def book_side_by_side(remote: Remote, specialties: list[str]) -> None:
    """More wishes than places, so that full days are fought over."""
    random = np.random.default_rng(0)
    days = [str(next_monday() + timedelta(days=n)) for n in range(DAYS)]
    wishes = [
        (f"bookings/B{n}/", {"specialty": random.choice(specialties), "date": random.choice(days)})
        for n in range(BOOKINGS)
    ]

    def client(number: int) -> list[int]:
        call = Caller(remote)
        return [call("PUT", *wish) for wish in wishes[number::CLIENTS]]

    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        answers = Counter(status for own in pool.map(client, range(CLIENTS)) for status in own)
    rate = BOOKINGS / (time.perf_counter() - start)
    rows = remote.api("GET", f"quotas/?from={days[0]}&to={days[-1]}")["results"]
    over = sum(max(0, row["booked"] - row["quota"]) for row in rows)
    assert answers[201] == sum(row["booked"] for row in rows)
    print(f"Bookings from {CLIENTS} clients: {rate:.0f} a second (target 100)")
    print(f"  {answers[201]} booked, {answers[409]} refused as full, {over} overbooked")
    assert answers[201] + answers[409] == BOOKINGS, answers


def report_cases(call: Caller, rows: list[dict[str, Any]]) -> None:
    for what in ("Adding", "Updating"):
        start = time.perf_counter()
        assert call("POST", "cases/", rows) == 200
        print(f"{what} {len(rows):,} cases: {time.perf_counter() - start:.2f} s (target 5)")


def main(remote: Remote) -> None:
    hospital = usual_hospital(years=2)
    remote.load(hospital.cases[:0], hospital.schedule)
    names = list(hospital.schedule.specialties)
    table = {name: [QUOTA] * 7 for name in names}
    remote.api("POST", "plans/", {"quotas": table, "starts_on": str(next_monday())})
    book_side_by_side(remote, names)
    call = Caller(remote)
    week = slow_ms(call, f"quotas/?from={next_monday()}&to={next_monday() + timedelta(days=6)}")
    ratio = week / slow_ms(call, "units/")
    print(f"A week's quotas: {week:.1f} ms (target 30), {ratio:.1f} times the list of units")
    report_cases(call, case_rows(hospital.cases)[:CASES])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as installation:
        token = installation.create_token()
        main(Remote(installation.serve().url, token))
