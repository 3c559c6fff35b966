"""The MLLP server: who may connect, and one thread for each who does."""

import logging
import socket
import socketserver
import ssl
from contextlib import suppress
from datetime import timedelta
from ipaddress import ip_address
from threading import BoundedSemaphore, Lock, Thread
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from mss_app.feeds.hl7.frames import Frames
from mss_app.feeds.models import Feed
from mss_app.feeds.receiver import Receiver
from mss_app.feeds.tallies import Rejection, lock_feed
from mss_app.jobs.patience import REQUEST_SECONDS, patience
from mss_app.jobs.work import DATABASE_AWAY
from simulation.messages import InputError, Message

logger = logging.getLogger(__name__)

MAX_CONNECTIONS = 16
HANDSHAKE_SECONDS = 10
SEND_SECONDS = 60
REPORT_SECONDS = 1
LEASE = timedelta(seconds=60)
# Senders keep connections open for weeks, so a dead one is found by TCP, in about two minutes.
KEEPALIVE = {"TCP_KEEPIDLE": 60, "TCP_KEEPINTVL": 15, "TCP_KEEPCNT": 4}


class Listener(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = not hasattr(socket, "SO_EXCLUSIVEADDRUSE")  # Windows would share it
    request_queue_size = 64

    def __init__(self, host: str, port: int) -> None:
        self.address_family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
        self.receiver = Receiver()
        self._tls = tls_context()
        self._slots = BoundedSemaphore(MAX_CONNECTIONS)
        self._connections = 0
        self._counting = Lock()
        self._reporter = Thread(target=self._keep_reporting, daemon=True)
        super().__init__((host, port), socketserver.BaseRequestHandler)

    def serve_forever(self, poll_interval: float = 0.2) -> None:
        self._reporter.start()
        try:
            super().serve_forever(poll_interval)
        finally:
            self.receiver.stopping.set()
            self._reporter.join(REQUEST_SECONDS)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        address = ip_address(client_address[0].partition("%")[0])
        address = getattr(address, "ipv4_mapped", None) or address
        if not any(address in network for network in settings.HL7_SENDERS):
            return self._reject(client_address, Rejection.SENDER)
        return self._slots.acquire(blocking=False) or self._reject(
            client_address, Rejection.TOO_MANY
        )

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            if self._tls:
                request.settimeout(HANDSHAKE_SECONDS)
                try:
                    request = self._tls.wrap_socket(request, server_side=True)
                except OSError:
                    self._reject(client_address, Rejection.TLS)
                    return
            self._count_connection(+1)
            try:
                with request, suppress(OSError):
                    self._converse(request)
            finally:
                self._count_connection(-1)
        finally:
            self._slots.release()
            connection.close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """The default prints the error's text, which may quote a message."""
        logger.exception("The connection from %s met an error", client_address[0])

    def _converse(self, peer: socket.socket) -> None:
        peer.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, True)
        for name, value in {"TCP_NODELAY": 1, **KEEPALIVE}.items():
            if hasattr(socket, name):
                peer.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
        frames, is_heard = Frames(), True
        peer.settimeout(None)
        while piece := peer.recv(65_536):
            for frame in frames.add(piece):
                reply = self.receiver.take(frame)
                is_heard = is_heard and (not reply or _send(peer, reply))

    def _count_connection(self, change: int) -> None:
        with self._counting:
            self._connections += change

    def _reject(self, client_address: Any, reason: Rejection) -> bool:
        logger.warning("Refused a connection from %s: %s", client_address[0], reason.value)
        self.receiver.count_later(reason)
        return False

    def _keep_reporting(self) -> None:
        """Tell the pages that this process lives, and who is connected."""
        told, renew_at = None, timezone.now()
        while True:
            stopping = self.receiver.stopping.is_set()
            state = None if stopping else self._connections
            try:
                with patience(REQUEST_SECONDS):
                    self.receiver.store_counts()
                    if state != told or timezone.now() >= renew_at:
                        _report(state)
                        told, renew_at = state, timezone.now() + LEASE / 3
            except DATABASE_AWAY:
                connection.close()
            if stopping:
                return connection.close()
            self.receiver.stopping.wait(REPORT_SECONDS)


def _send(peer: socket.socket, reply: bytes) -> bool:
    """Where the sender has gone or never reads, what it has sent is still stored."""
    peer.settimeout(SEND_SECONDS)
    try:
        peer.sendall(reply)
    except OSError:
        return False
    finally:
        peer.settimeout(None)
    return True


@transaction.atomic
def _report(connections: int | None) -> None:
    """`None` says that the listener ends."""
    feed, now = lock_feed(), timezone.now()
    goes_on = feed.connected_since and feed.listening_until and feed.listening_until > now
    Feed.objects.update(
        listening_until=None if connections is None else now + LEASE,
        connections=connections or 0,
        connected_since=(feed.connected_since if goes_on else now) if connections else None,
    )


def tls_context() -> ssl.SSLContext | None:
    if not settings.HL7_TLS_CERT:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(settings.HL7_TLS_CERT, settings.HL7_TLS_KEY, password=lambda: "")
        if settings.HL7_TLS_CLIENT_CA:
            context.load_verify_locations(settings.HL7_TLS_CLIENT_CA)
            context.verify_mode = ssl.CERT_REQUIRED
    except OSError as error:
        problem = Message(
            "HL7_TLS_CERT, HL7_TLS_KEY and HL7_TLS_CLIENT_CA must name readable PEM files, and "
            "the key must have no password: %(reason)s",
            reason=str(error.strerror or error),
        )
        raise InputError(problem) from None
    return context
