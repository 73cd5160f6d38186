//! A light's fields to the records and tables of the stage `superpose`.

use std::f64::consts::TAU;

use glam::{DMat2, DVec2, DVec3, UVec2, Vec2, Vec4};
use num_complex::Complex64;
use rayon::prelude::*;

use super::Bench;
use super::field::Field;
use super::paraxial::Window;
use super::plan::{Landing, Lit};
use crate::light::records::{Lamp, Patch, Route, Setup};
use crate::light::tables::Tables;
use crate::model::optics::Spectrum;
use crate::scene::Sensor;

/// A patch has at least so many strata along each side: on the sensor, and on a card.
const STRATA: [f64; 2] = [32.0, 192.0];

/// `superpose` multiplies their number by 64 in 32 bits.
const MOST_STRATA: u64 = 1 << 26;

/// The share of a card's samples that are drawn evenly over each patch.
const EVEN_SHARE: f32 = 0.03;

pub(super) struct Layout {
    /// The world's.
    pub origin: DVec3,
    pub has_cards: bool,
}

/// Routes that overlap on one side of one plane, from the strongest.
struct Group {
    window: Window,
    side: (Option<usize>, bool),
    members: Vec<usize>,
}

impl Bench {
    /// False if there is no room for it.
    pub(super) fn pack(
        &mut self,
        lit: &Lit,
        layout: &Layout,
        tables: &mut Tables,
        setup: &mut Setup,
    ) -> bool {
        let (groups, channels) = (groups(lit), setup.channels);
        let patches = Vec::from_iter(
            groups.iter().map(|group| patch(&group.window, &lit.routes[group.members[0]].0, layout)),
        );
        let count = |patch: &Patch| patch.strata.as_u64vec2().element_product();
        if u64::from(setup.strata) + patches.iter().map(|(patch, _)| count(patch)).sum::<u64>() > MOST_STRATA
        {
            return false;
        }
        let mut numbers = |numbers: &mut dyn Iterator<Item = f32>| {
            let first = tables.words.len() as u32;
            tables.words.extend(numbers.map(f32::to_bits));
            first
        };
        let (line, observer) = (&lit.line, Spectrum::observer());
        let slices = numbers(&mut line.bounds.iter().map(|&bound| bound as f32));
        for pair in line.bounds.windows(2) {
            let nm = line.nm / (1.0 + pair[0].midpoint(pair[1]));
            numbers(
                &mut observer
                    .iter()
                    .map(|part| (line.total * if channels == 1 { 1.0 } else { part.at(nm) }) as f32),
            );
        }
        for (group, (patch, corner)) in groups.iter().zip(patches) {
            let first_route = self.routes.len() as u32;
            let beam = |index: usize| &lit.routes[index].0.arrival.beam;
            let delay = |index: usize| beam(index).length + beam(index).dispersion;
            for &index in &group.members {
                let (landing, field) = &lit.routes[index];
                let table = numbers(&mut field.grid.values.iter().flat_map(|value| [value.re, value.im]));
                let lag = ((delay(index) - delay(group.members[0])) / lit.source.wavelength) as f32;
                self.routes.push(Route { table, lag, ..route(lit, landing, field, corner) });
            }
            let (first_stratum, end_route, slice_count) =
                (setup.strata, self.routes.len() as u32, line.bounds.len() as u32 - 1);
            self.patches.push(Patch { first_stratum, first_route, end_route, slices, slice_count, ..patch });
            setup.strata += count(&patch) as u32;
        }
        setup.patches = self.patches.len() as u32;
        // The golden section spreads the strata of an unfinished pass evenly.
        let is_prime_to = |stride: &u32| {
            std::iter::successors(Some((*stride, setup.strata)), |&(a, b)| (b != 0).then(|| (b, a % b)))
                .last()
                == Some((1, 0))
        };
        setup.strata_stride = ((0.618_034 * f64::from(setup.strata)) as u32..).find(is_prime_to).unwrap_or(1);
        true
    }

    /// Gives a lamp the distribution over the strata of its cards, whose patches are those from `first` on.
    pub(super) fn aim(&self, lamp: &mut Lamp, first: usize, tables: &mut Tables) {
        let weights =
            Vec::from_iter(self.patches[first..].iter().flat_map(|patch| self.weights(patch, tables)));
        lamp.cards = tables.words.len() as u32;
        tables.words.extend([self.patches[first].first_stratum, weights.len() as u32]);
        tables.distribution(&weights);
    }

    /// Roughly the power in each stratum, were there no interference between routes.
    fn weights(&self, patch: &Patch, tables: &Tables) -> Vec<f64> {
        let (columns, count) = (patch.strata.x, patch.strata.element_product());
        let power = |stratum: u32| {
            let point = (UVec2::new(stratum % columns, stratum / columns).as_vec2() + 0.5) * patch.step;
            let tilt = 0.7 * Vec2::from_angle(2.4 * stratum as f32);
            let own = |route: &Route| {
                let wave = route.wave(tables, point, tilt, 0.0);
                (wave.re * wave.re + wave.im * wave.im)
                    * route.fields.iter().map(|field| field.dot(*field)).sum::<f32>()
            };
            self.routes[patch.first_route as usize..patch.end_route as usize].iter().map(own).sum()
        };
        let powers: Vec<f32> = (0..count).into_par_iter().map(power).collect();
        let (even, columns) = (EVEN_SHARE * powers.iter().sum::<f32>() / count as f32, columns as usize);
        let weight = |stratum: usize| {
            let near = [
                stratum.wrapping_sub(columns),
                stratum.wrapping_sub(1),
                stratum,
                stratum + 1,
                stratum + columns,
            ];
            let greatest =
                near.into_iter().filter_map(|index| powers.get(index).copied()).fold(0.0, f32::max);
            f64::from(greatest + even) * patch.step.as_dvec2().element_product()
        };
        (0..powers.len()).map(weight).collect()
    }
}

