"""What `celery --app mss_app` loads."""

import os

import django
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mss_app.settings")

if not settings.REDIS_URL:
    raise SystemExit("Celery needs REDIS_URL. Without Redis, run 'icu-quotas worker'.")

django.setup()

from mss_app.jobs.celery_worker import app  # noqa: E402  (it needs Django's apps)

__all__ = ["app"]
