//! Adds up the routes of a coherent light at one point, for one wavelength of its line and one plane wave of its
//! source. On the sensor that is a result, and on a card it is the start of a subpath.

use glam::{Mat2, UVec2, UVec4, Vec2, Vec4, Vec4Swizzles};

use crate::film::Film;
use crate::light::Context;
use crate::light::records::{Lamp, Leg, Path, Route, Setup, Stage};
use crate::light::sampling::{LATTICE, STREAM_EMISSION, STREAM_LAMP, draw};
use crate::light::surface::clearance;
use crate::light::tables::Tables;
use crate::math::complex::Complex;
use crate::math::random::{GOLDEN, hash, unit};
use crate::math::sampling::disc;
use crate::physics::bsdf::FROM_LAMP;

/// A stratum and its chance; and random numbers for the point and the plane wave, and for the wavelength.
struct Choice {
    stratum: u32,
    chance: f32,
    random: Vec4,
    colour: f32,
}

/// Each pass visits every stratum once.
fn on_sensor(setup: &Setup, key: UVec2) -> Choice {
    // The product is taken five bits at a time, so as not to overflow.
    let (place, turn) = (key.x % setup.strata, key.x / setup.strata);
    let digits = (0..6).rev().map(|digit| place >> (5 * digit) & 31);
    let stratum = digits.fold(0, |sum, digit| (32 * sum + digit * setup.strata_stride) % setup.strata);
    let bits = hash(UVec4::new(stratum, key.y, 0, 0) ^ setup.scramble);
    let colour = turn.wrapping_mul(GOLDEN).wrapping_add(bits.x.wrapping_mul(bits.y | 1));
    Choice {
        stratum,
        chance: 1.0 / setup.strata as f32,
        random: unit(LATTICE.wrapping_mul(UVec4::splat(turn.reverse_bits())).wrapping_add(bits)),
        colour: unit(UVec4::splat(colour)).x,
    }
}

/// Of the lamp that `emit` has chosen.
fn on_card<'a>(context: &Context<'a>, path: &Path) -> (Choice, &'a Lamp) {
    let (place, tables) = (draw(context.setup, path, STREAM_LAMP), &context.world.tables);
    let lamp = Lamp::choose(context, FROM_LAMP, place.x);
    // With few pixels, one of the lattice's coordinates has too few values for so many strata.
    let pick = tables.pick(lamp.cards + 2, tables.word(lamp.cards + 1), (place.y + place.w / 256.0).fract());
    let (stratum, random) =
        (tables.word(lamp.cards) + pick.index, draw(context.setup, path, STREAM_EMISSION));
    (Choice { stratum, chance: pick.chance, random, colour: place.z }, lamp)
}

pub(crate) fn run(context: &Context, path: &mut Path, film: &Film) -> Stage {
    let (setup, tables, bench) = (context.setup, &context.world.tables, &context.world.bench);
    let (card, lamp) = (setup.camera == 1).then(|| on_card(context, path)).unzip();
    let Choice { stratum, chance, random, colour } = card.unwrap_or_else(|| on_sensor(setup, path.key));
    let patch = &bench.patches[bench.patches.partition_point(|patch| patch.first_stratum <= stratum) - 1];
    let within = stratum - patch.first_stratum;
    let within = UVec2::new(within % patch.strata.x, within / patch.strata.x);

    let colour = colour * patch.slice_count as f32;
    let slice = (colour as u32).min(patch.slice_count - 1);
    let [low, high] = [0, 1].map(|end| tables.number(patch.slices + slice + end));
    let excess = low + (high - low) * (colour - slice as f32);
    let (point, tilt) = ((within.as_vec2() + random.xy()) * patch.step, disc(random.zw()));

    let mut fields = [Vec4::ZERO; 2];
    for route in &bench.routes[patch.first_route as usize..patch.end_route as usize] {
        let wave = route.wave(tables, point, tilt, excess);
        for (sum, field) in fields.iter_mut().zip(route.fields) {
            *sum += wave.re * field + wave.im * field.yxwz() * Vec4::new(-1.0, 1.0, -1.0, 1.0);
        }
    }
    let power = (stokes(fields[0]) + stokes(fields[1])) * (patch.step.element_product() / chance);

    if let Some(lamp) = lamp {
        let target = patch.corner + point.x * patch.right + point.y * patch.up;
        let cosine = patch.right.cross(patch.up).dot(patch.direction).abs().max(1e-3);
        path.origin = target - 2.0 * clearance(setup, target) / cosine * patch.direction;
        (path.tracks[0].leg, path.parallel, path.benched) = (Leg::default(), 1, 0);
        let wave = lamp.landed(context, path, power, patch);
        return if wave.stokes[0] == Vec4::ZERO { path.retire(setup) } else { path.begin(wave, Vec2::ZERO) };
    }
    let (cell, power) = ((patch.first + within) / patch.split, setup.analyser.dot(power).max(0.0));
    for channel in 0..setup.channels {
        let strength = tables.number(patch.slices + patch.slice_count + 1 + 3 * slice + channel);
        film.add(
            setup.first_cell + (cell.y * setup.columns + cell.x) * setup.channels + channel,
            power * strength,
        );
    }
    if setup.traces_too == 1 { Stage::Emit } else { Stage::Source }
}

