"""What a provider may get wrong or do differently, with a mock that says what it is told to."""

import json
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from urllib.parse import parse_qsl, urlsplit

import pytest
from joserfc import jwt
from joserfc.jwk import ECKey, OctKey

from mss_app.accounts.models import User
from tests.support.certificates import Authority
from tests.support.sign_on import configure

KEY = ECKey.generate_key(parameters={"kid": "one"})
SECRET = "s" * 32


class Answers(BaseHTTPRequestHandler):
    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        answer = self.server.answers.get(self.path)
        self.send_response(200 if answer else 401)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    do_POST = do_GET  # noqa: N815

    def log_message(self, *line):
        pass


@pytest.fixture
def sign_on(db, client, settings, monkeypatch, tmp_path):
    authority = Authority(tmp_path)
    server = HTTPServer(("127.0.0.1", 0), Answers)
    server.socket = authority.server_context().wrap_socket(server.socket, server_side=True)
    Thread(target=server.serve_forever, args=[0.01]).start()
    issuer = f"https://127.0.0.1:{server.server_port}"
    settings.PUBLIC_URL = "http://testserver"
    variables = {"ISSUER": issuer, "CA_FILE": authority.file, "CLIENT_ID": "ours"}
    variables |= {"CLIENT_SECRET": SECRET, "ICU_GROUPS": "icu", "GROUP_CLAIMS": "groups roles a.b"}
    configure(settings, monkeypatch, {f"OIDC_{name}": variables[name] for name in variables})

    def sign_on(claims=(), key=KEY, userinfo=None, described=(), then="/accounts/profile/"):
        endpoints = {
            f"{n}_endpoint": f"{issuer}/{n}" for n in ("authorization", "token", "userinfo")
        }
        description = {"issuer": issuer, "jwks_uri": f"{issuer}/keys", **endpoints}
        server.answers = {
            "/.well-known/openid-configuration": description | dict(described),
            "/keys": {"keys": [KEY.as_dict(private=False)]},
            "/userinfo": userinfo,
        }
        started = client.get("/accounts/oidc/", {"next": then}).url
        if not started.startswith(issuer):
            return started
        asked, now = dict(parse_qsl(urlsplit(started).query)), int(time.time())
        assert asked["code_challenge_method"] == "S256"
        usual = {"iss": issuer, "aud": "ours", "sub": "7", "nonce": asked["nonce"], "iat": now}
        usual |= {"exp": now + 60, "groups": ["icu"]}
        header = {"alg": "HS256" if isinstance(key, OctKey) else "ES256", "kid": "one"}
        token = {"access_token": "a", "token_type": "Bearer"}
        if key:
            token["id_token"] = jwt.encode(header, usual | dict(claims), key)
        server.answers["/token"] = token
        return client.get("/accounts/oidc/callback/", {"code": "c", "state": asked["state"]}).url

    yield sign_on
    server.shutdown()
    server.server_close()


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"claims": {"groups": "icu"}},
        {"claims": {"groups": None, "roles": ["icu"]}},
        {"claims": {"groups": [7], "a": {"b": ["icu"]}}},
        {"claims": {"groups": []}, "userinfo": {"sub": "7", "groups": ["icu"]}},
        {"claims": {"preferred_username": "O'Neil, <b>" + "x" * 300, "email": "none"}},
    ],
)
def test_these_get_in(sign_on, given):
    assert sign_on(**given) == "/accounts/profile/"
    User.objects.get(role="icu").full_clean()


@pytest.mark.parametrize(
    "given",
    [
        {"claims": {"aud": "another application"}},
        {"claims": {"aud": "another application", "azp": "ours"}},
        {"claims": {"iss": "https://other.invalid"}},
        {"claims": {"nonce": "of another login"}},
        {"claims": {"exp": 1}},
        {"claims": {"sub": ""}},
        {"claims": {"groups": ["ICU", "icu-guests"]}},
        {"key": None},
        {"key": ECKey.generate_key()},
        {"key": OctKey.import_key(SECRET)},
        {"userinfo": {"sub": "8", "groups": ["icu"]}},
        {"described": {"issuer": "https://other.invalid"}},
        {"described": {"token_endpoint": "http://other.invalid"}},
    ],
)
def test_these_do_not(sign_on, given):
    assert sign_on(**given) == "/accounts/login/"
    assert not User.objects.exists()


def test_a_login_leads_to_no_other_site(sign_on):
    assert sign_on(then="//other.invalid/") == "/"
