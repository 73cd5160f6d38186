//! The table of materials that the back ends read: the scene's own, and then those of its solid walls.

use std::f64::consts::TAU;

use glam::Vec3;

use crate::geometry::topology::walls::{Role, Wall, Walls};
use crate::math::complex::Complex;
use crate::physics::slab::{self, LAYER_LIMIT, SOLID_SIDE};
use crate::scene::radio::{Build, Layer};
use crate::scene::{Material, Radio, Scene};

/// The permittivity of vacuum, F/m (CODATA 2018).
const VACUUM_PERMITTIVITY: f64 = 8.854_187_812_8e-12;

/// For each of the scene's own.
pub(crate) fn roles(scene: &Scene) -> Vec<Role> {
    let Some(radio) = scene.as_radio() else { return Vec::new() };
    // What stops more comes later, whatever the order of the table.
    let density = |material: &Material| match *material {
        Material::Slab { permittivity, conductivity, thickness, scattering } => {
            [conductivity, permittivity, thickness, scattering.coefficient, scattering.xpd]
        }
        Material::Black => [f64::MAX; 5],
        Material::Conductor => [f64::INFINITY; 5],
    };
    let role = |(index, material): (u32, &Material)| Role {
        fills: *radio.build(index) == Build::Implied,
        is_ground: *radio.build(index) == Build::Ground,
        rank: radio.materials.iter().filter(|other| density(other) < density(material)).count() as u32,
    };
    (0..).zip(&radio.materials).map(role).collect()
}

pub(crate) fn table(radio: &Radio, walls: &Walls) -> Vec<slab::Material> {
    let own = |index: u32| match radio.build(index) {
        Build::Sheet | Build::Implied => record(radio, index, &[]),
        Build::Ground => half_space(radio, index),
        Build::Layers(layers) => record(radio, index, layers),
    };
    let of_wall = |wall: &Wall| match wall {
        Wall::Rim(index) => half_space(radio, *index),
        Wall::Side(layers) => {
            let layer = |&(index, thickness): &(u32, f64)| {
                Some(Layer { thickness, ..radio.materials[index as usize].layer()? })
            };
            let whole = record(radio, wall.outermost(), &fewer(layers.iter().filter_map(layer).collect()));
            slab::Material { compound: whole.compound + SOLID_SIDE, ..whole }
        }
    };
    (0..radio.materials.len() as u32).map(own).chain(walls.materials.iter().map(of_wall)).collect()
}

fn half_space(radio: &Radio, index: u32) -> slab::Material {
    slab::Material { kind: slab::MATERIAL_HALF_SPACE, ..record(radio, index, &[]) }
}

/// As many as a material can hold: the thinnest neighbours are blended, by their thicknesses.
fn fewer(mut layers: Vec<Layer>) -> Vec<Layer> {
    while !Layer::can_be_stacked(&layers) {
        let both = |&first: &usize| layers[first].thickness + layers[first + 1].thickness;
        let first = (0..layers.len() - 1).min_by(|a, b| both(a).total_cmp(&both(b))).unwrap_or(0);
        let (thickness, a, b) = (both(&first), layers[first], layers.remove(first + 1));
        let mean = |of_a: f64, of_b: f64| (of_a * a.thickness + of_b * b.thickness) / thickness;
        let (permittivity, conductivity) =
            (mean(a.permittivity, b.permittivity), mean(a.conductivity, b.conductivity));
        layers[first] = Layer { permittivity, conductivity, thickness };
    }
    layers
}

/// The scene's material at `index`, with these layers in place of its slab if there are any.
fn record(radio: &Radio, index: u32, layers: &[Layer]) -> slab::Material {
    /// Past this a slab is a conductor to within f32, and its squares would overflow.
    const LARGEST: f64 = 1e15;
    let plain = |kind| slab::Material { kind, ..Default::default() };
    let (own, scattering) = match radio.materials[index as usize] {
        Material::Conductor => return plain(slab::MATERIAL_CONDUCTOR),
        Material::Black => return plain(slab::MATERIAL_BLACK),
        Material::Slab { permittivity, conductivity, thickness, scattering } => {
            (Layer { permittivity, conductivity, thickness }, scattering)
        }
    };
    let [first, second, third, fourth]: [Vec3; LAYER_LIMIT as usize] = std::array::from_fn(|place| {
        let Layer { permittivity, conductivity, thickness } = *layers.get(place).unwrap_or(&own);
        let loss = conductivity / (TAU * radio.frequency * VACUUM_PERMITTIVITY);
        [permittivity.min(LARGEST), -loss.min(LARGEST), TAU * thickness / radio.wavelength()]
            .map(|value| value as f32)
            .into()
    });
    slab::Material {
        permittivity: Complex::new(first.x, first.y),
        phase_depth: first.z,
        kind: slab::MATERIAL_SLAB,
        second,
        third,
        fourth,
        // Even a wholly rough surface keeps a mirror, 80 dB down, to scale the rest from.
        scattering: (scattering.coefficient.powi(2) / (1.0 - scattering.coefficient.powi(2)).max(1e-8))
            as f32,
        crossing: scattering.xpd as f32,
        compound: layers.len() as u32,
    }
}
