from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser

from mss_app.commands import ProductCommand, password_from_stdin, printable
from mss_app.operations.database import ensure_database
from mss_app.people.sign_on import checks
from mss_app.people.sign_on.identity import SignOnFailure
from mss_app.people.users import active_managers
from simulation.messages import InputError, Message


class Command(ProductCommand):
    help = "Test the settings for LDAP and OpenID Connect, and say which step fails."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "name", nargs="?", metavar="NAME", help="also look this user up in the LDAP directory"
        )
        parser.add_argument(
            "--password-stdin",
            action="store_true",
            help="also check that user's password, read from standard input",
        )

    def handle(self, *args: Any, name: str | None, password_stdin: bool, **options: Any) -> None:
        directory, provider = settings.DIRECTORY, settings.OIDC_PROVIDER
        if not (directory or provider):
            raise InputError(Message("There is nothing to test. Set LDAP_URL or OIDC_ISSUER."))
        if (name and not directory) or (password_stdin and not name):
            raise InputError(Message("To test a user, set LDAP_URL and give the user's name."))
        ensure_database()
        passed = []
        if directory:
            passed.append(self._run("LDAP", checks.check_directory(directory)))
            if name and all(passed):
                password = password_from_stdin() if password_stdin else None
                passed.append(self._run(name, checks.check_user(directory, name, password)))
        if provider:
            passed.append(self._run("OpenID Connect", checks.check_provider(provider)))
        if not active_managers().filter(origin="local").exists():
            self.stderr.write(
                "Warning: no local manager could log in while sign-on is down. "
                "Create one with 'icu-quotas user create NAME --role manager'."
            )
        if not all(passed):
            raise CommandError("Sign-on does not work yet: see the step that failed.")

    def _run(self, heading: str, steps: Iterator[str]) -> bool:
        self.stdout.write(printable(heading))
        try:
            for step in steps:
                self.stdout.write(printable(f"  ok      {step}"))
        except SignOnFailure as failure:
            self.stdout.write(printable(f"  FAILED  {failure}"))
            return False
        return True
