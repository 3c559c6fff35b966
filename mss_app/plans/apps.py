from django.apps import AppConfig


class PlansConfig(AppConfig):
    name = "mss_app.plans"

    def ready(self) -> None:
        from mss_app.hospital.signals import schedule_changed, specialties_merged
        from mss_app.plans.joining import publish_joined_quotas
        from mss_app.plans.lost_places import follow_schedule

        schedule_changed.connect(follow_schedule)
        specialties_merged.connect(publish_joined_quotas)
