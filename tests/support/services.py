"""PostgreSQL and Redis of our own, on free ports, so that they may be stopped and emptied."""

import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg

from tests.support.processes import Process, free_port


def postgres_programs():
    """Debian keeps the server's programs off the PATH."""
    debians = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    found = shutil.which("initdb") or max(debians, default="")
    return Path(found).resolve().parent if found else None


def system_program(name):
    return shutil.which(name) or shutil.which(name, path="/usr/sbin")


class Service:
    def __init__(self, options=()):
        self.options = list(options)
        self.port = free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="icu-quotas-service-"))
        self.process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()
        shutil.rmtree(self.folder)


class Redis(Service):
    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        command = ["redis-server", *self.options, "--bind", "127.0.0.1", "--port", str(self.port)]
        self.process = Process(command, self.folder / "log", cwd=self.folder)
        self.process.wait_for("Ready to accept connections")

    def stop(self):
        """It has no time to save anything."""
        self.process.kill()


class Postgres(Service):
    def __init__(self, options=(), user="quotas", password="only-for-tests"):
        super().__init__(options)
        self.login = f"{user}:{password}"
        # PostgreSQL refuses to run as root.
        self.account = {"user": "nobody"} if os.geteuid() == 0 else {}
        if self.account:
            shutil.chown(self.folder, "nobody")
        (self.folder / "password").write_text(password)
        (self.folder / "password").chmod(0o644)
        login = [f"--username={user}", "--pwfile=password", "--auth=scram-sha-256"]
        subprocess.run(
            [postgres_programs() / "initdb", "data", "--no-sync", "--no-locale", "-EUTF8", *login],
            cwd=self.folder,
            check=True,
            capture_output=True,
            **self.account,
        )

    def url(self, database):
        return f"postgres://{self.login}@127.0.0.1:{self.port}/{database}"

    def variables(self):
        user, password = self.login.split(":")
        return {
            "PGHOST": "127.0.0.1",
            "PGPORT": str(self.port),
            "PGUSER": user,
            "PGPASSWORD": password,
        }

    def start(self):
        place = ["-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        command = [postgres_programs() / "postgres", *self.options, *place]
        self.process = Process(command, self.folder / "log", cwd=self.folder, **self.account)
        self.process.wait_for("ready to accept connections")

    def stop(self):
        """Its immediate shutdown, which is a crash to the clients and to the next start."""
        self.process.stop(signal.SIGQUIT)

    def create(self, database):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f'CREATE DATABASE "{database}"')
        return self.url(database)
