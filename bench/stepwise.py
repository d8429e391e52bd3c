"""The side of bench/stepwise.ts that runs in Python. It prints its figures as JSON."""

import json
import subprocess
import sys
import time

from gatefold import Server


def seconds_for_a_step(file: str, episodes: list[list[str]]) -> float:
    """Resets count as a part of the steps. The first tenth of the episodes only warms up."""
    with Server() as server:
        session = server.open(file, threads=1)
        start = 0.0
        for number, steps in enumerate(episodes):
            if number == len(episodes) // 10:
                start = time.perf_counter()
            session.reset()
            for step in steps:
                session.apply(step)
        return (time.perf_counter() - start) / sum(len(steps) for steps in episodes[len(episodes) // 10 :])


def megabytes_by_tenths(file: str, episodes: list[list[str]]) -> list[float]:
    """The server's resident size after each tenth of the episodes. Each also forks, undoes and reads the graph."""
    sizes = []
    with Server() as server:
        session = server.open(file, threads=1)
        for number, steps in enumerate(episodes, 1):
            session.reset()
            for step in steps[:-1]:
                session.apply(step)
            with session.fork() as fork:
                fork.undo()
                fork.apply(steps[-1])
                fork.graph()
            if number % (len(episodes) // 10) == 0:
                sizes.append(int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(server.pid)])) / 1024)
    return sizes


if __name__ == "__main__":
    measure = seconds_for_a_step if sys.argv[1] == "time" else megabytes_by_tenths
    print(json.dumps(measure(sys.argv[2], json.load(sys.stdin))))
