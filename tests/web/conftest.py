"""Real Chromium on the built site. These tests run only if CERTIFY_BROWSER is `quick` or `all`."""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.support.guides import ROOT
from tests.web.visitor import Visitor

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")


class Handler(SimpleHTTPRequestHandler):
    """A plain static host, which can also put other bytes in place of a file."""

    def do_GET(self):
        self.server.requests.append(self.path)
        body = self.server.replaced.get(self.path.removeprefix("/site/"))
        if body is None:
            return super().do_GET()
        self.send_response(200 if body else 404)
        self.send_header("Content-Type", self.guess_type(self.path))
        self.end_headers()
        self.wfile.write(body)
        return None

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    if os.environ.get("CERTIFY_BROWSER") not in ("quick", "all"):
        pytest.skip("set CERTIFY_BROWSER to quick or all")
    folder = tmp_path_factory.mktemp("host") / "site"
    subprocess.run([sys.executable, ROOT / "web" / "build", folder], check=True)
    return folder


@pytest.fixture(scope="session")
def browser(site):
    from playwright.sync_api import sync_playwright

    path = os.environ.get("CERTIFY_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    assert path, "put Chromium on the PATH, or set CERTIFY_CHROMIUM"
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture(scope="session")
def visit(site, browser):
    """Open the page, served from a subfolder, in a new profile."""

    @contextmanager
    def visit(replaced=None):
        handler = partial(Handler, directory=site.parent)
        with ThreadingHTTPServer(("127.0.0.1", 0), handler) as host, browser.new_context() as tab:
            host.requests, host.replaced = [], replaced or {}
            threading.Thread(target=host.serve_forever, daemon=True).start()
            try:
                yield Visitor(tab.new_page(), host)
            finally:
                host.shutdown()

    return visit


@pytest.fixture(scope="session")
def loaded(visit):
    with visit() as visitor:
        assert visitor.wait() == "Ready for a certificate."
        yield visitor


@pytest.fixture
def visitor(loaded):
    """One page serves most tests, since loading takes seconds. None may cause an error in it."""
    loaded.reset()
    yield loaded
    assert loaded.errors == []
