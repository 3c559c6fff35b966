"""Which limits mean something for which policy."""

from itertools import product

from quotas.limits import PlaceLimit
from quotas.plan import Policy
from quotas.rooms import assignment, count_blocks
from quotas.rules import About, Rule, in_words
from simulation.hospital import Hospital
from simulation.messages import Message


def relevant_rules(
    hospital: Hospital, policy: Policy, rules: list[Rule]
) -> tuple[list[Rule], list[Message]]:
    """The rules that the policy obeys, and warnings about those that it cannot."""
    if policy == Policy.CURRENT:
        return [], []
    present, places = hospital.schedule, hospital.places().total
    warnings = []
    if not policy.moves_blocks:
        if broken := [
            r for r in rules if r.about == About.SCHEDULE and not r.holds(present, places)
        ]:
            warnings.append(
                Message(
                    "“%(policy)s” keeps the present schedule, which does not meet these limits: "
                    "%(limits)s.",
                    policy=policy.label,
                    limits=in_words(broken),
                )
            )
        blocks = {assignment(block) for block in present.blocks}
        rules = [
            rule
            for rule in rules
            if rule.about != About.SCHEDULE
            and all(assignment(pin) in blocks for pin in rule.limits.pinned_blocks)
        ]
    ignored = []
    if policy == Policy.NEW_SCHEDULE:
        if ignored := [rule for rule in rules if rule.about != About.SCHEDULE]:
            warnings.append(
                Message(
                    "“%(policy)s” opens every place to ICU patients, so it ignores the limits on "
                    "ICU places and block types.",
                    policy=policy.label,
                )
            )
    elif policy == Policy.QUOTAS:
        if ignored := [rule for rule in rules if rule.about == About.BLOCK_TYPES]:
            warnings.append(
                Message(
                    "“%(policy)s” has no ICU blocks, so it ignores the pinned types of blocks. "
                    "Pin its quotas instead.",
                    policy=policy.label,
                )
            )
    elif policy.has_block_types and (
        ignored := [r for r in rules if any(_too_fine(hospital, p) for p in r.limits.places)]
    ):
        warnings.append(
            Message(
                "“%(policy)s” opens whole blocks to ICU patients, so it ignores these limits, "
                "which no number of blocks fits: %(limits)s.",
                policy=policy.label,
                limits=in_words(ignored),
            )
        )
    return [rule for rule in rules if rule not in ignored], warnings


def _too_fine(hospital: Hospital, limit: PlaceLimit) -> bool:
    """Such as a quota of 2 where a block has 3 places."""
    if limit.maximum is None:
        return False
    row = hospital.names.index(limit.specialty)
    per_block = hospital.specialties[row].max_per_block
    halves = count_blocks(hospital, hospital.schedule.blocks)[1, row].sum()
    return not any(
        limit.minimum <= full * per_block + half * ((per_block + 1) // 2) <= limit.maximum
        for full, half in product(range(limit.maximum // per_block + 1), range(halves + 1))
    )
