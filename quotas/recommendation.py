"""Which plan to take, with its gain and its cost in a clinician's words."""

from collections.abc import Iterator, Mapping, Sequence

from quotas.plan import Policy
from quotas.result import Outcome, Recommendation, note
from simulation.messages import Message
from simulation.statistics import PairTest


def recommend(outcomes: Mapping[str, Outcome], tests: Sequence[PairTest]) -> Recommendation:
    """Of the plans that are surely below the current ICU peak, the lowest; quotas on a near tie."""
    current = outcomes[Policy.CURRENT]
    if current["too_few_places"]:
        # No policy adds places, so none can cure this.
        sentence = Message(
            "No plan can be recommended, because the schedule has too few places for "
            "%(specialties)s. Add blocks, or check the volumes and the maximum per block.",
            specialties=", ".join(current["too_few_places"]),
        )
        return {
            "policy": None,
            "change": None,
            "peak_beds_change": None,
            "pooled_wait_days": None,
            "sentences": [note(sentence)],
        }
    lower = {(t.first, t.second) for t in tests if _surely(t) and t.difference < 0}
    lower |= {(t.second, t.first) for t in tests if _surely(t) and t.difference > 0}
    gains = [name for name in outcomes if (Policy.CURRENT, name) in lower]
    best = min(gains, key=lambda name: outcomes[name]["peak"]["icu"]["mean"], default="current")
    if Policy.QUOTAS in gains and (Policy.QUOTAS, best) not in lower:
        best = Policy.QUOTAS
    outcome = outcomes[best]
    return {
        "policy": str(best),
        "change": outcome["peak"]["icu"]["change"],
        "peak_beds_change": outcome["peak_beds_change"],
        "pooled_wait_days": outcome["pooled_wait_days"],
        "sentences": [note(each) for each in _sentences(Policy(best), outcome, len(outcomes))],
    }


def _surely(test: PairTest) -> bool:
    return test.peak == "icu" and test.significant


def _sentences(policy: Policy, outcome: Outcome, compared: int) -> Iterator[Message]:
    if compared == 1:
        yield Message("Only the current schedule was simulated. Add a policy to compare it with.")
        return
    if policy == Policy.CURRENT:
        yield Message(
            "Keep the current schedule: no plan with enough places lowers the ICU's weekly peak "
            "measurably."
        )
        return
    percent = -100 * (outcome["peak"]["icu"]["change"] or 0)
    if round(beds := -(outcome["peak_beds_change"] or 0), 1) == 1:
        yield Message(
            "“%(policy)s” lowers the ICU's weekly peak workload by %(percent).1f%%, which is "
            "about one bed fewer on the week's busiest day.",
            policy=policy.label,
            percent=percent,
        )
    elif beds >= 0.05:
        yield Message(
            "“%(policy)s” lowers the ICU's weekly peak workload by %(percent).1f%%, which is "
            "about %(beds).1f beds fewer on the week's busiest day.",
            policy=policy.label,
            percent=percent,
            beds=beds,
        )
    else:
        yield Message(
            "“%(policy)s” lowers the ICU's weekly peak workload by %(percent).1f%%, which is too "
            "little to free a bed.",
            policy=policy.label,
            percent=percent,
        )
    if (wait := outcome["pooled_wait_days"] or 0) >= 0.05:
        yield Message("ICU patients wait %(days).1f days for a place on average.", days=wait)
    else:
        yield Message("Hardly any ICU patient has to wait for the next cycle.")
