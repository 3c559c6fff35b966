import django.db.models.deletion
from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def name_creators_of_tokens(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Names can be used again, so a token's entry is the first of its name after its creation."""
    alias = schema_editor.connection.alias
    entries = apps.get_model("accounts", "AuditEntry").objects.using(alias).filter(area="accounts")
    creations = [
        entry
        for entry in entries.order_by("at", "pk")
        if entry.message.get("template") == "Created the API token %(name)s"
    ]
    for token in apps.get_model("accounts", "Token").objects.using(alias):
        for entry in creations:
            if entry.at >= token.created_at and entry.message["values"]["name"] == token.name:
                token.created_by = entry.actor if entry.via == "user" else ""
                token.save(update_fields=["created_by"])
                break


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
        ("hospital", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Sighting",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("visit", models.CharField(max_length=32)),
                ("case_id", models.CharField(blank=True, max_length=100)),
            ],
        ),
        migrations.AddField(
            model_name="token",
            name="created_by",
            field=models.CharField(blank=True, max_length=150),
        ),
        migrations.AddField(
            model_name="user",
            name="origin",
            field=models.CharField(
                choices=[
                    ("local", "Local account"),
                    ("ldap", "Hospital directory"),
                    ("oidc", "Single sign-on"),
                ],
                default="local",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="session_epoch",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="user",
            name="stable_id",
            field=models.CharField(blank=True, max_length=1000),
        ),
        migrations.AddField(
            model_name="user",
            name="totp_secret",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AddField(
            model_name="user",
            name="totp_step",
            field=models.BigIntegerField(default=0),
        ),
        migrations.AlterField(
            model_name="auditentry",
            name="area",
            field=models.CharField(
                choices=[
                    ("accounts", "Users and tokens"),
                    ("hospital", "Hospital and schedule"),
                    ("history", "Data"),
                    ("plans", "Runs and plans"),
                    ("bookings", "Quotas and bookings"),
                    ("census", "Census"),
                    ("logins", "Logins"),
                    ("seen", "Case numbers seen or exported"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="auditentry",
            name="via",
            field=models.CharField(
                choices=[
                    ("user", "User"),
                    ("token", "API token"),
                    ("command", "Command line"),
                    ("system", "Automatic"),
                    ("feed", "Feed"),
                ],
                max_length=10,
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.UniqueConstraint(
                condition=models.Q(("origin", "local"), _negated=True),
                fields=("origin", "stable_id"),
                name="one_account_per_identity",
            ),
        ),
        migrations.AddField(
            model_name="sighting",
            name="entry",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="sightings",
                to="accounts.auditentry",
            ),
        ),
        migrations.AddIndex(
            model_name="sighting",
            index=models.Index(fields=["case_id"], name="sighting_by_case"),
        ),
        migrations.AddConstraint(
            model_name="sighting",
            constraint=models.UniqueConstraint(fields=("visit", "case_id"), name="seen_once"),
        ),
        migrations.RunPython(name_creators_of_tokens, migrations.RunPython.noop),
    ]
