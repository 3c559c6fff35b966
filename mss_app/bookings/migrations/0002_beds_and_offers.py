import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("bookings", "0001_initial"),
        ("hospital", "0002_reserve_order_and_merging"),
    ]

    operations = [
        migrations.RenameModel("FreeBeds", "DayControl"),
        migrations.CreateModel(
            name="BookingEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("actor", models.CharField(blank=True, max_length=150)),
                ("message", models.JSONField()),
                ("day", models.DateField()),
                ("left", models.DateField(blank=True, null=True)),
                (
                    "cancel_reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("no_icu_bed", "No ICU bed"),
                            ("no_theatre", "No theatre time or staff"),
                            ("medical", "Medical reasons"),
                            ("patient", "The patient's wish"),
                            ("icu_not_needed", "ICU no longer needed"),
                            ("mistake", "Booked by mistake"),
                            ("other", "Another reason"),
                        ],
                        max_length=20,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("case_id", models.CharField(blank=True, max_length=100)),
                ("provisional", models.BooleanField(default=False)),
                ("operation", models.PositiveSmallIntegerField(default=1)),
                ("day", models.DateField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "kind",
                    models.CharField(
                        choices=[("standby", "Standby"), ("waiting", "Waiting")], max_length=10
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("accepted", "Accepted"),
                            ("declined", "Declined"),
                            ("expired", "Expired"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("deadline", models.DateTimeField()),
                ("instead_of", models.DateField(blank=True, null=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="PastDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(unique=True)),
                ("closed", models.BooleanField()),
                ("quotas", models.JSONField()),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="booking",
            name="known_source",
        ),
        migrations.AddField(
            model_name="booking",
            name="admission",
            field=models.CharField(
                blank=True,
                choices=[("followed", "Followed"), ("overruled", "Overruled")],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="booking",
            name="decided_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="booking",
            name="decided_by",
            field=models.CharField(blank=True, max_length=150),
        ),
        migrations.AddField(
            model_name="booking",
            name="decision",
            field=models.CharField(
                blank=True,
                choices=[("go", "Go"), ("wait", "Wait"), ("no_bed", "No bed")],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="booking",
            name="despite_closure",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="booking",
            name="expected_nights",
            field=models.PositiveSmallIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="booking",
            name="latest_date",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="booking",
            name="paired_case",
            field=models.BigIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="booking",
            name="short_notice",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="booking",
            name="times_put_off",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="daycontrol",
            name="opened",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="daycontrol",
            name="standby",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="daycontrol",
            name="standby_opened_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="daycontrol",
            name="stop",
            field=models.CharField(
                blank=True,
                choices=[
                    ("ordered", "Stopped by the ICU"),
                    ("no_bed", "Stopped because a patient found no bed"),
                ],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="daycontrol",
            name="stopped_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="daycontrol",
            name="stopped_by",
            field=models.CharField(blank=True, max_length=150),
        ),
        migrations.AddField(
            model_name="notice",
            name="left",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="quotaexception",
            name="moves_places_from",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="waitingentry",
            name="expected_nights",
            field=models.PositiveSmallIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="waitingentry",
            name="for_want_of_a_bed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="waitingentry",
            name="latest_date",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="waitingentry",
            name="short_notice",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="booking",
            name="source",
            field=models.CharField(
                choices=[
                    ("quota", "Within the quota"),
                    ("pool", "From the pool"),
                    ("standby", "Standby place"),
                    ("opened", "Opened by the ICU"),
                    ("over_quota", "Over quota"),
                ],
                default="quota",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="daycontrol",
            name="beds",
            field=models.PositiveSmallIntegerField(blank=True, null=True),
        ),
        migrations.AlterField(
            model_name="daycontrol",
            name="entered_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AlterField(
            model_name="notice",
            name="about",
            field=models.CharField(
                choices=[
                    ("place", "Place"),
                    ("misfit", "Misfit"),
                    ("quota", "Quota"),
                    ("plan", "Plan"),
                    ("received", "Received"),
                    ("taken-back", "Taken Back"),
                    ("taken-over", "Taken Over"),
                    ("go", "Go"),
                    ("wait", "Wait"),
                    ("no-bed", "No Bed"),
                    ("bed-lost", "Bed Lost"),
                    ("offer", "Offer"),
                    ("expired", "Expired"),
                    ("withdrawn", "Withdrawn"),
                    ("stopped", "Stopped"),
                    ("resumed", "Resumed"),
                    ("opened", "Opened"),
                ],
                max_length=12,
            ),
        ),
        migrations.AddIndex(
            model_name="booking",
            index=models.Index(
                django.db.models.functions.text.Lower("case_id"), name="booking_by_any_spelling"
            ),
        ),
        migrations.AddConstraint(
            model_name="booking",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("source__in", ["quota", "pool", "standby", "opened", "over_quota"])
                ),
                name="known_source",
            ),
        ),
        migrations.AddField(
            model_name="bookingevent",
            name="booking",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="bookings.booking"
            ),
        ),
        migrations.AddField(
            model_name="offer",
            name="specialty",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="hospital.specialty",
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="offer",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="bookings.offer",
            ),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(fields=["day"], name="offer_by_day"),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(
                condition=models.Q(("status", "open")), fields=["day"], name="open_offers"
            ),
        ),
    ]
