"""The network is stood for by settings and by the test client's caller; nothing here opens a socket."""

import socket

import pytest

from tests.support.dashboard import ask, client_of
from tests.support.record import Record, by_hand, suction
from vadose.dashboards.guard import MOST_WRONG_PASSWORDS

NETWORK = 'host = "0.0.0.0"\n'
PASSWORD = "ውሃ pass:word"
PHONE = {"base_url": "http://192.0.2.7:8765", "environ_base": {"REMOTE_ADDR": "192.0.2.20"}}


@pytest.fixture
def dashboard(tmp_path, monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "FieldPi")
    (tmp_path / "secret").write_text(PASSWORD + "\n", "utf-8")
    return lambda settings="": client_of(Record(tmp_path, f"{by_hand(suction())}[dashboard]\n{settings}"))


def note(client, **options):
    """The status of an attempt to add a note, which must have been stored if and only if that says so."""
    before = len(ask(client, "notes"))
    status = client.post("/api/v1/notes", json={"text": "hello"}, **options).status_code
    assert len(ask(client, "notes")) - before == (status == 201)
    return status


@pytest.mark.parametrize(
    ("settings", "known", "unknown"),
    [
        ("", ["localhost:8765", "127.0.0.1:8765", "[::1]:8765"], ["192.0.2.7", "fieldpi.local"]),
        (NETWORK, ["192.0.2.7:8765", "[2001:db8::1]:80", "FieldPi.local:8765", "fieldpi"], ["other.local"]),
        ('hosts = ["Soil.example.org"]', ["soil.example.org:443"], ["x.soil.example.org"]),
    ],
)
def test_host_names(dashboard, settings, known, unknown):
    client = dashboard(settings)
    unknown = [*unknown, "example.com", "localhost.example.com", "127.0.0.1.example.com:8765", ""]
    for path in ("/", "/healthz", "/api/v1/latest"):
        found = {
            host: client.head(path, headers={"Host": host}, buffered=True).status_code
            for host in known + unknown
        }
        assert found == dict.fromkeys(known, 200) | dict.fromkeys(unknown, 400)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 201),
        ({"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"}, 201),
        ({"Origin": "http://example.com"}, 403),
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Referer": "http://example.com/page"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_posts_from_other_sites(dashboard, headers, status):
    assert note(dashboard(), headers=headers) == status


def test_without_a_password_the_network_may_only_look(dashboard):
    client = dashboard(NETWORK)
    assert client.get("/api/v1/site", **PHONE).json["changes"] == "refused"
    assert note(client, **PHONE) == note(client, auth=("", ""), **PHONE) == 403
    for path in ("readings", "imports"):
        assert client.post(f"/api/v1/{path}", **PHONE).status_code == 403


def test_a_caller_from_afar_is_not_trusted_for_what_the_settings_say(dashboard):
    assert note(dashboard(), environ_base=PHONE["environ_base"]) == 403
    assert note(dashboard('hosts = ["proxy.example"]'), base_url="http://proxy.example") == 403


def test_changes_take_the_password(dashboard):
    client = dashboard(NETWORK + 'password_file = "secret"')
    assert note(client, **PHONE) == note(client, auth=("", "wrong"), **PHONE) == note(client) == 401
    assert note(client, auth=("anyone", PASSWORD), **PHONE) == 201
    assert not any("pass:word" in client.get(path).text for path in ("/api/v1/site", "/healthz"))


def test_a_password_that_cannot_be_read_opens_nothing(dashboard, tmp_path, monkeypatch):
    monkeypatch.delenv("NO_SUCH_PASSWORD", raising=False)
    assert note(dashboard(NETWORK + 'password_env = "NO_SUCH_PASSWORD"'), auth=("", "")) == 503
    (tmp_path / "secret").write_text("\n")
    assert note(dashboard(NETWORK + 'password_file = "secret"'), auth=("", "")) == 403


def test_wrong_passwords_are_slowed(dashboard):
    client = dashboard('password_file = "secret"')
    for _ in range(MOST_WRONG_PASSWORDS):
        client.post("/api/v1/notes", auth=("", "wrong"))
    assert note(client, auth=("", PASSWORD)) == 429


def test_the_page_may_load_nothing_from_elsewhere(dashboard):
    with dashboard().get("/") as reply:
        assert "default-src 'self'" in reply.headers["Content-Security-Policy"]
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
