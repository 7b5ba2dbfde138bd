"""A server, and what can stand between it and its clients."""

import http.client
import socket
import subprocess
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from binaries import BIN, environment


class Server:
    """`soba serve`, on a free port."""

    def __init__(self, audit, *options):
        self.process = subprocess.Popen(
            [BIN / "soba", "--audit", audit, "serve", "--listen", "127.0.0.1:0", *options],
            env=environment(),
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            encoding="utf-8",
        )
        self.url = self.process.stdout.readline().strip()
        assert self.url.startswith("http"), "the server did not start"
        self.address = ("127.0.0.1", urlsplit(self.url).port)

    def close(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def connect(self):
        return http.client.HTTPConnection(*self.address, timeout=60)

    def ask(self, method, path, body=None, headers=None):
        """The answer's status and body."""
        connection = self.connect()
        connection.request(method, path, body, headers or {})
        answer = connection.getresponse()
        result = answer.status, answer.read()
        connection.close()
        return result


class Relay:
    """Passes bytes between clients and `target`, so that a URL can outlast its server.

    `cut` is shown each piece and its direction, "up" or "down". If it gives a number, only that
    many of the piece's bytes pass, and the connection is broken.
    """

    def __init__(self):
        self.target, self.cut = None, lambda way, piece: None
        self.passed = {"up": bytearray(), "down": bytearray()}
        self.listener = socket.create_server(("127.0.0.1", 0), backlog=256)
        self.url = f"http://127.0.0.1:{self.listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def forget(self):
        self.passed = {"up": bytearray(), "down": bytearray()}

    def close(self):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self.listener.accept()
                threading.Thread(target=self._attend, args=[client], daemon=True).start()

    def _attend(self, client):
        with client, suppress(OSError):
            if target := self.target:
                with socket.create_connection(target) as server:
                    down = threading.Thread(target=self._pass, args=[server, client, "down"])
                    down.start()
                    self._pass(client, server, "up")
                    down.join()

    def _pass(self, source, sink, way):
        with suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while piece := source.recv(1 << 16):
                most = self.cut(way, piece)
                self.passed[way] += piece[:most]
                sink.sendall(piece[:most])
                if most is not None:
                    break
        for end in (source, sink):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


class Site:
    """Some other web server. `answer` takes a method and a path, and gives a status, headers and
    a body."""

    def __init__(self, answer):
        site = self

        class Handler(BaseHTTPRequestHandler):
            def respond(self):
                self.rfile.read(int(self.headers.get("Content-Length", 0)))
                status, headers, body = site.answer(self.command, self.path)
                self.send_response(status)
                for name, value in (headers | {"Content-Length": len(body)}).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

            do_GET = do_POST = do_PUT = respond

            def log_message(self, *_):
                pass

        self.answer = answer
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=[0.05], daemon=True).start()

    def close(self):
        self.server.shutdown()
        self.server.server_close()


def holding(folder):
    """What a plain web server answers if it holds an export's folder."""

    def answer(method, path):
        file = folder / path.lstrip("/")
        if method != "GET":
            return 405, {}, b""
        return (200, {}, file.read_bytes()) if file.is_file() else (404, {}, b"")

    return answer