/// A point of a plane, from its centre.
fn on_sensor(sensor: &Sensor, point: DVec3) -> DVec2 {
    [sensor.right, sensor.up].map(|axis| axis.dot(point - sensor.center)).into()
}

fn groups(lit: &Lit) -> Vec<Group> {
    let mut groups = Vec::<Group>::new();
    for (index, (Landing { arrival, plane: sensor, .. }, field)) in lit.routes.iter().enumerate() {
        let (normal, whole) = (sensor.right.cross(sensor.up), Window::round(0.5 * DVec2::from(sensor.size)));
        let margin = arrival.beam.blur(&lit.source);
        let facing = normal.dot(field.front.axis.direction);
        let landing = |corner: DVec2| {
            let (origin, direction) = field.front.ray(corner);
            let point = origin + direction * normal.dot(sensor.center - origin) / normal.dot(direction);
            (facing * normal.dot(direction) > 0.0).then(|| on_sensor(sensor, point))
        };
        let landings =
            field.grid.window().mapped(field.to_grid.inverse()).grown(margin).corners().map(landing);
        let window = if landings.contains(&None) {
            whole
        } else {
            Window::holding(landings.into_iter().flatten()).within(&whole)
        };
        if window.is_empty() {
            continue;
        }
        let mut group = Group { window, side: (arrival.surface, facing < 0.0), members: vec![index] };
        while let Some(other) = groups
            .iter()
            .position(|other| other.side == group.side && !other.window.within(&group.window).is_empty())
        {
            let other = groups.remove(other);
            group = Group {
                window: other.window.with(&group.window),
                members: [other.members, group.members].concat(),
                ..group
            };
        }
        group.members.sort_unstable();
        groups.push(group);
    }
    groups
}

/// The strata that cover a window, and their lowest corner.
fn patch(
    window: &Window,
    Landing { arrival, plane: sensor, .. }: &Landing,
    layout: &Layout,
) -> (Patch, DVec2) {
    let (size, cells) = (DVec2::from(sensor.size), UVec2::from(sensor.resolution).as_dvec2());
    let split = (STRATA[usize::from(layout.has_cards)] * size / cells / window.size())
        .ceil()
        .min((1e9 / cells).floor());
    let step = size / cells / split;
    let first = ((window.low + 0.5 * size) / step).floor().clamp(DVec2::ZERO, cells * split - 1.0);
    let end = ((window.high + 0.5 * size) / step).ceil().clamp(first + 1.0, cells * split);
    let corner = first * step - 0.5 * size;
    let patch = Patch {
        corner: (sensor.center - layout.origin + corner.x * sensor.right + corner.y * sensor.up).as_vec3(),
        right: sensor.right.as_vec3(),
        up: sensor.up.as_vec3(),
        direction: arrival.beam.axis.direction.as_vec3(),
        first: first.as_uvec2(),
        strata: (end - first).as_uvec2(),
        split: split.as_uvec2(),
        step: step.as_vec2(),
        ..Default::default()
    };
    (patch, corner)
}

fn route(lit: &Lit, landing: &Landing, field: &Field, corner: DVec2) -> Route {
    let (beam, sensor) = (&landing.arrival.beam, &landing.plane);
    let (axis, wavelength, tilt) = (&field.front.axis, lit.source.wavelength, lit.source.tilt);
    let flat = |matrix: DMat2| Vec4::from_array(matrix.as_mat2().to_cols_array());
    let right = sensor.right.reject_from_normalized(axis.direction).normalize_or(axis.frame[0]);
    let delay = Complex64::cis(-TAU * (beam.length / wavelength).fract());
    let jones = |field: &super::coating::Vector| {
        let [x, y] = [right, axis.direction.cross(right)].map(|along| delay * field.along(along));
        glam::DVec4::new(x.re, x.im, y.re, y.im).as_vec4()
    };
    let (scales, normal, (shift, moved)) = (field.grid.scales, sensor.right.cross(sensor.up), beam.tilted());
    let step = DVec2::from(scales.map(|scale| scale.step));
    Route {
        fields: beam.fields.each_ref().map(jones),
        across: flat(DMat2::from_cols(axis.across(sensor.right), axis.across(sensor.up))),
        curvature: flat(field.front.curvature),
        to_grid: flat(DMat2::from_diagonal(step.recip()) * field.to_grid),
        shift: flat(tilt * shift),
        slope: flat(tilt / wavelength * moved.slope),
        bend: flat(0.5 * tilt * tilt / wavelength * moved.bend),
        normal: axis.across(normal).extend(axis.direction.dot(normal)).as_vec3(),
        waves: (axis.index / wavelength) as f32,
        corner: (corner - on_sensor(sensor, axis.origin)).as_vec2(),
        along: Vec2::from([sensor.right, sensor.up].map(|own| own.dot(axis.direction) as f32)),
        middle: (-DVec2::from(scales.map(|scale| scale.first)) / step).as_vec2(),
        far: field.far.as_vec2(),
        lean: (tilt / wavelength * moved.lean).as_vec2(),
        size: scales.map(|scale| scale.count as u32).into(),
        ..Default::default()
    }
}
