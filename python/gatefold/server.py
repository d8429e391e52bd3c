"""A process of 'gatefold serve'."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import warnings
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .session import FileName, Session

PROTOCOL_VERSION = 1
SECONDS_TO_END = 2


class GatefoldError(Exception):
    """A request has failed. The kind is 'input', 'memory' or 'fault', or 'server' if the process is gone."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


def _usual_command() -> list[str]:
    beside = Path(__file__).resolve().parents[2] / "dist" / "gatefold.cjs"
    return ["node", str(beside)] if beside.is_file() else ["gatefold"]


def _end(process: subprocess.Popen[bytes]) -> None:
    for stream in (process.stdin, process.stdout):
        with contextlib.suppress(OSError):
            if stream is not None:
                stream.close()
    try:
        process.wait(SECONDS_TO_END)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Server:
    """It ends with `close`, with its `with` block, or with Python. Use one in each thread or process.

    `command` starts Gatefold. By default it is the one in this package, or else `gatefold` on the PATH.
    """

    def __init__(self, command: Sequence[str] | None = None) -> None:
        words = [*(command or _usual_command()), "serve"]
        try:
            self._process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        except OSError as error:
            raise GatefoldError("server", f"cannot start '{words[0]}': {error.strerror}") from error
        self._finalizer = weakref.finalize(self, _end, self._process)
        self.pid = self._process.pid
        self._count = 0
        version = self._receive().get("version")
        if version != PROTOCOL_VERSION:
            self.close()
            raise GatefoldError("server", f"expected version {PROTOCOL_VERSION} of the protocol, found {version}")

    def __enter__(self) -> Server:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._finalizer()

    def open(
        self,
        file: FileName,
        *,
        lib: FileName | Sequence[FileName] = (),
        top: str | None = None,
        defines: Mapping[str, str] | None = None,
        plugins: Sequence[FileName] = (),
        constraints: Mapping[str, Any] | None = None,
        seed: int = 0,
        threads: int | None = None,
    ) -> Session:
        """Opens a circuit. Relative names count from the folder in which the server was started."""
        libraries = [lib] if isinstance(lib, (str, os.PathLike)) else lib
        options = {"top": top, "defines": defines, "constraints": constraints, "seed": seed, "threads": threads}
        return Session(self, self.request("open", file=file, lib=libraries, plugins=plugins, **options))

    def request(self, command: str, **fields: Any) -> dict[str, Any]:
        """Sends one request of the protocol, and returns its result. Gatefold's warnings become Python's."""
        self._count += 1
        line = json.dumps({"id": self._count, "command": command, **fields}, default=os.fspath, allow_nan=False)
        assert self._process.stdin is not None
        try:
            self._process.stdin.write(line.encode() + b"\n")
            self._process.stdin.flush()
        except (OSError, ValueError) as error:
            raise self._gone() from error
        # A request that Ctrl-C has cut short is still answered.
        while (response := self._receive()).get("id") != self._count:
            pass
        if "error" in response:
            raise GatefoldError(**response["error"])
        result: dict[str, Any] = response["result"]
        for message in result.get("warnings", ()):
            warnings.warn(message, stacklevel=3)
        return result

    def _receive(self) -> dict[str, Any]:
        assert self._process.stdout is not None
        line = self._process.stdout.readline()
        if not line.endswith(b"\n"):
            raise self._gone()
        message: dict[str, Any] = json.loads(line)
        return message

    def _gone(self) -> GatefoldError:
        self.close()
        return GatefoldError("server", f"the server has ended, with the code {self._process.returncode}")
