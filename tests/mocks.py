"""Small servers on loopback, for lodserver to stand behind or to leave alone."""

import http.client
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


@contextmanager
def answering(respond):
    """Serves `respond(handler)` for every request, and gives its address."""

    class Handler(BaseHTTPRequestHandler):
        do_GET = do_POST = do_PUT = respond  # noqa: N815

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def send(handler, body, status=200):
    handler.send_response(status)
    handler.send_header("Content-Length", str(len(body := body.encode())))
    handler.end_headers()
    handler.wfile.write(body)


@contextmanager
def watched_server():
    """An address, and the list of whatever is asked of it."""
    asked = []

    def note(handler):
        asked.append(handler.path)
        handler.send_error(404)

    with answering(note) as address:
        yield address, asked


def proxy(prefix, behind, log=None):
    """Passes on what is under a path, without that path, to the address that `behind()` gives."""

    def pass_on(handler):
        if log is not None:
            log.append(handler.path)
        if not handler.path.startswith(f"{prefix}/"):
            return handler.send_error(404)
        body = handler.rfile.read(int(handler.headers.get("Content-Length", 0)))
        headers = {name: value for name, value in handler.headers.items() if name != "Host"}
        with closing(http.client.HTTPConnection(urlsplit(behind()).netloc)) as upstream:
            upstream.request(handler.command, handler.path.removeprefix(prefix), body, headers)
            answer = upstream.getresponse()
            handler.send_response_only(answer.status)
            for name, value in answer.getheaders():
                if name.lower() not in ("transfer-encoding", "connection"):
                    handler.send_header(name, value)
            handler.end_headers()
            return handler.wfile.write(answer.read())

    return answering(pass_on)
