"""A design that is changed one step at a time."""

from __future__ import annotations

import base64
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from .server import Server

FileName = str | os.PathLike[str]


class Figures(NamedTuple):
    """The area and the delay are those of a design that is mapped to cells."""

    dialect: str
    size: int
    depth: int
    area: float | None = None
    delay: float | None = None


@dataclass(frozen=True)
class Graph:
    """The logic as arrays, which `numpy.asarray` takes without copying.

    Node 0 is the constant. The inputs follow, then the gates with fanins first, and then the outputs.
    """

    features: memoryview
    """32-bit integers: a row for each node, with a column for each name in `columns`."""
    columns: list[str]
    kinds: list[str]
    """The name of each value in the column 'kind'."""
    edges: memoryview
    """32-bit integers in two rows: the fanin of each edge, and the node that reads it. Without edges it is flat."""
    complemented: memoryview
    """A byte for each edge."""


def _bytes_of(text: str) -> memoryview:
    return memoryview(bytearray(base64.b64decode(text)))


def _graph_of(result: Mapping[str, Any]) -> Graph:
    features, edges, complemented = (_bytes_of(result[name]) for name in ("features", "edges", "complemented"))
    width = len(result["columns"])
    return Graph(
        features=features.cast("i", (len(features) // (4 * width), width)),
        columns=result["columns"],
        kinds=result["kinds"],
        edges=edges.cast("i", (2, len(complemented))) if complemented else edges.cast("i"),
        complemented=complemented,
    )


class Session:
    """`Server.open` makes one. Its steps give the same design as one flow of them all."""

    def __init__(self, server: Server, opened: Mapping[str, Any]) -> None:
        self._server = server
        self._number: int = opened["session"]
        self.figures = Figures(**opened["figures"])
        """Those after the last call that has returned."""

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def apply(self, steps: str, **params: str | float | bool) -> Figures:
        """Applies a flow on one line, as in 'balance; rewrite{zero-gain=true}'. After an error nothing has changed."""
        return self._change("apply", steps=steps, params=params or None)

    def apply_flow(self, flow: FileName, **params: str | float | bool) -> Figures:
        """Applies a shipped flow or a flow file as one step."""
        return self._change("apply", flow=flow, params=params or None)

    def undo(self, count: int = 1) -> Figures:
        return self._change("undo", count=count)

    def reset(self) -> Figures:
        return self._change("reset")

    def fork(self) -> Session:
        """Another session with the same history. Close it when it is no longer needed."""
        return Session(self._server, self._request("fork"))

    def graph(self) -> Graph:
        return _graph_of(self._request("graph"))

    def timing(self) -> dict[str, Any] | None:
        """The timing report of a design that is all cells."""
        report: dict[str, Any] | None = self._request("timing")["timing"]
        return report

    def history(self) -> list[str]:
        return list(self._request("history")["history"])

    def flow(self) -> str:
        """The history as the text of a flow file."""
        return str(self._request("history")["flow"])

    def write(self, file: FileName) -> None:
        self._request("write", file=file)

    def close(self) -> None:
        self._request("close")

    def _request(self, command: str, **fields: Any) -> dict[str, Any]:
        return self._server.request(command, session=self._number, **fields)

    def _change(self, command: str, **fields: Any) -> Figures:
        self.figures = Figures(**self._request(command, **fields)["figures"])
        return self.figures
