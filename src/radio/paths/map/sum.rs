//! How the paths at a point add up, as a mean over its share of a cell.

use std::f64::consts::PI;

use glam::Vec4;

use super::grid::Spot;
use crate::Scene;
use crate::math::complex::Complex;
use crate::radio::field::vertex::Vertex;
use crate::radio::paths::finish::Finished;
use crate::scene::paths::mean::{lost_over_rectangle, mean_power};
use crate::scene::paths::turned;

/// In wavelengths. A path over an edge and any other add as powers if their lengths differ by this much: no model of
/// a place is true enough to tell their fading. In cells that are small enough to show fringes it takes more: the
/// second figure over the square of a cell's shorter side.
const COHERENCE: [f64; 2] = [4.0, 2048.0];

pub(super) struct Drawn {
    pub path: Finished,
    pub chance: f32,
    pub family: u32,
}

/// In metres.
pub(super) struct Sum {
    wavelength: f64,
    coherence: f64,
}

impl Sum {
    pub fn new(scene: &Scene) -> Self {
        let (wavelength, sensor) = (scene.wavelength(), &scene.sensor);
        let [width, height] = [0, 1].map(|axis| sensor.size[axis] / f64::from(sensor.resolution[axis]));
        let fineness = (wavelength / width.min(height)).powi(2);
        Self { wavelength, coherence: wavelength * COHERENCE[0].max(COHERENCE[1] * fineness) }
    }

    /// Each path is a plane wave across the spot's rectangle.
    ///
    /// A family that was drawn stands for those that were not, and these add as powers. Their cross terms with other
    /// families have phases of all kinds, and weighing those up too would add more noise than all else does.
    pub fn mean_over(&self, spot: &Spot, paths: &mut [Drawn]) -> f64 {
        let (wavelength, first) = (self.wavelength, paths.first().map_or(0.0, |own| own.path.length));
        let [right, up] = spot.sides.map(|side| (PI / wavelength * side).as_vec3());
        paths.sort_by_key(|own| (own.family, own.chance.to_bits()));
        let wave = |(number, Drawn { path, .. }): (u32, &Drawn)| {
            let fields: [Complex; 2] = path.gains.map(|gain| gain * turned(-path.length / wavelength));
            let kin = if path.vertices.iter().any(Vertex::is_edge) { number as f32 } else { 0.0 };
            let lag = ((path.length - first) / self.coherence) as f32;
            (
                Vec4::new(path.arriving.dot(right), path.arriving.dot(up), lag, kin),
                Vec4::from_array(bytemuck::cast(fields)),
            )
        };
        let waves = Vec::from_iter((1..).zip(&*paths).map(wave));
        let (mut sum, mut rest) = (mean_power(&waves, lost_over_rectangle), &waves[..]);
        for group in paths.chunk_by(|a, b| a.family == b.family && a.chance == b.chance) {
            let own;
            (own, rest) = rest.split_at(group.len());
            let others = f64::from(group[0].chance.recip() - 1.0);
            sum += match own {
                _ if others == 0.0 => 0.0,
                [(_, field)] => others * field.as_dvec4().length_squared(),
                _ => others * mean_power(own, lost_over_rectangle),
            };
        }
        sum
    }
}
