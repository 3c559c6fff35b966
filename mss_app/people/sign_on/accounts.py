"""The account of somebody whom the hospital has identified, brought up to date at each login."""

import logging
import re
from itertools import count

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import Role, User
from mss_app.hospital.models import Specialty
from mss_app.hospital.names import find_specialty
from mss_app.locks import lock
from mss_app.people import users
from mss_app.people.sign_on.identity import Identity, specialty_names
from simulation.messages import Message

logger = logging.getLogger(__name__)


def account_name(identity: Identity) -> str:
    """The name that this person's account has, or would get. Another's is never taken over."""
    if user := _existing(identity):
        return user.username
    wanted = re.sub(r"[^\w.@+-]+", "_", User.normalize_username(identity.name))[:130] or "user"
    if users.find_user(wanted) is None:
        return wanted
    return next(name for n in count(2) if users.find_user(name := f"{wanted}-{n}") is None)


@transaction.atomic
def synchronise(identity: Identity) -> User | None:
    """Gives no account to somebody without a role, and takes an existing one's rights away."""
    lock("users")
    user = _existing(identity)
    values = {"role": identity.role or Role.VIEWER, "specialties": _specialties(identity)}
    if users.is_valid("email", identity.email) and identity.email:
        values["email"] = identity.email
    if user:
        users.apply_change(user, users.user_values(user) | values, by=SYSTEM)
        if identity.role is None:
            users.end_sessions(user)
    elif identity.role:
        name = account_name(identity)
        user = User(username=name, origin=identity.origin, stable_id=identity.stable_id)
        user.set_unusable_password()
        users.store(user, {"email": "", "language": "", "is_active": True} | values)
        message = Message("Created the user %(name)s", name=name)
        after = users.describe(users.user_values(user))
        audit.record(SYSTEM, audit.Area.ACCOUNTS, message, after=after)
    return user if identity.role else None


def _existing(identity: Identity) -> User | None:
    return User.objects.filter(origin=identity.origin, stable_id=identity.stable_id).first()


def _specialties(identity: Identity) -> list[Specialty]:
    found = []
    for name in specialty_names(identity.grants):
        if specialty := find_specialty(name):
            found.append(specialty)
        else:
            logger.warning("A coordinators' group names the specialty %r, which is unknown.", name)
    return found
