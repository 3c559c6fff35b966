"""The tables as some set of migrations left them, which need not be today's."""

from collections.abc import Collection
from typing import Any

from django.apps import apps
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from mss_app.operations.backups.archive import Migration

Tables = dict[str, type[Model]]

LISTENERS_OWN = {"feeds.feed", "feeds.tally"}
"""A listener writes these as soon as it runs. They are no data, and a restore replaces them."""


def _is_ours(app_label: str) -> bool:
    """Django's and other libraries' tables hold sessions, failed logins and nothing to keep."""
    return apps.is_installed(f"mss_app.{app_label}")


def known_migrations() -> set[Migration]:
    return {key for key in MigrationLoader(None).graph.nodes if _is_ours(key[0])}


def applied_migrations(database: BaseDatabaseWrapper) -> set[Migration]:
    return {key for key in MigrationRecorder(database).applied_migrations() if _is_ours(key[0])}


def filled_tables(database: BaseDatabaseWrapper) -> set[str]:
    """The tables that hold data, whatever the database's age."""
    tables = tables_after(applied_migrations(database) & known_migrations())
    rows = {label: model._base_manager.using(database.alias) for label, model in tables.items()}
    return {label for label in rows.keys() - LISTENERS_OWN if rows[label].exists()}


def tables_after(migrations: Collection[Migration]) -> Tables:
    """The tables that belong in a backup: all but those whose model says `in_backups = False`."""
    state = MigrationLoader(None).project_state(sorted(migrations))
    left_out = {
        model._meta.label_lower
        for model in apps.get_models()
        if not getattr(model, "in_backups", True)
    }
    tables = {}
    for model in state.apps.get_models(include_auto_created=True):
        owner: Any = model._meta.auto_created or model
        if _is_ours(model._meta.app_label) and owner._meta.label_lower not in left_out:
            tables[model._meta.label_lower] = model
    return dict(sorted(tables.items()))
