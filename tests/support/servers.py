"""An S3 server (moto's) and an HTTP server on loopback, which count and can misbehave."""

import contextlib
import email.utils
import http.server
import logging
import os
import re
import threading
from pathlib import Path
from unittest import mock
from urllib.parse import unquote, urlsplit

KEY, SECRET = "dummy-key-id", "dummy-secret-value"
BLOCK = 1 << 20


class Server:
    """`fault` gets the number of a request, and may give a status, or one of the words below.

    "short" breaks off in the middle, "less" honestly sends half the range, "shifted" another one.
    "whole" ignores the range, and "endless" also states no length. A status may come in a pair:
    with its headers for `Web`, and with its error code for `S3`.
    """

    def __init__(self):
        self.fault = lambda number: None
        self.reset()

    def reset(self):
        self.requests = []
        self.headers = []
        self.sent = 0

    def note(self, method, path, headers):
        self.requests.append((method, path))
        self.headers.append(headers)
        return self.fault(len(self.requests))

    @contextlib.contextmanager
    def serving(self, server):
        self.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield self
        finally:
            server.shutdown()
            server.server_close()


class _Handler(http.server.SimpleHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def handle(self):
        with contextlib.suppress(ConnectionError):
            super().handle()

    def do_GET(self):
        web = self.server.web
        fault = web.note("GET", self.path, self.headers)
        path = web.folder / unquote(urlsplit(self.path).path).lstrip("/")
        if isinstance(fault, int):
            self.send_error(fault, f"no: {self.path} {self.headers['Authorization']}")
        elif isinstance(fault, tuple):
            self.send_response_only(fault[0])
            for header in {**fault[1], "Content-Length": 0}.items():
                self.send_header(*header)
            self.end_headers()
        elif path.is_file():
            with open(path, "rb") as file:
                self.send_file(web, file, fault)
        else:
            super().do_GET()

    def send_file(self, web, file, fault):
        status = os.fstat(file.fileno())
        start, stop = 0, status.st_size
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"] or "")
        if wanted and web.has_ranges and fault not in ("whole", "endless"):
            start, stop = int(wanted[1]), min(int(wanted[2]) + 1, stop)
            if start >= stop:
                return self.send_error(416)
            if fault == "less":
                stop = (start + stop + 1) // 2
            if fault == "shifted":
                start += 1
            self.send_response(206)
            self.send_header("Content-Range", f"bytes {start}-{stop - 1}/{status.st_size}")
        else:
            self.send_response(200)
        if fault == "endless":
            self.send_header("Connection", "close")
        else:
            self.send_header("Content-Length", stop - start)
        self.send_header("ETag", f'"{status.st_mtime_ns}"')
        self.send_header("Last-Modified", email.utils.formatdate(status.st_mtime, usegmt=True))
        self.end_headers()
        if fault == "short":
            stop, self.close_connection = (start + stop) // 2, True
        for offset in range(start, stop, BLOCK):
            web.before_block(offset)
            block = os.pread(file.fileno(), min(BLOCK, stop - offset), offset)
            web.sent += len(block)
            self.wfile.write(block)


class Web(Server):
    def __init__(self, folder):
        super().__init__()
        self.folder = Path(folder)
        self.has_ranges = True
        self.before_block = lambda offset: None
        self.options = {}

    def running(self):
        def handler(*arguments):
            return _Handler(*arguments, directory=self.folder)

        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
        server.web = self
        return self.serving(server)

    def put(self, path, name):
        target = self.folder / name
        target.unlink(missing_ok=True)
        target.symlink_to(path)
        return f"{self.address}/{name}"


def _objects_in_memory():
    """moto reads a whole object from its disk for each request, however small the range."""
    from moto.s3.models import FakeKey

    stored = FakeKey.value

    def value(key):
        if "in_memory" not in vars(key):
            key.in_memory = stored.fget(key)
        return key.in_memory

    def set_value(key, new):
        vars(key).pop("in_memory", None)
        stored.fset(key, new)

    return mock.patch.object(FakeKey, "value", property(value, set_value))


class S3(Server):
    BUCKET = "bucket"

    @contextlib.contextmanager
    def running(self):
        import s3fs
        from moto.server import DomainDispatcherApplication, create_backend_app
        from werkzeug.serving import make_server

        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        self._moto = DomainDispatcherApplication(lambda _: create_backend_app("s3"))
        server = make_server("127.0.0.1", 0, self._application, threaded=True)
        with _objects_in_memory(), self.serving(server):
            self.options = {
                "key": KEY,
                "secret": SECRET,
                "endpoint_url": self.address,
                "client_kwargs": {"region_name": "us-east-1"},
                "config_kwargs": {"retries": {"total_max_attempts": 1}, "read_timeout": 300},
            }
            self.filesystem = s3fs.S3FileSystem(**self.options)
            self.filesystem.call_s3("create_bucket", Bucket=self.BUCKET)
            try:
                yield self
            finally:
                self.clear()

    def clear(self):
        self.fault = lambda number: None
        for name in self.names():
            self.filesystem.rm_file(f"{self.BUCKET}/{name}")
        self.reset()

    def stored(self, name):
        """moto's record of an object, which takes no request."""
        from moto.core import DEFAULT_ACCOUNT_ID
        from moto.s3.models import s3_backends

        return s3_backends[DEFAULT_ACCOUNT_ID]["aws"].get_object(self.BUCKET, name)

    def _failed_condition(self, request):
        """S3 tests If-Match on completing a multipart upload too, and moto does not."""
        if request["REQUEST_METHOD"] == "POST" and (tag := request.get("HTTP_IF_MATCH")):
            stored = self.stored(request["PATH_INFO"].split("/", 2)[2])
            if tag.strip('"') != stored.etag.strip('"'):
                return 412, "PreconditionFailed"
        return None

    def _application(self, request, start_response):
        fault = self.note(request["REQUEST_METHOD"], request["PATH_INFO"], request)
        if isinstance(fault, int):
            fault = fault, "AccessDenied" if fault == 403 else "Unhappy"
        fault = fault or self._failed_condition(request)
        if isinstance(fault, tuple):
            status, code = fault
            request["wsgi.input"].read(int(request.get("CONTENT_LENGTH") or 0))
            start_response(f"{status} No", [("Content-Type", "application/xml")])
            if request["REQUEST_METHOD"] != "HEAD":
                yield f"<Error><Code>{code}</Code><Message>{KEY} {SECRET}</Message></Error>".encode()
            return
        for body in self._moto(request, start_response):
            stop = len(body) // 2 if fault == "short" else len(body)
            for offset in range(0, stop, BLOCK):
                block = body[offset : min(offset + BLOCK, stop)]
                self.sent += len(block)
                yield block

    def put(self, path, name):
        self.filesystem.put(str(path), f"{self.BUCKET}/{name}", recursive=Path(path).is_dir())
        return f"s3://{self.BUCKET}/{name}"

    def get(self, name, path):
        self.filesystem.get_file(f"{self.BUCKET}/{name}", str(path))
        return path

    def names(self):
        self.filesystem.invalidate_cache()
        return sorted(name.split("/", 1)[1] for name in self.filesystem.find(self.BUCKET))
