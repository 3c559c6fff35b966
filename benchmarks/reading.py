"""How fast histories are read and stored: `python -m benchmarks.reading`.

Each reading runs in a process of its own, so that its memory can be measured, and stands beside
`pandas.read_csv` on the same file, which neither checks nor understands anything.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.hospitals import usual_hospital
from benchmarks.installation import install_in
from benchmarks.timing import seconds
from mss_app.reading import read_history, read_records

TARGET_SECONDS = {75_000: 1, 750_000: 10}
TARGET_MEGABYTES = 1024
RECORDS, RECORDS_TARGET_SECONDS = 10_000, 5
PAGE_TARGET_MS = 150
DELIVERY_CASES, DELIVERY_PROCEDURES, DELIVERY_TARGET_SECONDS = 100_000, 1_000_000, 15


def history(rows: int) -> pd.DataFrame:
    cases = usual_hospital().cases.sample(rows, replace=True, random_state=0)
    return cases.sort_values("surgery_date").assign(case_id=[f"{n:08}" for n in range(rows)])


def documented_form(cases: pd.DataFrame) -> pd.DataFrame:
    return cases[["case_id", "specialty", "room"]].assign(
        surgery_date=cases["surgery_date"].dt.strftime("%Y-%m-%d"),
        urgency=np.where(cases["emergency"], "emergency", "elective"),
        icu_days=cases["icu_nights"].astype(int),
        ward_days=cases["ward_nights"].astype(int),
    )


def timestamp_form(cases: pd.DataFrame) -> pd.DataFrame:
    """Day first and to the minute, so that few cells are alike."""
    random = np.random.default_rng(0)

    def stamps(nights: "pd.Series[float] | int", hour: int) -> np.ndarray:
        days, dates = pd.factorize(cases["surgery_date"] + pd.to_timedelta(nights, unit="D"))
        clocks = np.array([f" {hour + m // 60:02}:{m % 60:02}" for m in range(300)], object)
        return dates.strftime("%d.%m.%Y").to_numpy()[days] + random.choice(clocks, len(cases))

    icu = cases["icu_patient"].to_numpy()
    columns = {
        "Fallnummer": cases["case_id"].to_numpy(),
        "Fachabteilung": cases["specialty"].to_numpy(),
        "Eingriff": "Prothese, Hüfte",
        "OP-Beginn": stamps(0, 8),
        "Dringlichkeit": np.where(cases["emergency"], "Notfall", "elektiv"),
        "ITS von": np.where(icu, stamps(0, 14), ""),
        "ITS bis": np.where(icu, stamps(cases["icu_nights"], 8), ""),
        "Entlassung": stamps(cases["icu_nights"] + cases["ward_nights"], 14),
    }
    return pd.DataFrame(columns)


def write_file(form: Callable[[pd.DataFrame], pd.DataFrame], rows: int, file: Path) -> None:
    form(history(rows)).to_csv(file, index=False)


def write_delivery(folder: Path) -> int:
    """A year of a large hospital under §21, with times to the minute. Gives its operations."""
    random, count = np.random.default_rng(0), DELIVERY_CASES

    def after(times: np.ndarray, days: float) -> np.ndarray:
        return times + (60 + random.exponential(days * 1440, len(times))).astype("m8[m]")

    def write(name: str, cases: np.ndarray, columns: dict[str, Any]) -> None:
        table = pd.DataFrame({"IK": 260000000, "Entgeltbereich": "DRG", **columns})
        table.insert(2, "KH-internes-Kennzeichen", [f"{case:09}" for case in cases])
        table.to_csv(folder / name, sep=";", index=False, date_format="%Y%m%d%H%M")

    cases = np.arange(count)
    admitted = np.datetime64("2024-01-01T00:00") + random.integers(0, 365 * 1440, count)
    operated = after(admitted, 1)
    icu_in = after(operated, 0.1)
    icu_out = after(icu_in, 3)
    left = after(icu_out, 5)
    is_surgical, in_icu = random.random(count) < 0.5, random.random(count) < 0.15
    occasions = random.choice(["E", "N"], count)
    columns = {"Aufnahmedatum": admitted, "Aufnahmeanlass": occasions, "Entlassungsdatum": left}
    write("FALL.csv", cases, columns | {f"Spalte-{n}": cases % 97 for n in range(26)})
    home = random.choice(["HA1500", "HA1600", "HA1700", "HA2100", "HA2200", "HA0100"], count)
    stays = {
        "Fachabteilung": np.concatenate([home, np.where(in_icu, "HA3600", home), home]),
        "FAB-Aufnahmedatum": np.concatenate([admitted, icu_in, icu_out]),
        "FAB-Entlassungsdatum": np.concatenate([icu_in, icu_out, left]),
        "Kennung-Intensivbett": np.where(np.pad(in_icu, count), "J", "N"),
    }
    write("FAB.csv", np.tile(cases, 3), stays)
    owner = np.sort(np.append(cases, random.integers(0, count, DELIVERY_PROCEDURES - count)))
    is_first = np.diff(owner, prepend=-1) > 0
    surgical = is_surgical[owner] & (is_first | (random.random(len(owner)) < 0.3))
    numbers = random.integers(10_000, 89_999, len(owner)).astype(str)
    later = (left - operated)[owner] * random.random(len(owner)) * ~(is_first | surgical)
    procedures = {
        "OPS-Kode": np.char.add(np.where(surgical, "5-", "8-"), numbers),
        "OPS-Datum": operated[owner] + later,
    }
    write("OPS.csv", owner, procedures)
    return int(is_surgical.sum())


def read_once(file: Path, rows: int) -> tuple[float, float, float]:
    """Our seconds, pandas' seconds, and the peak of the process in megabytes."""
    start = time.perf_counter()
    used = len(read_history(file).cases)
    ours = time.perf_counter() - start
    assert used == rows, f"{used} of {rows} rows were read"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    files, separator = (list(file.iterdir()), ";") if file.is_dir() else ([file], ",")
    plain = seconds(lambda: [pd.read_csv(each, sep=separator, dtype=str) for each in files])
    return ours, plain, megabytes


