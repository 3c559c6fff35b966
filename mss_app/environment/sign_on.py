"""The settings of the hospital's directory and of its OpenID Connect provider."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import SplitResult

from mss_app.environment import values
from mss_app.environment.values import WrongSetting, text

ROLES = ("manager", "icu", "coordinator", "viewer")
"""A member of several groups gets the first of these that one of them gives."""
USER_FILTER = "(|(sAMAccountName={name})(userPrincipalName={name})(uid={name}))"
EXAMPLE_GROUP = "cn=ot-managers,ou=groups,dc=hospital,dc=example"


@dataclass(frozen=True)
class Grant:
    group: str
    role: str
    specialty: str = ""


@dataclass(frozen=True)
class Directory:
    servers: list[SplitResult]
    ca_file: Path | None
    bind_dn: str
    bind_password: str = field(repr=False)
    base: str
    user_filter: str
    group_base: str
    grants: list[Grant]


@dataclass(frozen=True)
class Provider:
    issuer: str
    ca_file: Path | None
    client_id: str
    client_secret: str = field(repr=False)
    scopes: str
    group_claims: list[str]
    grants: list[Grant]


def directory() -> Directory | None:
    if not text("LDAP_URL"):
        return None
    base = values.required("LDAP_BASE", "Say where users are, like dc=hospital,dc=example.")
    if bool(text("LDAP_BIND_DN")) != bool(text("LDAP_BIND_PASSWORD")):
        raise WrongSetting("LDAP_BIND_PASSWORD", "Give it together with LDAP_BIND_DN.")
    user_filter = text("LDAP_USER_FILTER") or USER_FILTER
    if not re.fullmatch(r"\(.*\{name\}.*\)", user_filter):
        raise WrongSetting("LDAP_USER_FILTER", "Give a filter with {name}, like (uid={name}).")
    grants = _grants("LDAP", EXAMPLE_GROUP)
    for grant in grants:
        # Whoever may create a group anywhere in the directory could give it a short name of ours.
        if not re.fullmatch(r"[^=]+=.+,[^=]+=.+", grant.group):
            remedy = f"Give whole distinguished names, like {EXAMPLE_GROUP}."
            raise WrongSetting(f"LDAP_{grant.role.upper()}_GROUPS", remedy)
    return Directory(
        servers=[_server(each) for each in text("LDAP_URL").replace(",", " ").split()],
        ca_file=values.authorities("LDAP_CA_FILE"),
        bind_dn=text("LDAP_BIND_DN"),
        bind_password=text("LDAP_BIND_PASSWORD"),
        base=base,
        user_filter=user_filter,
        group_base=text("LDAP_GROUP_BASE") or base,
        grants=grants,
    )


def _server(given: str) -> SplitResult:
    example = "ldaps://dc1.hospital.example"
    url = values.checked_url("LDAP_URL", given, ("ldaps", "ldap"), example)
    if not url.hostname or url.username or url.path.strip("/"):
        raise WrongSetting("LDAP_URL", f"Give only hosts and ports, like {example}.")
    return url


def provider(public_url: str) -> Provider | None:
    example = "https://login.hospital.example/realms/staff"
    url = values.url("OIDC_ISSUER", ("https",), example)
    if url is None:
        return None
    if not url.hostname or url.query:
        raise WrongSetting("OIDC_ISSUER", f"Give an address like {example}.")
    if not public_url:
        raise WrongSetting("PUBLIC_URL", "Set it: the provider sends users back to this address.")
    remedy = "Give what the provider shows for this application."
    scopes = ["openid", *(text("OIDC_SCOPES") or "profile email").replace(",", " ").split()]
    return Provider(
        issuer=text("OIDC_ISSUER"),
        ca_file=values.authorities("OIDC_CA_FILE"),
        client_id=values.required("OIDC_CLIENT_ID", remedy),
        client_secret=values.required("OIDC_CLIENT_SECRET", remedy),
        scopes=" ".join(dict.fromkeys(scopes)),
        group_claims=(text("OIDC_GROUP_CLAIMS") or "groups roles").replace(",", " ").split(),
        grants=_grants("OIDC", "ot-managers"),
    )


def _grants(prefix: str, example: str) -> list[Grant]:
    grants = []
    for role in ROLES:
        name = f"{prefix}_{role.upper()}_GROUPS"
        for entry in filter(str.strip, text(name).split(";")):
            group, _arrow, specialty = (part.strip() for part in entry.partition("=>"))
            if not group or bool(specialty) != (role == "coordinator"):
                form = "GROUP => SPECIALTY" if role == "coordinator" else "GROUP"
                raise WrongSetting(name, f"Give {form}, or several with semicolons between them.")
            grants.append(Grant(group, role, specialty))
    if not grants:
        remedy = f"Without a group nobody gets in. Name one for a role at least, like {example}."
        raise WrongSetting(f"{prefix}_MANAGER_GROUPS", remedy)
    return grants
