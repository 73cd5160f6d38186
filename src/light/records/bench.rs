//! The fields that coherent lights bring to a plane. A `Vec4` that is a matrix holds its two columns.

use glam::{UVec2, Vec2, Vec3, Vec4};

records! {
    /// A rectangle of the sensor, or of a card, on which one light's routes overlap. It is sampled in strata.
    struct Patch {
        /// Its lowest stratum, among all that would cover the sensor; how many it has; and how many a cell has.
        first: UVec2,
        strata: UVec2,
        split: UVec2,
        /// A stratum's size.
        step: Vec2,
        /// Its lowest corner, and its axes.
        corner: Vec3,
        /// How many strata the patches before it have.
        first_stratum: u32,
        right: Vec3,
        first_route: u32,
        up: Vec3,
        end_route: u32,
        /// That of its strongest route.
        direction: Vec3,
        /// The table of the line's slices of equal power: their bounds, as the wave number's relative
        /// excess, and then the light's strength in three channels for each.
        slices: u32,
        slice_count: u32,
        _pad: [u32; 3],
    }

    /// One beam on a patch: a wavefront round a chief ray, times an envelope on a grid.
    struct Route {
        /// Ex and Ey, complex, from each of two states of the source that do not interfere.
        fields: [Vec4; 2],
        /// From a step on the sensor to one across the chief ray.
        across: Vec4,
        curvature: Vec4,
        /// From a place across the chief ray to steps of the grid.
        to_grid: Vec4,
        /// A wide source is plane waves, tilted by t in the unit disc. That moves the beam by `shift` t, and
        /// delays it at x by x·`slope` t + `lean`·t + t·`bend` t cycles.
        shift: Vec4,
        slope: Vec4,
        bend: Vec4,
        /// The sensor's normal, across and along the chief ray.
        normal: Vec3,
        /// Cycles in a metre.
        waves: f32,
        /// The patch's lowest corner, from where the chief ray crosses the sensor's plane.
        corner: Vec2,
        /// From a step on the sensor to one along the chief ray.
        along: Vec2,
        /// Where that ray lies in the grid.
        middle: Vec2,
        /// How far the envelope's size follows the wavelength, from 0 to 1.
        far: Vec2,
        lean: Vec2,
        size: UVec2,
        /// Of the envelope's complex values, row by row.
        table: u32,
        /// The cycles by which its pulses come after those of the patch's first route.
        lag: f32,
        _pad: UVec2,
    }
}
