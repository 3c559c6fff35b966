"""A call's JSON body, however the client has framed it."""

import json
from typing import Any, NoReturn

from django.http import HttpRequest
from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError, UnsupportedMediaType

from mss_app.api import limits
from mss_app.api.problems import Problem


def json_body(request: HttpRequest) -> Any:
    """No body counts as an empty object."""
    content = raw_body(request)
    if not content:
        return {}
    if request.content_type != "application/json":
        raise UnsupportedMediaType(request.content_type or "")
    try:
        # Windows programs often put a byte order mark first.
        text = content.decode(request.encoding or "utf-8").removeprefix("\ufeff")
        return json.loads(text, parse_constant=_no_number)
    except (ValueError, LookupError, RecursionError) as error:
        detail = _("The body is not valid JSON: %(reason)s") % {"reason": error}
        raise ParseError(detail) from error


def raw_body(request: HttpRequest) -> bytes:
    length = str(request.META.get("CONTENT_LENGTH") or "")
    if length.isdecimal():
        _require_at_most_limit(int(length))
        return request.read()
    # Django takes a body that comes in chunks, without a length, for an empty one.
    if not request.META.get("wsgi.input_terminated"):
        return b""
    content: bytes = request.META["wsgi.input"].read(limits.MAX_BODY_BYTES + 1)
    _require_at_most_limit(len(content))
    return content


def _require_at_most_limit(size: int) -> None:
    if size > limits.MAX_BODY_BYTES:
        megabytes = limits.MAX_BODY_BYTES // 2**20
        detail = _("Send at most %(megabytes)d MB in one call.") % {"megabytes": megabytes}
        raise Problem(413, "too_large", detail)


def _no_number(constant: str) -> NoReturn:
    raise ValueError(constant)
