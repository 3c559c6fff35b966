"""The stored stays as the table that runs and the forecast take."""

from functools import lru_cache
from hashlib import sha256

import pandas as pd
from django.db.models import TextField
from django.db.models.functions import Cast

from mss_app.census.models import Listing, Source, Stay
from mss_app.hospital.models import Setup, Specialty, Unit
from simulation.icu_log import ICU_LOG_COLUMNS


def log_version(*, before_today: bool = False) -> str:
    """Changes whenever `load_icu_log` would give something else.

    Whoever reads the log only up to last midnight can ask for a version that lasts all day.
    """
    stamp = "past_stamp" if before_today else "stamp"
    stamps = Listing.objects.exclude(**{stamp: ""}).order_by("pk")
    facts = (
        list(stamps.values_list(stamp, "icu__name", "icu__retired")),
        list(Specialty.objects.order_by("pk").values_list("pk", "name")),
        Setup.load().time_zone,
    )
    return sha256(repr(facts).encode()).hexdigest()[:16]


def load_icu_log(*, with_specialty: bool = False) -> pd.DataFrame:
    """Each stay in an ICU in use, once, by time of admission; provisional ones are left out.

    It has `ICU_LOG_COLUMNS`, and if asked for, `specialty`: a name, or empty.
    """
    table = _table(log_version())
    return table.copy() if with_specialty else table[list(ICU_LOG_COLUMNS)].copy()


def has_icu_log() -> bool:
    return Stay.objects.counted().exclude(source=Source.BOOKING).exists()


@lru_cache(maxsize=1)
def _table(_version: str) -> pd.DataFrame:
    units = dict(Unit.objects.filter(is_icu=True, retired=False).values_list("pk", "name"))
    specialties = dict(Specialty.objects.values_list("pk", "name"))
    stays = Stay.objects.counted().filter(icu__in=units).exclude(source=Source.BOOKING)
    # pandas reads times from text many times faster than the driver makes objects of them.
    times = [Cast(name, TextField()) for name in ("in_time", "left_at")]
    rows = stays.order_by("pk").values_list("case_id", "icu", *times, "admission_type", "specialty")
    table = pd.DataFrame(list(rows), columns=[*ICU_LOG_COLUMNS, "specialty"])
    zone = Setup.load().time_zone
    for name in ("in_time", "out_time"):
        moments = pd.to_datetime(table[name], utc=True, format="ISO8601")
        table[name] = moments.dt.tz_convert(zone).dt.tz_localize(None)
    table["unit"] = table["unit"].map(units)
    table["specialty"] = table["specialty"].map(specialties).fillna("")
    table = table.astype({**ICU_LOG_COLUMNS, "specialty": "str"})
    return table.sort_values("in_time", kind="stable", ignore_index=True)
