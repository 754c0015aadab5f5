"""Tries each guard of `nullcline serve` against a server that the test has started."""

import base64
import json
import os
import shlex
import socket
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from tools import PROGRAM, ROOT, run
from workbench import PATIENCE, Server, serving

MODEL = "par K=3\nx' = x*(1 - x/K)\ninit x=0.5\n"
MAX_BODY = 8 << 20
MAX_CONNECTIONS = 64
MAX_RUNNING = 8
READ = {"task": {"read": {}}, "name": "model.ode", "text": MODEL}
ROUTES = [("", None), ("main.js", None), ("examples", None), ("file", {"version": None}), ("work", READ)]


@pytest.fixture
def file(tmp_path: Path) -> Path:
    (tmp_path / "mine.ode").write_text(MODEL)
    return tmp_path / "mine.ode"


@pytest.fixture
def server(file: Path) -> Iterator[Server]:
    with serving(file.parent, file.name) as server:
        yield server


def status(server: Server, path: str, body: object = None, **headers: str) -> int:
    with server.send(path, body, **headers) as response:
        return response.status


def overwriting(server: Server) -> dict[str, str]:
    return {"text": "y' = 1\n", "replaces": server.ask("file", {"version": None})["version"]}


def sockets(server: Server) -> list[str]:
    """The local address of each TCP socket that the server holds, as Linux writes it."""
    own = {os.readlink(link) for link in Path(f"/proc/{server.process.pid}/fd").iterdir()}
    tables = [table for table in [Path("/proc/net/tcp"), Path("/proc/net/tcp6")] if table.exists()]
    rows = [line.split() for table in tables for line in table.read_text().splitlines()[1:]]
    return [row[1] for row in rows if f"socket:[{row[9]}]" in own]


def test_it_listens_on_loopback_only(server: Server) -> None:
    assert sockets(server) == [f"0100007F:{server.port:04X}"]


def test_connections_wait_their_turn(server: Server) -> None:
    with ExitStack() as stack:
        connections = [stack.enter_context(closing(server.connect())) for _ in range(MAX_CONNECTIONS + 5)]
        for connection in connections:
            connection.request("GET", server.prefix)
        assert all(connection.getresponse().read() for connection in connections[:MAX_CONNECTIONS])
        assert len(sockets(server)) <= 1 + MAX_CONNECTIONS
        for connection in connections[:5]:
            connection.close()
        assert connections[-1].getresponse().status == 200


def test_a_second_server_gets_its_own_port_and_token(server: Server, file: Path) -> None:
    with serving(file.parent, file.name) as second:
        assert second.port != server.port
        assert len(second.prefix.strip("/")) == 32
        assert (status(second, server.prefix), status(second, second.prefix)) == (403, 200)


def test_every_route_needs_the_token(server: Server, file: Path) -> None:
    token = server.prefix.strip("/")
    near = token[:-1] + ("1" if token[-1] == "0" else "0")
    for path, body in [*ROUTES, ("save", overwriting(server))]:
        for prefix in ["/", "//", f"/{near}/", f"/{token[:-1]}/", f"/{token}0/"]:
            assert status(server, prefix + path, body) == 403, prefix + path
    assert file.read_text() == MODEL
    assert [status(server, path, body) for path, body in ROUTES] == [200] * len(ROUTES)


def test_a_foreign_host_or_origin_is_refused(server: Server, file: Path) -> None:
    port = server.port
    hosts = [f"other.invalid:{port}", f"127.0.0.1.invalid:{port}", f"127.0.0.1:{port}0", "127.0.0.1", ""]
    origins = ["null", f"https://127.0.0.1:{port}", *(f"http://{host}" for host in hosts)]
    for path, body in [*ROUTES, ("save", overwriting(server))]:
        assert {status(server, path, body, Host=host) for host in hosts} == {403}
        assert {status(server, path, body, Origin=origin) for origin in origins} == {403}
    assert file.read_text() == MODEL
    assert status(server, "work", READ, Host=f"localhost:{port}", Origin=f"http://localhost:{port}") == 200


def test_the_browser_is_started_with_an_address_that_works_once(tmp_path: Path) -> None:
    os.mkfifo(tmp_path / "opened")
    (tmp_path / "xdg-open").write_text(f'#!/bin/sh\necho "$1" >{shlex.quote(str(tmp_path / "opened"))}\n')
    (tmp_path / "xdg-open").chmod(0o755)
    with serving(tmp_path, opener={"PATH": str(tmp_path)}) as server:
        opened = urlsplit(run("cat", tmp_path / "opened").strip())
        assert opened.port == server.port
        assert server.prefix.strip("/") not in opened.path
        with server.send(opened.path) as response:
            assert (response.status, response.getheader("Location")) == (303, server.prefix)
        assert status(server, opened.path) == 403


def test_every_answer_has_the_policy(server: Server) -> None:
    for path, body in [*ROUTES, ("/", None), ("nothing", None)]:
        with server.send(path, body) as response:
            policy = response.getheader("Content-Security-Policy", "")
            assert "default-src 'none'; script-src 'self';" in policy
            assert "frame-ancestors 'none'" in policy
            assert "unsafe" not in policy
            assert response.getheader("Access-Control-Allow-Origin") is None