fn stokes(field: Vec4) -> Vec4 {
    let (x, y) = (field.xy(), field.zw());
    Vec4::new(x.dot(x) + y.dot(y), x.dot(x) - y.dot(y), 2.0 * x.dot(y), 2.0 * x.perp_dot(y))
}

/// Lagrange's, of the values at −1, 0, 1 and 2.
#[inline]
pub(crate) fn cubic_weights(at: f32) -> Vec4 {
    let gaps = at - Vec4::new(-1.0, 0.0, 1.0, 2.0);
    gaps.yzwx() * gaps.zwxy() * gaps.wxyz() * Vec4::new(-1.0 / 6.0, 0.5, -0.5, 1.0 / 6.0)
}

impl Route {
    /// The root of the irradiance and the phase, at a point from the patch's corner.
    pub fn wave(&self, tables: &Tables, point: Vec2, tilt: Vec2, excess: f32) -> Complex {
        let matrix = |columns: Vec4| Mat2::from_cols(columns.xy(), columns.zw());
        let offset = self.corner + point;
        let (across, depth) =
            (matrix(self.across) * offset - matrix(self.shift) * tilt, self.along.dot(offset));
        // The front's ray through the point crosses the grid's plane at `foot`.
        let stretch = Mat2::IDENTITY + depth * matrix(self.curvature);
        if stretch.determinant().min(stretch.x_axis.x) <= 1e-6 {
            return Complex::ZERO;
        }
        let foot = stretch.inverse() * across;
        let slope = matrix(self.curvature) * foot;
        let place = matrix(self.to_grid) * foot * (1.0 + excess * self.far) + self.middle - 1.0;
        if !(place.min_element() >= 0.0 && place.cmplt((self.size - 3).as_vec2()).all()) {
            return Complex::ZERO;
        }
        let (first, mut envelope) = (place.as_uvec2(), Vec2::ZERO);
        let [columns, rows] = (place - first.as_vec2()).to_array().map(cubic_weights);
        for row in 0..4 {
            let words =
                &tables.words[(self.table + 2 * ((first.y + row) * self.size.x + first.x)) as usize..][..8];
            let values: &[f32] = bytemuck::cast_slice(words);
            let sum =
                Vec4::from_slice(values) * columns.xxyy() + Vec4::from_slice(&values[4..]) * columns.zzww();
            envelope += rows[row as usize] * (sum.xy() + sum.zw());
        }

        let sag = across.dot(slope) / (1.0 + (1.0 + slope.length_squared()).sqrt());
        let turns = self.waves * (depth + sag)
            + across.dot(matrix(self.slope) * tilt)
            + tilt.dot(self.lean + matrix(self.bend) * tilt);
        let size = (self.normal.dot(slope.extend(1.0)).abs() / stretch.determinant()).sqrt();
        size * (Complex::new(envelope.x, envelope.y)
            * Complex::turned(-(turns.fract() + (excess * (turns + self.lag)).fract())))
    }
}
