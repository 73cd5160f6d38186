"""Plots show the results' own numbers, and the examples run."""

import os
import subprocess
import sys

import numpy as np
from matplotlib.figure import Figure
from support import MAP, ROOT, STORED, Case, yard

import wavecone


def axes():
    return Figure().add_subplot()


class Plots(Case):
    def test_a_map_lies_in_the_scenes_coordinates(self):
        scene = yard()
        scene.add_transmitter("lamp", [12, -6, 4], power_dbm=30)
        coverage = wavecone.radio_map(scene, **MAP | {"center": [5, 2, 1.5]})
        for quantity, transmitter, linear in [
            ("path_gain", None, coverage.path_gain.max(axis=0)),
            ("rss", "lamp", 1e3 * coverage.rss[1]),
            ("sinr", 0, coverage.sinr[0]),
            ("noise", 1, np.where(coverage.path_gain[1] > 0, 1 + coverage.noise[1], 0)),
        ]:
            (image,) = coverage.plot(quantity, transmitter=transmitter, ax=axes()).images
            np.testing.assert_allclose(np.ma.filled(10 ** (image.get_array() / 10), 0), linear, rtol=1e-5)
            self.assertEqual((image.origin, list(image.get_extent())), ("lower", [-15, 25, -13, 17]))
        legend = coverage.plot("best_server", ax=axes()).get_legend()
        self.assertEqual([text.get_text() for text in legend.get_texts()], ["mast", "lamp"])

    def test_paths_and_their_profile(self):
        paths = wavecone.paths(yard(), [[-5, 9, 2], [-20, 1, 2]], mode="ray", max_depth=1)
        mine = paths.receiver == 1
        drawn = paths.plot(receiver=1, ax=axes()).collections[1:]
        lines = [line for collection in drawn for line in collection.get_segments()]
        self.assertEqual(sorted(len(line) for line in lines), [2, 3, 3])
        np.testing.assert_array_equal([line[[0, -1]] for line in lines], 3 * [[[-10, 1], [-20, 1]]])
        dots = np.vstack([line.get_xydata() for line in paths.plot_profile(receiver="2", ax=axes()).lines])
        gains = 10 * np.log10((np.abs(paths.a[mine]) ** 2).sum(axis=(1, 2)))
        np.testing.assert_allclose(dots[dots[:, 0].argsort()].T, [1e9 * paths.tau[mine], gains], rtol=1e-5)
        self.assertTrue(paths._repr_png_().startswith(b"\x89PNG"))

    def test_an_image(self):
        image = wavecone.render(wavecone.load(STORED / "sky.xml"))
        dim, bright = (image.plot(exposure=factor, ax=axes()).images[0].get_array() for factor in (0.1, 1))
        self.assertEqual(dim.shape, np.asarray(image).shape)
        self.assertLess(dim.mean(), bright.mean())

    def test_only_plots_need_matplotlib(self):
        program = """if True:
            import sys
            sys.modules["matplotlib"] = None
            import wavecone
            coverage = wavecone.radio_map(wavecone.load("city"), samples=100, resolution=4)
            print(coverage._repr_png_()[1:4])
            coverage.plot()
        """
        run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
        self.assertEqual(run.stdout, "b'PNG'\n")
        self.assertIn("ImportError: plots need matplotlib", run.stderr)


class Examples(Case):
    def run_example(self, name):
        command, environment = (
            [sys.executable, ROOT / "python/examples" / name],
            os.environ | {"MPLBACKEND": "agg"},
        )
        run = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)
        self.assertEqual(run.returncode, 0, run.stderr)
        return run.stdout

    def test_coverage_map(self):
        self.assertRegex(self.run_example("coverage_map.py"), r"^[1-9]\d% of cells")
        self.assertTrue((self.folder / "coverage.png").is_file())

    def test_mimo_route(self):
        self.assertIn("(19, 4, 1, 8, 14, 128)", self.run_example("mimo_route.py"))
        self.assertTrue((self.folder / "route.png").is_file())

    def test_dask_sweep(self):
        lines = self.run_example("dask_sweep.py").splitlines()
        self.assertEqual(len({line.split(":")[1] for line in lines}), 4, lines)
