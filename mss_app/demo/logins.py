"""One login for each role. Passwords are stored hashed, so every start makes new ones."""

import secrets

from django.db import transaction

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import Role
from mss_app.hospital.models import Specialty
from mss_app.people import users


@transaction.atomic
def renew_logins() -> dict[Role, str]:
    """Each role's password. The user's name is the role's key."""
    passwords = {role: _password() for role in Role}
    own = Specialty.objects.filter(retired=False)[:1]
    for role, password in passwords.items():
        if user := users.find_user(role):
            users.change_user(user, {"role": role.value, "is_active": True}, by=SYSTEM)
            user.refresh_from_db()
            users.set_password(user, password, by=SYSTEM)
        else:
            users.create_user(role.value, role.value, password=password, specialties=own, by=SYSTEM)
    return passwords


def _password() -> str:
    """Easy to copy by eye onto a phone."""
    return "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz") for _ in range(14))
