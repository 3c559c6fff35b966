"""Record who saw or exported which case numbers.

Whatever puts a number into an answer passes it through `case_number`, which is a template filter
too. A page that polls adds nothing to the log until it shows another number, or the hour changes.
"""

import logging
from collections.abc import Callable, Collection, Iterable
from contextvars import ContextVar
from hashlib import sha256
from uuid import uuid4

from django import template
from django.db import DatabaseError, transaction
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry, Sighting, Token, User
from simulation.messages import Message

logger = logging.getLogger(__name__)
register = template.Library()

UNKNOWN = ""
LONGEST_NUMBER = 100
FEW = 500

_shown: ContextVar[set[str]] = ContextVar("shown")


@register.filter
def case_number(number: str | None) -> str:
    """Gives the number back, and notes that the present request shows it."""
    case_numbers([number])
    return number or ""


def case_numbers(numbers: Iterable[str | None]) -> None:
    _shown.get(set()).update(str(each)[:LONGEST_NUMBER] for each in numbers if each)


def unread_case_numbers() -> None:
    """The request shows text that may hold numbers, such as rows of a file that were skipped."""
    _shown.get(set()).add(UNKNOWN)


def disclosure_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        numbers: set[str] = set()
        outer = _shown.set(numbers)
        try:
            response = get_response(request)
        finally:
            _shown.reset(outer)
        match = request.resolver_match
        if match and request.method != "GET":
            # The caller named this case, and the change has an entry of its own.
            numbers.discard(match.kwargs.get("case_id"))
        if match and numbers and response.status_code != 304 and response.status_code < 500:
            by, page = _reader(request), f"/{match.route}"
            try:
                _record(by, page, numbers, exported="Content-Disposition" in response)
            except DatabaseError:
                # A full disk must not keep the ICU from seeing who is coming.
                logger.exception(
                    "Not recorded: %s %r saw case numbers on %s", by.via, by.name, page
                )
        return response

    return middleware


def _reader(request: HttpRequest) -> Actor:
    if isinstance(token := getattr(request, "auth", None), Token):
        return Actor(token.name, AuditEntry.Via.TOKEN)
    assert isinstance(request.user, User), "case numbers are shown to nobody without a login"
    return Actor(request.user.username, AuditEntry.Via.USER)


def _record(by: Actor, page: str, numbers: Collection[str], *, exported: bool) -> None:
    occasion = uuid4().hex if exported else f"{timezone.now():%F %H}"
    visit = sha256(repr((str(by.via), by.name, page, occasion)).encode()).hexdigest()[:32]
    earlier = Sighting.objects.filter(visit=visit)
    known = earlier.filter(case_id__in=numbers) if len(numbers) <= FEW else earlier
    if not (new := set(numbers) - set(known.values_list("case_id", flat=True))):
        return
    with transaction.atomic():
        entry_id = next(iter(earlier.values_list("entry_id", flat=True)[:1]), None)
        if entry_id is None:
            what = Message("Exported case numbers") if exported else Message("Saw case numbers")
            entry_id = audit.record(by, audit.Area.SEEN, what, after={Message("Page"): page}).pk
        Sighting.objects.bulk_create(
            (Sighting(entry_id=entry_id, visit=visit, case_id=each) for each in sorted(new)),
            batch_size=FEW,
            ignore_conflicts=True,
        )
