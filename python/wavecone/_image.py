"""Pictures of light."""

import math
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _checks as checks
from . import _plot, _run
from ._run import Backend, Mode, Progress
from ._scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Image(_run.Result):
    """What `render` returns. NumPy reads it as its `pixels`, and a notebook shows it as a picture.

    It also has `samples`, `seconds`, `backend` and `warnings`.
    """

    @cached_property
    def pixels(self) -> NDArray[np.float32]:
        """By row from the top, column and channel, as in Mitsuba.

        The channels are linear sRGB, or the one irradiance of a single wavelength on a plane. If the sensor
        measures polarisation, the same channels follow for Stokes Q, U and V.
        """
        layers = self._values("path_gain").reshape(self._native.shape())
        return np.ascontiguousarray(layers[:, ::-1].transpose(1, 2, 0))

    def save(self, path: str | os.PathLike[str], *, exposure: float | None = None) -> None:
        """Writes `.png`, `.exr` or `.npy` as the command line does. `exposure` scales a `.png` alone."""
        factor = checks.optional(checks.positive, "exposure", exposure)
        self._native.write(checks.path("path", path), "path_gain", factor)

    def plot(self, *, exposure: float | None = None, ax: "Axes | None" = None) -> "Axes":
        """Shows the tone-mapped picture with matplotlib, on `ax` or in a new figure."""
        _, rows, columns = self._native.shape()
        return _plot.picture(ax, _run.png(lambda path: self.save(path, exposure=exposure)), columns, rows)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.pixels, dtype=dtype) if copy else np.asarray(self.pixels, dtype=dtype)

    def __repr__(self) -> str:
        channels, rows, columns = self._native.shape()
        return self._describe(f"shape {(rows, columns, channels)}")

    def _repr_png_(self) -> bytes:
        return _run.png(self.save)


def render(
    scene: Scene,
    *,
    spp: int | None = None,
    samples: int | None = None,
    time_limit: float | None = None,
    resolution: ArrayLike | None = None,
    mode: Mode | None = None,
    integrator: Literal["camera", "light", "bidirectional"] | None = None,
    diffraction: Literal["fraunhofer", "utd"] | None = None,
    max_depth: int | None = None,
    beam_size: float | None = None,
    seed: int | None = None,
    backend: Backend = "auto",
    progress: Progress = None,
) -> Image:
    """Traces a scene of light. `None` keeps the scene's own value, and the scene is not changed.

    Args:
        spp: The samples for each pixel.
        samples: In place of `spp`, those over all of the picture.
        resolution: The columns and rows. A camera keeps its samples for each pixel.
        integrator: Where paths start.
        diffraction: The theory by which edges diffract.
        beam_size: The radius of a beam's envelope, in Fresnel radii. The others are as for `radio_map`.
    """
    native = _run.draft(scene, "render", of_light=True)
    if spp is not None and samples is not None:
        raise ValueError("give `spp` or `samples`, not both")
    cells, planes = native.sensor()
    if resolution is not None:
        before, cells = math.prod(cells), checks.resolution("resolution", resolution)
        native.set_resolution(cells)
        own = native.effort()[0]
        if not planes and own < checks.U64 and all(limit is None for limit in (spp, samples, time_limit)):
            native.set_samples(min(max(1, own * math.prod(cells) // before), checks.U64))
    if spp is not None:
        samples = checks.integer("spp", spp, 1, checks.U64 // math.prod(cells)) * math.prod(cells)
    _run.configure(
        native,
        samples=samples,
        time_limit=time_limit,
        mode=mode,
        max_depth=max_depth,
        beam_size=beam_size,
        seed=seed,
    )
    if integrator is not None:
        native.set_integrator(checks.text("integrator", integrator))
    if diffraction is not None:
        native.set_diffraction(checks.text("diffraction", diffraction))
    return Image(_run.trace(native, backend, progress))
