"""Whether the data that a run was based on has changed since."""

import json
from datetime import UTC, date, datetime, time
from hashlib import sha256

from django.utils.translation import gettext_lazy as _

from mss_app.census.log import has_icu_log
from mss_app.census.models import Source, Stay
from mss_app.history.models import Case
from mss_app.hospital.models import Block, Setup, Specialty, Unit
from mss_app.runs.models import Run

INPUTS = {
    "history": _("history"),
    "schedule": _("schedule"),
    "settings": _("hospital settings"),
    "icu_log": _("ICU log"),
}
_OVERRIDES = ("patients_per_week", "icu_patients_per_week", "max_per_block", "stays_like")


def fingerprints() -> dict[str, str]:
    """A digest of each input as it is now. It goes by ids, so renaming changes nothing."""
    setup = Setup.load()
    specialties = Specialty.objects.filter(retired=False).order_by("pk")
    units = Unit.objects.filter(retired=False).order_by("pk")
    # The usual reserve adds nothing, so that the digests of version 1.0.0 still hold.
    reserves = units.filter(is_icu=True, beds__gt=1).exclude(reserve=1).values_list("pk", "reserve")
    blocks = Block.objects.values_list("room", "day", "part", "specialty")
    return {
        "history": digest(setup.planning_version, setup.history_from, setup.history_to),
        "schedule": digest(setup.cycle_weeks, setup.week_one, list(blocks)),
        "settings": digest(
            [setup.nurse_weight, setup.physician_weight, setup.icu_block_weight],
            list(specialties.values_list("pk", "icu", "ward", *_OVERRIDES)),
            list(units.values_list("pk", "is_icu", "beds", "staffing")),
            *reserves,
        ),
        "icu_log": _log_fingerprint(setup),
    }


def _log_fingerprint(setup: Setup) -> str:
    """Only the stays of the history's days count, or the live census would outdate every run."""
    if not has_icu_log():
        return ""
    period = (setup.history_from or date.min, setup.history_to or date.max)
    days = Case.objects.filter(surgery_date__range=period).values_list("surgery_date", flat=True)
    if (last := days.order_by("-surgery_date").first()) is None:
        return ""
    stays = Stay.objects.counted().exclude(source=Source.BOOKING)
    return digest(stays.filter(in_time__lt=datetime.combine(last, time.min, UTC)).count())


def changed_inputs(run: Run, now: dict[str, str] | None = None) -> list[str]:
    """The names of the inputs that differ. For many runs, take `fingerprints()` once."""
    now = now or fingerprints()
    return [str(name) for key, name in INPUTS.items() if run.fingerprints.get(key, "") != now[key]]


def digest(*values: object) -> str:
    return sha256(json.dumps(values, default=str, sort_keys=True).encode()).hexdigest()
