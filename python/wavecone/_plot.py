"""Drawing with matplotlib, which is imported only when a plot is asked for."""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _checks as checks
from ._run import Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Places = Mapping[str, Sequence[float]]

# A plan shows this many paths at most, down to this share of their link's strongest.
MOST_PATHS = 200
WEAKEST_PATH = 1e-3

_PROFILE_RANGE_DB = 60
_MAP_RANGE_DB = 100
_UNREACHED = "0.85"

# A path is of the last kind that it has an interaction of.
_KINDS = [
    (0, "direct", "black"),
    (1, "reflected", "tab:blue"),
    (4, "through a wall", "tab:green"),
    (8, "diffracted", "tab:orange"),
    (2, "scattered", "tab:purple"),
]


def decibels(values: NDArray[Any]) -> NDArray[np.float64]:
    """NaN where there is no power."""
    return 10 * np.log10(np.where(values > 0, values.astype(np.float64), np.nan))


def _axes(ax: "Axes | None") -> "Axes":
    try:
        from matplotlib.axes import Axes
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install matplotlib") from error
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="compressed")[1]
    if not isinstance(ax, Axes):
        raise checks.wrong_type("ax", "a matplotlib Axes", ax)
    return ax


def _extent(plan: Plan) -> tuple[float, float, float, float]:
    (x, y), (width, height) = plan.axes @ plan.center, plan.size
    return x - width / 2, x + width / 2, y - height / 2, y + height / 2


def _draw_plan(ax: "Axes", plan: Plan, transmitters: Places, colour: str) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.patheffects import withStroke

    outlines = LineCollection(list(plan.outlines @ plan.axes.T), colors=colour, linewidths=0.5, zorder=1)
    ax.add_collection(outlines, autolim=False)
    for name, position in transmitters.items():
        x, y = plan.axes @ position
        ax.plot(x, y, "^", color="red", markeredgecolor="white", markersize=8, zorder=4)
        halo = [withStroke(linewidth=2, foreground="white")]
        ax.annotate(name, (x, y), (5, 5), textcoords="offset points", path_effects=halo, parse_math=False)
    left, right, bottom, top = _extent(plan)
    x_label, y_label = (_axis_label(axis) for axis in plan.axes)
    ax.set(xlim=(left, right), ylim=(bottom, top), xlabel=x_label, ylabel=y_label, aspect="equal")


def _axis_label(axis: NDArray[np.float64]) -> str:
    if axis.max() > 1 - 1e-9:
        return f"{'xyz'[axis.argmax()]} (m)"
    return f"along ({', '.join(f'{part:.2g}' for part in axis)}) (m)"


def levels(
    ax: "Axes | None",
    plan: Plan,
    values: NDArray[np.float64],
    label: str,
    limits: tuple[float | None, float | None],
    transmitters: Places,
) -> "Axes":
    ax = _axes(ax)
    reached = values[np.isfinite(values)]
    # A few cells that one weak path has reached would otherwise take up the scale.
    low, high = np.percentile(reached, [1, 100]) if reached.size else (0, 1)
    vmax = high if limits[1] is None else limits[1]
    vmin = min(max(low, vmax - _MAP_RANGE_DB), vmax) if limits[0] is None else limits[0]
    image = ax.imshow(values, origin="lower", extent=_extent(plan), vmin=vmin, vmax=max(vmin, vmax))
    ax.set_facecolor(_UNREACHED)
    ax.figure.colorbar(image, ax=ax, label=label)
    _draw_plan(ax, plan, transmitters, "black")
    return ax


def servers(ax: "Axes | None", plan: Plan, best: NDArray[np.int32], transmitters: Places) -> "Axes":
    ax = _axes(ax)
    from matplotlib import colormaps

    count = len(transmitters)
    colours = colormaps["tab10" if count <= 10 else "turbo"](np.arange(count) / max(count, 10))
    rgba = np.where(best[..., None] < 0, 0.0, colours[best])
    ax.imshow(rgba, origin="lower", extent=_extent(plan), interpolation="nearest")
    ax.set_facecolor(_UNREACHED)
    ax.set_title("best server")
    _draw_plan(ax, plan, transmitters, "black")
    if count <= 10:
        for name, colour in zip(transmitters, colours, strict=True):
            ax.plot([], [], "s", color=colour, label=name)
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _by_kind(interactions: NDArray[np.uint32]) -> Iterator[tuple[NDArray[np.intp], str, str]]:
    """The rows of each kind that there is, with its label and colour."""
    kinds = np.zeros(len(interactions), int)
    for code, _, _ in _KINDS[1:]:
        kinds[(interactions == code).any(axis=1)] = code
    for code, label, colour in _KINDS:
        if (kinds == code).any():
            yield np.flatnonzero(kinds == code), label, colour


def routes(
    ax: "Axes | None",
    plan: Plan,
    lines: list[NDArray[np.float64]],
    shares: NDArray[np.float64],
    interactions: NDArray[np.uint32],
    transmitters: Places,
    receivers: NDArray[np.float64],
) -> "Axes":
    ax = _axes(ax)
    from matplotlib.collections import LineCollection

    _draw_plan(ax, plan, transmitters, "0.6")
    widths = 0.3 + 1.5 * (1 - np.log(shares) / np.log(WEAKEST_PATH))
    for rows, label, colour in reversed(list(_by_kind(interactions))):
        flat = [lines[row][:, :2] for row in rows]
        ax.add_collection(
            LineCollection(flat, colors=colour, linewidths=widths[rows], label=label, alpha=0.8)
        )
    ax.plot(*receivers[:, :2].T, "o", color="white", markeredgecolor="black", markersize=5, zorder=3)
    points = np.vstack([*lines, receivers, list(transmitters.values())])[:, :2]
    low, high = points.min(axis=0), points.max(axis=0)
    (x, y), half = (low + high) / 2, 0.55 * max((high - low).max(), 1.0)
    ax.set(xlim=(x - half, x + half), ylim=(y - half, y + half))
    if lines:
        ax.legend(reverse=True, fontsize="small")
    return ax


def profile(
    ax: "Axes | None",
    delays: NDArray[np.float64],
    gains: NDArray[np.float64],
    interactions: NDArray[np.uint32],
) -> "Axes":
    ax = _axes(ax)
    ax.set(xlabel="delay (ns)", ylabel="path gain (dB)")
    if not (gains > 0).any():
        ax.text(0.5, 0.5, "no path", ha="center", transform=ax.transAxes)
        return ax
    heights = decibels(gains)
    floor = np.nanmax(heights) - _PROFILE_RANGE_DB
    shown = heights > floor
    times, heights = 1e9 * delays[shown], heights[shown]
    for rows, label, colour in reversed(list(_by_kind(interactions[shown]))):
        ax.vlines(times[rows], floor, heights[rows], colors=colour, linewidths=0.8)
        ax.plot(times[rows], heights[rows], ".", color=colour, label=label)
    ax.set_ylim(bottom=floor)
    ax.legend(reverse=True, fontsize="small")
    return ax


def picture(ax: "Axes | None", png: bytes, columns: int, rows: int) -> "Axes":
    ax = _axes(ax)
    from matplotlib.image import imread

    ax.imshow(imread(io.BytesIO(png)), extent=(-0.5, columns - 0.5, rows - 0.5, -0.5))
    ax.set_axis_off()
    return ax
