import secrets
import sys
from getpass import getpass
from typing import Any

from django.core.management import CommandParser
from django.db import transaction

from mss_app.accounts.actors import COMMAND_LINE
from mss_app.accounts.models import Role, User
from mss_app.commands import ProductCommand, password_from_stdin
from mss_app.hospital.names import specialty_in_use
from mss_app.operations.database import ensure_database
from mss_app.people import second_factor
from mss_app.people.users import change_user, create_user, find_user, set_password
from quotas.values import shown, suggestion
from simulation.messages import InputError, Message


class Command(ProductCommand):
    help = "Create a user, set a new password, or remove a second factor."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        create = actions.add_parser("create", help="create a user")
        create.add_argument("--role", required=True, choices=Role.values)
        create.add_argument(
            "--specialty",
            action="append",
            default=[],
            metavar="NAME",
            help="a coordinator's specialty, by name or code; may be repeated",
        )
        create.add_argument("--email", default="", metavar="ADDRESS", help="where notices go")
        password = actions.add_parser(
            "password", help="set a new password, and let a locked-out user log in again"
        )
        lost = actions.add_parser("remove-second-factor", help="for a user who has lost the phone")
        lost.add_argument("name", metavar="NAME", help="the user name")
        for action in (create, password):
            action.add_argument("name", metavar="NAME", help="the user name")
            action.add_argument(
                "--password-stdin",
                action="store_true",
                help="read the password from standard input; otherwise it is asked for, "
                "or made up and printed if there is no terminal",
            )

    def handle(self, *args: Any, **options: Any) -> None:
        ensure_database()
        if options["action"] == "remove-second-factor":
            user = _existing(options["name"])
            second_factor.turn_off(user, by=COMMAND_LINE)
            self.stdout.write(f"{user.username} has no second factor now.")
            return
        given = _given_password(from_stdin=options["password_stdin"])
        password = secrets.token_urlsafe(12) if given is None else given
        if options["action"] == "create":
            self._create(options, password)
        else:
            self._let_in(options["name"], password)
        if given is None:
            self.stdout.write(f"Password: {password}")

    def _create(self, options: dict[str, Any], password: str) -> None:
        specialties = [specialty_in_use(name) for name in options["specialty"]]
        user = create_user(
            options["name"],
            options["role"],
            password=password,
            specialties=specialties,
            email=options["email"],
            by=COMMAND_LINE,
        )
        self.stdout.write(f"Created {user.username} ({user.get_role_display()}).")
        if user.role == Role.COORDINATOR and not specialties:
            self.stderr.write("Warning: this coordinator cannot book until given a specialty.")
        if user.role != Role.COORDINATOR and specialties:
            self.stderr.write("Warning: only coordinators have specialties, so none was stored.")

    @transaction.atomic
    def _let_in(self, name: str, password: str) -> None:
        user = _existing(name)
        set_password(user, password, by=COMMAND_LINE)
        change_user(user, {"is_active": True}, by=COMMAND_LINE)
        self.stdout.write(f"{user.username} can log in with the new password.")


def _existing(name: str) -> User:
    user = find_user(name)
    if user is None:
        names = User.objects.values_list("username", flat=True)
        hint = suggestion(name, names) if names else Message("Create one first.")
        raise InputError(
            Message("There is no user called %(name)s. %(hint)s", name=shown(name), hint=hint)
        )
    return user


def _given_password(*, from_stdin: bool) -> str | None:
    if from_stdin:
        return password_from_stdin()
    if not sys.stdin.isatty():
        return None
    password = getpass("Password: ")
    if getpass("Repeat the password: ") != password:
        raise InputError(Message("The two passwords are not the same."))
    return password
