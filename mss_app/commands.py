"""What the product's management commands have in common."""

import sys
from argparse import SUPPRESS
from io import TextIOWrapper
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, OperationalError, connections

from mss_app.cli import INTERRUPTED, UNUSABLE_INPUT
from mss_app.data_folder import is_disk_full
from simulation.messages import InputError


class ProductCommand(BaseCommand):
    """Ends on unusable input with a message and exit status 2, never with a traceback."""

    requires_system_checks = []

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        # Django's own options would hide ours in --help, and its --settings is taken.
        # No abbreviations, because cli.py must recognise --demo before anything is parsed.
        kwargs |= {"conflict_handler": "resolve", "allow_abbrev": False}
        return super().create_parser(prog_name, subcommand, **kwargs)

    def add_base_argument(self, parser: CommandParser, *args: Any, **kwargs: Any) -> None:
        parser.add_argument(*args, **{**kwargs, "help": SUPPRESS})

    def run_from_argv(self, argv: list[str]) -> None:
        """Unlike Django's version, this does not read --settings as a Python module."""
        self._called_from_command_line = True
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, TextIOWrapper) and stream.errors == "strict":
                stream.reconfigure(errors="replace")  # a Windows console lacks many characters
        options = vars(self.create_parser(argv[0], argv[1]).parse_args(argv[2:]))
        try:
            self.execute(**options)
        except CommandError as error:
            self.stderr.write("\n".join(map(printable, f"Error: {error}".split("\n"))))
            sys.exit(error.returncode)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        finally:
            connections.close_all()

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            return super().execute(*args, **options)
        except InputError as error:
            raise CommandError(str(error), returncode=UNUSABLE_INPUT) from error
        except DatabaseError as error:
            # SQLite reports a damaged file by the plain base class.
            if type(error) not in (DatabaseError, OperationalError):
                raise
            raise CommandError(_database_trouble(error)) from error


def printable(line: str) -> str:
    """Users' text must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in line)


def password_from_stdin() -> str:
    # PowerShell may put a byte-order mark before what it pipes.
    return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")


def _database_trouble(error: DatabaseError) -> str:
    reason = " ".join(str(error).partition("\n")[0].split())
    database = connections["default"]
    if is_disk_full(error):
        return f"The database's disk is full. Make room on it, and try again: {reason}."
    if database.vendor == "sqlite":
        return f"The database {database.settings_dict['NAME']} cannot be used: {reason}."
    return f"The database cannot be used. Check DATABASE_URL, and that PostgreSQL runs: {reason}"
