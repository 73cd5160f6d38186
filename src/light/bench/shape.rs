//! The smooth surface that a mirror's or a lens's triangles stand for. Flat facets would be waves in error.

use glam::{DMat3, DVec3};

/// The weight of a corner's normal against that of its position. A mesh's normals are only rough, so they
/// settle just what the positions leave open, such as that a cylinder is straight.
const NORMAL_WEIGHT: f64 = 1e-4;

const TERMS: usize = 9;

/// The points at which `level` + `gradient`·v + v·`bend` v / 2 is 0, for v from `origin`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quadric {
    origin: DVec3,
    level: f64,
    gradient: DVec3,
    bend: DMat3,
}

impl Quadric {
    pub fn plane(origin: DVec3, normal: DVec3) -> Self {
        Self { origin, level: 0.0, gradient: normal, bend: DMat3::ZERO }
    }

    /// The nearest to corners with these normals, and their RMS distance from it. It faces as `normal`
    /// does at `origin`, which must be near it.
    pub fn fit(origin: DVec3, normal: DVec3, corners: &[(DVec3, DVec3)]) -> (Self, f64) {
        let (u, v) = normal.any_orthonormal_pair();
        let to_local = DMat3::from_cols(u, v, normal).transpose();
        let sizes =
            corners.iter().map(|corner| (to_local * (corner.0 - origin)).abs()).fold(DVec3::ZERO, DVec3::max);
        let sizes = sizes.max(DVec3::splat(1e-9 * sizes.max_element()));
        let to_unit = DMat3::from_diagonal(sizes.recip()) * to_local;

        // In those units, z is a sum of all the other terms up to the second degree.
        let mut system = [[0.0; TERMS + 1]; TERMS];
        let mut add = |row: [f64; TERMS + 1], weight: f64| {
            for (sums, factor) in system.iter_mut().zip(row) {
                sums.iter_mut().zip(row).for_each(|(sum, term)| *sum += weight * weight * factor * term);
            }
        };
        for &(position, normal) in corners {
            let DVec3 { x, y, z } = to_unit * (position - origin);
            add([1.0, x, y, x * x, x * y, y * y, x * z, y * z, z * z, z], 1.0);
            for tangent in normal
                .try_normalize()
                .map(|normal| normal.any_orthonormal_pair())
                .into_iter()
                .flat_map(<[_; 2]>::from)
            {
                let DVec3 { x: a, y: b, z: c } = (to_unit * tangent) * sizes.truncate().max_element();
                let mixed = [a * y + b * x, a * z + c * x, b * z + c * y];
                add(
                    [0.0, a, b, 2.0 * a * x, mixed[0], 2.0 * b * y, mixed[1], mixed[2], 2.0 * c * z, c],
                    NORMAL_WEIGHT,
                );
            }
        }
        let [one, x, y, xx, xy, yy, xz, yz, zz] = solve(system);
        let bend = DMat3::from_cols_array(&[2.0 * xx, xy, xz, xy, 2.0 * yy, yz, xz, yz, 2.0 * zz]);
        let quadric = Self {
            origin,
            level: -one,
            gradient: to_unit.transpose() * DVec3::new(-x, -y, 1.0),
            bend: -(to_unit.transpose() * bend * to_unit),
        };
        let miss = |&(point, _): &(DVec3, _)| (quadric.value(point) / quadric.slope(point).length()).powi(2);
        (quadric, (corners.iter().map(miss).sum::<f64>() / corners.len() as f64).sqrt())
    }

    fn value(&self, point: DVec3) -> f64 {
        let offset = point - self.origin;
        self.level + offset.dot(self.gradient + 0.5 * (self.bend * offset))
    }

    fn slope(&self, point: DVec3) -> DVec3 {
        self.gradient + self.bend * (point - self.origin)
    }

    pub fn normal(&self, point: DVec3) -> DVec3 {
        self.slope(point).normalize()
    }

    /// A step s along the surface from `point` rises by s·(this) s / 2 along the normal.
    pub fn curvature(&self, point: DVec3) -> DMat3 {
        self.bend * (-1.0 / self.slope(point).length())
    }

    /// How far a line runs to the crossing nearest `near`, which may be backwards.
    pub fn crossing(&self, origin: DVec3, direction: DVec3, near: DVec3) -> Option<f64> {
        let lead = direction.dot(near - origin);
        let start = origin + lead * direction;
        let (value, slope, bend) =
            (self.value(start), self.slope(start).dot(direction), direction.dot(self.bend * direction));
        let root = (slope * slope - 2.0 * bend * value).sqrt();
        Some(lead - 2.0 * value / (slope + root.copysign(slope))).filter(|distance| distance.is_finite())
    }
}

/// Normal equations, each with its right side last. A term that they leave open comes out as 0.
fn solve(mut system: [[f64; TERMS + 1]; TERMS]) -> [f64; TERMS] {
    let ridge = 1e-14 * system[0][0];
    (0..TERMS).for_each(|term| system[term][term] += ridge);
    for term in 0..TERMS {
        let pivot = system[term].map(|entry| entry / system[term][term]);
        for row in &mut system {
            let factor = row[term];
            row.iter_mut().zip(pivot).for_each(|(entry, part)| *entry -= factor * part);
        }
        system[term] = pivot;
    }
    system.map(|row| row[TERMS])
}
