from django.apps import AppConfig


class BookingsConfig(AppConfig):
    name = "mss_app.bookings"

    def ready(self) -> None:
        from mss_app.bookings.actions.follow_up import announce_plan
        from mss_app.bookings.actions.settling import settle_bookings
        from mss_app.history.signals import cases_stored
        from mss_app.plans.signals import plan_published

        plan_published.connect(announce_plan)
        cases_stored.connect(settle_bookings)
