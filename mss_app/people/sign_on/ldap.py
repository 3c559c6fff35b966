"""Ask an LDAP directory, Active Directory included. Every connection is encrypted and verified."""

import re
import ssl
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import SplitResult
from uuid import UUID

from mss_app.accounts.models import Origin
from mss_app.environment.sign_on import Directory
from mss_app.people.sign_on.identity import TIMEOUT_SECONDS, Identity, SignOnFailure

with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)  # ldap3 uses old names of pyasn1
    import ldap3
    from ldap3.core.exceptions import LDAPException
    from ldap3.utils.conv import escape_filter_chars

SUCCESS, NO_SUCH_OBJECT = 0, 32
# Besides a wrong password, what servers say of an account that is locked or has expired.
REFUSED_BIND = {19, 48, 49, 53}
ATTRIBUTES = ("objectGUID", "entryUUID", "sAMAccountName", "uid", "mail", "memberOf")
DEEPEST_NESTING = 10


@dataclass(frozen=True)
class DirectoryEntry:
    dn: str
    attributes: Any

    def all(self, name: str) -> list[str]:
        return [value.decode(errors="replace") for value in self.attributes.get(name) or ()]

    def first(self, *names: str) -> str:
        return next((value for name in names for value in self.all(name)), "")


@dataclass(frozen=True)
class Person:
    dn: str
    groups: set[str]
    identity: Identity


class VerifiedTls(ldap3.Tls):  # type: ignore[misc]
    """ldap3 would accept any certificate, and checks host names with code of its own."""

    def wrap_socket(self, connection: Any, do_handshake: bool = False) -> None:
        context = ssl.create_default_context(cafile=self.ca_certs_file)
        connection.socket.settimeout(TIMEOUT_SECONDS)
        host = connection.server.host
        try:
            connection.socket = context.wrap_socket(connection.socket, server_hostname=host)
        except ssl.SSLCertVerificationError as error:
            remedy = "LDAP_URL must use the certificate's name, and LDAP_CA_FILE hold its issuer."
            step = f"Verify the certificate of {host}"
            self.failure = SignOnFailure(step, f"{error.verify_message.rstrip('.')}. {remedy}")
            raise


