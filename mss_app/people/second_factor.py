"""Codes from an authenticator app (TOTP), as a local account's second factor."""

import time

import pyotp
from django.conf import settings
from django.db import transaction
from django.utils.crypto import constant_time_compare

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, User
from mss_app.locks import lock
from mss_app.people.lockout import unlock
from mss_app.people.users import end_sessions, is_self, require_local
from mss_app.refusals import NotAllowed, Refusal
from simulation.messages import Message

STEP_SECONDS = 30
WRONG_CODE = Message("The code is wrong, or has been used. Enter the one that the app shows now.")


def is_compulsory(user: User) -> bool:
    return settings.SECOND_FACTOR == "managers" and user.is_manager and user.is_local


def new_secret() -> str:
    return pyotp.random_base32()


def address_for_app(user: User, secret: str) -> str:
    return pyotp.TOTP(secret).provisioning_uri(user.username, issuer_name="ICU Quotas")


def use_code(user: User, code: str) -> bool:
    """Each code works once, even for two who send it at the same instant."""
    step = _step_of(code, user.totp_secret) if user.totp_secret else None
    if step is None:
        return False
    return bool(User.objects.filter(pk=user.pk, totp_step__lt=step).update(totp_step=step))


@transaction.atomic
def turn_on(user: User, secret: str, code: str, *, by: Actor) -> None:
    """The code proves that the app has the secret. Sessions begun without it end."""
    if not is_self(user, by):
        raise NotAllowed(Message("Your role does not allow this."))
    require_local(user)
    lock("users")
    step = _step_of(code, secret)
    if step is None:
        raise Refusal(WRONG_CODE, field="code")
    user.totp_secret, user.totp_step = secret, step
    user.save(update_fields=["totp_secret", "totp_step"])
    end_sessions(user)
    message = Message("Turned on the second factor of %(name)s", name=user.username)
    audit.record(by, audit.Area.ACCOUNTS, message)


@transaction.atomic
def turn_off(user: User, *, by: Actor) -> None:
    """Where it is compulsory, the user must set up another before doing anything else."""
    if not is_self(user, by):
        by.require(Role.MANAGER)
    lock("users")
    if User.objects.filter(pk=user.pk).exclude(totp_secret="").update(totp_secret=""):
        user.totp_secret = ""
        end_sessions(user)
        unlock(user)
        message = Message("Removed the second factor of %(name)s", name=user.username)
        audit.record(by, audit.Area.ACCOUNTS, message)


def _step_of(code: str, secret: str) -> int | None:
    """A phone's clock may be off by half a minute either way."""
    now, typed, app = int(time.time() // STEP_SECONDS), "".join(code.split()), pyotp.TOTP(secret)
    steps = (now - 1, now, now + 1)
    return next((n for n in steps if constant_time_compare(typed, app.generate_otp(n))), None)
