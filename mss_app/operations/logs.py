"""Logs that hold no case number and no token.

Both can stand in a request's path and in an error's text. So the logs name a request by its
route, such as /api/v1/bookings/<case_id>/, and an error by its type and its place in the code.
"""

import logging
import re
import traceback
from collections.abc import Iterator
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest
from django.template import TemplateDoesNotExist

# The texts of these errors speak of the program or its services, not of data.
DATABASE = (OperationalError, InterfaceError)
HARMLESS = (*DATABASE, AttributeError, ImportError, NameError, TemplateDoesNotExist)
# These loggers quote what a client sent: paths, and for bad requests whole lines.
QUOTING = ("django.request", "django.security", "django.server", "waitress", "gunicorn.error")
QUOTED = re.compile(r"""(?<=\s)(b?['"]|/).*""", re.DOTALL)


def configuration(level: str) -> dict[str, Any]:
    """Everything goes to standard error, through `Discreet`."""
    # These warn of routine: a 404, a request that waits, a load balancer's HEAD, a typo.
    chatty = ("django.request", "waitress.queue", "gunicorn.http.wsgi", "axes")
    least = dict.fromkeys(chatty, "ERROR") | {"mss_app": level}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"discreet": {"()": Discreet}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "discreet"}},
        "root": {"handlers": ["stderr"], "level": "ERROR" if level == "ERROR" else "WARNING"},
        "loggers": {
            name: {"handlers": [], "propagate": True, "level": least.get(name, "NOTSET")}
            for name in ("django", "gunicorn.error", *least)
        },
    }


class Discreet(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        text = record.getMessage()
        if record.name.startswith(QUOTING):
            request = getattr(record, "request", None)
            instead = route_of(request) if isinstance(request, HttpRequest) else "(withheld)"
            text = QUOTED.sub(lambda _: instead, text)
        lines = [f"{self.formatTime(record)} {record.levelname} {record.name}: {text}"]
        if record.exc_info and (error := record.exc_info[1]):
            lines += _trace(error)
        return "\n".join(lines)


def _trace(error: BaseException | None) -> Iterator[str]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        name = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
        yield f"{'from ' if len(seen) > 1 else ''}{name}{_harmless_text(error)}"
        if isinstance(error, DATABASE):
            return  # every request fails alike while the database is away
        yield "".join(traceback.format_tb(error.__traceback__)).rstrip()
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)


def _harmless_text(error: BaseException) -> str:
    if isinstance(error, HARMLESS):
        return ": " + str(error).partition("\n")[0]
    if isinstance(error, OSError) and error.strerror:
        return f": {error.strerror}"
    return ""


def route_of(request: HttpRequest) -> str:
    match = request.resolver_match
    return f"/{match.route}" if match else "(no route)"
