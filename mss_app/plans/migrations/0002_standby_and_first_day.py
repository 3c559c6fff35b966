import django.db.models.deletion
from django.db import migrations, models


def start_on_their_mondays(apps, schema_editor):
    plans = apps.get_model("plans", "PublishedPlan").objects.using(schema_editor.connection.alias)
    plans.update(first_day=models.F("starts_on"))


class Migration(migrations.Migration):
    dependencies = [("plans", "0001_initial")]

    operations = [
        migrations.AddField("publishedplan", "standby", models.JSONField(blank=True, null=True)),
        migrations.AddField("publishedplan", "first_day", models.DateField(null=True)),
        migrations.RunPython(start_on_their_mondays, migrations.RunPython.noop),
        migrations.AlterField("publishedplan", "first_day", models.DateField()),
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
