"""Create and change users. They are never deleted or renamed, so the audit log stays true."""

import re
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, QuerySet

from mss_app.accounts import audit, edits
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry, Origin, Role, User
from mss_app.hospital.models import Specialty
from mss_app.hospital.names import holds_control_character
from mss_app.locks import lock
from mss_app.people.lockout import unlock
from mss_app.refusals import Refusal
from simulation.messages import Message

ROLE_NAMES = {
    Role.MANAGER: Message("OT manager"),
    Role.COORDINATOR: Message("Coordinator"),
    Role.ICU: Message("ICU lead"),
    Role.VIEWER: Message("Viewer"),
}
LABELS = {
    "role": Message("Role"),
    "specialties": Message("Specialties"),
    "email": Message("E-mail address"),
    "language": Message("Language"),
    "is_active": Message("May log in"),
}
RIGHTS = ("role", "specialties", "is_active")
describe = edits.labelled(
    LABELS, role=ROLE_NAMES.get, language=lambda code: dict(settings.LANGUAGES).get(code, code)
)


class LastManager(Refusal):
    code = "last_manager"


def find_user(username: str) -> User | None:
    """Letter case does not make another user name."""
    wanted = User.normalize_username(username).strip().casefold()
    # Compared here, since SQLite knows the case of ASCII letters only.
    names = User.objects.values_list("pk", "username")
    found = [pk for pk, name in names if name.casefold() == wanted]
    return User.objects.get(pk=found[0]) if found else None


def active_managers() -> QuerySet[User]:
    return User.objects.filter(role=Role.MANAGER, is_active=True)


def user_values(user: User) -> dict[str, Any]:
    return edits.values_of(user, LABELS) | {"specialties": _in_order(user.specialties.all())}


@transaction.atomic
def create_user(
    username: str,
    role: str,
    *,
    password: str,
    specialties: Iterable[Specialty] = (),
    email: str = "",
    language: str = "",
    by: Actor,
) -> User:
    by.require(Role.MANAGER)
    lock("users")
    user = User(username=User.normalize_username(username).strip())
    _check_new_name(user.username)
    _check_password(password, user)
    user.set_password(password)
    values = {"role": role, "email": email, "language": language, "is_active": True}
    store(user, values | {"specialties": _in_order(specialties)})
    message = Message("Created the user %(name)s", name=user.username)
    audit.record(by, audit.Area.ACCOUNTS, message, after=describe(user_values(user)))
    return user


@transaction.atomic
def change_user(
    user: User, values: edits.Values, *, by: Actor, seen: edits.Seen | None = None
) -> None:
    """Change any of the values that `LABELS` names."""
    if not (is_self(user, by) and values.keys() <= {"email", "language"}):
        by.require(Role.MANAGER)
    lock("users")
    user = User.objects.get(pk=user.pk)
    before = user_values(user)
    wanted = edits.merge(before, values, seen, describe)
    if not user.is_local and any(wanted[name] != before[name] for name in ("role", "specialties")):
        raise Refusal(Message("The hospital's groups give this user's role and specialties."))
    apply_change(user, wanted, by=by)
    if before["role"] == Role.MANAGER and before["is_active"]:
        _keep_a_manager(user)


def apply_change(user: User, values: edits.Values, *, by: Actor) -> None:
    """For actions that hold the lock on users. Any change of rights ends the user's sessions."""
    before = user_values(user)
    store(user, dict(values))
    after = user_values(user)
    if any(after[name] != before[name] for name in RIGHTS):
        end_sessions(user)
    if after != before:
        message = Message("Changed the user %(name)s", name=user.username)
        audit.record(
            by, audit.Area.ACCOUNTS, message, before=describe(before), after=describe(after)
        )


def end_sessions(user: User) -> None:
    User.objects.filter(pk=user.pk).update(session_epoch=F("session_epoch") + 1)
    user.refresh_from_db(fields=["session_epoch"])


def _keep_a_manager(changed: User) -> None:
    if not active_managers().exists():
        raise LastManager(
            Message(
                "%(name)s is the last OT manager who may log in. "
                "Make somebody else an OT manager first.",
                name=changed.username,
            )
        )
    if changed.is_local and not active_managers().filter(origin=Origin.LOCAL).exists():
        raise LastManager(
            Message(
                "%(name)s is the last OT manager who can log in while the hospital's sign-on is "
                "down. Add another local OT manager first.",
                name=changed.username,
            )
        )


@transaction.atomic
def set_password(user: User, password: str, *, by: Actor) -> None:
    """This also ends the user's sessions, and a lock-out after failed logins."""
    if not is_self(user, by):
        by.require(Role.MANAGER)
    require_local(user)
    lock("users")
    _check_password(password, user)
    user.set_password(password)
    user.save(update_fields=["password"])
    unlock(user)
    message = Message("Set a new password for %(name)s", name=user.username)
    audit.record(by, audit.Area.ACCOUNTS, message)


def require_local(user: User) -> None:
    if not user.is_local:
        raise Refusal(
            Message(
                "%(name)s logs in with a hospital account, which your IT department manages.",
                name=user.username,
            )
        )


def is_self(user: User, by: Actor) -> bool:
    return (by.via, by.name) == (AuditEntry.Via.USER, user.username)


def _in_order(specialties: Iterable[Specialty]) -> list[Specialty]:
    return sorted(set(specialties), key=lambda specialty: specialty.pk)


def is_valid(field: str, value: str) -> bool:
    try:
        User._meta.get_field(field).clean(value, None)  # type: ignore[union-attr]
    except ValidationError:
        return False
    return True


def _check_new_name(username: str) -> None:
    if not is_valid("username", username):
        problem = Message("A user name has 1 to 150 letters, digits and @ . + - _, and no spaces.")
        raise Refusal(problem, field="username")
    if other := find_user(username):
        problem = Message("There is already a user called %(name)s.", name=other.username)
        raise Refusal(problem, field="username")


def _check_password(password: str, user: User) -> None:
    if holds_control_character(password):
        problem = Message("The password holds a character that cannot be typed. Choose another.")
        raise Refusal(problem, field="password")
    rest = password.casefold().replace(user.username.casefold(), "")
    if rest != password.casefold() and not re.search(r"[^\W\d_]", rest):
        problem = Message("The password is too much like the user name. Choose another.")
        raise Refusal(problem, field="password")
    try:
        validate_password(password, user)
    except ValidationError as error:
        problem = Message("%(reasons)s Choose another.", reasons=" ".join(error.messages))
        raise Refusal(problem, field="password") from error


def store(user: User, values: dict[str, Any]) -> None:
    if values["role"] not in Role.values:
        raise Refusal(Message("Choose one of the four roles."), field="role")
    if values["email"] and not is_valid("email", values["email"]):
        raise Refusal(Message("This is not an e-mail address."), field="email")
    if values["language"] not in ("", *dict(settings.LANGUAGES)):
        raise Refusal(Message("Choose one of the languages on offer."), field="language")
    specialties = values.pop("specialties")
    edits.store(user, values)
    user.specialties.set(specialties if user.role == Role.COORDINATOR else ())
