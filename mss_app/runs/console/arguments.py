"""The options of the planning commands."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any

from mss_app.history.terminal import add_reading_options
from quotas import Options, Policy
from quotas.options import DEMANDS, RELEASES, SOLVERS
from quotas.values import BOUNDS
from simulation.messages import InputError, Message

_NUMBERS = {
    "--weeks": ("weeks", "N", "weeks to simulate"),
    "--seed": ("seed", "N", "the same seed gives the same figures"),
    "--max-wait": (
        "max_wait_days",
        "DAYS",
        "each specialty's longest mean wait for the next cycle, which sizes quotas",
    ),
    "--max-delay": ("max_delay_days", "DAYS", "each specialty's longest mean delay"),
    "--max-short-notice": ("max_short_notice", "SHARE", "most patients in standby places"),
    "--max-list-change": (
        "max_list_change",
        "SHARE",
        "of a day's theatre list, from its usual size",
    ),
    "--effort": ("effort", "FACTOR", "more or less work for the searches"),
    "--holdout": ("holdout", "WEEKS", "plan without the history's last weeks, and replay those"),
    "--time-limit": ("time_limit", "SECONDS", "for each optimisation"),
}


def add_files(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--history",
        required=True,
        metavar="FILE",
        action="append",
        help="past cases, as a table or a §21 delivery; may be repeated",
    )
    parser.add_argument(
        "--schedule",
        metavar="FILE",
        help="the master surgery schedule (default: proposed from the history)",
    )
    parser.add_argument(
        "--icu-log",
        metavar="FILE",
        action="append",
        help="every stay in the ICU, surgical or not; may be repeated",
    )
    parser.add_argument("--beds", type=bounded("beds"), metavar="N", help="of the only ICU")
    parser.add_argument(
        "--reserve",
        type=bounded("reserve"),
        metavar="N",
        help="its beds that planned patients may not take (default: 1)",
    )
    parser.add_argument("--settings", metavar="FILE.toml", help="staffing, units and limits")
    add_reading_options(parser)


def add_options(parser: ArgumentParser, releases: Sequence[str] = RELEASES) -> None:
    defaults, policies = Options(), [policy.value for policy in Policy]
    parser.add_argument(
        "--policy",
        dest="policies",
        action="append",
        choices=policies,
        metavar="KEY",
        help=f"one of {', '.join(policies)}; may be repeated "
        "(default: all; standby only with beds and an ICU log)",
    )
    parser.add_argument(
        "--demand",
        choices=DEMANDS,
        help="varying as in the history, or the same every cycle (default: observed)",
    )
    for flag, (name, metavar, meaning) in _NUMBERS.items():
        meaning += f" (default: {getattr(defaults, name):g})"
        parser.add_argument(flag, dest=name, type=bounded(name), metavar=metavar, help=meaning)
    parser.add_argument(
        "--release",
        choices=releases,
        help="whether unused ICU places open to all specialties (default: pool)",
    )
    parser.add_argument("--solver", choices=SOLVERS, help="(default: cbc)")
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
    parser.add_argument(
        "--report", metavar="FILE.html", help="also write one HTML file that opens offline"
    )


def options_of(given: Mapping[str, Any], from_file: Mapping[str, Any]) -> Options:
    """The command line comes before the settings file."""
    names = (field.name for field in fields(Options))
    chosen = {name: given[name] for name in names if given.get(name) is not None}
    if chosen.get("release") == "standby":
        del chosen["release"]  # the given table's own rule, not the hospital's
    return Options(**{**from_file, **chosen, "add_standby": not given["policies"]})


def bounded(name: str) -> Callable[[str], float]:
    def number(text: str) -> float:
        try:
            value = BOUNDS[name].check(_as_number(text), Message("The value"))
        except InputError as error:
            raise ArgumentTypeError(str(error)) from None
        return int(value) if BOUNDS[name].step == 1 else value

    return number


def _as_number(text: str) -> float | str:
    """Other text stays text, for the message that names the bounds."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
