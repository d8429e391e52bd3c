"""Gatefold from Python: open a design, apply steps, read figures and features, undo and fork."""

from .environment import Environment
from .server import GatefoldError, Server
from .session import Figures, Graph, Session

__all__ = ["Environment", "Figures", "GatefoldError", "Graph", "Server", "Session"]
