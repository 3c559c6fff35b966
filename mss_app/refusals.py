"""Why an action said no. Pages, the API and commands each show these in their own way."""

from datetime import date
from typing import Any

from django.utils.formats import date_format, get_format
from django.utils.translation import gettext, pgettext

from simulation.messages import InputError, Message


class Refusal(InputError):
    """`code` is stable, for programs; `field` names the input to correct, if there is one."""

    code = "invalid"

    def __init__(self, message: Message, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class Stale(Refusal):
    """Somebody else saved first."""

    code = "stale"


class NotAllowed(Refusal):
    code = "forbidden"


def translate(message: Message | dict[str, Any]) -> str:
    """A message, or its stored form, in the language of the request."""
    if not isinstance(message, Message):
        message = Message.from_json(message)
    return message.render(gettext, spelled, get_format("DECIMAL_SEPARATOR"))


def spelled(day: date) -> str:
    """A date inside a sentence, in the reader's language."""
    return date_format(day, pgettext("date format", "l j F Y"))
