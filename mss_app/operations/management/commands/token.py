from datetime import date
from typing import Any

from django.core.management import CommandParser

from mss_app.accounts.actors import COMMAND_LINE
from mss_app.accounts.models import Scope, Token
from mss_app.commands import ProductCommand
from mss_app.hospital.names import specialty_in_use
from mss_app.operations.database import ensure_database
from mss_app.people.tokens import create_token, find_token, revoke_token
from quotas.values import shown, suggestion
from simulation.messages import InputError, Message


class Command(ProductCommand):
    help = "Create or revoke a token for the REST API."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        create = actions.add_parser("create", help="print a new token; it is shown only once")
        create.add_argument("name", metavar="NAME", help="what the audit log calls it")
        create.add_argument(
            "--scope",
            action="append",
            choices=Scope.values,
            help="what it may do; may be repeated (default: read)",
        )
        create.add_argument("--specialty", metavar="NAME", help="limit it to one specialty")
        create.add_argument(
            "--expires", type=date.fromisoformat, metavar="YYYY-MM-DD", help="its last valid day"
        )
        create.add_argument(
            "--over-quota", action="store_true", help="let it report bookings over quota"
        )
        revoke = actions.add_parser("revoke", help="stop a token from working")
        revoke.add_argument("name", metavar="NAME", help="the name that it was created with")

    def handle(self, *args: Any, **options: Any) -> None:
        ensure_database()
        if options["action"] == "create":
            self._create(options)
        else:
            self._revoke(options["name"])

    def _create(self, options: dict[str, Any]) -> None:
        specialty = options["specialty"]
        _token, secret = create_token(
            options["name"],
            options["scope"] or [Scope.READ],
            specialty=None if specialty is None else specialty_in_use(specialty),
            expires_on=options["expires"],
            may_exceed_quota=options["over_quota"],
            by=COMMAND_LINE,
        )
        self.stdout.write(secret)

    def _revoke(self, name: str) -> None:
        token = find_token(name)
        if token is None:
            names = Token.objects.filter(revoked_at=None).values_list("name", flat=True)
            hint = suggestion(name, names) if names else Message("None is left to revoke.")
            raise InputError(
                Message("There is no token called %(name)s. %(hint)s", name=shown(name), hint=hint)
            )
        revoke_token(token, by=COMMAND_LINE)
        self.stdout.write(f"Revoked {token.name}.")
