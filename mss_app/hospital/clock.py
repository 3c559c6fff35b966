"""The hospital's local time. "Today" always means its date there."""

from collections.abc import Callable
from datetime import date
from zoneinfo import ZoneInfo

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from mss_app.hospital.models import Setup


def hospital_zone() -> ZoneInfo:
    return Setup.load().zone


def today(setup: Setup | None = None) -> date:
    return timezone.localdate(timezone=(setup or Setup.load()).zone)


def local_time_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Show times in the hospital's zone to users who are logged in."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not request.user.is_authenticated:
            return get_response(request)
        with timezone.override(Setup.load().time_zone):
            return get_response(request)

    return middleware
