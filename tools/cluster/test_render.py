"""Runs render.py against real Dask workers on loopback. WAVECONE names the binary."""

import os
import subprocess
import sys
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path

from distributed import Client
from render import local_cluster

WAVECONE = os.environ["WAVECONE"]
SCRIPT = [sys.executable, str(Path(__file__).with_name("render.py")), "--wavecone", WAVECONE]
SCENE = ["city", "--backend", "cpu", "--mode", "ray", "--resolution", "40", "--samples", "600k"]
PATIENCE_SECONDS = 600


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.01)


class ClusterTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def start(self, command: list[str]) -> subprocess.Popen[str]:
        process = subprocess.Popen(command, cwd=self.folder, stderr=subprocess.PIPE, text=True)
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def finish(self, process: subprocess.Popen[str], status: int = 0) -> str:
        messages = process.communicate(timeout=PATIENCE_SECONDS)[1]
        self.assertEqual(process.returncode, status, messages)
        return messages

    def assert_equals_one_run(self, name: str) -> None:
        self.finish(self.start([WAVECONE, *SCENE, "--offline", "-o", "whole.npy"]))
        self.assertEqual((self.folder / name).read_bytes(), (self.folder / "whole.npy").read_bytes())

    def test_a_worker_killed_midway_loses_nothing(self) -> None:
        cluster = self.enterContext(local_cluster(1))
        cluster.scale(0)
        client = self.enterContext(Client(cluster))
        wait_until(lambda: not client.nthreads())
        worker = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        worker += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        worker += ["--no-nanny", "--nthreads", "1", "--local-directory", str(self.folder)]
        victim, _ = (self.start([*worker, "--name", name]) for name in ["victim", "survivor"])
        client.wait_for_workers(2, timeout=PATIENCE_SECONDS)
        address = next(at for at, state in cluster.scheduler.workers.items() if state.name == "victim")

        flags = ["--scheduler", cluster.scheduler_address, "--shards", "8", "-o", "map.npy"]
        script = self.start([*SCRIPT, *flags, "--", *SCENE])
        assert script.stderr is not None
        self.assertIn("1 of 8 shards done", script.stderr.readline())
        wait_until(lambda: client.processing().get(address) or script.poll() is not None)
        victim.kill()
        self.assertIsNone(script.poll(), "the run ended before the worker was killed")
        self.finish(script)
        self.assertEqual(len(client.nthreads()), 1)
        self.assert_equals_one_run("map.npy")

    def test_the_local_cluster_keeps_parts_and_refuses_those_of_another_scene(self) -> None:
        command = [*SCRIPT, "--shards", "2", "--parts", "parts", "-o", "map.npy", "--", *SCENE]
        self.finish(self.start(command))
        self.assert_equals_one_run("map.npy")
        self.assertIn("they differ in seed", self.finish(self.start([*command, "--seed", "5"]), status=2))

    def test_a_mistyped_output_is_refused_before_tracing(self) -> None:
        messages = self.finish(self.start([*SCRIPT, "-o", "absent/map.npy", "--", *SCENE]), status=2)
        self.assertIn("cannot write absent/map.npy", messages)
        self.assertNotIn("shards done", messages)
