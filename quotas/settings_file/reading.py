"""Opens a settings file, and names it in every refusal."""

import codecs
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from quotas.limits import Limits
from quotas.limits.validation import check_limits
from quotas.nested_input import NestedValue
from quotas.options import RELEASES
from quotas.settings_file.hospital import SECTIONS, hospital_settings
from quotas.settings_file.limits import OPTION_KEYS, limits_from
from simulation.build import NO_SETTINGS
from simulation.messages import InputError, Message
from simulation.schedule import Schedule
from simulation.settings import HospitalSettings

MOST_BYTES = 1_000_000
BOOKING_KEYS = ("release", "notice", "short_notice_chance")


@dataclass(frozen=True)
class SettingsFile:
    """Without arguments, it stands for no file."""

    hospital: HospitalSettings = NO_SETTINGS
    reading: Mapping[str, object] = field(default_factory=dict)
    """How to read the hospital's other files. Their reader checks it."""
    name: str = ""
    stated_limits: object = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    """The fields of `Options` that the file sets: `Options(**file.options)`."""

    def limits(self, schedule: Schedule) -> Limits:
        """The file speaks of weekdays, and only the schedule says which days those are."""
        with _naming(self.name):
            limits = limits_from(NestedValue(self.stated_limits, "limits"), schedule)
            check_limits(schedule, limits)
        return limits


def read_settings(path: Path | str) -> SettingsFile:
    """Raises `InputError` for an unknown key or an impossible value."""
    with _naming(str(path)):
        document = _parsed(_text(Path(path)))
        sections = NestedValue(document).table([*SECTIONS, "booking", "limits", "reading"])
        reading = sections["reading"].table() if "reading" in sections else {}
        return SettingsFile(
            hospital_settings(sections),
            {key: entry.value for key, entry in reading.items()},
            str(path),
            document.get("limits", {}),
            dict(_options(sections)),
        )


def _options(sections: Mapping[str, NestedValue]) -> Iterator[tuple[str, object]]:
    limits = sections["limits"].table() if "limits" in sections else {}
    yield from ((key, limits[key].number(key)) for key in OPTION_KEYS if key in limits)
    booking = sections["booking"].table(BOOKING_KEYS) if "booking" in sections else {}
    for key, entry in booking.items():
        yield key, entry.choice(RELEASES) if key == "release" else entry.number(key)


@contextmanager
def _naming(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = Message("%(file)s: %(problem)s", file=file, problem=error.message)
        raise InputError(message) from None


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(
            Message(
                "The file cannot be opened (%(reason)s). Check its name and its folder.",
                reason=error.strerror or type(error).__name__,
            )
        ) from None
    if len(data) > MOST_BYTES:
        raise InputError(Message("This is over 1 MB, too large for a settings file."))
    # TOML wants plain UTF-8, but the editors of Windows add a mark or choose UTF-16.
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            Message("Line %(line)d is not UTF-8 text. Save the file as UTF-8.", line=line)
        ) from None
    text = "\n".join(text.splitlines()).replace("\N{NO-BREAK SPACE}", " ")
    return unicodedata.normalize("NFC", text)


def _parsed(text: str) -> dict[str, object]:
    try:
        return tomllib.loads(text + "\n")
    except (ValueError, RecursionError) as error:
        raise InputError(
            Message(
                "This is not valid TOML: %(reason)s. Write names in straight quotation marks, and "
                "numbers with a decimal point.",
                reason=str(error)[:200],
            )
        ) from None
