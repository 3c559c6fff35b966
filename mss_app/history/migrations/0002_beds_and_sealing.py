"""Adds what counting beds needs, and encrypts what release 1.0.0 kept of uploads."""

import json
from typing import Any

from django.db import migrations, models

from mss_app.accounts.sealing import seal
from mss_app.history.fields import PURPOSE, SealedJSON

SEALED: dict[str, dict[str, dict[str, Any]]] = {
    "import": {"file_names": {"default": list}},
    "upload": {
        "file_names": {"default": list},
        "mapping": {"default": dict},
        "preview": {"null": True, "blank": True},
        "skipped_rows": {"default": list},
    },
    "uploadedfile": {"name": {"default": str}},
}


def seal_what_is_stored(apps: Any, schema_editor: Any) -> None:
    """The columns are text by now, and hold JSON, or a file's plain name."""
    connection, field = schema_editor.connection, SealedJSON()
    with connection.cursor() as cursor:
        for model, columns in SEALED.items():
            for column in columns:
                table = f"history_{model}"
                cursor.execute(f"SELECT id, {column} FROM {table} WHERE {column} IS NOT NULL")
                for pk, text in cursor.fetchall():
                    sealed = field.get_prep_value(text if column == "name" else json.loads(text))
                    cursor.execute(f"UPDATE {table} SET {column} = %s WHERE id = %s", [sealed, pk])
    files = apps.get_model("history", "UploadedFile").objects.using(connection.alias)
    for pk in list(files.values_list("pk", flat=True)):
        content = bytes(files.values_list("content", flat=True).get(pk=pk))
        files.filter(pk=pk).update(content=seal(content, PURPOSE))


def overwrite_what_is_freed(apps: Any, schema_editor: Any) -> None:
    """SQLite copies a table to alter it, and would leave the old one readable in free pages."""
    if schema_editor.connection.vendor == "sqlite":
        schema_editor.execute("PRAGMA secure_delete = ON")


class Migration(migrations.Migration):
    dependencies = [("history", "0001_initial")]

    operations = [
        migrations.RunPython(overwrite_what_is_freed),
        *(
            migrations.AddField(model, "icu_requested", models.BooleanField(blank=True, null=True))
            for model in ("case", "earliercase")
        ),
        migrations.AddField("import", "icu_stays", models.PositiveIntegerField(default=0)),
        migrations.AddField("import", "balance", models.JSONField(default=dict)),
        migrations.AddField("import", "log_balance", models.JSONField(default=dict)),
        migrations.AlterField(
            "uploadedfile",
            "role",
            models.CharField(
                choices=[
                    ("history", "History"),
                    ("movements", "Movements"),
                    ("icu_log", "Icu Log"),
                    ("schedule", "Schedule"),
                ],
                max_length=10,
            ),
        ),
        *(
            migrations.AlterField(model, column, SealedJSON(**options))
            for model, columns in SEALED.items()
            for column, options in columns.items()
        ),
        migrations.RunPython(seal_what_is_stored),
    ]
