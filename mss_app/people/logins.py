"""Decide who gets in, and write every attempt to the audit log."""

import logging

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.backends import ModelBackend
from django.core.cache import cache
from django.http import HttpRequest

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry, Origin, Token, User
from mss_app.people import lockout, second_factor
from mss_app.people.sign_on.accounts import account_name, synchronise
from mss_app.people.sign_on.identity import Identity, SignOnFailure
from mss_app.people.users import find_user
from mss_app.refusals import Refusal
from simulation.messages import Message

logger = logging.getLogger(__name__)

BACKEND = "django.contrib.auth.backends.ModelBackend"
METHODS = {
    Origin.LOCAL: Message("Local account"),
    Origin.LDAP: Message("Hospital directory"),
    Origin.OIDC: Message("Single sign-on"),
}
WRONG_PASSWORD = Message("Wrong password")
DISABLED = Message("May not log in")


def by_password(request: HttpRequest, typed: str, password: str) -> User:
    """A local account comes first, so that it never waits for the directory."""
    local = find_user(typed)
    local = local if local and local.is_local else None
    # By the stored spelling, so that failures count together in any letter case.
    name = local.username if local else typed.lower()
    lockout.refuse_if_locked(request, name)
    if user := ModelBackend().authenticate(request, name, password):
        assert isinstance(user, User)
        return user
    known = {name: WRONG_PASSWORD if local.is_active else DISABLED} if local else {}
    if settings.DIRECTORY:
        try:
            identity, accepted = _ask_directory(request, typed, password)
        except SignOnFailure as failure:
            if local:
                _fail(request, name, known[name])
            raise unavailable(request, failure) from None
        if identity and accepted:
            return by_identity(request, identity)
        if identity:
            known[account_name(identity)] = WRONG_PASSWORD
    for account, reason in known.items():
        _fail(request, account, reason)
    if not known:
        # People type their password into the wrong field, so this name is not kept.
        _fail(request, name, Message("Unknown user name"), recorded_as="")
    raise Refusal(Message("The user name or the password is wrong."))


def _ask_directory(request: HttpRequest, typed: str, password: str) -> tuple[Identity | None, bool]:
    from mss_app.people.sign_on.ldap import link_to  # slow to load, and often not needed

    assert settings.DIRECTORY
    with link_to(settings.DIRECTORY) as link:
        person = link.find(typed)
        if person is None:
            return None, False
        lockout.refuse_if_locked(request, account_name(person.identity))
        return person.identity, link.accepts(person.dn, password)


def by_identity(request: HttpRequest, identity: Identity) -> User:
    user = synchronise(identity)
    if user and user.is_active:
        return user
    reason = DISABLED if user else Message("In none of the groups")
    _record(request, account_name(identity), Message("Login failed"), reason=reason)
    raise Refusal(
        Message("Your account has no access to ICU Quotas. Ask your IT department for it.")
    )


def check_code(request: HttpRequest, user: User, code: str) -> None:
    lockout.refuse_if_locked(request, user.username)
    if not second_factor.use_code(user, code):
        _fail(request, user.username, Message("Wrong code"))
        raise Refusal(second_factor.WRONG_CODE, field="code")


def confirm_password(request: HttpRequest, user: User, password: str) -> None:
    """Whoever finds a screen unlocked gets no more guesses than at the login."""
    lockout.refuse_if_locked(request, user.username)
    if not user.check_password(password):
        _fail(request, user.username, WRONG_PASSWORD)
        raise Refusal(Message("This is not your current password."), field="current")


def unavailable(request: HttpRequest, failure: SignOnFailure) -> Refusal:
    logger.error("Sign-on failed, and 'icu-quotas signon' tests it. %s", failure)
    _record(request, "", Message("Login failed"), reason=Message("Sign-on does not work"))
    return Refusal(
        Message(
            "The hospital's sign-on does not work at the moment. Try again later, or tell your "
            "IT department. A local account still works with its own password."
        )
    )


def log_in(request: HttpRequest, user: User) -> None:
    auth.login(request, user, BACKEND)
    _record(request, user.username, Message("Logged in"), method=METHODS[Origin(user.origin)])


def log_out(request: HttpRequest, user: User) -> None:
    auth.logout(request)
    _record(request, user.username, Message("Logged out"))


def record_refused_token(request: HttpRequest) -> None:
    """Once an hour in each process, since a program repeats its call for ever."""
    if cache.add(f"refused-token/{request.META.get('REMOTE_ADDR')}", True, timeout=3600):
        message = Message("Refused an API token that is unknown, expired or revoked")
        _record(request, "", message, via=AuditEntry.Via.TOKEN)


def _fail(request: HttpRequest, name: str, reason: Message, recorded_as: str | None = None) -> None:
    actor = name if recorded_as is None else recorded_as
    _record(request, actor, Message("Login failed"), reason=reason)
    if lockout.count_failure(request, name):
        _record(request, actor, Message("Locked out after too many failed logins"))
        raise lockout.LockedOut


def _record(
    request: HttpRequest,
    name: str,
    what: Message,
    *,
    reason: Message | None = None,
    method: Message | None = None,
    via: AuditEntry.Via = AuditEntry.Via.USER,
) -> None:
    if not (User.objects.exists() or Token.objects.exists()):
        return  # an entry would keep a backup from being restored into this empty installation
    address = request.META.get("REMOTE_ADDR", "")
    details = {
        Message("Network address"): address,
        Message("Reason"): reason,
        Message("Account"): method,
    }
    after = {label: value for label, value in details.items() if value}
    audit.record(Actor(name, via), audit.Area.LOGINS, what, after=after)
