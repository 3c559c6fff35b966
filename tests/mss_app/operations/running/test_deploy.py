"""The files in deploy/: nginx with TLS in front of the web unit's own command."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from django.conf import settings
from playwright.sync_api import expect

from mss_app.jobs.patience import REQUEST_SECONDS
from tests.support.browser import PATIENCE_MS
from tests.support.certificates import Authority
from tests.support.compose import compose_services
from tests.support.needs import require
from tests.support.processes import ROOT, Process, free_port, wait_until
from tests.support.remote import POLL_SECONDS, Remote, next_monday
from tests.support.services import Service, system_program
from tests.support.traffic import SPECIALTY

SITE = (ROOT / "deploy/nginx/icu-quotas.conf").read_text()
UNITS = ROOT / "deploy/systemd"


def command_of(name):
    unit = (UNITS / f"icu-quotas-{name}.service").read_text()
    return shlex.split(re.search(r"^ExecStart=/opt/icu-quotas/bin/(.*)", unit, re.MULTILINE)[1])


class Nginx(Service):
    """With the shipped site. Only its name, ports and paths are rewritten."""

    def __init__(self):
        self.program = system_program("nginx")
        require(self.program, "needs nginx")
        super().__init__()
        self.folder.chmod(0o755)
        self.authority, self.plain_port, self.behind = (
            Authority(self.folder),
            free_port(),
            free_port(),
        )
        self.url, site = f"https://127.0.0.1:{self.port}", SITE
        for theirs, ours in {
            "https://quotas.hospital.example": self.url,
            "quotas.hospital.example": "127.0.0.1",
            "listen 80;": f"listen 127.0.0.1:{self.plain_port};",
            "listen 443 ": f"listen 127.0.0.1:{self.port} ",
            "127.0.0.1:8000;": f"127.0.0.1:{self.behind};",
            "/etc/ssl/icu-quotas/fullchain.pem": self.authority.certificate,
            "/etc/ssl/icu-quotas/key.pem": self.authority.key,
            "/var/log/nginx": self.folder,
        }.items():
            assert theirs in site
            site = site.replace(theirs, str(ours))
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path {self.folder}/{kind};" for kind in kinds)
        main = f"daemon off; pid {self.folder}/pid; error_log stderr notice; events {{}}"
        http = f"http {{ access_log {self.folder}/other.log; {paths}\n{site} }}"
        (self.folder / "nginx.conf").write_text(main + http)

    def start(self):
        command = [self.program, "-e", "stderr", "-c", self.folder / "nginx.conf"]
        self.process = Process(command, self.folder / "main.log")
        self.process.wait_for("start worker process")

    def stop(self):
        self.process.stop()

    def logs(self):
        return "".join(path.read_text() for path in self.folder.glob("*.log"))


@pytest.mark.slow
@pytest.mark.processes
def test_behind_nginx(filled, browser):
    with Nginx() as nginx:
        filled.settings["PUBLIC_URL"] = nginx.url
        program, *arguments = (w.replace(":8000", f":{nginx.behind}") for w in command_of("web"))
        web = filled.start(*arguments, "--workers=1", program=program)
        password = filled.run("user", "create", "ot", "--role=manager").stdout.split()[-1]
        remote = Remote(nginx.url, filled.token, trusted=nginx.authority.file)
        wait_until(lambda: remote.request("GET", "/healthz").ok, pause=POLL_SECONDS)

        assert remote.api("GET", "specialties/?limit=1")["next"].startswith(f"{nginx.url}/api/")
        run = remote.call("POST", "runs/", {"policies": ["current"]})
        assert run.headers["Location"].startswith(f"{nginx.url}/api/v1/runs/")
        assert remote.book("SECRET-1", SPECIALTY, next_monday()).status_code == 201

        with browser.new_context(base_url=nginx.url, ignore_https_errors=True) as context:
            context.set_default_timeout(PATIENCE_MS)
            page = context.new_page()
            page.goto(f"http://127.0.0.1:{nginx.plain_port}/accounts/audit/?case_id=SECRET-1")
            page.get_by_label("User name").fill("ot")
            page.get_by_label("Password").fill(password)
            page.get_by_role("button", name="Log in").click()
            expect(page.locator("table")).to_contain_text("SECRET-1")
            assert page.url.startswith(nginx.url)
            assert all(cookie["secure"] for cookie in context.cookies())

        path = "/api/v1/bookings/SECRET-2/"
        assert remote.request("PUT", path, data=bytes(5 * 2**20)).status_code == 401
        assert remote.request("PUT", path, {"Content-Length": str(2**30)}).status_code == 413
        web.kill()
        away = remote.book("SECRET-3", SPECIALTY, next_monday())
        assert (away.status_code, away.headers["Retry-After"]) == (503, "10")
        wait_until(lambda: re.search(r"PUT /api/v1/bookings/ 503 .* upstream=502", nginx.logs()))
        assert "SECRET" not in nginx.logs()


def test_nginx_waits_longer_than_the_application():
    seconds = int(re.search(r"proxy_read_timeout (\d+)s", SITE)[1])
    assert seconds > max(settings.SQLITE_WAIT_SECONDS, REQUEST_SECONDS)
    assert f"Wait {seconds} seconds" in (ROOT / "docs/proxy.md").read_text()


def test_the_units_run_what_compose_runs():
    given = dict.fromkeys(("SECRET_KEY", "PUBLIC_URL", "POSTGRES_PASSWORD"), "x")
    for name, service in compose_services(given).items():
        if "build" in service:
            theirs = [word.replace("0.0.0.0", "127.0.0.1") for word in service["command"]]
            assert command_of(name) == (theirs[:2] if name == "listener" else theirs)


def test_systemd_accepts_the_units(tmp_path):
    require(shutil.which("systemd-analyze"), "needs systemd-analyze")
    for unit in UNITS.iterdir():
        text = unit.read_text().replace("/opt/icu-quotas/bin", str(Path(sys.executable).parent))
        (tmp_path / unit.name).write_text(text)
    command = ["systemd-analyze", "verify", "--man=no", *tmp_path.iterdir()]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    assert "icu-quotas" not in ended.stderr