class Link:
    """One connection, on which the service account is logged in."""

    def __init__(self, directory: Directory, url: SplitResult) -> None:
        self.directory, self.url = directory, url
        self._tls = VerifiedTls(ca_certs_file=directory.ca_file)
        server = ldap3.Server(
            f"[{url.hostname}]" if ":" in str(url.hostname) else url.hostname,
            url.port,
            use_ssl=url.scheme == "ldaps",
            tls=self._tls,
            get_info=ldap3.NONE,
            connect_timeout=TIMEOUT_SECONDS,
        )
        self._connection = ldap3.Connection(
            server,
            auto_referrals=False,  # one would carry the password to whichever host it names
            check_names=False,  # ldap3 refuses names that servers take
            receive_timeout=TIMEOUT_SECONDS,
            read_only=True,
        )

    def open(self) -> None:
        with self._step(f"Connect to {self.url.geturl()}"):
            self._connection.open()
            if self.url.scheme == "ldap" and not self._connection.start_tls():
                raise LDAPException("it offers no StartTLS")
        dn = self.directory.bind_dn
        if dn and not self.accepts(dn, self.directory.bind_password):
            reason = "it was refused. Check LDAP_BIND_DN and LDAP_BIND_PASSWORD."
            raise SignOnFailure("Log in as the service account", reason)

    def close(self) -> None:
        with suppress(LDAPException, OSError):
            self._connection.unbind()
        if self._connection.socket:
            self._connection.socket.close()

    def accepts(self, dn: str, password: str) -> bool:
        """After this, the connection no longer belongs to the service account."""
        if not (dn and password):
            return False  # a server takes this for an anonymous login, which succeeds
        connection = self._connection
        # As bytes, since ldap3 would normalise text.
        connection.user, connection.password = dn, password.encode()
        connection.authentication = ldap3.SIMPLE
        with self._step("Check a password"):
            connection.bind()
            if connection.result["result"] not in {SUCCESS, *REFUSED_BIND}:
                raise LDAPException(connection.result["description"])
        return bool(connection.result["result"] == SUCCESS)

    def exists(self, dn: str) -> bool:
        with self._step(f"Read {dn}"):
            self._connection.search(dn, "(objectClass=*)", ldap3.BASE)
        return bool(self._connection.result["result"] == SUCCESS and self._connection.response)

    def find(self, typed: str) -> Person | None:
        """By `name`, `name@domain` or `DOMAIN\\name`, as far as the filter allows."""
        name = typed.rpartition("\\")[2]
        query = self.directory.user_filter.replace("{name}", escape_filter_chars(name))
        found = self._search("Find the user", self.directory.base, query, ATTRIBUTES)
        if not found:
            return None
        if len(found) > 1:
            raise SignOnFailure("Find the user", "several have this name. Narrow LDAP_USER_FILTER.")
        (entry,) = found
        groups = self._groups(entry)
        identity = Identity(
            Origin.LDAP,
            _stable_id(entry),
            entry.first("sAMAccountName", "uid") or name,
            entry.first("mail"),
            [grant for grant in self.directory.grants if dn_key(grant.group) in groups],
        )
        return Person(entry.dn, groups, identity)

    def _groups(self, user: DirectoryEntry) -> set[str]:
        """Level by level, since `memberOf` leaves nested groups out and OpenLDAP may lack it."""
        known = {dn_key(dn) for dn in user.all("memberOf")}
        members = [user.dn, *user.all("memberOf")]
        tests = [f"(memberUid={escape_filter_chars(uid)})" for uid in user.all("uid")[:1]]
        for _level in range(DEEPEST_NESTING):
            for dn in map(escape_filter_chars, members):
                tests.append(f"(member={dn})(uniqueMember={dn})")
            if not tests:
                break
            found = self._search("Find the groups", self.directory.group_base, _any_of(tests))
            members, tests = [each.dn for each in found if dn_key(each.dn) not in known], []
            known.update(map(dn_key, members))
        return known

    def _search(
        self, step: str, base: str, query: str, attributes: Sequence[str] = ()
    ) -> list[DirectoryEntry]:
        connection = self._connection
        with self._step(step):
            connection.search(base, query, attributes=attributes)
            if connection.result["result"] == NO_SUCH_OBJECT:
                raise LDAPException(f"{base} does not exist, or may not be read")
            if connection.result["result"] != SUCCESS:
                raise LDAPException(connection.result["description"])
        entries = (each for each in connection.response if each["type"] == "searchResEntry")
        return [DirectoryEntry(each["dn"], each["raw_attributes"]) for each in entries]

    @contextmanager
    def _step(self, step: str) -> Iterator[None]:
        try:
            yield
        except (LDAPException, OSError) as error:
            reason = self._connection.last_error or error.args[0]
            raise getattr(self._tls, "failure", SignOnFailure(step, f"{reason}.")) from None


@contextmanager
def link_to(directory: Directory, servers: Sequence[SplitResult] = ()) -> Iterator[Link]:
    """To the first server that works."""
    waiting = list(servers or directory.servers)
    with ExitStack() as stack:
        while True:
            link = Link(directory, waiting.pop(0))
            stack.callback(link.close)
            try:
                link.open()
                break
            except SignOnFailure:
                if not waiting:
                    raise
        yield link


def dn_key(dn: str) -> str:
    """The same for every way to write one distinguished name."""

    def plain(text: str) -> str:
        def letter(escape: re.Match[bytes]) -> bytes:
            return bytes.fromhex(escape[1].decode()) if escape[1] else escape[2]

        unescaped = re.sub(rb"\\(?:([0-9a-fA-F]{2})|(.))", letter, text.strip().encode())
        return re.sub(r"[,\\]", r"\\\g<0>", unescaped.decode(errors="replace"))

    parts = (part.partition("=") for part in re.findall(r"(?:\\.|[^,\\])+", dn))
    return ",".join(f"{kind.strip()}={plain(value)}" for kind, _sign, value in parts).lower()


def _any_of(tests: Sequence[str]) -> str:
    return f"(|{''.join(tests)})"


def _stable_id(entry: DirectoryEntry) -> str:
    for guid in entry.attributes.get("objectGUID") or ():
        if len(guid) == 16:
            return str(UUID(bytes_le=guid))
    if uuid := entry.first("entryUUID"):
        return uuid.lower()
    reason = "the service account sees neither objectGUID nor entryUUID."
    raise SignOnFailure("Read the user's id", reason)
