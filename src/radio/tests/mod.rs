//! The shared functions against brute force, closed forms and independent f64 values.

mod coefficients;
mod crowds;
mod pools;
mod traversal;

use glam::DVec3;

use crate::model::Triangle;
use crate::scene::{Material, Transmitter};
use crate::{Overrides, Scene};

pub(crate) fn city() -> Scene {
    Scene::load(
        "city",
        &Overrides { samples: Some(40_000), resolution: Some([60, 60]), ..Default::default() },
    )
    .unwrap()
}

/// These triangles alone, with a transmitter at the origin and the city's carrier and settings.
pub(crate) fn scene_of(corners: impl IntoIterator<Item = [DVec3; 3]>, material: Material) -> Scene {
    let mut scene = Scene {
        triangles: corners.into_iter().map(|corners| Triangle { corners, material: 0 }).collect(),
        ..city()
    };
    let radio = scene.radio_mut();
    (radio.materials, radio.transmitters) = (vec![material], vec![Transmitter::isotropic(DVec3::ZERO)]);
    scene
}

/// A fence of 600 slats across the x axis, so fine that one cone holds hundreds of its edges and
/// a ray along it meets thousands of boxes. The sensor stands behind it.
pub(crate) fn fence() -> Scene {
    let slat = |index: i32| {
        let corner = |side: f64, z: f64| DVec3::new(30.0, 0.012 * (f64::from(index) + 0.5 * side), z);
        let [a, b, c, d] = [corner(0.0, -9.0), corner(1.0, -9.0), corner(1.0, 9.0), corner(0.0, 9.0)];
        [[a, b, c], [a, c, d]]
    };
    let mut scene = scene_of((-300..300).flat_map(slat), Material::Conductor);
    scene.radio_mut().frequency = 6e9;
    let sensor = &mut scene.sensor;
    (sensor.center, sensor.right, sensor.up) = (DVec3::new(60.0, 0.0, 0.0), DVec3::Y, DVec3::Z);
    (sensor.size, sensor.resolution) = ([40.0, 20.0], [80, 40]);
    scene
}
