"""What the product's management commands have in common."""

import sys
from argparse import SUPPRESS
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from simulation.messages import InputError

UNUSABLE_INPUT = 2
INTERRUPTED = 130


class ProductCommand(BaseCommand):
    """Ends on unusable input with a message and exit status 2, never with a traceback."""

    requires_system_checks = []

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        # Django's own options would hide ours in --help, and its --settings is taken.
        return super().create_parser(prog_name, subcommand, conflict_handler="resolve", **kwargs)

    def add_base_argument(self, parser: CommandParser, *args: Any, **kwargs: Any) -> None:
        parser.add_argument(*args, **{**kwargs, "help": SUPPRESS})

    def run_from_argv(self, argv: list[str]) -> None:
        """Unlike Django's version, this does not read --settings as a Python module."""
        self._called_from_command_line = True
        options = vars(self.create_parser(argv[0], argv[1]).parse_args(argv[2:]))
        try:
            self.execute(**options)
        except CommandError as error:
            self.stderr.write(f"Error: {error}")
            sys.exit(error.returncode)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            return super().execute(*args, **options)
        except InputError as error:
            raise CommandError(str(error), returncode=UNUSABLE_INPUT) from error
