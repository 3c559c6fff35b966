"""The product as real processes, with a folder of its own."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

from mss_app.environment import Environment

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_SECONDS = 180
SOLVER = r"^\S*cbc model"
PROGRAMS = {
    "icu-quotas": [sys.executable, "-m", "mss_app"],
    "gunicorn": [sys.executable, "-m", "gunicorn"],
    "python": [sys.executable],
}
NOT_INHERITED = {
    "DJANGO_SETTINGS_MODULE",
    "DJANGO_ALLOW_ASYNC_UNSAFE",
    "PYTHONDONTWRITEBYTECODE",  # or each of the many processes would compile the product anew
    *(field.name.upper() for field in fields(Environment)),
}


def wait_until(condition, seconds=PATIENCE_SECONDS, pause=0.05):
    """Gives what the condition gave, as soon as that is true."""
    give_up_at = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up_at, "waited in vain"
        time.sleep(pause)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def living():
    """Every process but the zombies: `{pid: (parent, command line)}`."""
    listing = subprocess.check_output(["ps", "-Aww", "-o", "pid=,ppid=,stat=,args="], text=True)
    rows = (line.split(maxsplit=3) for line in listing.splitlines())
    return {int(row[0]): (int(row[1]), row[-1]) for row in rows if not row[2].startswith("Z")}


def signal_all(pids, how):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, how)


def wait_until_gone(pids):
    wait_until(lambda: not living().keys() & set(pids))


class Process:
    def __init__(self, command, log, **options):
        self.log = log
        with log.open("wb") as output:
            self.popen = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                **options,
            )

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def wait_for(self, pattern):
        def match():
            ended = self.popen.poll() is not None
            found = re.search(pattern, self.output)
            assert found or not ended, self.output
            return found

        return wait_until(match)

    def descendants(self, pattern=""):
        """The ids of those whose command line matches."""
        everybody, family = living(), [self.popen.pid]
        for member in family:
            family += [pid for pid, (parent, _) in everybody.items() if parent == member]
        return [pid for pid in family[1:] if re.search(pattern, everybody[pid][1])]

    def freeze_solver(self):
        """Wait for a solver and suspend it, so that the run is certain to be in its middle."""

        def frozen():
            solvers = self.descendants(SOLVER)
            signal_all(solvers, signal.SIGSTOP)
            return solvers and living().keys() & solvers

        return wait_until(frozen, pause=0.1)

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(how)
        return self.popen.wait(PATIENCE_SECONDS)

    def kill(self):
        """As a power cut would, with all that it has started."""
        if self.popen.poll() is None:
            signal_all([self.popen.pid, *self.descendants()], signal.SIGKILL)
            self.popen.wait()


class Installation:
    """Leaving the `with` block kills whatever it has started."""

    def __init__(self, folder, **settings):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.data = folder, folder / "data"
        self.settings = {"ICU_QUOTAS_DATA": self.data, "JOB_LEASE_SECONDS": 4, **settings}
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes:
            process.kill()

    def _options(self, settings):
        inherited = {name: value for name, value in os.environ.items() if name not in NOT_INHERITED}
        ours = {"PYTHONPATH": ROOT, "OPENBLAS_NUM_THREADS": 1, **self.settings, **settings}
        return {"cwd": self.folder, "env": inherited | {k: str(v) for k, v in ours.items()}}

    def run(self, *arguments, program="icu-quotas", status=0, **settings):
        """Wait for a command, and check its exit status unless that is `None`."""
        ended = subprocess.run(
            [*PROGRAMS.get(program, [program]), *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=2 * PATIENCE_SECONDS,
            **self._options(settings),
        )
        assert status in (None, ended.returncode), ended.stdout + ended.stderr
        return ended

    def start(self, *arguments, program="icu-quotas", **settings):
        log = self.folder / f"process-{len(self.processes)}.log"
        command = [*PROGRAMS[program], *map(str, arguments)]
        self.processes.append(Process(command, log, **self._options(settings)))
        return self.processes[-1]

    def serve(self, *options, **settings):
        server = self.start("serve", "--port=0", *options, **settings)
        server.url = server.wait_for(r"running at (\S+)/\n(?s:.*)Ctrl-C")[1]
        return server

    def create_token(self):
        scopes = [f"--scope={scope}" for scope in ("read", "book", "history", "plan")]
        return self.run("token", "create", "tests", *scopes).stdout.strip()
