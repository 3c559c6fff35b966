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
    ]
