"""The OpenAPI document's opening, and the settings that shape the rest."""

from mss_app import __version__
from mss_app.api import limits

INTRODUCTION = f"""
Read ICU quotas, book places and report cases.

**Start here.** A manager creates a token under *API tokens*. Send it with every call as
`Authorization: Bearer TOKEN`, or enter it under *Authorize* to try the calls on this page.

1. `GET /api/v1/quotas/` says how many places each specialty has free on each date.
2. `PUT /api/v1/bookings/{{case_id}}/` books one, or moves it. Repeating the call is safe.
3. `POST /api/v1/cases/` reports what happened, and settles the booking.

**Conventions.** Paths end with a slash. Dates are `YYYY-MM-DD`, in the hospital's time zone. A
specialty is given by its name or its code. A table by day has one entry for each day of the
cycle, and day 0 is the Monday of week 1. Lists are paged: follow `next` until it is null. Every
`GET` has an `ETag`; send it back as `If-None-Match` to get 304 while nothing has changed. Errors
are `application/problem+json`, with a stable `code`.

**Limits.** {limits.MAX_RANGE_DAYS} days in a date range, {limits.MAX_CASES:,} cases and
{limits.MAX_BODY_BYTES // 2**20} MB in a call, {limits.REQUESTS_PER_MINUTE:,} calls a minute for
each token.
"""

TAGS = (
    "Quotas",
    "Bookings",
    "Waiting list",
    "Morning board",
    "Census",
    "History",
    "Hospital",
    "Plans",
    "Runs",
    "Monitoring",
)

SETTINGS = {
    "TITLE": "ICU Quotas",
    "VERSION": __version__,
    "DESCRIPTION": INTRODUCTION.strip(),
    "TAGS": [{"name": name} for name in TAGS],
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "/static/img/logo.svg",
    # Swagger UI would otherwise send the document's address to an online validator.
    "SWAGGER_UI_SETTINGS": {
        "deepLinking": True,
        "validatorUrl": None,
        "defaultModelsExpandDepth": 0,
    },
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "POSTPROCESSING_HOOKS": [],  # leaves each enumeration beside its field
}
