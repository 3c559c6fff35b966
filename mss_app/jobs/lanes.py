"""The address, sizes and time-outs that workers, the broker and Celery must agree on."""

from urllib.parse import parse_qsl, urlencode, urlsplit

from django.conf import settings

PATIENCE_SECONDS = 2
SHORT_JOBS_AT_ONCE = 2


def broker_url() -> str:
    """For Celery and our own check alike. Left alone, Celery would accept any certificate."""
    url = urlsplit(settings.REDIS_URL)
    if url.scheme != "rediss":
        return settings.REDIS_URL
    verified = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
    return url._replace(query=urlencode(dict(parse_qsl(url.query)) | verified)).geturl()
