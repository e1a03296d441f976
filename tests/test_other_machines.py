"""Code pages, unreliable servers and lower bounds. ``.ci/lowest`` runs on those bounds."""

import hashlib
import os
import shutil
import ssl
import subprocess
import sys
import threading
import tomllib
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from support import cli

import ctrp_wishart as cw
from ctrp_wishart.data import download
from ctrp_wishart.data.transfer import requested_wait

ROOT = Path(__file__).parents[1]
CONTENT = bytes(range(251)) * 1000
CUT = 32_768


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [("cp1252", "-1 µM nu é"), ("cp437", "-1 µM nu é"), ("ascii", "-1 uM nu e")],
)
def test_output_help_and_errors_are_readable_in_a_code_page(encoding, expected):
    program = (
        "from ctrp_wishart.cli import main\n"
        "main(['run', '--help'], standalone_mode=False)\n"
        "print('−1 µM ν é 薬')\n"
        "main(['−1'])"
    )
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    ran = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    printed = ran.stdout.decode(encoding)
    assert expected + r" \u85ac" in printed
    assert "µM" in printed or "in uM" in printed
    assert "No such command '-1'" in ran.stderr.decode(encoding)


def test_inspect_prints_its_minus_sign_under_cp1252():
    plates = ROOT / "tests/readers/cases/layout_gdsc1.csv"
    command = [sys.executable, "-m", "ctrp_wishart", "inspect", plates]
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    ran = subprocess.run(command, env=environment, capture_output=True)
    assert "(signal - blank)" in ran.stdout.decode("cp1252")
    assert ran.returncode == 0, ran.stderr


class Unreliable(BaseHTTPRequestHandler):
    """Gives the server's ``answers`` in turn, and then the file."""

    def do_GET(self):
        answer = self.server.answers.pop(0) if self.server.answers else "good"
        start = int(self.headers.get("Range", "bytes=0-").removeprefix("bytes=").rstrip("-"))
        self.server.starts.append(start)
        if answer == "whole":
            start = 0
        status = 206 if start else 200
        self.send_response(answer if isinstance(answer, int) else status)
        self.send_header("Retry-After", "7")
        self.send_header("Content-Length", str(len(CONTENT) - start))
        self.end_headers()
        if not isinstance(answer, int):
            self.wfile.write(CONTENT[start : start + CUT] if answer == "cut" else CONTENT[start:])


@pytest.fixture
def server(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Unreliable) as server:
        server.answers, server.starts, server.waits = [], [], []
        server.addresses = [f"http://127.0.0.1:{server.server_port}/file"]
        digest = hashlib.sha256(CONTENT).hexdigest()
        pin = {"size": len(CONTENT), "sha256": digest, "addresses": server.addresses}
        monkeypatch.setattr(download, "manifest", lambda name: {"files": {"file": pin}})
        monkeypatch.setattr(download.time, "sleep", server.waits.append)
        monkeypatch.delenv("CTRP_WISHART_MIRROR", raising=False)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def fetched(folder):
    path = download.fetch_file("set", "file", data_dir=folder)
    assert path.read_bytes() == CONTENT
    assert list(path.parent.iterdir()) == [path]
    return path


@pytest.mark.parametrize("last", ["good", "whole"])
def test_a_download_resumes_whether_or_not_ranges_are_served(server, tmp_path, last):
    server.answers += ["cut", "cut", "cut", "cut", last]
    fetched(tmp_path)
    assert server.starts == [0, CUT, 2 * CUT, 3 * CUT, 4 * CUT]


@pytest.mark.parametrize("status", [429, 503])
def test_a_busy_server_gets_its_pause(server, tmp_path, status):
    server.answers.append(status)
    fetched(tmp_path)
    assert server.waits == [7]


def test_fetch_outlasts_a_bad_server_and_names_a_refusal(server, tmp_path):
    server.answers += [403, "cut", 429]
    refused = cli("fetch", "set", "--data-dir", tmp_path)
    assert refused.exit_code == 2
    assert "answered 403" in refused.stderr
    assert "Verified" in cli("fetch", "set", "--data-dir", tmp_path).stdout
    assert server.starts == [0, 0, CUT, CUT]


def test_a_pause_is_read_from_a_date_and_capped():
    soon = format_datetime(datetime.now(UTC) + timedelta(seconds=50), usegmt=True)
    assert 0 < requested_wait(soon) <= 50
    assert requested_wait("86400") == requested_wait("Fri, 01 Jan 2100 00:00:00 GMT") == 60
    assert requested_wait("later") == requested_wait("Sat, 01 Jan 2000 00:00:00 GMT") == 0


def test_a_failed_download_leaves_nothing(server, tmp_path):
    server.answers += ["cut", 404]
    with pytest.raises(cw.InputError, match="answered 404"):
        fetched(tmp_path)
    assert not list((tmp_path / "set").iterdir())


def test_the_parts_of_killed_runs_are_used_and_cleared(server, tmp_path):
    (tmp_path / "set").mkdir()
    for size in [10, 500]:
        part = tmp_path / f"set/.file.{size}.part"
        part.write_bytes(CONTENT[:size])
        os.utime(part, (0, 0))
    fetched(tmp_path)
    assert server.starts == [500]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no umask.")
def test_a_download_follows_the_umask(server, tmp_path):
    before = os.umask(0o027)
    try:
        assert fetched(tmp_path).stat().st_mode & 0o777 == 0o640
    finally:
        os.umask(before)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate.")
def test_a_certificate_error_is_named(server, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = ["openssl", "req", "-x509", "-nodes", "-newkey", "rsa:2048", "-subj", "/CN=test"]
    subprocess.run([*request, "-keyout", key, "-out", certificate], check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with HTTPServer(("127.0.0.1", 0), Unreliable) as secure:
        secure.socket = context.wrap_socket(secure.socket, server_side=True)
        threading.Thread(target=secure.handle_request, daemon=True).start()
        server.addresses[:] = [f"https://127.0.0.1:{secure.server_port}/file"]
        with pytest.raises(cw.InputError, match="certificate could not be verified"):
            fetched(tmp_path)


def test_ci_pins_every_dependency_to_its_lower_bound():
    script = [sys.executable, ".ci/lower_bounds.py"]
    pins = subprocess.check_output(script, cwd=ROOT, text=True).split()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert [pin.replace("==", ">=") for pin in pins] == project["dependencies"]
    assert all("==" in pin for pin in pins)
    steps = (ROOT / ".ci/run").read_text(encoding="utf-8").splitlines()
    assert {".ci/lowest &", 'wait "$lowest"'} <= set(steps)


@pytest.mark.skipif(not shutil.which("make"), reason="make is absent.")
@pytest.mark.parametrize(("target", "tools"), [("demo", False), ("test", True), ("lint", True)])
def test_only_the_checks_install_the_tools_for_development(target, tools):
    command = ["make", "--dry-run", "--always-make", target]
    planned = subprocess.check_output(command, cwd=ROOT, text=True)
    assert "pip install" in planned
    assert ("[dev]" in planned) == tools
