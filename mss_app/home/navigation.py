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
class MenuItem:
    label: StrOrPromise
    route: str
    roles: tuple[Role, ...] = MANAGERS


MENU = {
    _("Daily work"): (
        MenuItem(_("Home"), "home"),
        MenuItem(_("My quotas"), "bookings:mine", (Role.COORDINATOR,)),
        MenuItem(
            _("Morning board"), "bookings:priority", (Role.MANAGER, Role.ICU, Role.COORDINATOR)
        ),
        MenuItem(_("All quotas"), "bookings:week", EVERYONE),
        MenuItem(_("Census"), "census:overview", (Role.MANAGER, Role.ICU)),
        MenuItem(_("ICU forecast"), "monitoring:forecast", EVERYONE),
        MenuItem(_("Exceptions"), "bookings:exceptions"),
        MenuItem(_("Monitoring"), "monitoring:overview", EVERYONE),
    ),
    _("Planning"): (
        MenuItem(_("Data"), "history:overview"),
        MenuItem(_("Schedule"), "hospital:schedule"),
        MenuItem(_("Compare"), "runs:list"),
        MenuItem(_("Drafts"), "plans:drafts"),
        MenuItem(_("Published plans"), "plans:versions", EVERYONE),
    ),
    _("Settings"): (
        MenuItem(_("Hospital"), "hospital:overview"),
        MenuItem(_("Users"), "accounts:users"),
        MenuItem(_("API tokens"), "accounts:tokens"),
        MenuItem(_("Audit log"), "accounts:audit"),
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
