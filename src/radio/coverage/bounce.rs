//! What `interact` does at a surface: it mirrors, scatters, transmits or absorbs the path.

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, UVec4, Vec3};

use super::Context;
use super::records::Path;
use crate::geometry::records::{EMITTED, REFLECTED, Segment, TRANSMITTED};
use crate::math::NONE;
use crate::math::elementary::unit_again;
use crate::math::random::{hash, uniform};
use crate::math::vector::reflect;
use crate::physics::diffuse::lambertian;
use crate::physics::field::Field;
use crate::physics::slab::Material;
use crate::radio::records::Params;
use crate::radio::world::World;

constants! {
    /// Russian roulette starts when surfaces have taken 60 dB. Maps are read far down, so not sooner.
    ROULETTE_POWER: f32 = 1e-6;
}

/// A path as it strikes a triangle.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Impact {
    /// Its `start` is the triangle.
    segment: Segment,
    field: Field,
    normal: Vec3,
    throughput: f32,
    key: UVec2,
    depth: u32,
    _pad: u32,
    /// See `Context::prospects`.
    prospects: Vec3,
    _tail: u32,
}

impl Impact {
    #[inline]
    pub fn new(context: &Context, path: &Path, segment: &Segment) -> Self {
        let Path { field, throughput, key, depth, .. } = *path;
        let segment = Segment { start: path.hit, length: path.reach, ..*segment };
        let normal = context.world.planes[path.hit as usize].surface.truncate();
        let prospects = context.prospects(path, segment.at(path.reach));
        Self { segment, field, normal, throughput, key, depth, _pad: 0, prospects, _tail: 0 }
    }

    /// As `random::draw_bits`.
    #[inline(always)]
    fn bits(&self, stream: u32) -> UVec4 {
        hash(UVec4::new(self.key.x, self.key.y, self.depth, stream))
    }
}

/// How it leaves.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Bounce {
    pub next: Segment,
    field: Field,
    throughput: f32,
    /// Of the choices that were made.
    chance: f32,
    _pad: UVec2,
}

impl Bounce {
    #[inline]
    pub fn apply(&self, world: &World, path: &mut Path) {
        (path.field, path.throughput) = (self.field, self.throughput);
        path.weight /= self.chance;
        if self.next.kind() == EMITTED {
            path.guide_entry = NONE;
        }
        // Only beams that may still light an edge have a use for their fronts.
        if path.guide_entry != NONE {
            path.front = path.front.advanced(path.reach);
            if self.next.kind() == REFLECTED {
                path.front = path.front.reflected(world.planes[path.hit as usize].surface.truncate());
            }
        }
    }
}

/// Also whether the path leaves at all.
#[inline(always)]
pub(crate) fn bounce(params: &Params, impact: &Impact, material: &Material) -> (Bounce, bool) {
    let (Impact { segment, normal, .. }, draws) = (*impact, impact.bits(1));
    let (arriving, slope) = (segment.direction, normal.dot(segment.direction));
    let response = material.response(-slope);
    let reflected = response.reflection.power() * (1.0 + material.scattering);
    let transmitted = response.transmission.power() * params.transmission as f32;

    // By amplitude, not power: the weaker way may be the only one into a room.
    let reflecting = reflected.sqrt() / (reflected.sqrt() + transmitted.sqrt());
    let reflects = uniform(draws.y) < reflecting;
    let mut chance = if reflects { reflecting } else { 1.0 - reflecting };

    let (origin, mut direction, mut kind, factors) = if reflects {
        let origin = segment.at(segment.last_free_depth(segment.length, normal));
        (origin, unit_again(reflect(arriving, normal)), REFLECTED, response.reflection)
    } else {
        let beyond = segment.clearance(segment.length).copysign(slope) * normal;
        (segment.at(segment.length) + beyond, arriving, TRANSMITTED, response.transmission)
    };
    let mut field = factors.apply(&impact.field, normal, arriving, direction);
    if reflects {
        // The mirror and the scattered part are chosen by their amplitudes too.
        let amplitude = material.scattering.sqrt();
        let scatters = uniform(draws.w) * (1.0 + amplitude) < amplitude;
        chance *= if scatters { amplitude } else { 1.0 } / (1.0 + amplitude);
        if scatters {
            (direction, kind) = (lambertian(impact.bits(NONE), -1f32.copysign(slope) * normal), EMITTED);
            field = material.scatter(&impact.field, &field, arriving, direction);
        }
    }

    let throughput = impact.throughput * if reflects { reflected } else { transmitted };
    let lasting = (throughput / ROULETTE_POWER).clamp(0.25, 1.0);
    let (power, sensor) = (field.power() / chance, &params.sensor);
    let facing = sensor.right.cross(sensor.up).dot(direction).abs().max(1e-6);
    let promise = (impact.prospects * Vec3::new(power / facing, power, 1.0)).max_element();
    let survival = lasting * promise.min(1.0);
    let survives = (reflected + transmitted >= 1e-30) & (uniform(draws.z) < survival);
    let next = Segment { origin, length: 0.0, direction, start: 4 * segment.start + kind };
    let (throughput, chance) = (throughput / lasting, chance * survival);
    (Bounce { next, field, throughput, chance, _pad: UVec2::ZERO }, survives)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::complex::Complex;

    #[test]
    fn roulette_keeps_the_power_that_a_wall_sends_on() {
        const PATHS: u32 = 400_000;
        let mut params = Params { transmission: 1, ..Default::default() };
        (params.sensor.right, params.sensor.up) = (Vec3::X, Vec3::Y);
        let permittivity = Complex::new(5.0, -0.3);
        let material = Material { permittivity, phase_depth: 4.0, scattering: 0.3, ..Default::default() };
        let segment = Segment { direction: Vec3::new(0.8, 0.0, -0.6), length: 1.0, ..Default::default() };
        let (field, response) = (Field::new(Vec3::Y, Vec3::ZERO), material.response(0.8));
        let exact = 1.3 * response.reflection.te.power() + response.transmission.te.power();
        for (prospects, throughput) in
            [(Vec3::Z, 1.0), (Vec3::new(0.5, 0.0, 0.1), 1.0), (0.5 * Vec3::Z, 1e-6)]
        {
            let impact =
                Impact { segment, field, normal: Vec3::X, throughput, prospects, ..Impact::zeroed() };
            let leave = |key| bounce(&params, &Impact { key: UVec2::new(key, 7), ..impact }, &material);
            let survivors = Vec::from_iter((0..PATHS).map(leave).filter(|(_, survives)| *survives));
            let sum: f64 =
                survivors.iter().map(|(left, _)| f64::from(left.field.power() / left.chance)).sum();
            assert!((sum / f64::from(PATHS) / f64::from(exact) - 1.0).abs() < 0.02, "{prospects}: {sum}");
            assert_eq!(survivors.len() == PATHS as usize, prospects == Vec3::Z);
        }
    }
}
