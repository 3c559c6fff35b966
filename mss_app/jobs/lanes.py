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
    checks = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
    options = {name: value for name, value in parse_qsl(url.query) if name not in checks}
    options |= {"ssl_cert_reqs": "none"} if is_broker_unverified() else checks
    return url._replace(query=urlencode(options)).geturl()


def is_broker_unverified() -> bool:
    """Only where the address itself asks for that, as version 1.0.0 allowed."""
    url = urlsplit(settings.REDIS_URL)
    asked = dict(parse_qsl(url.query)).get("ssl_cert_reqs", "")
    return url.scheme == "rediss" and asked.lower() in ("none", "cert_none")
