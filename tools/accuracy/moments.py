"""Full-wave field of a point source among perfect conductors extruded along z.

A high-order Galerkin method of moments solves the 2D problem; integrating over the axial
wavenumber turns it into the 3D field in the source's plane. Fields go as exp(+ikR)/R.
`soft` is the Dirichlet problem (E along z).
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import scipy.linalg
import scipy.sparse
from numpy.polynomial import legendre
from scipy.special import hankel1e

Outline = list[tuple[float, float]]  # closed when the last corner repeats the first
Kernel = Callable[[np.ndarray], np.ndarray]

ORDER = 10
NODES, WEIGHTS = legendre.leggauss(ORDER)


class Boundary:
    """Outlines cut into panels that shrink towards each corner, with Gauss nodes on each."""

    def __init__(self, outlines: list[Outline], step: float) -> None:
        starts: list[np.ndarray] = []
        ends: list[np.ndarray] = []
        joints: list[tuple[int, int]] = []
        for outline in outlines:
            first = len(starts)
            for a, b in pairwise(np.array(outline)):
                count = max(2, int(np.ceil(np.linalg.norm(b - a) / step)))
                tip = np.array([1 / 36, 1 / 6]) / count
                cuts = np.sort(np.r_[np.linspace(0, 1, count + 1), tip, 1 - tip])
                corners = a + cuts[:, None] * (b - a)
                starts += list(corners[:-1])
                ends += list(corners[1:])
            joints += [(i, i + 1) for i in range(first, len(starts) - 1)]
            if outline[0] == outline[-1]:
                joints.append((len(starts) - 1, first))
        self.middle = (np.array(starts) + np.array(ends)) / 2
        self.half_span = (np.array(ends) - np.array(starts)) / 2
        self.half_length = np.linalg.norm(self.half_span, axis=1)
        self.node = (self.middle[:, None] + NODES[:, None] * self.half_span[:, None]).reshape(-1, 2)
        self.weight = np.outer(self.half_length, WEIGHTS).ravel()
        self.normal = np.repeat(self.half_span[:, ::-1] * [1, -1] / self.half_length[:, None], ORDER, 0)
        self.value, self.slope = self._continuous_basis(np.array(joints))

    def _continuous_basis(self, joints: np.ndarray) -> tuple[scipy.sparse.csr_array, ...]:
        """Hats at the joints and bubbles in the panels: their values and slopes at the nodes."""
        panels = len(self.middle)
        local = [legendre.Legendre([0.5, -0.5]), legendre.Legendre([0.5, 0.5])]
        local += [legendre.Legendre.basis(m).integ(lbnd=-1) for m in range(1, ORDER - 2)]
        bubbles = np.nonzero(np.arange(panels * len(local)) % len(local) >= 2)[0]
        rows = np.r_[joints[:, 0] * len(local) + 1, joints[:, 1] * len(local), bubbles]
        cols = np.r_[np.arange(len(joints)), np.arange(len(joints) + len(bubbles))]
        glue = scipy.sparse.csr_array((np.ones(len(rows)), (rows, cols)))
        values = np.column_stack([f(NODES) for f in local])
        slopes = np.column_stack([f.deriv()(NODES) for f in local])
        return (
            scipy.sparse.block_diag([values] * panels, "csr") @ glue,
            scipy.sparse.block_diag([slopes / h for h in self.half_length], "csr") @ glue,
        )


def green(k: complex, order: int, reach: float) -> Kernel:
    """(i/4) H_order(kr), with its smooth part tabulated over log r."""
    grid = np.linspace(np.log(1e-12 / abs(k)), np.log(reach), 60000)
    table = 0.25j * hankel1e(order, k * np.exp(grid))
    return lambda r: np.interp(np.log(r + 1e-300), grid, table) * np.exp(1j * k * r)


def distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.hypot(a[:, None, 0] - b[:, 0], a[:, None, 1] - b[:, 1])


def _single_layer(b: Boundary, green: Kernel) -> np.ndarray:
    """G weighted for both integrals. Near a node, a panel gets a rule graded towards it."""
    matrix = green(distances(b.node, b.node)) * b.weight
    node, panel = np.nonzero(distances(b.node, b.middle) < 2.5 * b.half_length)
    offset, span = b.node[node] - b.middle[panel], b.half_span[panel]
    foot = np.clip(np.sum(offset * span, 1) / b.half_length[panel] ** 2, -1, 1)[:, None]
    x, w = legendre.leggauss(32)
    graded, graded_weight = ((x + 1) / 2) ** 4, 2 * w * ((x + 1) / 2) ** 3
    t = np.hstack([foot + (end - foot) * graded for end in (-1, 1)])
    dt = np.hstack([np.abs(end - foot) * graded_weight for end in (-1, 1)]) * b.half_length[panel, None]
    r = np.linalg.norm(offset[:, None] - t[..., None] * span[:, None], axis=2)
    moments = np.einsum("pq,pqm->pm", green(r) * dt, legendre.legvander(t, ORDER - 1))
    columns = panel[:, None] * ORDER + np.arange(ORDER)
    matrix[node[:, None], columns] = moments @ np.linalg.inv(legendre.legvander(NODES, ORDER - 1))
    return matrix * b.weight[:, None]


def _solve_2d(k: complex, b: Boundary, soft: bool, source: np.ndarray, points: np.ndarray) -> np.ndarray:
    reach = 2 * np.ptp(np.vstack([b.node, points, source]), axis=0).sum()
    g0, g1 = green(k, 0, reach), green(k, 1, reach)
    layer = _single_layer(b, g0)
    to_source = np.linalg.norm(b.node - source, axis=1)
    to_points = distances(points, b.node)
    incident = g0(np.linalg.norm(points - source, axis=1))
    if soft:
        density = scipy.linalg.solve(layer, -g0(to_source) * b.weight, overwrite_a=True)
        return incident + g0(to_points) @ (density * b.weight)
    system = k * k * (b.value.T @ (layer * (b.normal @ b.normal.T)) @ b.value) - b.slope.T @ layer @ b.slope
    flux = -k * g1(to_source) * np.sum((b.node - source) * b.normal, 1) / to_source
    jump = b.value @ scipy.linalg.solve(system, -(b.value.T @ (flux * b.weight)), overwrite_a=True)
    cosine = (points @ b.normal.T - np.sum(b.node * b.normal, 1)) / to_points
    return incident + (k * g1(to_points) * cosine) @ (jump * b.weight)


def field(
    k: float,
    outlines: list[Outline],
    soft: bool,
    source: np.ndarray,
    points: np.ndarray,
    per_wavelength: float = 8,
    axial_nodes: int = 7,
) -> np.ndarray:
    """The field at `points` (rows of x, y), with `per_wavelength` nodes along the boundary."""
    boundary = Boundary(outlines, ORDER * 2 * np.pi / k / per_wavelength)
    nearest = np.linalg.norm(points - source, axis=1).min()
    # The radial wavenumber k + i*tau^2 follows the steepest-descent path of the axial integral.
    x, w = np.polynomial.hermite.hermgauss(2 * axial_nodes)
    scale = 1 / np.sqrt(2 * nearest)
    total = np.zeros(len(points), complex)
    for tau, weight in zip(x[axial_nodes:] * scale, (w * np.exp(x * x))[axial_nodes:] * scale, strict=True):
        radial = k + 1j * tau * tau
        jacobian = -2j * radial / np.sqrt(tau * tau - 2j * k)
        total += 4 * weight * jacobian * _solve_2d(radial, boundary, soft, source, points)
    return total
