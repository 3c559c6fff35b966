"""Try the settings step by step. Each check gives a line per step, and raises at one that fails."""

from collections.abc import Iterable, Iterator

from mss_app.environment.sign_on import Directory, Grant, Provider
from mss_app.hospital.names import find_specialty
from mss_app.people.sign_on import ldap, oidc
from mss_app.people.sign_on.identity import SignOnFailure, specialty_names


def check_directory(directory: Directory) -> Iterator[str]:
    for url in directory.servers:
        with ldap.link_to(directory, [url]) as link:
            yield f"Connect to {url.geturl()}, and verify its certificate"
            if directory.bind_dn:
                yield "Log in as the service account"
            wanted = {directory.group_base: "LDAP_GROUP_BASE", directory.base: "LDAP_BASE"}
            wanted |= {each.group: f"LDAP_{each.role.upper()}_GROUPS" for each in directory.grants}
            for dn, setting in wanted.items():
                if not link.exists(dn):
                    reason = f"it does not exist, or may not be read. Check {setting}."
                    raise SignOnFailure(f"Read {dn}", reason)
                yield f"Read {dn}"
    yield from _check_specialties(directory.grants, "LDAP")


def check_user(directory: Directory, name: str, password: str | None) -> Iterator[str]:
    with ldap.link_to(directory) as link:
        person = link.find(name)
        if person is None:
            reason = "nobody has this name. Check LDAP_BASE and LDAP_USER_FILTER."
            raise SignOnFailure("Find the user", reason)
        identity = person.identity
        yield f"Find the user: {person.dn}, with the id {identity.stable_id}"
        yield f"Find the groups: {'; '.join(sorted(person.groups)) or 'none'}"
        if identity.role is None:
            raise SignOnFailure("Give a role", "no setting names one of these groups.")
        specialties = specialty_names(identity.grants) if identity.role == "coordinator" else []
        yield f"Give a role: {', '.join([identity.role, *specialties])}"
        if password is not None:
            if not link.accepts(person.dn, password):
                raise SignOnFailure("Check the password", "it is wrong, or the account is locked.")
            yield "Check the password"


def check_provider(provider: Provider) -> Iterator[str]:
    client = oidc.Client(provider)
    yield f"Read the description of {provider.issuer}, and verify its certificate"
    client.check_keys()
    yield "Read the provider's keys"
    client.check_secret()
    yield f"Log in as the client. Its redirect address must be {oidc.callback_url()}"
    yield from _check_specialties(provider.grants, "OIDC")


def _check_specialties(grants: Iterable[Grant], prefix: str) -> Iterator[str]:
    for name in specialty_names(grants):
        if find_specialty(name) is None:
            reason = f"there is none. Load the schedule, or correct {prefix}_COORDINATOR_GROUPS."
            raise SignOnFailure(f"Find the specialty {name}", reason)
        yield f"Find the specialty {name}"
