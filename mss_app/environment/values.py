"""Read one variable, and refuse it with a remedy. Empty counts as not set."""

import os
import ssl
from collections.abc import Collection, Sequence
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

from django.core.exceptions import ImproperlyConfigured

SHORTEST_SECRET = 32


class WrongSetting(ImproperlyConfigured):
    def __init__(self, name: str, remedy: str) -> None:
        super().__init__(f"The setting {name} is wrong. {remedy}")


def text(name: str) -> str:
    return os.environ.get(name, "").strip()


def required(name: str, remedy: str) -> str:
    if not text(name):
        raise WrongSetting(name, remedy)
    return text(name)


def number(name: str, default: int, least: int, most: int) -> int:
    given = text(name) or str(default)
    if not (given.isdecimal() and len(given) < 10 and least <= int(given) <= most):
        raise WrongSetting(name, f"Give a whole number from {least} to {most}, not {given!r}.")
    return int(given)


def choice(name: str, default: str, choices: Sequence[str]) -> str:
    given = text(name) or default
    for each in choices:
        if each.lower() == given.lower():
            return each
    raise WrongSetting(name, f"Give {', '.join(choices[:-1])} or {choices[-1]}, not {given!r}.")


def secret(name: str) -> str:
    given = text(name)
    if given and (len(given) < SHORTEST_SECRET or len(set(given)) < 5):
        raise WrongSetting(name, "It is too easy to guess. Use what 'openssl rand -hex 32' prints.")
    return given


def url(name: str, schemes: Collection[str], example: str) -> SplitResult | None:
    return checked_url(name, text(name), schemes, example) if text(name) else None


def checked_url(name: str, given: str, schemes: Collection[str], example: str) -> SplitResult:
    try:
        parts = urlsplit(given)
        if parts.scheme in schemes and parts.port != 0 and not parts.fragment:
            return parts
    except ValueError:
        pass
    remedy = f"Give an address like {example}."
    if "@" in example:
        remedy += " In a password, write special characters by their codes, such as %2F for /."
    raise WrongSetting(name, remedy)


def path(name: str) -> Path | None:
    return Path(text(name)).expanduser().resolve() if text(name) else None


def authorities(name: str) -> Path | None:
    """A file with the certificates to trust."""
    if file := path(name):
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)
        except OSError:
            remedy = f"{file} is not a readable file of certificates in PEM format."
            raise WrongSetting(name, remedy) from None
    return file
