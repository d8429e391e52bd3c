"""Searches an order of ten passes on some circuits, and compares it with resyn2, which has ten too, on others.

PYTHONPATH=python python3 examples/pass_order.py --train a.aig b.aig --test c.aig d.aig
"""

import argparse
from statistics import geometric_mean

from gatefold import Server, Session
from gatefold.environment import USUAL_ACTIONS

LENGTH = 10
BEAM = 3


def mean_size(sessions: list[Session]) -> float:
    return geometric_mean(max(session.figures.size, 1) for session in sessions)


def search(start: list[Session]) -> list[str]:
    """Beam search. A candidate is one session for each circuit, all with the same history."""
    beam = [start]
    for _ in range(LENGTH):
        candidates = []
        for sessions in beam:
            for step in USUAL_ACTIONS:
                forks = [session.fork() for session in sessions]
                for fork in forks:
                    fork.apply(step)
                candidates.append(forks)
        candidates.sort(key=mean_size)
        for sessions in beam + candidates[BEAM:]:
            for session in sessions:
                session.close()
        beam = candidates[:BEAM]
    return beam[0][0].history()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--train", nargs="+", required=True)
    parser.add_argument("--test", nargs="+", required=True)
    files = parser.parse_args()
    with Server() as server:
        order = "; ".join(search([server.open(file) for file in files.train]))
        print(order)
        sizes, depths = [], []
        for file in files.test:
            with server.open(file) as session:
                usual = session.apply("resyn2")
                session.undo()
                found = session.apply(order)
            sizes.append(max(found.size, 1) / max(usual.size, 1))
            depths.append(max(found.depth, 1) / max(usual.depth, 1))
            print(f"{file}: size {found.size} against {usual.size}, depth {found.depth} against {usual.depth}")
        size, depth = geometric_mean(sizes), geometric_mean(depths)
        print(f"against resyn2: size {size:.3f} (worst {max(sizes):.3f}), depth {depth:.3f}")


if __name__ == "__main__":
    main()
