from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("jobs", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="turn",
            name="failed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="turn",
            name="succeeded_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
    ]
