"""An environment for reinforcement learning, with the `reset` and `step` of Gymnasium."""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .session import Figures, Session

USUAL_ACTIONS = (
    "balance",
    "rewrite",
    "rewrite{zero-gain=true}",
    "refactor",
    "refactor{zero-gain=true}",
    "resub",
    "resub{cut-size=10,new-gates=2}",
    "resub{zero-gain=true}",
)

Info = dict[str, Any]


def _size(figures: Figures) -> float:
    return figures.size


class Environment:
    """An episode is `horizon` steps on one of the sessions. An action is the number of a step in `actions`.

    The reward of a step is the fall in `cost`, as a share of the cost at the start. Unless `observe` makes the
    observation of a session, that is its size and depth as shares of those at the start, and the share of steps done.
    """

    def __init__(
        self,
        sessions: Sequence[Session],
        actions: Sequence[str] = USUAL_ACTIONS,
        horizon: int = 10,
        cost: Callable[[Figures], float] = _size,
        observe: Callable[[Session], Any] | None = None,
    ) -> None:
        if not sessions or not actions or horizon < 1:
            raise ValueError("an environment needs a session, an action and a horizon of at least 1")
        self.sessions, self.actions, self.horizon = sessions, actions, horizon
        self.session = sessions[0]
        """That of the present episode."""
        self._cost, self._observe = cost, observe
        self._random = random.Random()
        self._start = self.session.figures
        self._steps = horizon

    def reset(self, *, seed: int | None = None, options: Mapping[str, Any] | None = None) -> tuple[Any, Info]:
        """Begins an episode on a random session, or on that with the number `options['session']`."""
        if seed is not None:
            self._random.seed(seed)
        number = (options or {}).get("session")
        self.session = self._random.choice(self.sessions) if number is None else self.sessions[number]
        self._start = self.session.reset()
        self._steps = 0
        return self._observation(), {"figures": self._start}

    def step(self, action: int) -> tuple[Any, float, bool, bool, Info]:
        """Returns the observation, the reward, whether the episode has terminated or is truncated, and the figures."""
        if self._steps == self.horizon:
            raise RuntimeError("no episode is under way; call reset()")
        if not 0 <= action < len(self.actions):
            raise ValueError(f"expected an action from 0 to {len(self.actions) - 1}, found {action}")
        before = self._cost(self.session.figures)
        figures = self.session.apply(self.actions[action])
        self._steps += 1
        reward = (before - self._cost(figures)) / (self._cost(self._start) or 1)
        return self._observation(), reward, False, self._steps == self.horizon, {"figures": figures}

    def _observation(self) -> Any:
        if self._observe is not None:
            return self._observe(self.session)
        now, start = self.session.figures, self._start
        return (now.size / (start.size or 1), now.depth / (start.depth or 1), self._steps / self.horizon)
