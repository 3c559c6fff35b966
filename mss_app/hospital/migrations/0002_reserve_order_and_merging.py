from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def leave_a_single_bed_to_planned_patients(apps: Any, schema_editor: Any) -> None:
    units = apps.get_model("hospital", "Unit").objects.using(schema_editor.connection.alias)
    units.filter(beds=1).update(reserve=0)


class Migration(migrations.Migration):
    dependencies = [
        ("hospital", "0001_initial"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="room",
            options={"ordering": [models.OrderBy(models.F("position"), nulls_last=True), "pk"]},
        ),
        migrations.AddField(
            model_name="room",
            name="position",
            field=models.PositiveIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="setup",
            name="holiday_categories",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="specialty",
            name="merged_into",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="hospital.specialty",
            ),
        ),
        migrations.AddField(
            model_name="unit",
            name="reserve",
            field=models.PositiveSmallIntegerField(default=1, verbose_name="reserve"),
        ),
        migrations.RunPython(leave_a_single_bed_to_planned_patients, migrations.RunPython.noop),
    ]
