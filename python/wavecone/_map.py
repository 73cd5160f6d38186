"""Coverage maps."""

import math
import os
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _checks as checks
from . import _native, _plot, _run
from ._run import Backend, Mode, Progress
from ._scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Quantity = Literal["path_gain", "rss", "sinr", "best_server", "noise"]

# Along the longer side, as for the map that a bare model gets.
_USUAL_CELLS = 500
_MAX_CELLS = 4096 * 4096

_LABELS = {
    "path_gain": "path gain (dB)",
    "rss": "received strength (dBm)",
    "sinr": "SINR (dB)",
    "noise": "standard error (dB)",
    "best_server": "best server",
}


class RadioMap(_run.Result):
    """What `radio_map` returns. NumPy reads it as its `path_gain`, and a notebook shows it as a picture.

    Arrays are linear, and 0 where nothing arrived. Row 0 is the lowest along `up`. A map of several floors
    has an axis for them before the rows. It also has `samples`, `seconds`, `backend` and `warnings`.
    """

    def __init__(self, run: _run.Run) -> None:
        super().__init__(run)
        self._plans = _run.plans(run.scene)
        self._transmitters = dict(run.scene.transmitters())
        _, rows, columns = self._native.shape()
        self._grid = (len(self._plans), rows, columns) if len(self._plans) > 1 else (rows, columns)

    @cached_property
    def path_gain(self) -> NDArray[np.float32]:
        """Power received over power sent, by transmitter, row and column."""
        return self._values("path_gain").reshape(-1, *self._grid)

    @cached_property
    def rss(self) -> NDArray[np.float32]:
        """Power received in watts, shaped as `path_gain`."""
        return self._values("rss").reshape(-1, *self._grid)

    @cached_property
    def sinr(self) -> NDArray[np.float32]:
        """A transmitter's power over that of the others and the noise, shaped as `path_gain`."""
        return self._values("sinr").reshape(-1, *self._grid)

    @cached_property
    def noise(self) -> NDArray[np.float32]:
        """The estimated standard error of `path_gain`, over `path_gain`."""
        return self._values("noise").reshape(-1, *self._grid)

    @cached_property
    def best_server(self) -> NDArray[np.int32]:
        """The index of the strongest transmitter by row and column, and -1 where nothing arrived."""
        return self._values("best_server").astype(np.int32).reshape(self._grid) - 1

    @cached_property
    def cell_centers(self) -> NDArray[np.float64]:
        """In the scene's coordinates, by row, column and axis."""
        return _run.table(self._native.cell_centers(), 3).reshape(*self._grid, 3)

    def save(self, path: str | os.PathLike[str], quantity: Quantity = "path_gain") -> None:
        """Writes a file as the command line does, in the format that its extension names."""
        self._native.write(checks.path("path", path), checks.text("quantity", quantity), None)

    def plot(
        self,
        quantity: Quantity = "path_gain",
        *,
        transmitter: int | str | None = None,
        floor: int = 0,
        vmin: float | None = None,
        vmax: float | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draws the map in dB with matplotlib, on `ax` or in a new figure.

        Args:
            transmitter: An index or a name. Otherwise each cell shows its best.
            vmin, vmax: The ends of the colour scale.
        """
        if checks.text("quantity", quantity) not in _LABELS:
            raise ValueError(f"`quantity` must be one of {list(_LABELS)}, but it is {quantity!r}")
        floor = checks.integer("floor", floor, 0, len(self._plans) - 1)
        layer = checks.optional(checks.index, "transmitter", transmitter, list(self._transmitters))
        limits = checks.optional(checks.number, "vmin", vmin), checks.optional(checks.number, "vmax", vmax)

        def layers(values: NDArray[Any]) -> NDArray[Any]:
            return values.reshape(-1, len(self._plans), *self._grid[-2:])[:, floor]

        plan, best = self._plans[floor], layers(self.best_server)
        if quantity == "best_server":
            return _plot.servers(ax, plan, best[0], self._transmitters)
        values = layers(getattr(self, quantity))
        if quantity == "noise":
            values = np.where(layers(self.path_gain) > 0, 1 + values, 0)
            shown = np.take_along_axis(values, best, 0)[0] if layer is None else values[layer]
        else:
            shown = values.max(axis=0) if layer is None else values[layer]
        levels = _plot.decibels(shown) + (30 if quantity == "rss" else 0)
        return _plot.levels(ax, plan, levels, _LABELS[quantity], limits, self._transmitters)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.path_gain, dtype=dtype) if copy else np.asarray(self.path_gain, dtype=dtype)

    def __repr__(self) -> str:
        return self._describe(f"shape {(len(self._transmitters), *self._grid)}")

    def _repr_png_(self) -> bytes:
        return _run.png(self.save)


def radio_map(
    scene: Scene,
    *,
    samples: int | None = None,
    time_limit: float | None = None,
    center: ArrayLike | None = None,
    size: ArrayLike | None = None,
    right: ArrayLike | None = None,
    up: ArrayLike | None = None,
    cell_size: ArrayLike | None = None,
    resolution: ArrayLike | None = None,
    floors: ArrayLike | None = None,
    above_ground: float | None = None,
    mode: Mode | None = None,
    estimator: Literal["auto", "paths", "sampling"] | None = None,
    max_depth: int | None = None,
    transmission: bool | None = None,
    beam_size: float | None = None,
    seed: int | None = None,
    backend: Backend = "auto",
    progress: Progress = None,
) -> RadioMap:
    """Traces a coverage map. `None` keeps the scene's own value, and the scene is not changed.

    Args:
        samples: The paths to start for each transmitter.
        time_limit: In seconds. Either limit replaces both of the scene's. With none, a run takes 15 s.
        center, size: A rectangle that replaces the scene's map, floors and all.
        right, up: Its axes. Otherwise x and y.
        cell_size: In metres: one number, or one for each axis. `size` grows to a whole number of cells.
            The scene's own map keeps its size, and gets the nearest cells that fit.
        resolution: In place of `cell_size`, the columns and rows.
        floors: Repeats the map at these distances along its normal.
        above_ground: Makes the map follow the ground at this height.
        mode: "ray" turns diffraction off.
        estimator: Whether cells get their values from exact paths, or from the samples that cross them.
        max_depth: The most reflections, transmissions and diffractions on a path.
        transmission: Whether waves pass through walls.
        beam_size: The radius of a beam's envelope at the transmitter, in wavelengths.
        seed: The same seed and samples give the same bytes.
        backend: "auto" takes a hardware GPU if there is one, and otherwise the CPU.
        progress: Whether a bar is shown, as it otherwise is in a terminal or a notebook. A function is
            called with the share that is done, and stops the run if it raises an exception.
    """
    native = _run.draft(scene, "radio_map", of_light=False)
    native.clear_receivers()
    _run.configure(
        native,
        samples=samples,
        time_limit=time_limit,
        mode=mode,
        estimator=estimator,
        max_depth=max_depth,
        transmission=transmission,
        beam_size=beam_size,
        seed=seed,
    )
    if cell_size is not None and resolution is not None:
        raise ValueError("give `cell_size` or `resolution`, not both")
    cell = (
        None
        if cell_size is None
        else [checks.positive("cell_size", x) for x in checks.pair("cell_size", cell_size)]
    )
    cells = checks.optional(checks.resolution, "resolution", resolution)
    if any(part is not None for part in (center, size, right, up)):
        _set_plane(native, (center, size, right, up), cell, cells)
    elif cell is not None:
        native.set_resolution(_count_cells(native.sensor()[1][0][3], cell, slack=0.5))
    elif cells is not None:
        native.set_resolution(cells)
    if floors is not None and above_ground is not None:
        raise ValueError("give `floors` or `above_ground`, not both")
    if floors is not None:
        native.set_floors(checks.vector("floors", floors, None))
    if above_ground is not None:
        native.set_above_ground(checks.number("above_ground", above_ground))
    return RadioMap(_run.trace(native, backend, progress))


def _set_plane(
    scene: _native.Scene, plane: tuple[object, ...], cell: list[float] | None, cells: list[int] | None
) -> None:
    center, size, right, up = plane
    if center is None or size is None:
        raise ValueError("a map's own rectangle needs both `center` and `size`")
    sides = [checks.positive("size", side) for side in checks.pair("size", size)]
    if cell is not None:
        # The slack keeps rounding from adding a cell.
        cells = _count_cells(sides, cell, slack=1e-6)
        sides = [count * side for count, side in zip(cells, cell, strict=True)]
    elif cells is None:
        cells = [max(1, round(_USUAL_CELLS * (side / max(sides)))) for side in sides]
    right = checks.optional(checks.vector, "right", right) or [1, 0, 0]
    up = checks.optional(checks.vector, "up", up) or [0, 1, 0]
    scene.set_plane((checks.vector("center", center), right, up, sides), cells)


def _count_cells(sides: Sequence[float], cell: list[float], slack: float) -> list[int]:
    """Less than `slack` of a cell does not count as one."""
    counts = [side / step for side, step in zip(sides, cell, strict=True)]
    if math.prod(max(1, count) for count in counts) > _MAX_CELLS:
        raise ValueError(
            f"`cell_size` gives {counts[0]:.0f} x {counts[1]:.0f} cells, over the limit of {_MAX_CELLS}"
        )
    return [max(1, math.ceil(count - slack)) for count in counts]
