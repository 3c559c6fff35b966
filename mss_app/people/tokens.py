"""API tokens: shown once, stored as a hash."""

import secrets
from collections.abc import Iterable
from datetime import date, timedelta
from hashlib import sha256

from django.db import transaction
from django.utils import timezone

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry, Role, Scope, Token, User
from mss_app.hospital.clock import today
from mss_app.hospital.models import Specialty
from mss_app.hospital.names import clean_name
from mss_app.locks import lock
from mss_app.reading.spelling import ByName
from mss_app.refusals import Refusal
from simulation.messages import Message

# Lets people and secret scanners recognise a token that has leaked.
PREFIX = "icuq_"
LAST_USE_PRECISION = timedelta(minutes=5)


def find_token(name: str) -> Token | None:
    """The token of that name that is not revoked."""
    tokens = Token.objects.filter(revoked_at=None)
    return ByName((token.name, token) for token in tokens).get(name)


def tokens_known_to(user: User) -> list[Token]:
    """The valid ones that this user created. They go on working when the user is disabled."""
    day, tokens = today(), Token.objects.filter(created_by=user.username, revoked_at=None)
    return [token for token in tokens if not token.has_expired(day)]


@transaction.atomic
def create_token(
    name: str,
    scopes: Iterable[str],
    *,
    specialty: Specialty | None = None,
    expires_on: date | None = None,
    may_exceed_quota: bool = False,
    by: Actor,
) -> tuple[Token, str]:
    """The token and its secret, which cannot be shown again."""
    by.require(Role.MANAGER)
    lock("tokens")
    secret = PREFIX + secrets.token_urlsafe(32)
    token = Token(
        name=clean_name(name),
        digest=_digest(secret),
        scopes=sorted(set(map(str, scopes))),
        specialty=specialty,
        expires_on=expires_on,
        may_exceed_quota=may_exceed_quota,
        created_by=by.name if by.via == AuditEntry.Via.USER else "",
    )
    _check(token)
    token.save()
    after = {
        Message("Scopes"): token.scopes,
        Message("Specialty"): specialty,
        Message("Last valid day"): expires_on,
        Message("May report bookings over quota"): may_exceed_quota,
    }
    message = Message("Created the API token %(name)s", name=token.name)
    audit.record(by, audit.Area.ACCOUNTS, message, after=after)
    return token, secret


@transaction.atomic
def revoke_token(token: Token, *, by: Actor) -> None:
    by.require(Role.MANAGER)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        message = Message("Revoked the API token %(name)s", name=token.name)
        audit.record(by, audit.Area.ACCOUNTS, message)
    token.refresh_from_db()


def authenticate(secret: str) -> Token | None:
    """The valid token with this secret. Its use is noted now and then, to keep reads cheap."""
    # Every API call asks this, and the ORM takes longer to word it than the database to answer.
    query = "SELECT * FROM accounts_token WHERE digest = %s AND revoked_at IS NULL"
    token = next(iter(Token.objects.raw(query, [_digest(secret)])), None)
    if token is None or (token.expires_on and token.has_expired(today())):
        return None
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at >= LAST_USE_PRECISION:
        token.last_used_at = now
        token.save(update_fields=["last_used_at"])
    return token


def _digest(secret: str) -> str:
    # The secret is 256 random bits, so a slow password hash would add nothing.
    return sha256(secret.encode(errors="backslashreplace")).hexdigest()


def _check(token: Token) -> None:
    if other := find_token(token.name):
        problem = Message(
            "There is already a token called %(name)s. Revoke it, or choose another name.",
            name=other.name,
        )
        raise Refusal(problem, field="name")
    if not token.scopes or not set(token.scopes) <= set(Scope.values):
        problem = Message("Choose at least one of: %(scopes)s.", scopes=", ".join(Scope.values))
        raise Refusal(problem, field="scopes")
    if token.has_expired(today()):
        raise Refusal(Message("The last valid day cannot be in the past."), field="expires_on")
    if token.may_exceed_quota and Scope.BOOK not in token.scopes:
        problem = Message("Only a token that may book can report bookings over quota.")
        raise Refusal(problem, field="may_exceed_quota")
