"""Block types and ICU quotas: optimise them, check them, compare them.

    from quotas import compare
    from simulation.example import example_hospital

    example = example_hospital()
    result = compare(example.cases, example.schedule, example.settings)
    result["policies"]["quotas"]["icu_places"]

`compare` and `evaluate` go from a history to plain JSON, whose shape is in `quotas.result`.
`optimise`, `mend` and `score` are single steps. `compare_policy` and `merge` spread `compare` over
machines. Input that cannot be used raises `simulation.messages.InputError`.
"""

from quotas.comparison import compare, compare_policy, evaluate, merge, policies_to_run
from quotas.given_table import check_quota_table
from quotas.limits import Limits, PinnedBlock, PlaceLimit
from quotas.limits.conflicts import LimitConflict
from quotas.limits.validation import check_limits
from quotas.optimiser import mend, optimise
from quotas.options import Options
from quotas.plan import Plan, Policy
from quotas.scoring import score
from quotas.settings_file.reading import SettingsFile, read_settings
from quotas.settings_file.writing import settings_text

__all__ = [
    "LimitConflict",
    "Limits",
    "Options",
    "PinnedBlock",
    "PlaceLimit",
    "Plan",
    "Policy",
    "SettingsFile",
    "check_limits",
    "check_quota_table",
    "compare",
    "compare_policy",
    "evaluate",
    "mend",
    "merge",
    "optimise",
    "policies_to_run",
    "read_settings",
    "score",
    "settings_text",
]
