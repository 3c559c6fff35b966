"""The services of docker-compose.yml as plain processes on this machine.

Commands, environment, order and health checks are the file's own. Only host names, ports and
volumes are rewritten, to loopback, free ports and a scratch folder.
"""

import re
import subprocess
from contextlib import ExitStack
from graphlib import TopologicalSorter

import yaml

from tests.support.processes import ROOT, Installation, free_port, wait_until
from tests.support.services import Postgres, Redis, postgres_programs

VARIABLE = re.compile(r"\$\{(\w+):([-?])([^}]*)\}")


def compose_services(variables):
    def value(match):
        name, kind, text = match.groups()
        if kind == "?" and not variables.get(name):
            raise LookupError(name)
        return variables.get(name) or text

    text = VARIABLE.sub(value, (ROOT / "docker-compose.yml").read_text())
    return yaml.safe_load(text)["services"]


class Stack(ExitStack):
    def __init__(self, folder, variables):
        super().__init__()
        self.services = compose_services(variables)
        self.installation = self.enter_context(Installation(folder))
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.running = {}

    def up(self):
        """Without the services that belong to a profile."""
        self.services = {
            name: each for name, each in self.services.items() if "profiles" not in each
        }
        self._start_images()
        needs = {name: service.get("depends_on", {}) for name, service in self.services.items()}
        for name in TopologicalSorter(needs).static_order():
            for other, need in needs[name].items():
                if need["condition"] == "service_healthy":
                    self.wait_until_healthy(other)
                else:
                    assert self.running[other].popen.wait() == 0, self.running[other].output
            if "build" in self.services[name]:
                self.start(name)

    def _start_images(self):
        postgres, given = self.services["postgres"], self.services["postgres"]["environment"]
        self.postgres = self.enter_context(
            Postgres(postgres["command"][1:], "postgres", given["POSTGRES_PASSWORD"])
        )
        (script,) = (each.split(":")[0] for each in postgres["volumes"] if "initdb.d" in each)
        subprocess.run(
            [postgres_programs() / "psql", "-v", "ON_ERROR_STOP=1", "-f", ROOT / script],
            env=given | self.postgres.variables(),
            check=True,
            capture_output=True,
        )
        self.postgres.login = f"quotas:{given['POSTGRES_PASSWORD']}"
        self.redis = self.enter_context(Redis(self.services["redis"]["command"][1:]))
        self.installation.settings |= {
            name: self._local(str(value or ""))
            for name, value in self.services["web"]["environment"].items()
        }

    def _local(self, text):
        local = {
            "@postgres:5432": f"@127.0.0.1:{self.postgres.port}",
            "--port=5432": f"--port={self.postgres.port}",
            "//redis:6379": f"//127.0.0.1:{self.redis.port}",
            "0.0.0.0:8000": f"127.0.0.1:{self.port}",
            "127.0.0.1:8000": f"127.0.0.1:{self.port}",
            "/backups": str(self.installation.folder / "backups"),
        }
        if text == "6379":
            return str(self.redis.port)
        return re.sub("|".join(map(re.escape, local)), lambda match: local[match[0]], text)

    def start(self, name):
        service = self.services[name]
        assert service["environment"] == self.services["web"]["environment"]
        program, *arguments = map(self._local, service["command"])
        self.running[name] = self.installation.start(*arguments, program=program)
        return self.running[name]

    def is_healthy(self, name):
        kind, program, *arguments = map(self._local, self.services[name]["healthcheck"]["test"])
        assert kind == "CMD"
        return self.installation.run(*arguments, program=program, status=None).returncode == 0

    def wait_until_healthy(self, name):
        wait_until(lambda: self.is_healthy(name))
