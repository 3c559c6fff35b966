from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class PeopleConfig(AppConfig):
    name = "mss_app.people"

    def ready(self) -> None:
        from mss_app.people.sessions import limit_session

        user_logged_in.connect(limit_session)
