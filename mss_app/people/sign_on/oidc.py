"""OpenID Connect: the code flow with PKCE, by Authlib."""

import ssl
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import DjangoIntegration, DjangoOAuth2App, OAuthError
from authlib.integrations.requests_client import OAuth2Session
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from joserfc.errors import JoseError

from mss_app.accounts.models import Origin
from mss_app.environment.sign_on import Provider
from mss_app.people.sign_on.identity import TIMEOUT_SECONDS, Identity, SignOnFailure

ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
# Only a private key of the provider may sign, whatever it offers besides.
ALGORITHMS = [f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)]
NAME_CLAIMS = ("preferred_username", "upn", "email", "sub")


class Abandoned(Exception):
    """The user cancelled, took too long, or loaded the answer a second time."""


def callback_url() -> str:
    return f"{settings.PUBLIC_URL}{reverse('accounts:oidc_callback')}"


class Client:
    """Reads the provider's description afresh, so that new keys and addresses count at once."""

    def __init__(self, provider: Provider) -> None:
        self.provider = provider
        # Requests would prefer its own list of authorities to the system's.
        trusted = str(provider.ca_file or ssl.get_default_verify_paths().cafile or "") or True
        always = {"verify": trusted, "timeout": TIMEOUT_SECONDS, "allow_redirects": False}

        class Session(OAuth2Session):  # type: ignore[misc]
            def request(self, method: str, url: str, **options: Any) -> Any:
                return super().request(method, url, **options | always)

        with _step("Read the provider's description"), Session() as session:
            url = f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration"
            answer = session.request("GET", url, withhold_token=True)
            answer.raise_for_status()
            described = dict(answer.json())
        self._app = DjangoOAuth2App(
            DjangoIntegration("oidc"),
            client_id=provider.client_id,
            client_secret=provider.client_secret,
            client_kwargs={"scope": provider.scopes, "code_challenge_method": "S256"},
            **_metadata(described, provider),
        )
        self._app.client_cls = Session

    def start(self, request: HttpRequest, *, ask_again: bool) -> HttpResponse:
        more = {"prompt": "login"} if ask_again else {}
        redirect: HttpResponse = self._app.authorize_redirect(request, callback_url(), **more)
        return redirect

    def finish(self, request: HttpRequest) -> Identity:
        started = self._app.framework.get_state_data(request.session, request.GET.get("state"))
        if not started or request.GET.get("error") == "access_denied":
            raise Abandoned
        expected = {"iss": self._app.server_metadata["issuer"], "aud": self.provider.client_id}
        options = {name: {"essential": True, "values": [expected[name]]} for name in expected}
        with _step("Redeem the code and verify the ID token"):
            token = self._app.authorize_access_token(request, claims_options=options)
        if not (claims := token.get("id_token") and token["userinfo"]) or not claims["sub"]:
            raise SignOnFailure("Verify the ID token", "the provider sent none that names a user.")
        sources = [claims, self._userinfo(token, claims)]
        groups = {group for source in sources for group in self._groups(source)}
        return Identity(
            Origin.OIDC,
            f"{claims['iss']} {claims['sub']}",
            _first(sources, *NAME_CLAIMS),
            _first(sources, "email"),
            [grant for grant in self.provider.grants if grant.group in groups],
        )

    def check_keys(self) -> None:
        with _step("Read the provider's keys"):
            if not self._app.fetch_jwk_set()["keys"]:
                raise ValueError

    def check_secret(self) -> None:
        """A provider looks at the client first, so a made-up code is refused for another reason."""
        step = "Log in as the client"
        with _step(step):
            try:
                self._app.fetch_access_token(callback_url(), code="none", code_verifier="x" * 43)
            except OAuthError as error:
                if error.error != "invalid_grant":
                    remedy = "Check OIDC_CLIENT_ID and OIDC_CLIENT_SECRET."
                    raise SignOnFailure(step, f"it answers {error.error!r}. {remedy}") from None

    def _userinfo(self, token: Any, claims: Mapping[str, Any]) -> Mapping[str, Any]:
        """Some providers name groups only here. Others cannot answer, and need not."""
        if "userinfo_endpoint" not in self._app.server_metadata:
            return {}
        try:
            with _step("Ask for the user's details"):
                info: Mapping[str, Any] = self._app.userinfo(token=token)
        except SignOnFailure:
            if not self._groups(claims):
                raise
            return {}
        if info.get("sub") != claims["sub"]:
            raise SignOnFailure("Ask for the user's details", "they are somebody else's.")
        return info

    def _groups(self, claims: Mapping[str, Any]) -> list[str]:
        groups = []
        for name in self.provider.group_claims:
            value: Any = claims
            for key in [name] if name in claims else name.split("."):
                value = value.get(key) if isinstance(value, Mapping) else None
            groups += value if isinstance(value, list) else [value]
        return [group for group in groups if isinstance(group, str)]


def _metadata(described: Mapping[str, Any], provider: Provider) -> dict[str, Any]:
    step = "Check the provider's description"
    if str(described.get("issuer")).rstrip("/") != provider.issuer.rstrip("/"):
        reason = f"it calls itself {described.get('issuer')!r}. OIDC_ISSUER must say the same."
        raise SignOnFailure(step, reason)
    names = [*ENDPOINTS, *({"userinfo_endpoint"} & described.keys())]
    for name in names:
        if not str(described.get(name)).startswith("https://"):
            raise SignOnFailure(step, f"its {name} is not an https:// address.")
    offered = described.get("token_endpoint_auth_methods_supported") or ["client_secret_basic"]
    method = "client_secret_basic" if "client_secret_basic" in offered else "client_secret_post"
    return {name: described[name] for name in ["issuer", *names]} | {
        "id_token_signing_alg_values_supported": ALGORITHMS,
        "token_endpoint_auth_method": method,
    }


def _first(sources: list[Mapping[str, Any]], *names: str) -> str:
    return next((str(each[name]) for name in names for each in sources if each.get(name)), "")


@contextmanager
def _step(step: str) -> Iterator[None]:
    try:
        yield
    except requests.exceptions.SSLError:
        reason = "its certificate cannot be verified. OIDC_CA_FILE must hold the issuer."
        raise SignOnFailure(step, reason) from None
    except requests.HTTPError as error:
        raise SignOnFailure(step, f"it answers with status {error.response.status_code}.") from None
    except (requests.ConnectionError, requests.Timeout):
        raise SignOnFailure(step, "the provider does not answer.") from None
    except (AuthlibBaseError, JoseError) as error:
        raise SignOnFailure(step, f"{f'{error.error}: {error.description}'[:200]!r}.") from None
    except (OSError, ValueError, TypeError, KeyError):
        raise SignOnFailure(step, "the answer is not what OpenID Connect prescribes.") from None
