import errno
import gc
import socket
from contextlib import ExitStack, suppress
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.core.management import CommandParser, call_command
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connection
from waitress.server import create_server

from mss_app.commands import ProductCommand
from mss_app.jobs.supervision import Supervised, stop_like_ctrl_c
from mss_app.operations.database import ensure_database
from mss_app.people.first_manager import setup_path
from simulation.messages import InputError, Message

THREADS = 8


class Command(ProductCommand):
    help = "Start the web application and its worker. Ctrl-C stops both."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="serve an invented hospital")
        parser.add_argument(
            "--host",
            default="127.0.0.1",
            help="the address to listen on; 0.0.0.0 lets other machines in (default: 127.0.0.1)",
        )
        parser.add_argument(
            "--port", type=int, default=8000, help="0 takes any free port (default: 8000)"
        )
        parser.add_argument(
            "--no-worker", action="store_true", help="leave jobs to workers that run elsewhere"
        )
        parser.add_argument(
            "--listen", action="store_true", help="also receive HL7 v2, on HL7_HOST and HL7_PORT"
        )

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        stop_like_ctrl_c()
        with suppress(KeyboardInterrupt), _listen(host, port) as listener:
            if options["demo"]:
                call_command("demo", stdout=self.stdout, stderr=self.stderr)
            else:
                ensure_database()
            with ExitStack() as children:
                if not options["no_worker"]:
                    children.enter_context(Supervised("worker", "worker"))
                if options["listen"]:
                    children.enter_context(Supervised("HL7 listener", "listen"))
                self._serve(listener)

    def _serve(self, listener: socket.socket) -> None:
        host, port = listener.getsockname()[:2]
        address = ip_address(host)
        name = socket.gethostname() if address.is_unspecified else host
        name = f"[{name}]" if ":" in name else name
        if settings.ALLOWED_HOSTS == settings.LOOPBACK_HOSTS:
            # Colleagues may know this machine by any name.
            settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, name if address.is_loopback else "*"]
        server = create_server(
            get_internal_wsgi_application(),
            sockets=[listener],
            threads=THREADS,
            ident="",
            clear_untrusted_proxy_headers=False,  # the settings say which of them count
        )
        if not (address.is_loopback or settings.SESSION_COOKIE_SECURE):
            self.stderr.write(
                "Warning: other machines can connect, and nothing is encrypted. "
                "For real patients, use a TLS proxy and set PUBLIC_URL."
            )
        self._greet(settings.PUBLIC_URL or f"http://{name}:{port}")
        connection.close()
        gc.freeze()  # spares every later collection a walk through all the loaded libraries
        server.run()

    def _greet(self, url: str) -> None:
        self.stdout.write(f"ICU Quotas is running at {url}/")
        if path := setup_path():
            self.stdout.write(f"Create the first manager with this one-time link: {url}{path}")
        self.stdout.write(f"Data folder: {settings.DATA_FOLDER}")
        self.stdout.write("Press Ctrl-C to stop.")
        self.stdout.flush()


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(Message("Give --port a number from 0 to 65535."))
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host.strip("[]"), port), family=family)
    except (OSError, TypeError) as error:
        raise InputError(_why_not(error, host, str(port))) from error


def _why_not(error: Exception, host: str, port: str) -> Message:
    code = getattr(error, "errno", None)
    if code == errno.EADDRINUSE:
        return Message(
            "Port %(port)s is taken, perhaps by ICU Quotas itself. "
            "Stop that program, or choose another port with --port.",
            port=port,
        )
    if code == errno.EACCES:
        return Message("You may not use port %(port)s. Choose another with --port.", port=port)
    return Message(
        "%(host)s is not an address of this machine. Choose another with --host.", host=ascii(host)
    )
