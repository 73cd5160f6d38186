"""What `radio_map`, `paths` and `render` share."""

import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from . import _checks as checks
from . import _console, _native
from ._scene import Scene

Backend = Literal["auto", "gpu", "cpu"]
Mode = Literal["wave", "ray"]
Progress = bool | Callable[[float], object] | None


def draft(scene: object, function: str, *, of_light: bool) -> _native.Scene:
    """A copy for one run to change."""
    if not isinstance(scene, Scene):
        raise checks.wrong_type("scene", "a wavecone.Scene, such as `load` returns", scene)
    if of_light and scene.frequency is not None:
        raise ValueError(f"`scene` is of radio, and `{function}` is for light; use `radio_map` or `paths`")
    if not of_light and scene.frequency is None:
        raise ValueError(
            f"`scene` is of light, and `{function}` is for radio; use `render`, or give `load` a `frequency`"
        )
    return scene._native.copy()


def configure(scene: _native.Scene, **given: object) -> None:
    def setting(name: str, check: Callable[..., object], *limits: int) -> Mapping[str, object]:
        return {name: checks.optional(check, name, given.get(name), *limits)}

    scene.set_settings(
        {
            **setting("mode", checks.text),
            **setting("estimator", checks.text),
            **setting("samples", checks.integer, 1, checks.U64),
            **setting("time_limit", checks.positive),
            **setting("seed", checks.integer, 0, checks.U64),
            **setting("max_depth", checks.integer, 0, checks.U32),
            **setting("transmission", checks.flag),
            **setting("beam_size", checks.number),
            **setting("max_paths", checks.integer, 1, checks.U32),
        }
    )


@dataclass(frozen=True)
class Run:
    measurement: _native.Measurement
    scene: _native.Scene
    warnings: list[str]


def trace(scene: _native.Scene, backend: object, progress: Progress) -> Run:
    backend = checks.text("backend", backend)
    if callable(progress):
        run = Run(*_native.run(scene, backend, progress))
        progress(1.0)
        return run
    is_shown = _console.is_watched() if progress is None else checks.flag("progress", progress)
    bar = _console.Bar()
    try:
        return Run(*_native.run(scene, backend, bar if is_shown else lambda _: None))
    finally:
        bar.clear()


@dataclass(frozen=True)
class Plan:
    """A plane of the scene, and the lines in which it cuts the geometry."""

    center: NDArray[np.float64]
    axes: NDArray[np.float64]
    size: NDArray[np.float64]
    outlines: NDArray[np.float64]


def plans(scene: _native.Scene) -> list[Plan]:
    """One for each floor."""
    return [
        Plan(np.array(center), np.array([right, up]), np.array(size), table(scene.outlines(floor), 2, 3))
        for floor, (center, right, up, size) in enumerate(scene.sensor()[1])
    ]


def table(buffer: bytearray, *row: int) -> NDArray[np.float64]:
    return np.frombuffer(buffer, np.float64).reshape(-1, *row)


def png(write: Callable[[Path], None]) -> bytes:
    with tempfile.TemporaryDirectory(prefix="wavecone-") as folder:
        path = Path(folder, "picture.png")
        write(path)
        return path.read_bytes()


class Result:
    """What a run leaves. Its arrays are made when they are first read.

    Attributes:
        samples: The paths that were started for each transmitter, or over all of a picture.
        seconds: The time spent tracing.
        backend: "cpu" or "gpu".
        warnings: Those that the run issued, so that they come back from a worker too.
    """

    def __init__(self, run: Run) -> None:
        self._native = run.measurement
        self.samples, self.seconds, self.backend = run.measurement.statistics()
        self.warnings = tuple(run.warnings)

    def _values(self, quantity: str) -> NDArray[np.float32]:
        return np.frombuffer(self._native.map(quantity), np.float32)

    def _describe(self, contents: str) -> str:
        effort = f"{self.samples:,} samples in {self.seconds:.2f} s on the {self.backend.upper()}"
        return f"<wavecone.{type(self).__name__} of {contents}: {effort}>"
