"""Which limits mean something for which policy."""

from quotas.limits.rules import About, Rule, in_words
from quotas.plan import Policy
from quotas.rooms import assignment
from simulation.hospital import Hospital
from simulation.messages import Message


def relevant_rules(
    hospital: Hospital, policy: Policy, rules: list[Rule]
) -> tuple[list[Rule], list[Message]]:
    """The rules about what the policy decides, and warnings about those that it cannot reach."""
    if policy == Policy.CURRENT:
        return [], []
    if policy == Policy.NEW_SCHEDULE:
        return _without_ward_blocks(policy, rules)
    if policy.moves_blocks:
        return rules, []
    return _on_present_schedule(hospital, policy, rules)


def _without_ward_blocks(policy: Policy, rules: list[Rule]) -> tuple[list[Rule], list[Message]]:
    wards = [r for r in rules if any(pin.icu is False for pin in r.limits.pinned_blocks)]
    kept = [rule for rule in rules if rule.about != About.BLOCK_TYPES]
    if not wards:
        return kept, []
    return kept, [
        Message(
            "“%(policy)s” has no ward blocks, so these limits do not apply to it: %(limits)s.",
            policy=policy.label,
            limits=in_words(wards),
        )
    ]


def _on_present_schedule(
    hospital: Hospital, policy: Policy, rules: list[Rule]
) -> tuple[list[Rule], list[Message]]:
    present, places = hospital.schedule, hospital.places().total
    blocks = {assignment(block) for block in present.blocks}
    kept = [
        rule
        for rule in rules
        if rule.about != About.SCHEDULE
        and all(assignment(pin) in blocks for pin in rule.limits.pinned_blocks)
    ]
    broken = [r for r in rules if r.about == About.SCHEDULE and not r.holds(present, places)]
    if not broken:
        return kept, []
    return kept, [
        Message(
            "“%(policy)s” keeps the present schedule, which does not meet these limits: "
            "%(limits)s.",
            policy=policy.label,
            limits=in_words(broken),
        )
    ]
