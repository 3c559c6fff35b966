"""Uploaded logs."""

from datetime import date

import pandas as pd
import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.census.log import load_icu_log
from mss_app.history.models import Import
from mss_app.history.signals import icu_log_imported, icu_log_previewed, import_removed
from mss_app.hospital.models import Unit
from mss_app.reading import read_icu_log
from mss_app.refusals import Refusal, translate
from simulation.icu_log import ICU_LOG_COLUMNS
from tests.support.bookings import set_up


def log_of(*units):
    rows = [("", unit, "2024-02-01 10:00", "2024-02-03 10:00", "") for unit in units]
    return pd.DataFrame(rows, columns=list(ICU_LOG_COLUMNS)).astype(ICU_LOG_COLUMNS)


def upload(stays):
    source = Import.objects.create(first=date.min, last=date.min)
    icu_log_imported.send(Import, stays=stays, source=source, by=SYSTEM)
    return source


def preview(stays):
    answers = icu_log_previewed.send(Import, stays=stays)
    return " ".join(translate(each) for _receiver, messages in answers for each in messages)


def test_the_only_icu_takes_a_log_under_another_name_but_not_its_neighbours(icu):
    assert "ITS 1 will count as stays in ICU" in preview(log_of("ITS 1"))
    source = upload(log_of("ITS 1", ""))
    assert load_icu_log()["unit"].tolist() == ["ICU", "ICU"]
    import_removed.send(Import, source=source, by=SYSTEM)
    assert "no ICU called NICU, so 2 stays" in preview(log_of("icu", "NICU", "NICU"))
    upload(log_of("icu", "NICU", "NICU"))
    assert len(load_icu_log()) == 1


def test_with_two_icus_a_log_without_units_is_refused(icu):
    Unit.objects.create(name="Heart ICU", is_icu=True)
    assert "each stay needs its unit" in preview(log_of(""))
    with pytest.raises(Refusal):
        upload(log_of(""))


def test_a_real_log_comes_back_as_it_was_however_often_it_is_uploaded(icu, shared, settings):
    settings.RETENTION_DAYS = 0
    set_up(time_zone="UTC")  # an hour of it does not exist in Berlin
    stays = read_icu_log(sorted((shared / "icu-logs").glob("*.csv"))[0]).stays
    for _ in range(2):
        upload(stays)
        columns = ["in_time", "out_time", "admission_type"]
        stored, given = (each[columns].sort_values(columns) for each in (load_icu_log(), stays))
        assert stored.to_numpy().tolist() == given.to_numpy().tolist()
