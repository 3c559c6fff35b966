"""What differs between installations, read from the environment and checked.

A refusal never repeats a value that may hold a password.
"""

import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from urllib.parse import SplitResult, urlsplit

from django.core.exceptions import ImproperlyConfigured, ValidationError
from django.core.validators import EmailValidator
from django.http.request import split_domain_port
from environ import Env

SHORTEST_SECRET_KEY = 32


class WrongSetting(ImproperlyConfigured):
    def __init__(self, name: str, remedy: str) -> None:
        super().__init__(f"The setting {name} is wrong. {remedy}")


@dataclass(frozen=True)
class Environment:
    """Each field comes from the variable of its name, in capitals. Empty counts as not set."""

    secret_key: str
    database_url: dict[str, Any] | None
    redis_url: str
    public_url: str
    allowed_hosts: list[str]
    proxy_count: int
    session_hours: int
    email_url: dict[str, Any] | None
    email_from: str
    worker_threads: int
    job_lease_seconds: int
    daily_backups: int
    backup_folder: Path | None
    retention_days: int
    log_level: str

    @classmethod
    def read(cls) -> Self:
        public_url = _public_url()
        backup_folder = _text("BACKUP_FOLDER")
        return cls(
            secret_key=_secret_key(),
            database_url=_database(),
            redis_url=_redis_url(),
            public_url=public_url,
            allowed_hosts=_allowed_hosts(),
            proxy_count=_number("PROXY_COUNT", int(public_url.startswith("https:")), 0, 9),
            session_hours=_number("SESSION_HOURS", 12, 1, 8760),
            email_url=_email(),
            email_from=_sender(),
            worker_threads=_number("WORKER_THREADS", 2, 1, 32),
            job_lease_seconds=_number("JOB_LEASE_SECONDS", 20, 2, 3600),
            daily_backups=_number("DAILY_BACKUPS", 0, 0, 3650),
            backup_folder=Path(backup_folder).expanduser().resolve() if backup_folder else None,
            retention_days=_number("RETENTION_DAYS", 0, 0, 36500),
            log_level=_log_level(),
        )


def _text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _number(name: str, default: int, least: int, most: int) -> int:
    text = _text(name) or str(default)
    if not (text.isdecimal() and len(text) < 10 and least <= int(text) <= most):
        raise WrongSetting(name, f"Give a whole number from {least} to {most}, not {text!r}.")
    return int(text)


def _url(name: str, schemes: Collection[str], example: str) -> SplitResult | None:
    if not _text(name):
        return None
    try:
        url = urlsplit(_text(name))
        if url.scheme in schemes and url.port != 0 and not url.fragment:
            return url
    except ValueError:
        pass
    remedy = f"Give an address like {example}."
    if "@" in example:
        remedy += " In a password, write special characters by their codes, such as %2F for /."
    raise WrongSetting(name, remedy)


def _secret_key() -> str:
    key = _text("SECRET_KEY")
    if key and (len(key) < SHORTEST_SECRET_KEY or len(set(key)) < 5):
        raise WrongSetting(
            "SECRET_KEY", "It is too easy to guess. Use what 'openssl rand -hex 32' prints."
        )
    return key


def _database() -> dict[str, Any] | None:
    example = "postgres://user:password@host:5432/database"
    if not _url("DATABASE_URL", ("postgres", "postgresql"), example):
        return None
    database: dict[str, Any] = Env.db_url_config(_text("DATABASE_URL"))
    if not database["NAME"]:
        raise WrongSetting("DATABASE_URL", f"End it with the database's name: {example}.")
    return database


def _redis_url() -> str:
    example = "redis://:password@host:6379/0"
    url = _url("REDIS_URL", ("redis", "rediss"), example)
    if url and not (url.hostname and (url.path.strip("/") or "0").isdecimal()):
        raise WrongSetting("REDIS_URL", f"Give a host and a database's number: {example}.")
    return _text("REDIS_URL")


def _public_url() -> str:
    example = "https://quotas.hospital.example"
    url = _url("PUBLIC_URL", ("http", "https"), example)
    if url is None:
        return ""
    if url.path.strip("/") or url.query or not split_domain_port(url.netloc)[0]:
        raise WrongSetting("PUBLIC_URL", f"Give a host of its own, with no path: {example}.")
    usual_port = ":443" if url.scheme == "https" else ":80"
    return f"{url.scheme}://{url.netloc.lower().removesuffix(usual_port)}"


def _allowed_hosts() -> list[str]:
    hosts = _text("ALLOWED_HOSTS").lower().replace(",", " ").split()
    for host in hosts:
        if host != "*" and split_domain_port(host) != (host, ""):
            remedy = f"Give host names without scheme or port, not {host!r}."
            raise WrongSetting("ALLOWED_HOSTS", remedy)
    return hosts


def _email() -> dict[str, Any] | None:
    example = "smtp+tls://user:password@host:587"
    ports = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
    url = _url("EMAIL_URL", ports, example)
    if url is None:
        return None
    if not url.hostname:
        raise WrongSetting("EMAIL_URL", f"Name the mail server: {example}.")
    server: dict[str, Any] = Env.email_url_config(_text("EMAIL_URL"))
    return server | {"EMAIL_PORT": url.port or ports[url.scheme]}


def _sender() -> str:
    sender = _text("EMAIL_FROM")
    if sender or _text("EMAIL_URL"):
        try:
            EmailValidator()(sender)
        except ValidationError:
            remedy = "Give the address that e-mails come from, like quotas@hospital.example."
            raise WrongSetting("EMAIL_FROM", remedy) from None
    return sender


def _log_level() -> str:
    level = _text("LOG_LEVEL") or "warning"
    if level.lower() not in ("info", "warning", "error"):
        raise WrongSetting("LOG_LEVEL", f"Give info, warning or error, not {level!r}.")
    return level.upper()
