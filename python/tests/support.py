"""Small scenes, and the command line to compare with. `WAVECONE` names the binary."""

import os
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np

import wavecone

ROOT = Path(__file__).resolve().parents[2]
STORED = ROOT / "tests/data/film-1"
LIGHT_SPEED = 299_792_458.0

QUAD = np.array([[0, 1, 2], [0, 2, 3]])
WALL = np.array([[0, -5, 0], [0, 5, 0], [0, 5, 8], [0, -5, 8]], float)
GROUND = np.array([[-30, -20, 0], [30, -20, 0], [30, 20, 0], [-30, 20, 0]], float)
MAP = {"center": [0, 0, 1.5], "size": [40, 30], "resolution": [8, 6], "samples": 1000}

# For a run that goes on until it is stopped, as a map from paths does not.
ENDLESS = {"samples": 10**15, "estimator": "sampling"}


def yard():
    scene = wavecone.Scene(2e9)
    scene.add_object("wall", WALL, QUAD, "brick")
    scene.add_object("ground", GROUND, QUAD, "wet_ground")
    scene.add_transmitter("mast", [-10, 1, 5])
    return scene


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", UserWarning)

    def command(self, *words):
        run = subprocess.run(
            [os.environ["WAVECONE"], "--offline", *map(str, words)],
            cwd=self.folder,
            capture_output=True,
            text=True,
        )
        self.assertEqual(run.returncode, 0, run.stderr)

    def command_map(self, *words):
        self.command(*words, "-o", "map.npy")
        return np.load(self.folder / "map.npy")

    def write_mesh(self, name, vertices):
        lines = [f"v {x} {y} {z}\n" for x, y, z in vertices]
        (self.folder / name).write_text("".join(lines) + "f 1 2 3\nf 1 3 4\n")

    def assert_same(self, found, expected):
        self.assertEqual((found.shape, found.dtype), (expected.shape, expected.dtype))
        self.assertTrue(expected.any(), "nothing arrived")
        self.assertTrue(found.tobytes() == expected.tobytes(), "the bytes differ")
