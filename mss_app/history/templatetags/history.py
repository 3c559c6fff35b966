import re
from datetime import date
from typing import Any

from django import template

from mss_app.refusals import translate

register = template.Library()


@register.filter
def iso_date(stored: str) -> date:
    return date.fromisoformat(stored)


@register.filter
def page_message(stored: dict[str, Any]) -> str:
    """A message of the reader, without its pointers to the command line and the settings file."""
    return re.sub(r" \((--[\w-]+|reading\.\w+|missing: [\w, ]+)\)", "", translate(stored))
