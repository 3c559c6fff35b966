"""The options that follow from how the hospital books."""

from mss_app.hospital.models import Setup
from quotas import Options
from quotas.values import BOUNDS


def usual_options() -> Options:
    """The defaults, with the pool as the hospital really runs it."""
    if (pool_days := Setup.load().pool_days) is None:
        return Options(release="off")
    bounds = BOUNDS["notice"]
    return Options(notice=int(min(max(pool_days, bounds.least), bounds.most)))
