from django.apps import AppConfig


class BookingsConfig(AppConfig):
    name = "mss_app.bookings"

    def ready(self) -> None:
        from mss_app.accounts.retention import numbers_expiring
        from mss_app.bookings.actions.admissions import follow_admissions
        from mss_app.bookings.actions.corrections import follow_renumbering
        from mss_app.bookings.actions.follow_up import announce_plan, follow_up
        from mss_app.bookings.actions.merging import prepare_merging
        from mss_app.bookings.actions.past import keep_pairs
        from mss_app.bookings.actions.settling import settle_bookings
        from mss_app.census.signals import case_renumbered, stays_changed
        from mss_app.history.signals import cases_stored
        from mss_app.hospital.signals import specialties_merging
        from mss_app.plans.signals import places_lost, plan_published

        plan_published.connect(announce_plan)
        places_lost.connect(follow_up)
        cases_stored.connect(settle_bookings)
        stays_changed.connect(follow_admissions)
        case_renumbered.connect(follow_renumbering)
        specialties_merging.connect(prepare_merging)
        numbers_expiring.connect(keep_pairs)