def test_it_reads_and_writes_no_other_file(server: Server, file: Path) -> None:
    other = file.with_name("other.tex")
    other.write_text("\\[ \\dot{x} = -secret \\]")
    for path in [other.name, f"../{other.name}", f"%2e%2e/{other.name}", f"x/{other}", file.name]:
        assert status(server, path) == 404
    assert status(server, "file", {"version": None, "name": other.name}) == 400
    assert status(server, "save", {**overwriting(server), "name": other.name}) == 400
    document = b"\\documentclass{article}\\begin{document}\\input{other}\\end{document}"
    events = server.work(task={"import": {}}, name=str(other), text=base64.b64encode(document).decode())
    assert "secret" not in json.dumps(events)
    assert "only this one file was given" in events[-1]["end"]
    assert sorted(file.parent.iterdir()) == [file, other]


def test_without_a_named_model_nothing_is_written(tmp_path: Path) -> None:
    with serving(tmp_path) as server:
        assert status(server, "save", {"text": MODEL, "replaces": None}) == 404
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "text"),
    [("paper.tex", "\\[ \\dot x = -x \\]"), ("m.xml", (ROOT / "tests/import/vesicle.xml").read_text())],
)
def test_a_source_is_never_replaced(tmp_path: Path, name: str, text: str) -> None:
    (tmp_path / name).write_text(text)
    with serving(tmp_path, name) as server:
        assert "not a model file" in server.ask("save", overwriting(server))["error"]
    assert (tmp_path / name).read_text() == text


def test_saving_needs_the_version_on_disk_and_keeps_its_line_ends(server: Server, file: Path) -> None:
    stale = overwriting(server)
    file.write_text("# größer\r\nz' = 2\r\n", encoding="utf-16", newline="")
    theirs = file.read_bytes()
    assert server.ask("file", {"version": stale["replaces"]})["text"] == "# größer\r\nz' = 2\r\n"
    assert not server.ask("save", stale)["saved"]
    assert not server.ask("save", {**stale, "replaces": None})["saved"]
    assert "past the limit" in server.ask("save", {**overwriting(server), "text": "#" * (3 << 20)})["error"]
    assert file.read_bytes() == theirs
    assert server.ask("save", overwriting(server))["saved"]
    assert file.read_bytes() == b"y' = 1\r\n"


def test_a_large_or_malformed_request_is_refused(server: Server) -> None:
    head = f"POST {server.prefix}work HTTP/1.1\r\nHost: 127.0.0.1:{server.port}\r\n".encode()
    requests = {
        head + b"Content-Length: %d\r\n\r\n" % (1 << 50): b"413",
        head + b"Transfer-Encoding: chunked\r\n\r\n%x\r\n" % (2 * MAX_BODY) + b" " * (MAX_BODY + 1): b"413",
        (head + b"Long: ").ljust(64 << 10, b"x"): b"431",
        head + b"Content-Length: 2\r\n\r\n{]": b"400",
    }
    for request, expected in requests.items():
        with socket.create_connection(("127.0.0.1", server.port), PATIENCE) as connection:
            connection.sendall(request)
            assert connection.makefile("rb").readline().split()[1] == expected
    assert status(server, "work", READ) == 200


def test_work_waits_its_turn_and_hanging_up_cancels_it(server: Server) -> None:
    # Hours of rows. Since none is read, each task pauses and keeps its place.
    text = "x[1..400]'=-x[j]\ninit x[1..400]=1\n@ total=9, dt=1e-7\ndone\n"
    endless = {**READ, "text": text, "task": {"simulate": {"show": [], "log": False}}, "download": "csv"}
    with ExitStack() as stack:
        running = [stack.enter_context(server.send("work", endless)) for _ in range(MAX_RUNNING)]
        for response in running:
            assert [next(iter(json.loads(response.readline()))) for _ in range(2)] == ["command", "file"]
        last = stack.enter_context(server.send("work", READ))
        assert json.loads(last.readline())["stage"] == "Waiting for other work"
        running[0].close()
        assert json.loads(last.readlines()[-1]) == {"end": None}


@pytest.mark.parametrize(
    "task",
    [
        {"simulate": {"to": "20", "show": ["y"], "log": True}},
        {"phase": {"axes": ["y=0..3", "x"], "from": ["x=1,y=1/2"]}},
        {"bifurcate": {"range": "K=0.5..2", "show": "y", "log": False, "cycles": False}},
        {"map": {"ranges": ["K=0.5..2", "d=0.1..0.2"]}},
    ],
    ids=lambda task: next(iter(task)),
)
def test_the_command_that_a_view_shows_draws_the_same_figure(server: Server, tmp_path: Path, task: object) -> None:
    text = (ROOT / "models/rosenzweig-macarthur.ode").read_text()
    (tmp_path / "my model.ode").write_text(text)
    events = server.work(task=task, name="my model.ode", text=text, sets=["poor"], changes=["r=3/2"])
    run(PROGRAM, *shlex.split(events[0]["command"])[1:], folder=tmp_path)
    [drawn] = tmp_path.glob("*.svg")
    assert next(event["part"]["svg"] for event in events if "part" in event) == drawn.read_text()


@pytest.mark.parametrize(
    ("name", "cause"), [("-", "standard input"), (".", "folder"), ("no/such.ode", "no folder"), ("mine", "mine.ode?")]
)
def test_what_cannot_be_edited_is_an_error(file: Path, name: str, cause: str) -> None:
    command = [str(PROGRAM), "serve", name, "--no-open"]
    done = subprocess.run(command, cwd=file.parent, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 2
    assert cause in done.stderr
