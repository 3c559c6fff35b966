"""Answer with a file that the browser saves."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "html": "text/html; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(content: bytes | str, name: str) -> HttpResponse:
    """The name's ending says what kind of file it is."""
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(content, MEDIA_TYPES[name.rpartition(".")[2]], headers=headers)
