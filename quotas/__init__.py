"""Block types and ICU quotas: optimise them, check them, compare them."""

from quotas.limits import Limits, PinnedBlock, PlaceLimit
from quotas.options import Options
from quotas.plan import Plan, Policy

__all__ = ["Limits", "Options", "PinnedBlock", "PlaceLimit", "Plan", "Policy"]
