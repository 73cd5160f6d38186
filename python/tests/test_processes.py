"""Pickles, threads, forks and signals."""

import contextlib
import io
import multiprocessing
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from support import ENDLESS, MAP, STORED, Case, yard

import wavecone

PATIENCE = 300


def sent(value):
    return pickle.loads(pickle.dumps(value))


def trace(scene):
    return wavecone.radio_map(scene, **MAP)


class Pickles(Case):
    def test_a_scene_needs_no_files_and_can_still_be_edited(self):
        copy = shutil.copytree(STORED, self.folder / "copy")
        radio, light = wavecone.load(copy / "antennas.toml"), wavecone.load(copy / "sky.xml")
        parcel = pickle.dumps((radio, light))
        shutil.rmtree(copy)
        radio_again, light_again = pickle.loads(parcel)
        for scene in (radio, radio_again):
            scene.frequency = 1.5e9
            scene.set_object(scene.objects[0], offset=[0.5, 0, 0])
        self.assert_same(
            wavecone.radio_map(radio_again, samples=1000).rss, wavecone.radio_map(radio, samples=1000).rss
        )
        self.assert_same(wavecone.render(light_again).pixels, wavecone.render(light).pixels)

    def test_results(self):
        coverage, image = trace(yard()), wavecone.render(wavecone.load(STORED / "sky.xml"))
        paths = wavecone.paths(yard(), [[9, 2, 1.5]], velocities=[[5, 0, 0]], max_depth=2)
        self.assert_same(sent(coverage).sinr, coverage.sinr)
        self.assert_same(sent(image).pixels, image.pixels)
        self.assert_same(sent(paths).taps(1e8, -2, 9, 1e3, 4), paths.taps(1e8, -2, 9, 1e3, 4))
        for result in (coverage, image, paths):
            self.assertEqual(
                (repr(sent(result)), sent(result)._repr_png_()), (repr(result), result._repr_png_())
            )

    def test_a_damaged_one_is_refused(self):
        parcel = bytearray(pickle.dumps(yard()))
        parcel[len(parcel) // 2] ^= 1
        self.assertRaisesRegex(ValueError, "damaged", pickle.loads, parcel)


class Runs(Case):
    def test_threads_and_forks_give_the_same_bytes(self):
        scenes = [yard() for _ in range(4)]
        for height, scene in enumerate(scenes):
            scene.set_object("wall", offset=[0, 0, height])
        expected = [trace(scene) for scene in scenes]
        with ThreadPoolExecutor(4) as threads:
            found = list(threads.map(trace, scenes))
        with multiprocessing.get_context("fork").Pool(2) as forks:
            found += forks.map_async(trace, scenes).get(PATIENCE)
        for ours, theirs in zip(found, 2 * expected, strict=True):
            self.assert_same(ours.path_gain, theirs.path_gain)

    def test_python_goes_on_during_a_run_and_progress_can_stop_it(self):
        scene, tracing, counted = yard(), threading.Event(), threading.Event()

        def report(fraction):
            tracing.set()
            if counted.is_set():
                raise TimeoutError

        with ThreadPoolExecutor(1) as thread:
            run = thread.submit(wavecone.radio_map, scene, progress=report, **ENDLESS)
            self.assertTrue(tracing.wait(PATIENCE))
            scene.remove_object("wall")
            self.assertTrue(trace(scene).path_gain.any())
            counted.set()
            self.assertIsInstance(run.exception(PATIENCE), TimeoutError)

    def test_ctrl_c_stops_a_run_and_the_next_one_works(self):
        program = """if True:
            import signal, wavecone
            signal.signal(signal.SIGINT, signal.default_int_handler)
            scene = wavecone.load("city")
            try:
                # `print` is not Python code, so only the binding can notice the signal.
                wavecone.radio_map(scene, samples=10**15, estimator="sampling", progress=print)
            except KeyboardInterrupt:
                print("then", wavecone.radio_map(scene, samples=100, resolution=4).samples)
        """
        child = self.enterContext(
            subprocess.Popen([sys.executable, "-uc", program], stdout=subprocess.PIPE, text=True)
        )
        self.addCleanup(child.kill)
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        self.assertTrue(child.communicate(timeout=PATIENCE)[0].endswith("then 100\n"))
        self.assertEqual(child.returncode, 0)

    def test_progress(self):
        shares, shown = [], io.StringIO()
        settings = MAP | ENDLESS | {"time_limit": 1.5}
        wavecone.radio_map(yard(), progress=shares.append, **settings)
        self.assertEqual((shares, shares[-1]), (sorted(shares), 1))
        self.assertTrue(any(0 < share < 1 for share in shares))
        with contextlib.redirect_stderr(shown):
            wavecone.radio_map(yard(), **settings)
            self.assertEqual(shown.getvalue(), "")
            wavecone.radio_map(yard(), progress=True, **settings)
        self.assertRegex(shown.getvalue(), r"\rwavecone \[#*-*\] +\d+%, \d+ s\r +\r$")
