"""Each way of failing to reach an audit is named for what it is."""

import socket
from contextlib import closing
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from .people import Person

PAGE = {"Content-Type": "text/html"}


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((502, PAGE, b"<h1>Bad Gateway</h1>"), "a proxy in front of it answers with its own error"),
        ((200, PAGE, b"<h1>Sign in</h1>"), "a web page that is not the audit's"),
        ((403, PAGE, b"<h1>Blocked</h1>"), "a web page that is not the audit's"),
        ((404, PAGE, b"<h1>Not found</h1>"), "there is no audit at"),
        ((200, {}, b"Hello"), "not with an audit's checkpoint"),
        ((301, {"Location": "/moved/checkpoint"}, b""), "sends visitors on to /moved/"),
    ],
)
def test_something_else_answers(tmp_path, site, answer, cause):
    asked = set()
    web = site(lambda method, path: asked.add(path) or answer)
    assert cause in Person(tmp_path, "Visitor", web.url).refused("status")
    assert asked == {"/checkpoint"}


def test_nothing_answers(tmp_path):
    with closing(socket.socket()) as held:
        held.bind(("127.0.0.1", 0))
        visitor = Person(tmp_path, "Visitor", f"http://127.0.0.1:{held.getsockname()[1]}")
        assert "nothing listens there" in visitor.refused("status")


def test_a_slip_in_the_url(state):
    for url, cause in [
        (f"{state.url}/november", "Check the URL"),
        (state.url.replace("http:", "https:"), "does not speak TLS"),
        (state.url.removeprefix("http://"), "http://"),
    ]:
        state.observer.url = url
        assert cause in state.observer.refused("status"), url


def serve_with_tls(state, name="127.0.0.1", days_left=1):
    """Gives the certificate of an authority that vouches for the server's."""
    own, authority = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    now = datetime.now(UTC)

    def issue(file, key, extension):
        names = [x509.Name.from_rfc4514_string(f"CN={it}") for it in ("authority", file)]
        lifetime = now - timedelta(days=2), now + timedelta(days=days_left)
        builder = x509.CertificateBuilder(*names, key.public_key(), 1, *lifetime)
        signed = builder.add_extension(extension, critical=False).sign(authority, SHA256())
        (state.folder / file).write_bytes(signed.public_bytes(Encoding.PEM))
        return state.folder / file

    chain = issue("server", own, x509.SubjectAlternativeName([x509.IPAddress(ip_address(name))]))
    key = state.folder / "server.key"
    key.write_bytes(own.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    state.stop()
    state.serve("--certificate", chain, "--certificate-key", key)
    state.observer.url = state.server.url
    return issue("authority", authority, x509.BasicConstraints(ca=True, path_length=None))


def test_tls(state):
    observer = state.observer
    authority = serve_with_tls(state)
    assert "does not know who issued it" in observer.refused("status")
    observer.settings["SSL_CERT_FILE"] = authority
    observer.soba("note", "Over TLS.")
    assert observer.url.startswith("https://") and "Over TLS." in state.log()

    observer.url = observer.url.replace("https:", "http:")
    assert "https://" in observer.refused("status")
    serve_with_tls(state, name="127.0.0.2")
    assert "it is for another name" in observer.refused("status")
    serve_with_tls(state, days_left=-1)
    assert "it has expired" in observer.refused("status")
