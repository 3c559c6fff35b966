"""The `icu-quotas` program."""

import os
import sys
from dataclasses import fields
from difflib import get_close_matches

import django
from django.core import management
from django.core.management import ManagementUtility, get_commands

from mss_app import __version__
from mss_app.data_folder import VARIABLE, create_data_folder, data_folder
from mss_app.environment import Environment, WrongSetting

UNUSABLE_INPUT = 2
INTERRUPTED = 130

FILE_COMMANDS = {
    "inspect": "show how a history file is read",
    "plan": "work out ICU quotas from a history and a schedule",
    "evaluate": "score a given quota table",
    "study": "run a study: beds, waiting, gamma, central or generated",
    "forecast": "forecast an ICU from its log, or back-test that",
    "example": "write the demo hospital's files",
}
INSTALLATION_COMMANDS = {
    "serve": "start the web application (--demo for a demo hospital)",
    "demo": "fill an empty data folder with the demo hospital",
    "user": "create a user, set a password, or remove a second factor",
    "token": "create or revoke an API token",
    "backup": "write all data to one file",
    "restore": "read a backup into an empty installation",
}
SERVER_COMMANDS = {
    "upgrade": "create the database, or back it up and bring it up to date",
    "worker": "run background jobs",
    "listen": "receive the HL7 feed that keeps the census",
    "signon": "test the settings for LDAP and OpenID Connect",
    "health": "check a worker, for a service manager",
}
OURS = FILE_COMMANDS | INSTALLATION_COMMANDS | SERVER_COMMANDS


def overview() -> str:
    lines = ["usage: icu-quotas COMMAND [options]"]
    for heading, commands in (
        ("Work on files, with no database:", FILE_COMMANDS),
        ("Run the web application:", INSTALLATION_COMMANDS),
        ("On a server, beside gunicorn:", SERVER_COMMANDS),
    ):
        lines += ["", heading, *(f"  {name:<10}{text}" for name, text in commands.items())]
    lines += [
        "",
        "'icu-quotas COMMAND --help' lists a command's options.",
        "'icu-quotas help --commands' lists Django's commands too.",
    ]
    return "\n".join(lines)


def main() -> None:
    arguments = sys.argv[1:]
    try:
        if arguments in ([], ["--help"], ["-h"], ["help"]):
            print(overview())
        elif arguments == ["--version"]:
            print(__version__)
        else:
            _run(arguments[0], arguments[1:])
    except WrongSetting as error:
        _refuse(str(error))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _run(command: str, options: list[str]) -> None:
    if command == "demo" or (command == "serve" and "--demo" in options):
        os.environ[VARIABLE] = str(data_folder(demo=True))
    if command in (*FILE_COMMANDS, "help") or {"--help", "-h"} & set(options):
        # These need no installation, so no other program's DATABASE_URL may stop them.
        for field in fields(Environment):
            os.environ.pop(field.name.upper(), None)
    elif command in OURS or command in management.find_commands(management.__path__[0]):
        Environment.read()
        create_data_folder()

    os.environ["DJANGO_SETTINGS_MODULE"] = "mss_app.settings"
    django.setup()
    argv = ["icu-quotas", command, *options]
    if command in OURS:
        # Django's own entry point would take --settings for a Python module.
        ManagementUtility(argv).fetch_command(command).run_from_argv(argv)
    elif command == "help" or command in get_commands():
        ManagementUtility(argv).execute()
    else:
        guess = "".join(f" Did you mean {name}?" for name in get_close_matches(command, OURS, 1))
        _refuse(f"There is no command {command!r}.{guess} 'icu-quotas --help' lists them.")


def _refuse(reason: str) -> None:
    print(f"Error: {reason}", file=sys.stderr)
    sys.exit(UNUSABLE_INPUT)
