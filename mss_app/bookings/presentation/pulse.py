from hashlib import sha256

from mss_app.accounts.models import AuditEntry
from mss_app.bookings.models import Notice
from mss_app.census.models import Listing


def pulse() -> str:
    """Changes with bookings, decisions, news and the census. It is cheap enough to ask for every
    few seconds, which the pages themselves are not."""
    marks: list[object] = []
    for area in (AuditEntry.Area.BOOKINGS, AuditEntry.Area.CENSUS):
        marks += AuditEntry.objects.filter(area=area).values_list("pk", flat=True)[:1]
    marks += Notice.objects.values_list("pk", flat=True)[:1]
    marks += Listing.objects.order_by("pk").values_list("stamp", flat=True)
    return sha256(repr(marks).encode()).hexdigest()[:16]
