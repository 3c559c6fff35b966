"""What differs between installations, read from the environment and checked.

A refusal never repeats a value that may hold a password.
"""

from dataclasses import dataclass, field
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.core.validators import EmailValidator
from django.http.request import split_domain_port
from environ import Env

from mss_app.environment import sign_on, values
from mss_app.environment.values import WrongSetting, choice, number, text

__all__ = ["Environment", "WrongSetting"]


@dataclass(frozen=True)
class Environment:
    """Each field comes from the variable of its name, in capitals."""

    secret_key: str = field(repr=False)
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
    backup_key: str = field(repr=False)
    metrics_token: str = field(repr=False)
    second_factor: str
    # Each with the settings that count only beside it.
    ldap_url: sign_on.Directory | None
    oidc_issuer: sign_on.Provider | None
    hl7_host: str
    hl7_port: int
    hl7_senders: list[IPv4Network | IPv6Network]
    hl7_tls_cert: Path | None
    hl7_tls_key: Path | None
    hl7_tls_client_ca: Path | None
    hl7_ack: str
    hl7_case_field: str
    hl7_silent_minutes: int

    @classmethod
    def read(cls) -> Self:
        public_url = _public_url()
        return cls(
            secret_key=values.secret("SECRET_KEY"),
            database_url=_database(),
            redis_url=_redis_url(),
            public_url=public_url,
            allowed_hosts=_allowed_hosts(),
            proxy_count=number("PROXY_COUNT", int(public_url.startswith("https:")), 0, 9),
            session_hours=number("SESSION_HOURS", 12, 1, 8760),
            email_url=_email(),
            email_from=_sender(),
            worker_threads=number("WORKER_THREADS", 2, 1, 32),
            job_lease_seconds=number("JOB_LEASE_SECONDS", 20, 2, 3600),
            daily_backups=number("DAILY_BACKUPS", 0, 0, 3650),
            backup_folder=values.path("BACKUP_FOLDER"),
            retention_days=number("RETENTION_DAYS", 0, 0, 36500),
            log_level=choice("LOG_LEVEL", "warning", ("info", "warning", "error")).upper(),
            backup_key=values.secret("BACKUP_KEY"),
            metrics_token=values.secret("METRICS_TOKEN"),
            second_factor=choice("SECOND_FACTOR", "optional", ("optional", "managers")),
            ldap_url=sign_on.directory(),
            oidc_issuer=sign_on.provider(public_url),
            hl7_host=text("HL7_HOST") or "127.0.0.1",
            hl7_port=number("HL7_PORT", 2575, 0, 65535),
            hl7_senders=_senders(),
            hl7_tls_cert=_listener_certificate(),
            hl7_tls_key=values.path("HL7_TLS_KEY"),
            hl7_tls_client_ca=values.path("HL7_TLS_CLIENT_CA"),
            hl7_ack=choice("HL7_ACK", "auto", ("auto", "always", "never")),
            hl7_case_field=choice("HL7_CASE_FIELD", "PV1-19", ("PV1-19", "PID-18")),
            hl7_silent_minutes=number("HL7_SILENT_MINUTES", 240, 1, 10080),
        )


def _database() -> dict[str, Any] | None:
    example = "postgres://user:password@host:5432/database"
    if not values.url("DATABASE_URL", ("postgres", "postgresql"), example):
        return None
    database: dict[str, Any] = Env.db_url_config(text("DATABASE_URL"))
    if not database["NAME"]:
        raise WrongSetting("DATABASE_URL", f"End it with the database's name: {example}.")
    return database


def _redis_url() -> str:
    example = "redis://:password@host:6379/0"
    url = values.url("REDIS_URL", ("redis", "rediss"), example)
    if url and not (url.hostname and (url.path.strip("/") or "0").isdecimal()):
        raise WrongSetting("REDIS_URL", f"Give a host and a database's number: {example}.")
    return text("REDIS_URL")


def _public_url() -> str:
    example = "https://quotas.hospital.example"
    url = values.url("PUBLIC_URL", ("http", "https"), example)
    if url is None:
        return ""
    if url.path.strip("/") or url.query or not split_domain_port(url.netloc)[0]:
        raise WrongSetting("PUBLIC_URL", f"Give a host of its own, with no path: {example}.")
    usual_port = ":443" if url.scheme == "https" else ":80"
    return f"{url.scheme}://{url.netloc.lower().removesuffix(usual_port)}"


def _allowed_hosts() -> list[str]:
    hosts = text("ALLOWED_HOSTS").lower().replace(",", " ").split()
    for host in hosts:
        if host != "*" and split_domain_port(host) != (host, ""):
            remedy = f"Give host names without scheme or port, not {host!r}."
            raise WrongSetting("ALLOWED_HOSTS", remedy)
    return hosts


def _email() -> dict[str, Any] | None:
    example = "smtp+tls://user:password@host:587"
    ports = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
    url = values.url("EMAIL_URL", ports, example)
    if url is None:
        return None
    if not url.hostname:
        raise WrongSetting("EMAIL_URL", f"Name the mail server: {example}.")
    server: dict[str, Any] = Env.email_url_config(text("EMAIL_URL"))
    return server | {"EMAIL_PORT": url.port or ports[url.scheme]}


def _sender() -> str:
    sender = text("EMAIL_FROM")
    if sender or text("EMAIL_URL"):
        try:
            EmailValidator()(sender)
        except ValidationError:
            remedy = "Give the address that e-mails come from, like quotas@hospital.example."
            raise WrongSetting("EMAIL_FROM", remedy) from None
    return sender


def _senders() -> list[IPv4Network | IPv6Network]:
    senders = []
    for given in (text("HL7_SENDERS") or "127.0.0.0/8 ::1").replace(",", " ").split():
        try:
            senders.append(ip_network(given))
        except ValueError:
            remedy = f"Give addresses or networks, like 10.1.2.3, 10.1.4.0/24, not {given!r}."
            raise WrongSetting("HL7_SENDERS", remedy) from None
    return senders


def _listener_certificate() -> Path | None:
    """Only the listener opens these files, so other processes need not be able to."""
    if not text("HL7_TLS_CERT") and (text("HL7_TLS_KEY") or text("HL7_TLS_CLIENT_CA")):
        raise WrongSetting("HL7_TLS_CERT", "Name the listener's certificate, or there is no TLS.")
    return values.path("HL7_TLS_CERT")
