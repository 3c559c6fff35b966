"""The HL7 listener of a real `serve --listen`, beside bookings: `python -m benchmarks.feed`."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path

import numpy as np

from benchmarks.api import Caller
from benchmarks.hospitals import usual_hospital
from benchmarks.timing import seconds
from tests.support.hl7 import Sender, adt, stream_of
from tests.support.processes import Installation
from tests.support.remote import Remote, next_monday

STAYS, BOOKINGS, TARGET = 500, 100, 200
PAUSE_SECONDS = 0.05
_numbers = count()


def messages(ward: str, series: str) -> list[bytes]:
    """Four for each of the patients of the last 100 days."""
    random, now = np.random.default_rng(0), datetime.now().astimezone().replace(tzinfo=None)
    came = [now - timedelta(days=day) for day in random.uniform(20, 100, STAYS)]
    stays = [(each, each + timedelta(days=random.uniform(0.5, 6))) for each in came]
    return [each.replace(b"|S0", f"|{series}".encode()) for each in stream_of(stays, ward)]


def rate(port: int, stream: list[bytes]) -> float:
    """Over one connection, each after the answer to the one before."""
    with Sender(port) as sender:
        start = time.perf_counter()
        assert {sender.send(each) for each in stream} == {"AA"}
        return len(stream) / (time.perf_counter() - start)


def booking_ms(call: Caller, specialty: str) -> float:
    def book() -> None:
        wish = {"specialty": specialty, "date": str(next_monday())}
        assert call("PUT", f"bookings/B{next(_numbers)}/", wish) == 201

    times = []
    for _ in range(BOOKINGS):
        times.append(seconds(book))
        time.sleep(PAUSE_SECONDS)
    return 1000 * float(np.median(times))


def main(remote: Remote, port: int) -> None:
    hospital = usual_hospital(years=1)
    remote.load(hospital.cases[:0], hospital.schedule)
    name = hospital.schedule.specialties[0]
    remote.api("POST", "plans/", {"quotas": {name: [999] * 7}, "starts_on": str(next_monday())})
    rate(port, [adt("A31")])
    for what, ward in (("Ward patients", "W3"), ("Every patient passes the ICU", "ICU")):
        speed = rate(port, messages(ward, ward))
        print(f"{what}: {speed:.0f} messages a second, {speed / TARGET:.2f} times the target")
    call = Caller(remote)
    alone = booking_ms(call, name)
    with ThreadPoolExecutor(1) as pool:
        beside = pool.submit(rate, port, messages("ICU", "X") + messages("W3", "Y"))
        busy = booking_ms(call, name)
    print(f"A booking: {alone:.1f} ms alone, and {busy / alone:.1f} times that beside a feed")
    print(f"  which sent {beside.result():.0f} messages a second meanwhile")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as installation:
        token = installation.create_token()
        server = installation.serve("--listen", HL7_PORT=0)
        main(Remote(server.url, token), int(server.wait_for(r"HL7 on \S+:(\d+)")[1]))
