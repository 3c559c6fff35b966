"""A real OpenLDAP and a real OpenID Connect provider, on loopback. See install-servers."""

import json
import os
import shutil
import warnings
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from mss_app.environment import sign_on
from tests.support.certificates import Authority
from tests.support.needs import require
from tests.support.processes import Process, free_port, is_listening, wait_until
from tests.support.services import Service, system_program

with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)
    import ldap3

BASE = "dc=hospital,dc=example"
SLAPD = """
include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/inetorgperson.schema
include /etc/ldap/schema/nis.schema
modulepath /usr/lib/ldap
moduleload back_mdb
TLSCertificateFile {authority.certificate}
TLSCertificateKeyFile {authority.key}
# As Active Directory does, it takes a name without a password for an anonymous login.
allow bind_anon_dn
database mdb
dbnosync
directory {folder}
suffix "{base}"
rootdn "cn=admin,{base}"
rootpw only-for-tests
access to attrs=userPassword by anonymous auth
access to * by users read
"""


def configure(settings, monkeypatch, variables):
    """The product's settings, as these variables would make them."""
    for name, value in variables.items():
        monkeypatch.setenv(name, str(value))
    settings.DIRECTORY = sign_on.directory()
    settings.OIDC_PROVIDER = sign_on.provider(settings.PUBLIC_URL)


def person(name):
    return f"uid={name},ou=people,{BASE}"


def group(name):
    return f"cn={name},ou=groups,{BASE}"


class OpenLdap(Service):
    def __init__(self):
        self.program = system_program("slapd")
        require(self.program and Path("/etc/ldap/schema").is_dir(), "needs Debian's slapd")
        super().__init__()
        self.authority, self.plain_port = Authority(self.folder), free_port()
        text = SLAPD.format(authority=self.authority, folder=self.folder, base=BASE)
        (self.folder / "slapd.conf").write_text(text)
        self.url, self.plain_url = (
            f"ldaps://127.0.0.1:{self.port}",
            f"ldap://127.0.0.1:{self.plain_port}",
        )
        self.variables = {
            "LDAP_URL": self.url,
            "LDAP_CA_FILE": self.authority.file,
            "LDAP_BIND_DN": f"cn=service,{BASE}",
            "LDAP_BIND_PASSWORD": "the service's password",
            "LDAP_BASE": BASE,
            "LDAP_MANAGER_GROUPS": "CN=Managers, OU=Groups, DC=hospital, DC=example",
            "LDAP_ICU_GROUPS": group("icu"),
            "LDAP_VIEWER_GROUPS": group("staff"),
            "LDAP_COORDINATOR_GROUPS": ";".join(
                f"{group(name)} => {specialty}"
                for name, specialty in (("heart", "Cardiac"), (r"Gefäße\, Bauch", "General"))
            ),
        }

    def start(self):
        urls = f"{self.url} {self.plain_url}"
        command = [self.program, "-f", self.folder / "slapd.conf", "-h", urls, "-d", "stats"]
        self.process = Process(command, self.folder / "log")
        self.process.wait_for("slapd starting")
        wait_until(lambda: is_listening(self.port))
        wait_until(lambda: is_listening(urlsplit(self.plain_url).port))
        with self.admin() as admin:
            admin.add(BASE, ["dcObject", "organization"], {"o": "Hospital"})
            for unit in ("people", "groups"):
                admin.add(f"ou={unit},{BASE}", "organizationalUnit")
            service = {"sn": "service", "userPassword": self.variables["LDAP_BIND_PASSWORD"]}
            admin.add(f"cn=service,{BASE}", "person", service)
            for name in ("managers", "icu", "staff", "heart", r"Gefäße\2C Bauch"):
                admin.add(group(name), "groupOfNames", {"member": BASE})

    def stop(self):
        self.process.kill()

    @contextmanager
    def admin(self):
        server = ldap3.Server(self.plain_url, get_info=ldap3.NONE)
        login = (f"cn=admin,{BASE}", "only-for-tests")
        connection = ldap3.Connection(server, *login, auto_bind=True, raise_exceptions=True)
        try:
            yield connection
        finally:
            connection.unbind()

    def hire(self, name, password, *groups):
        details = {"cn": name, "sn": name, "mail": f"{name}@hospital.example"}
        with self.admin() as admin:
            admin.add(person(name), "inetOrgPerson", details | {"userPassword": password.encode()})
        for each in groups:
            self.change(each, ldap3.MODIFY_ADD, person(name))

    def change(self, name, how, member):
        with self.admin() as admin:
            admin.modify(group(name), {"member": [(how, [member])]})


class OidcProvider(Service):
    SECRET = "only~for.the_tests"

    def __init__(self, redirect):
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        self.library = cache / "icu-quotas-tests/node_modules/oidc-provider/lib/index.js"
        present = shutil.which("node") and self.library.is_file()
        require(present, "needs npm's oidc-provider: run tests/support/install-servers")
        super().__init__()
        self.authority, self.redirect = Authority(self.folder), redirect
        self.variables = {
            "OIDC_ISSUER": f"https://127.0.0.1:{self.port}",
            "OIDC_CA_FILE": self.authority.file,
            "OIDC_CLIENT_ID": "icu-quotas",
            "OIDC_CLIENT_SECRET": self.SECRET,
            "OIDC_MANAGER_GROUPS": "managers",
            "OIDC_COORDINATOR_GROUPS": "heart => Cardiac",
        }

    def start(self):
        script, tls = Path(__file__).with_name("oidc_provider.mjs"), self.authority
        given = [self.library, self.port, tls.certificate, tls.key, self.redirect, self.SECRET]
        self.process = Process(
            ["node", script, *map(str, given)], self.folder / "log", cwd=self.folder
        )
        self.process.wait_for("listening")

    def stop(self):
        self.process.kill()

    def know(self, **people):
        (self.folder / "people.json").write_text(json.dumps(people))
