from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class OperationsConfig(AppConfig):
    name = "mss_app.operations"

    def ready(self) -> None:
        from mss_app.operations.sessions import limit_session

        user_logged_in.connect(limit_session)
