"""Compare installations by what they hold."""

import gzip
import json

from django.apps import apps


def all_rows():
    """Every table of the product that belongs in a backup, read without the backup's own code."""
    return {
        model._meta.label: list(model._base_manager.order_by("pk").values())
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_config.name.startswith("mss_app.") and getattr(model, "in_backups", True)
    }


def tables_in(backup):
    """`{table: [row as a dictionary]}`"""
    tables = {}
    for entry in map(json.loads, gzip.decompress(backup.read_bytes()).splitlines()[1:-1]):
        if isinstance(entry, dict):
            columns, rows = entry["columns"], tables.setdefault(entry["table"], [])
        else:
            rows.append(dict(zip(columns, entry, strict=True)))
    return tables
