import contextlib
import importlib.util
import os
import pty
import re
import select
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

from gatefold import Environment, GatefoldError, Server

ALU = "examples/alu.aag"
ENDLESS = "repeat{max=1000}(repeat{max=1000}(balance; rewrite{zero-gain}))"
PATIENCE = 60


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


class Client(unittest.TestCase):
    def setUp(self):
        self.server = Server()
        self.addCleanup(self.server.close)
        self.session = self.server.open(ALU)

    def test_steps_undo_and_fork(self):
        start = self.session.figures
        rewritten = self.session.apply("rewrite")
        with self.session.fork() as fork:
            self.assertEqual(fork.apply("lut-map{k=$k}", k=4).dialect, "lut")
            self.assertEqual(fork.history(), ["rewrite", "lut-map{k=$k} --set k=4"])
            self.assertEqual(fork.undo(), rewritten)
        self.assertLess(rewritten.size, start.size)
        self.assertEqual(self.session.undo(), start)

    def test_cells_and_warnings(self):
        session = self.server.open(Path(ALU), lib="examples/cells.genlib", constraints={"clockPeriod": 1})
        self.assertEqual(session.apply_flow("asic-area").area, session.timing()["area"])
        with tempfile.TemporaryDirectory() as folder, self.assertWarnsRegex(UserWarning, "not met: clock period"):
            session.write(Path(folder) / "out.v")

    def test_graph(self):
        figures, graph = self.session.apply("balance"), self.session.graph()
        rows = [dict(zip(graph.columns, row, strict=True)) for row in graph.features.tolist()]
        self.assertEqual(sum(graph.kinds[row["kind"]] == "and" for row in rows), figures.size)
        self.assertEqual(max(row["level"] for row in rows), figures.depth)
        self.assertEqual(graph.edges.shape, (2, sum(row["fanins"] for row in rows)))
        self.assertTrue(all(source < reader for source, reader in zip(*graph.edges.tolist(), strict=True)))

    @unittest.skipUnless(importlib.util.find_spec("numpy"), "needs NumPy")
    def test_numpy_copies_nothing(self):
        import numpy

        graph = self.session.graph()
        edges = numpy.asarray(graph.edges)
        edges[1, 0] = -7
        self.assertEqual((edges.dtype, graph.edges[1, 0]), (numpy.int32, -7))

    def test_environment(self):
        environment = Environment([self.session], horizon=3)
        for _ in range(2):
            observation, info = environment.reset(seed=1)
            steps = [environment.step(action) for action in (1, 5, 0)]
            self.assertEqual(observation, (1, 1, 0))
            self.assertEqual([step[2:4] for step in steps], [(False, False), (False, False), (False, True)])
            self.assertAlmostEqual(
                sum(step[1] for step in steps), 1 - steps[-1][4]["figures"].size / info["figures"].size
            )
        self.assertRaises(RuntimeError, environment.step, 0)

    def test_errors(self):
        with self.assertRaisesRegex(GatefoldError, "did you mean 'rewrite'") as caught:
            self.session.apply("rewrit")
        self.assertEqual((caught.exception.kind, self.session.history()), ("input", []))
        os.kill(self.server.pid, signal.SIGKILL)
        self.assertRaisesRegex(GatefoldError, "the server has ended", self.session.reset)
        self.assertRaisesRegex(GatefoldError, "cannot start 'no-such-program'", Server, ["no-such-program"])


class Processes(unittest.TestCase):
    def test_the_server_ends_with_a_client_that_is_killed_during_a_step(self):
        program = f"""import gatefold, threading, time
server = gatefold.Server()
threading.Thread(target=server.open({ALU!r}).apply, args=[{ENDLESS!r}]).start()
time.sleep(0.3)
print(server.pid, flush=True)"""
        with subprocess.Popen(
            [sys.executable, "-c", program], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as client:
            pid = int(client.stdout.readline())
            self.assertTrue(is_running(pid))
            client.kill()
        deadline = time.monotonic() + PATIENCE
        while is_running(pid) and time.monotonic() < deadline:
            time.sleep(0.05)
        is_left = is_running(pid)
        if is_left:
            os.kill(pid, signal.SIGKILL)
        self.assertFalse(is_left)

    def test_the_shell_at_a_terminal_loses_nothing_to_a_mistake_or_ctrl_c(self):
        ours, theirs = pty.openpty()
        command = ["node", "dist/gatefold.cjs", "shell", ALU]
        shell = subprocess.Popen(
            command, stdin=theirs, stdout=theirs, stderr=theirs, env={**os.environ, "TERM": "xterm"}
        )
        self.addCleanup(shell.wait)
        self.addCleanup(shell.kill)
        os.close(theirs)

        def after(keys, pattern):
            os.write(ours, keys.encode())
            seen = ""
            with contextlib.suppress(OSError):
                while not re.search(pattern, seen, re.S) and select.select([ours], [], [], PATIENCE)[0]:
                    seen += os.read(ours, 4096).decode()
            self.assertRegex(seen, re.compile(pattern, re.S))

        after("", "gatefold> ")
        after("rewr\t", "rewrite")
        after("\r", r" s  rewrite.*gatefold> ")
        after("balanc\r", "did you mean.*gatefold> ")
        after(f"balance; {ENDLESS}\r", " s  balance")
        after("\x03", "interrupted.*gatefold> ")
        after("half a line\x03history\r", r"1  rewrite\s+2  balance\s+\S*gatefold> ")
        after("\x1b[A", "history")
        os.write(ours, b"\x03\x04")
        self.assertEqual(shell.wait(PATIENCE), 0)
        os.close(ours)

    def test_the_example_finds_an_order(self):
        command = [sys.executable, "examples/pass_order.py", "--train", ALU, "--test", ALU]
        order, _, summary = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
        self.assertEqual(order.count(";"), 9)
        self.assertLessEqual(float(re.search(r"size ([\d.]+)", summary)[1]), 1)
