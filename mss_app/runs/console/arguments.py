"""The options of the planning commands."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from mss_app.history.terminal import add_reading_options
from quotas import Options, Policy
from quotas.options import DEMANDS, SOLVERS
from quotas.values import BOUNDS
from simulation.messages import InputError, Message

_NUMBERS = {
    "--weeks": ("weeks", "N", "weeks to simulate"),
    "--seed": ("seed", "N", "the same seed gives the same figures"),
    "--max-wait": ("max_wait_days", "DAYS", "each specialty's longest mean wait under quotas"),
    "--holdout": ("holdout", "WEEKS", "plan without the history's last weeks, and replay those"),
    "--time-limit": ("time_limit", "SECONDS", "for each optimisation"),
}


def add_files(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--history",
        required=True,
        metavar="FILE",
        action="append",
        help="past cases, as CSV or XLSX; may be repeated",
    )
    parser.add_argument(
        "--schedule", required=True, metavar="FILE", help="the master surgery schedule"
    )
    parser.add_argument("--settings", metavar="FILE.toml", help="staffing, units and limits")
    add_reading_options(parser)


def add_options(parser: ArgumentParser) -> None:
    defaults, policies = Options(), [policy.value for policy in Policy]
    parser.add_argument(
        "--policy",
        dest="policies",
        action="append",
        choices=policies,
        metavar="KEY",
        help=f"one of {', '.join(policies)}; may be repeated (default: all)",
    )
    parser.add_argument(
        "--demand",
        choices=DEMANDS,
        help="varying as in the history, or the same every cycle (default: observed)",
    )
    for flag, (name, metavar, meaning) in _NUMBERS.items():
        meaning += f" (default: {getattr(defaults, name):g})"
        parser.add_argument(flag, dest=name, type=_bounded(name), metavar=metavar, help=meaning)
    parser.add_argument("--solver", choices=SOLVERS, help="(default: cbc)")
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
    parser.add_argument(
        "--report", metavar="FILE.html", help="also write one HTML file that opens offline"
    )


def options_of(given: Mapping[str, Any]) -> Options:
    names = (field.name for field in fields(Options))
    return Options(**{name: given[name] for name in names if given.get(name) is not None})


def _bounded(name: str) -> Callable[[str], float]:
    def number(text: str) -> float:
        try:
            return BOUNDS[name].check(_as_number(text), Message("The value"))
        except InputError as error:
            raise ArgumentTypeError(str(error)) from None

    return number


def _as_number(text: str) -> float | str:
    """Other text stays text, for the message that names the bounds."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
