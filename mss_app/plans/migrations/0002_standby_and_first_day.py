from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def start_on_their_mondays(apps: Any, schema_editor: Any) -> None:
    plans = apps.get_model("plans", "PublishedPlan").objects.using(schema_editor.connection.alias)
    plans.update(first_day=models.F("starts_on"))


def keep_each_drafts_limit(apps: Any, schema_editor: Any) -> None:
    for draft in apps.get_model("plans", "Draft").objects.using(schema_editor.connection.alias):
        draft.premises = {"limits": {"max_wait_days": draft.max_wait_days}}
        draft.save(update_fields=["premises"])


class Migration(migrations.Migration):
    dependencies = [("plans", "0001_initial")]

    operations = [
        migrations.AddField("publishedplan", "standby", models.JSONField(blank=True, null=True)),
        migrations.AddField("publishedplan", "first_day", models.DateField(null=True)),
        migrations.RunPython(start_on_their_mondays, migrations.RunPython.noop),
        migrations.AlterField("publishedplan", "first_day", models.DateField()),
        migrations.AddField(
            "publishedplan", "premises", models.JSONField(blank=True, default=dict)
        ),
        migrations.AddField(
            "publishedplan", "circumstances", models.JSONField(blank=True, null=True)
        ),
        migrations.AddField("draft", "start", models.JSONField(blank=True, null=True)),
        migrations.AddField("draft", "assumptions", models.JSONField(blank=True, default=dict)),
        migrations.AddField("draft", "premises", models.JSONField(blank=True, default=dict)),
        migrations.RunPython(keep_each_drafts_limit),
        migrations.RemoveField("draft", "max_wait_days"),
        migrations.CreateModel(
            name="LostPlaces",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("places", models.PositiveSmallIntegerField()),
                ("first", models.DateField()),
                ("every_days", models.PositiveSmallIntegerField()),
                ("last", models.DateField(blank=True, null=True)),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="plans.publishedplan",
                    ),
                ),
                (
                    "specialty",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="hospital.specialty",
                    ),
                ),
            ],
        ),
    ]
