//! Starts a sample: its wavelengths, and its ray from the camera.

use glam::{UVec2, Vec2, Vec4};

use crate::light::Context;
use crate::light::records::*;
use crate::light::sampling::{STREAM_SENSOR, draw};
use crate::math::NONE;
use crate::physics::bsdf::{FROM_CAMERA, FROM_LAMP};
use crate::physics::spectrum::SPECTRUM_SIZE;

pub(crate) fn run(context: &Context, path: &mut Path, number: u32) -> Stage {
    let (setup, tables) = (context.setup, &context.world.tables);
    let low = setup.first_sample.x.wrapping_add(number);
    path.key = UVec2::new(low, setup.first_sample.y + u32::from(low < number));
    (path.gathered, path.kept, path.depth, path.parallel) = (Vec4::ZERO, 0, 0, 0);
    (path.side, path.pixel, path.lensed) = (FROM_LAMP, NONE, 0);
    if setup.camera == 1 {
        // Each pass visits every pixel once, in an order that spreads an unfinished pass evenly.
        let (pixels, place) = (setup.columns * setup.rows, setup.first_pixel + number);
        path.rank = place % pixels;
        let mut pixel = (place + setup.scramble.w % pixels) % pixels;
        for _ in 0..3 {
            pixel = pixel * setup.stride % pixels;
        }
        (path.side, path.pixel, path.turn) =
            (FROM_CAMERA, pixel, setup.first_pass.wrapping_add(place / pixels));
    }

    let random = draw(setup, path, STREAM_SENSOR);
    for lane in 0..4 {
        let place = random.x + 0.25 * lane as f32;
        let band = tables.pick(setup.band_table, setup.bands, place - f32::from(place >= 1.0));
        let start = setup.band_table + setup.bands + 1 + band.index;
        let width = tables.number(start + setup.bands);
        path.wavelengths[lane] = tables.number(start) + width * band.rest;
        path.lines[lane] = f32::from(width == 0.0);
        path.shares[lane] = 0.25 * (width + path.lines[lane]) / band.chance;
    }
    path.primaries =
        [0, 1, 2].map(|colour| tables.spectrum(TABLE_PRIMARIES + colour * SPECTRUM_SIZE, path.wavelengths));
    if setup.camera == 0 {
        return if setup.patches > 0 { Stage::Superpose } else { Stage::Emit };
    }

    let corner = UVec2::new(path.pixel % setup.columns, path.pixel / setup.columns).as_vec2();
    let size = UVec2::new(setup.columns, setup.rows).as_vec2();
    let place = setup.half_size * (2.0 * (corner + Vec2::new(random.y, random.z)) / size - 1.0);
    let place = setup.blurred(path, place);
    let direction = (setup.forward() + place.x * setup.right + place.y * setup.up).normalize();
    path.origin = setup.front + setup.near * (place.x * setup.right + place.y * setup.up);
    path.tracks[0].leg = Leg::pupil(setup);
    path.begin(setup.importance(direction), Vec2::new(1.0 / setup.camera_density(direction), 0.0))
}
