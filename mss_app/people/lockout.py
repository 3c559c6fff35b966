"""Failed logins, which django-axes counts."""

from django.apps import apps

from mss_app.accounts.models import User


def unlock(user: User) -> None:
    if apps.is_installed("axes"):
        from axes.utils import reset

        reset(username=user.username)
