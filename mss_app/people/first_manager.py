"""The link that creates an installation's first manager, and works until there is one."""

from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry, Origin, Role, User
from mss_app.locks import lock
from mss_app.people.users import active_managers, create_user
from mss_app.refusals import Refusal
from simulation.messages import Message


def setup_path() -> str | None:
    if not _is_needed():
        return None
    return reverse("accounts:first_manager", args=[_key()])


def key_is_valid(key: str) -> bool:
    return constant_time_compare(key, _key()) and _is_needed()


@transaction.atomic
def create_first_manager(key: str, username: str, *, password: str, email: str = "") -> User:
    lock("users")
    if not key_is_valid(key):
        raise Refusal(Message("This link is no longer valid."))
    by = Actor(username[:150], AuditEntry.Via.USER, Role.MANAGER)
    return create_user(username, Role.MANAGER, password=password, email=email, by=by)


def _is_needed() -> bool:
    """The directory can take its last manager's role away, which must not revive an old link."""
    return not (active_managers().exists() or User.objects.exclude(origin=Origin.LOCAL).exists())


def _key() -> str:
    """Derived from the secret key, so that all processes agree on it and nothing is stored."""
    return salted_hmac("accounts.first_manager", "", algorithm="sha256").hexdigest()[:32]
