"""Names the limits that contradict each other."""

from collections.abc import Callable

from quotas.limits.rules import Rule, in_words
from quotas.plan import Policy
from simulation.messages import InputError, Message


class LimitConflict(InputError):
    """No plan meets all of `rules`, but without any one of them there is a plan."""

    def __init__(self, policy: Policy, rules: list[Rule]) -> None:
        values = {"policy": policy.label, "limits": in_words(rules)}
        if len(rules) == 1:
            message = Message(
                "“%(policy)s” cannot meet this limit with the hospital's blocks and patients: "
                "%(limits)s. Loosen it, or remove it.",
                **values,
            )
        else:
            message = Message(
                "“%(policy)s” cannot meet these limits together with the hospital's blocks and "
                "patients: %(limits)s. Loosen or remove one of them.",
                **values,
            )
        super().__init__(message)
        self.rules = rules


def minimal_conflict(rules: list[Rule], feasible: Callable[[list[Rule]], bool]) -> list[Rule]:
    """Of rules that cannot all be met, a subset in which each is to blame.

    This is Junker's QuickXplain: halving finds k of n rules in about 2k × log(n / k) tests.
    """

    def explain(kept: list[Rule], suspects: list[Rule], *, grown: bool) -> list[Rule]:
        if grown and not feasible(kept):
            return []
        if len(suspects) == 1:
            return suspects
        first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        guilty = explain(kept + first, second, grown=True)
        return explain(kept + guilty, first, grown=bool(guilty)) + guilty

    return explain([], rules, grown=False)