def reading(folder: Path) -> None:
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as fresh:
        for rows, target in TARGET_SECONDS.items():
            for form in (documented_form, timestamp_form):
                file = folder / f"{form.__name__}-{rows}.csv"
                fresh.submit(write_file, form, rows, file).result()
                ours, plain, megabytes = fresh.submit(read_once, file, rows).result()
                print(
                    f"Read {rows:,} rows, {form.__name__.replace('_', ' ')}: {ours:.2f} s "
                    f"(target {target} s; {ours / plain:.1f} times pandas.read_csv), "
                    f"{megabytes:.0f} MB (target {TARGET_MEGABYTES} MB)"
                )
        (delivery := folder / "delivery").mkdir()
        operations = fresh.submit(write_delivery, delivery).result()
        ours, plain, megabytes = fresh.submit(read_once, delivery, operations).result()
        print(
            f"Read §21 with {DELIVERY_CASES:,} cases and {DELIVERY_PROCEDURES:,} OPS rows: "
            f"{ours:.2f} s ({ours / DELIVERY_TARGET_SECONDS:.2f} of the target; "
            f"{ours / plain:.1f} times pandas.read_csv), "
            f"{megabytes:.0f} MB ({megabytes / TARGET_MEGABYTES:.2f} of the target)"
        )


def storing(folder: Path) -> None:
    install_in(folder)
    from django.conf import settings

    from mss_app.accounts.actors import SYSTEM
    from mss_app.history.cases import store_cases
    from mss_app.history.matching import match
    from mss_app.history.models import Import

    # A booking waits this long for SQLite, so no import may write for longer.
    patience = settings.DATABASES["default"]["OPTIONS"]["timeout"]
    records = documented_form(history(RECORDS)).to_dict("records")
    taken = seconds(lambda: store_cases(read_records(records).cases, by=SYSTEM))
    print(f"Read and store {RECORDS:,} records: {taken:.2f} s (target {RECORDS_TARGET_SECONDS} s)")

    def import_file(label: str, rows: int, longer: int = 0) -> None:
        read = read_history(folder / f"documented_form-{rows}.csv")
        source = Import.objects.create(first=read.period[0], last=read.period[1])
        cases = read.cases.assign(ward_nights=read.cases["ward_nights"] + longer)
        matches = match(cases)
        taken = seconds(lambda: store_cases(cases, by=SYSTEM, source=source, matches=matches))
        print(
            f"Transaction of an import of {rows:,} cases, {label}: {taken:.2f} s "
            f"(limit {patience} s)"
        )

    for rows in TARGET_SECONDS:
        import_file("first time", rows)
        import_file("again", rows)
        import_file("all changed", rows, longer=1)
        if rows == min(TARGET_SECONDS):
            data_pages()


def data_pages() -> None:
    from django.test import Client

    from mss_app.accounts.models import Role, User

    client = Client(SERVER_NAME="localhost")
    manager = User.objects.create(username="manager", role=Role.MANAGER)
    client.force_login(manager, "django.contrib.auth.backends.ModelBackend")
    for url in ("/data/", "/data/specialties/1/"):
        assert client.get(url).status_code == 200
        slow = np.percentile([seconds(partial(client.get, url)) for _ in range(20)], 95)
        print(f"{url}, 95th percentile: {1000 * slow:.0f} ms (target {PAGE_TARGET_MS} ms)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        reading(Path(scratch))
        storing(Path(scratch))
