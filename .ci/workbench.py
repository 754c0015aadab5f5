"""Starts `nullcline serve`, and speaks to that one server."""

import http.client
import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from tools import PROGRAM

# Only so that a fault cannot hang the run; nothing is expected to take this long.
PATIENCE = 300


@dataclass
class Server:
    process: subprocess.Popen[str]
    address: str

    @property
    def port(self) -> int:
        return urlsplit(self.address).port or 0

    @property
    def prefix(self) -> str:
        """The token, between slashes."""
        return urlsplit(self.address).path

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def send(self, path: str, body: object = None, **headers: str) -> http.client.HTTPResponse:
        """A path without a leading slash gets the token. Closing the response hangs up."""
        connection = self.connect()
        method, data = ("GET", None) if body is None else ("POST", json.dumps(body))
        connection.request(
            method, path if path.startswith("/") else self.prefix + path, data, {"Connection": "close", **headers}
        )
        return connection.getresponse()

    def ask(self, path: str, body: object) -> dict[str, Any]:
        with self.send(path, body) as response:
            assert response.status == 200, response.read()
            answer: dict[str, Any] = json.load(response)
            return answer

    def work(self, **order: object) -> list[dict[str, Any]]:
        with self.send("work", {"name": "model.ode", **order}) as response:
            assert response.status == 200, response.read()
            return [json.loads(line) for line in response]

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()


@contextmanager
def serving(folder: Path, *arguments: str, opener: dict[str, str] | None = None) -> Iterator[Server]:
    """It opens no browser, unless `opener` is given: an environment in which that is a mock."""
    command = [str(PROGRAM), "serve", *arguments, *([] if opener else ["--no-open"])]
    with subprocess.Popen(command, cwd=folder, env=opener, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            yield Server(process, process.stdout.readline().strip())
        finally:
            process.kill()
