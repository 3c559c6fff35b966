"""Which plan to take, with its gain and its cost in a clinician's words."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile

from quotas.plan import Policy
from quotas.result import Daily, Outcome, Recommendation, note
from simulation.messages import Message
from simulation.statistics import PairTest

FEWEST_A_YEAR = 0.5
"""Fewer cancellations than these are no reason to choose a plan."""


def recommend(outcomes: Mapping[str, Outcome], tests: Sequence[PairTest]) -> Recommendation:
    """Of the plans that keep every limit, the one with the fewest cancellations.

    Where next to nobody is cancelled today, the one with the lowest ICU peak.
    """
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
    by_beds = "daily" in current and current["daily"]["cancelled_per_year"] >= FEWEST_A_YEAR
    better = _by_cancellations(outcomes) if by_beds else _by_peak(outcomes, tests)
    best = next((name for name in better if not outcomes[name].get("broken_limits")), "current")
    passed_over = list(takewhile(lambda name: name != best, better))
    outcome = outcomes[best]
    if len(outcomes) == 1:
        sentences = [
            Message("Only the current schedule was simulated. Add a policy to compare it with.")
        ]
    elif best == Policy.CURRENT:
        sentences = [_keep(current, by_beds=by_beds, for_limits=bool(passed_over))]
    elif by_beds:
        sentences = [*_cancellations(Policy(best), outcome["daily"], current["daily"])]
    else:
        sentences = [*_workload(Policy(best), outcome)]
    passed_over = [name for name in passed_over if name != Policy.CURRENT]
    if passed_over:
        sentences += _why_not(Policy(passed_over[0]), outcomes[passed_over[0]])
    return {
        "policy": str(best),
        "change": outcome["peak"]["icu"]["change"],
        "peak_beds_change": outcome["peak_beds_change"],
        "pooled_wait_days": outcome["pooled_wait_days"],
        "sentences": [note(each) for each in sentences],
        "by": "cancelled" if by_beds else "peak",
        "passed_over": passed_over,
    }


def _by_cancellations(outcomes: Mapping[str, Outcome]) -> list[str]:
    """The plans that cancel fewer than today, the best first."""
    shares = {name: outcome["daily"]["cancelled"] for name, outcome in outcomes.items()}
    fewer = [name for name in shares if shares[name] < shares[Policy.CURRENT]]
    return sorted(fewer, key=lambda name: (bool(outcomes[name]["daily"]["endless"]), shares[name]))


def _by_peak(outcomes: Mapping[str, Outcome], tests: Sequence[PairTest]) -> list[str]:
    """The plans that are surely below today's ICU peak, the best first; quotas on a near tie."""
    sure = [test for test in tests if test.peak == "icu" and test.significant]
    lower = {(t.first, t.second) if t.difference < 0 else (t.second, t.first) for t in sure}
    gains = [name for name in outcomes if (Policy.CURRENT, name) in lower]
    gains.sort(key=lambda name: outcomes[name]["peak"]["icu"]["mean"])
    if Policy.QUOTAS in gains and (Policy.QUOTAS, gains[0]) not in lower:
        gains.sort(key=lambda name: name != Policy.QUOTAS)
    return gains


def _keep(current: Outcome, *, by_beds: bool, for_limits: bool) -> Message:
    if by_beds and current["daily"]["endless"]:
        return Message(
            "The ICU is too small for its patients: today's waiting lists grow without end, and no "
            "plan keeps every limit. Check the beds, the reserve and the ICU log."
        )
    if for_limits:
        return Message("Keep the current schedule for now: every better plan breaks a limit.")
    if by_beds:
        return Message("Keep the current schedule: no plan cancels fewer operations.")
    return Message(
        "Keep the current schedule: no plan with enough places lowers the ICU's weekly peak "
        "measurably."
    )


def _why_not(policy: Policy, outcome: Outcome) -> Iterator[Message]:
    """The worst case of each kind of limit, since its value would work for the others too."""
    broken = sorted(outcome["broken_limits"], key=lambda each: each["would_work"] or 0)
    for each in {each["limit"]: each for each in broken}.values():
        yield Message(
            "“%(policy)s” breaks a limit. %(sentence)s",
            policy=policy.label,
            sentence=Message.from_json(each["sentence"]["message"]),
        )


def _cancellations(policy: Policy, daily: Daily, today: Daily) -> Iterator[Message]:
    yield Message(
        "In the simulation, “%(policy)s” cancels %(count).0f operations a year (%(share).1f%%), "
        "against %(today).0f (%(today_share).1f%%) with the current schedule.",
        policy=policy.label,
        count=daily["cancelled_per_year"],
        share=100 * daily["cancelled"],
        today=today["cancelled_per_year"],
        today_share=100 * today["cancelled"],
    )
    yield _delay(daily)


def _delay(daily: Daily) -> Message:
    days = daily["pooled_delay_days"] or 0
    if daily["short_notice"] >= 0.005:
        return Message(
            "ICU patients are delayed by %(days).1f days on average, and %(share).0f%% come at "
            "short notice.",
            days=days,
            share=100 * daily["short_notice"],
        )
    return Message("ICU patients are delayed by %(days).1f days on average.", days=days)


def _workload(policy: Policy, outcome: Outcome) -> Iterator[Message]:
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
    if "daily" in outcome:
        yield _delay(outcome["daily"])
    # A comparison that version 1.0.0 began has only the wait.
    elif (wait := outcome["pooled_wait_days"] or 0) >= 0.05:
        yield Message("ICU patients wait %(days).1f days for a place on average.", days=wait)
    else:
        yield Message("Hardly any ICU patient has to wait for the next cycle.")
