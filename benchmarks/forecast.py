"""The forecast's speed, and its error beside that of a plain forecast from the census.

python -m benchmarks.forecast [ICU_LOG]...

Without a log, the errors are those on the example hospital.
"""

import sys
from collections.abc import Sequence
from functools import partial

import numpy as np

from benchmarks.timing import seconds
from mss_app.reading import read_icu_log
from simulation.example import example_hospital
from simulation.forecast import Backtest, Stays, backtest, forecast_from_log
from simulation.forecast.backtest import DAYS_AHEAD
from simulation.forecast.stays import ELECTIVE, Floats

ONE_FORECAST, YEARS_BACKTEST = 0.020, 5.0
RATE_DAYS = 91


def main() -> None:
    two_years, year = (example_hospital(weeks=weeks).icu_log for weeks in (104, 65))
    one = min(seconds(partial(forecast_from_log, two_years)) for _ in range(9))
    print(f"One forecast: {1000 * one:.1f} ms, {one / ONE_FORECAST:.2f} of the target")
    whole = seconds(partial(backtest, year))
    print(f"A year's back-test: {whole:.1f} s, {whole / YEARS_BACKTEST:.2f} of the target")
    logs = {name: read_icu_log(name).stays for name in sys.argv[1:]} or {"example": year}
    tests, plain = [], []
    for name, log in logs.items():
        stays = Stays.from_log(log)
        tests.append(backtest(stays))
        plain.append(plain_errors(stays, tests[-1]))
        show(name, tests[-1:], plain[-1:])
    if len(logs) > 1:
        show("All together", tests, plain)


def show(name: str, tests: Sequence[Backtest], plain: Sequence[Floats]) -> None:
    accuracy = Backtest([day for each in tests for day in each.days]).accuracy
    print(f"\n{name}, {accuracy[0].days} days; mean absolute error for 1 to 7 days ahead")
    rows = {
        "forecast": [each.error for each in accuracy],
        "plain forecast": np.vstack(plain).mean(axis=0).tolist(),
        "as tonight": [each.as_tonight for each in accuracy],
        "28-day mean": [each.recent_mean for each in accuracy],
        "band held": [each.band_held for each in accuracy],
    }
    for label, values in rows.items():
        print(f"  {label:<15}", *(f"{value:.2f}" for value in values))


def plain_errors(stays: Stays, test: Backtest) -> Floats:
    """Axes: (day, days ahead)."""
    actual = np.array([each.actual for _, each in test.days]).reshape(-1, DAYS_AHEAD)
    ends = [day.date.toordinal() - 1 for day, _ in test.days[::DAYS_AHEAD]]
    return np.abs(np.array([plain_forecast(stays, end) for end in ends]) - actual)


def plain_forecast(stays: Stays, end: int) -> Floats:
    """Kaplan-Meier stays by admission type, and the rates of the last 13 weeks."""
    days, expected = end + np.arange(1, DAYS_AHEAD + 1), np.zeros(DAYS_AHEAD)
    for group in np.unique(stays.group):
        own = stays.where(stays.group == group)
        known = own.known_on(end)
        nights, over = np.minimum(known.left, end) - known.came, known.left <= end
        size = nights.max(initial=0) + DAYS_AHEAD + 1
        could = np.bincount(nights, minlength=size)[::-1].cumsum()[::-1]
        longer = np.cumprod(1 - np.bincount(nights[over], minlength=size) / np.maximum(could, 1))
        for so_far in nights[~over]:
            expected += longer[so_far + 1 :][:DAYS_AHEAD] / longer[so_far]
        coming = np.full(DAYS_AHEAD, (known.came > end - RATE_DAYS).sum() / RATE_DAYS)
        if group == ELECTIVE:
            coming = (own.came[:, None] == days).sum(axis=0)
        expected += np.convolve(coming, longer)[:DAYS_AHEAD]
    return expected


if __name__ == "__main__":
    main()
