"""The `icu-quotas` program."""

import os
import sys

import django
from django.core.management import ManagementUtility

from mss_app import __version__
from mss_app.data_folder import VARIABLE, create_data_folder, data_folder

FILE_COMMANDS = {
    "inspect": "show how a history file is read",
    "plan": "work out ICU quotas from a history and a schedule",
    "evaluate": "score a given quota table",
    "study": "run a study: waiting, gamma, central or generated",
    "example": "write the demo hospital's files",
}
INSTALLATION_COMMANDS = {
    "serve": "start the web application (--demo for a demo hospital)",
    "demo": "fill an empty data folder with the demo hospital",
    "user": "create a user",
    "token": "create or revoke an API token",
    "backup": "write all data to one file",
    "restore": "read a backup into an empty installation",
}


def overview() -> str:
    lines = ["usage: icu-quotas COMMAND [options]"]
    for heading, commands in (
        ("Work on files, with no database:", FILE_COMMANDS),
        ("Run the web application:", INSTALLATION_COMMANDS),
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
    if arguments in ([], ["--help"], ["-h"], ["help"]):
        print(overview())
        return
    if arguments == ["--version"]:
        print(__version__)
        return

    command = arguments[0]
    if command == "demo" or (command == "serve" and "--demo" in arguments):
        os.environ[VARIABLE] = str(data_folder(demo=True))
    if command not in (*FILE_COMMANDS, "help") and not {"--help", "-h"} & set(arguments):
        create_data_folder()

    os.environ["DJANGO_SETTINGS_MODULE"] = "mss_app.settings"
    argv = ["icu-quotas", *arguments]
    if command in FILE_COMMANDS:
        # Django's own entry point would take --settings for a Python module.
        django.setup()
        ManagementUtility(argv).fetch_command(command).run_from_argv(argv)
    else:
        ManagementUtility(argv).execute()
