"""What a directory or a provider says about a person, and how asking it can fail."""

from collections.abc import Iterable
from dataclasses import dataclass

from mss_app.accounts.models import Origin, Role
from mss_app.environment.sign_on import ROLES, Grant

TIMEOUT_SECONDS = 5


@dataclass(frozen=True)
class Identity:
    origin: Origin
    stable_id: str
    name: str
    email: str
    grants: list[Grant]
    """Those of the settings whose groups the person is in."""

    @property
    def role(self) -> Role | None:
        given = {grant.role for grant in self.grants}
        return next((Role(role) for role in ROLES if role in given), None)


class SignOnFailure(Exception):
    """A fault of the service or of our settings, not of the user. Its text holds no secret."""

    def __init__(self, step: str, reason: str) -> None:
        super().__init__(f"{step}: {reason}")


def specialty_names(grants: Iterable[Grant]) -> list[str]:
    return sorted({grant.specialty for grant in grants if grant.specialty})
