"""Imports and bookings that go on in the background while something breaks."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from itertools import count
from threading import Event

import requests

from tests.support.backups import tables_in
from tests.support.processes import wait_until
from tests.support.remote import next_monday

SPECIALTY = "Cardiac surgery"


class Traffic:
    """Remembers what the server has confirmed. Each stream ends when the server is gone."""

    def __init__(self, remote, batch_size):
        self.remote, self.batch_size = remote, batch_size
        self.booked, self.imported, self.refused = [], [], []
        self._ended = Event()

    def __enter__(self):
        self._pool = ThreadPoolExecutor()
        self._streams = [
            self._pool.submit(self._repeat, self._book, self.booked),
            self._pool.submit(self._repeat, self._import, self.imported),
        ]
        return self

    def __exit__(self, *error):
        self._ended.set()
        self._pool.shutdown()
        for stream in self._streams:
            stream.result()

    def wait_until_busy(self):
        wait_until(lambda: self.refused or (len(self.booked) >= 5 and self.imported))

    def _repeat(self, send, confirmed):
        for number in count():
            try:
                response = send(number)
            except requests.RequestException:
                return
            if response.ok:
                confirmed.append(number)
            else:
                self.refused.append(response.text)
            if self._ended.wait(0.1):
                return

    def _book(self, number):
        day = next_monday(weeks_later=2 + number // 100) + timedelta(days=number % 5)
        return self.remote.book(f"BOOKED-{number}", SPECIALTY, day)

    def _import(self, number):
        case = {"specialty": SPECIALTY, "surgery_date": "2024-03-04", "icu_days": 1, "ward_days": 3}
        cases = [{"case_id": f"BATCH-{number}-{row}", **case} for row in range(self.batch_size)]
        return self.remote.call("POST", "cases/", cases)

    def assert_all_is_stored_whole(self, installation):
        installation.run("backup", "after.backup")
        tables = tables_in(installation.folder / "after.backup")
        bookings = {row["case_id"] for row in tables["bookings.booking"]}
        assert bookings >= {f"BOOKED-{number}" for number in self.booked}
        numbers = (row["case_id"].split("-") for row in tables["history.case"])
        batches = Counter(int(parts[1]) for parts in numbers if parts[0] == "BATCH")
        assert batches.keys() >= set(self.imported)
        assert set(batches.values()) == {self.batch_size}
