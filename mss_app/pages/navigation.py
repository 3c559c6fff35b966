"""The main menu, by role."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from mss_app.accounts.models import Role, User
from mss_app.hospital.models import Setup

EVERYONE = tuple(Role)
MANAGERS = (Role.MANAGER,)


@dataclass(frozen=True)
class Entry:
    label: StrOrPromise
    route: str
    roles: tuple[Role, ...] = MANAGERS


MENU = {
    _("Daily work"): (
        Entry(_("Home"), "home"),
        Entry(_("My quotas"), "bookings:mine", (Role.COORDINATOR,)),
        Entry(_("All quotas"), "bookings:week", EVERYONE),
        Entry(_("Priority list"), "bookings:priority", (Role.MANAGER, Role.ICU, Role.COORDINATOR)),
        Entry(_("ICU forecast"), "monitoring:forecast", EVERYONE),
        Entry(_("Exceptions"), "bookings:exceptions"),
        Entry(_("Monitoring"), "monitoring:overview", EVERYONE),
    ),
    _("Planning"): (
        Entry(_("Data"), "history:overview"),
        Entry(_("Schedule"), "hospital:schedule"),
        Entry(_("Compare"), "runs:list"),
        Entry(_("Drafts"), "plans:drafts"),
        Entry(_("Published plans"), "plans:versions", EVERYONE),
    ),
    _("Settings"): (
        Entry(_("Hospital"), "hospital:overview"),
        Entry(_("Users"), "accounts:users"),
        Entry(_("API tokens"), "accounts:tokens"),
        Entry(_("Audit log"), "accounts:audit"),
    ),
}


def navigation(request: HttpRequest) -> dict[str, Any]:
    """Callables, so that fragments without the menu pay nothing for it."""
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {}
    return {"menu": lambda: _menu(user.role, request.path), "hospital_name": _hospital_name}


def _hospital_name() -> str:
    return Setup.load().name


def _menu(role: str, path: str) -> list[dict[str, Any]]:
    groups = {
        heading: [(entry.label, reverse(entry.route)) for entry in entries if role in entry.roles]
        for heading, entries in MENU.items()
    }
    above = [url for links in groups.values() for _label, url in links if path.startswith(url)]
    current = max((url for url in above if url != "/" or path == "/"), key=len, default=None)
    return [
        {"heading": heading, "links": [(label, url, url == current) for label, url in links]}
        for heading, links in groups.items()
        if links
    ]
