from django.apps import AppConfig


class CensusConfig(AppConfig):
    name = "mss_app.census"

    def ready(self) -> None:
        from mss_app.census.tables import import_log, preview_log, take_back_log
        from mss_app.history.signals import icu_log_imported, icu_log_previewed, import_removed

        icu_log_previewed.connect(preview_log)
        icu_log_imported.connect(import_log)
        import_removed.connect(take_back_log)
