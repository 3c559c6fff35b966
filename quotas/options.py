"""The choices of one run."""

from dataclasses import dataclass
from typing import Literal

from quotas.plan import Policy
from quotas.values import BOUNDS, check_choice
from simulation.messages import InputError, Message

DEMANDS = ("observed", "steady")
SOLVERS = ("cbc", "highs")


@dataclass(frozen=True)
class Options:
    """Refuses a value outside `quotas.values.BOUNDS` with an `InputError`."""

    policies: tuple[Policy, ...] = tuple(Policy)
    """Keys such as "block-types" do too. They are kept once each, in the order of `Policy`."""
    demand: Literal["observed", "steady"] = "observed"
    weeks: int = 50_000
    seed: int = 0
    max_wait_days: float = 2.0
    holdout: int = 0
    """The last weeks of the history, which are kept out of the planning and replayed alone."""
    time_limit: float = 30.0
    """Seconds for each optimisation."""
    solver: Literal["cbc", "highs"] = "cbc"

    def __post_init__(self) -> None:
        named = self.policies if isinstance(self.policies, list | tuple) else [self.policies]
        asked = {check_choice(policy, Policy, "policy") for policy in named}
        if not asked:
            raise InputError(Message("Choose at least one policy."))
        object.__setattr__(self, "policies", tuple(policy for policy in Policy if policy in asked))
        check_choice(self.demand, DEMANDS, "demand")
        check_choice(self.solver, SOLVERS, "solver")
        for name in ("weeks", "seed", "max_wait_days", "holdout", "time_limit"):
            number = BOUNDS[name].check(getattr(self, name), name)
            object.__setattr__(self, name, int(number) if BOUNDS[name].step else number)


DEFAULT_OPTIONS = Options()
