import gc
from argparse import SUPPRESS
from contextlib import suppress
from io import StringIO
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.core.management import CommandParser, call_command

from mss_app.commands import ProductCommand
from mss_app.feeds.listener import Listener
from mss_app.jobs.supervision import end_with_parent, stop_like_ctrl_c
from simulation.messages import InputError, Message


class Command(ProductCommand):
    help = "Receive HL7 v2 ADT messages over MLLP, and keep the census from them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", help="the address to listen on (default: 127.0.0.1)")
        parser.add_argument("--port", type=int, help="default: 2575; 0 takes a free one")
        parser.add_argument("--follow-parent", action="store_true", help=SUPPRESS)

    def handle(
        self, *args: Any, host: str | None, port: int | None, follow_parent: bool, **options: Any
    ) -> None:
        call_command("upgrade", stdout=StringIO())
        host, port = host or settings.HL7_HOST, settings.HL7_PORT if port is None else port
        try:
            listener = Listener(host, port)
        except (OSError, OverflowError, UnicodeError) as error:
            problem = Message(
                "Cannot listen on %(host)s, port %(port)s: %(reason)s. Choose another --host or "
                "--port.",
                host=host,
                port=str(port),
                reason=str(getattr(error, "strerror", None) or error),
            )
            raise InputError(problem) from None
        stop_like_ctrl_c()
        if follow_parent:
            end_with_parent(listener.shutdown)
        gc.freeze()
        with listener, suppress(KeyboardInterrupt):
            self._announce(*listener.socket.getsockname()[:2])
            listener.serve_forever()

    def _announce(self, address: str, port: int) -> None:
        senders = ", ".join(map(str, settings.HL7_SENDERS))
        tls = "with" if settings.HL7_TLS_CERT else "without"
        self.stdout.write(f"Listening for HL7 on {address}:{port}, {tls} TLS, from {senders}.")
        only_local = all(network.is_loopback for network in settings.HL7_SENDERS)
        if only_local and not ip_address(address).is_loopback:
            self.stderr.write("Other machines are refused until HL7_SENDERS names them.")
        self.stdout.flush()
