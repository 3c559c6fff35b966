"""The choices of one run."""

from dataclasses import dataclass, fields
from typing import Literal

from quotas.nested_input import NestedValue
from quotas.plan import USUAL_POLICIES, Policy
from quotas.values import BOUNDS, check_choice
from simulation.messages import InputError, Message

DEMANDS = ("observed", "steady")
SOLVERS = ("cbc", "highs")
RELEASES = ("off", "pool")


@dataclass(frozen=True)
class Options:
    """Refuses a value outside `quotas.values.BOUNDS` with an `InputError`."""

    policies: tuple[Policy, ...] = USUAL_POLICIES
    """Keys such as "block-types" do too. They are kept once each, in the order of `Policy`."""
    demand: Literal["observed", "steady"] = "observed"
    weeks: int = 50_000
    seed: int = 0
    max_wait_days: float = 2.0
    holdout: int = 0
    """The last weeks of the history, which are kept out of the planning and replayed alone."""
    time_limit: float = 30.0
    """Seconds for each optimisation. It is a safety net: they end by the work they have done."""
    solver: Literal["cbc", "highs"] = "cbc"
    max_delay_days: float = 3.0
    """On each specialty's mean. `Limits.max_delay_days` sets it for single specialties."""
    max_short_notice: float = 0.2
    max_list_change: float = 0.25
    """How far a day's theatre list may be from its usual size, as a share."""
    release: Literal["off", "pool"] = "pool"
    """The hospital's own rule for ICU places that stay unused."""
    notice: int = 2
    """How many working days ahead a day's list is fixed."""
    short_notice_chance: float = 0.5
    add_standby: bool = True
    """Whether `standby` joins the usual five policies where there are beds and an ICU log."""
    effort: float = 1.0
    """A factor on the work that searches and solvers may do."""

    def __post_init__(self) -> None:
        named = self.policies if isinstance(self.policies, list | tuple) else [self.policies]
        asked = {check_choice(policy, Policy, "policy") for policy in named}
        if not asked:
            raise InputError(Message("Choose at least one policy."))
        object.__setattr__(self, "policies", tuple(policy for policy in Policy if policy in asked))
        check_choice(self.demand, DEMANDS, "demand")
        check_choice(self.solver, SOLVERS, "solver")
        check_choice(self.release, RELEASES, "release")
        NestedValue(self.add_standby, "add_standby").flag()
        for name in (field.name for field in fields(self) if field.name in BOUNDS):
            number = BOUNDS[name].check(getattr(self, name), name)
            object.__setattr__(self, name, int(number) if BOUNDS[name].step else number)


DEFAULT_OPTIONS = Options()
