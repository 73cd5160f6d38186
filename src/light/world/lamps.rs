//! Lights to lamps, and the distributions from which lamps and wavelengths are drawn.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use glam::{DVec3, Vec3};

use super::packing::Packer;
use crate::light::records::*;
use crate::math::NONE;
use crate::model::Triangle;
use crate::model::optics::{Emitter, Light, LightKind, Spectrum, Texture};
use crate::physics::bsdf::GLOWS_BEHIND;
use crate::physics::spectrum::{SHORTEST_NM, SPECTRUM_SIZE, STEP_NM};
use crate::scene::Optics;

/// The share of lamps that are drawn evenly, not by power. A dim lamp may light what the camera looks at.
const EVEN_SHARE: f64 = 0.5;

/// A beam is thin below this share of the scene's radius. Next-event estimation seldom finds one, so
/// where both subpaths are traced it is drawn less often by that, and this much more often to start from.
const THIN_BEAM: f32 = 0.02;
const THIN_BEAM_FAVOUR: f64 = 6.0;

/// The most rows of an environment's distribution.
const SKY_ROWS: u32 = 256;

/// A lamp, and what its emission is multiplied by to give its power.
struct Draft<'a> {
    lamp: Lamp,
    emitter: &'a Emitter,
    extent: f64,
}

/// Also fills in the triangles' lamps, and the distributions in `setup`.
pub(super) fn build(
    optics: &Optics,
    triangles: &[Triangle],
    shading: &mut [Shading],
    origin: DVec3,
    packer: &mut Packer,
    setup: &mut Setup,
) -> Vec<Lamp> {
    let mut drafts: Vec<_> =
        optics.lights.iter().map(|light| free(light, origin, setup.radius, packer)).collect();
    let is_distant = |draft: &Draft| draft.lamp.is_visible();
    drafts.sort_by_key(|draft| !is_distant(draft));
    setup.distant = drafts.iter().filter(|draft| is_distant(draft)).count() as u32;

    let mut glowing: BTreeMap<u32, (&Emitter, Vec<u32>)> = BTreeMap::new();
    for (index, triangle) in (0..).zip(triangles) {
        if let Some(emitter) = &optics.materials[triangle.material as usize].emitter {
            glowing.entry(triangle.material).or_insert((emitter, Vec::new())).1.push(index);
        }
    }
    for (material, (emitter, members)) in glowing {
        let both_sides = u32::from(optics.materials[material as usize].flags & GLOWS_BEHIND != 0);
        let areas: Vec<_> = members.iter().map(|&index| f64::from(shading[index as usize].area)).collect();
        let corners = members.iter().flat_map(|&index| triangles[index as usize].corners);
        let [low, high] =
            corners.fold([DVec3::MAX, DVec3::MIN], |[low, high], corner| [low.min(corner), high.max(corner)]);
        members.iter().for_each(|&index| shading[index as usize].lamp = drafts.len() as u32);
        let (table, area) = (packer.distribution(&areas), areas.iter().sum::<f64>());
        packer.words(members);
        let radius = 0.5 * low.distance(high) as f32;
        let lamp = Lamp {
            kind: LAMP_AREA,
            radius,
            area: area as f32,
            table,
            count: areas.len() as u32,
            both_sides,
            ..Default::default()
        };
        drafts.push(Draft { lamp, emitter, extent: PI * area * f64::from(1 + both_sides) });
    }

    let observer = Spectrum::observer();
    let eye = Spectrum::from_fn(|nm| {
        if optics.monochrome { 1.0 } else { observer.iter().map(|part| part.at(nm)).sum() }
    });
    let seen: Vec<_> = drafts.iter().map(|draft| draft.emitter.colour.mean().times(&eye)).collect();
    let power = |(draft, seen): (&Draft, &Spectrum)| {
        draft.extent * draft.emitter.line.map_or(seen.total(), |nm| seen.at(nm.into()))
    };
    let powers: Vec<_> = drafts.iter().zip(&seen).map(power).collect();
    let (total, lit) =
        (powers.iter().sum::<f64>(), powers.iter().filter(|&&power| power > 0.0).count() as f64);
    let chance =
        |&power: &f64| if power > 0.0 { EVEN_SHARE / lit + (1.0 - EVEN_SHARE) * power / total } else { 0.0 };
    let chances: Vec<_> = powers.iter().map(chance).collect();
    let scaled = |factor: f64| {
        let joined = setup.integrator == INTEGRATOR_BIDIRECTIONAL;
        let is_thin =
            |lamp: &Lamp| joined && lamp.kind == LAMP_BEAM && lamp.radius < THIN_BEAM * setup.radius;
        let scale =
            |(draft, chance): (&Draft, &f64)| chance * if is_thin(&draft.lamp) { factor } else { 1.0 };
        Vec::from_iter(drafts.iter().zip(&chances).map(scale))
    };
    let [table, direct_table] =
        [THIN_BEAM_FAVOUR, THIN_BEAM_FAVOUR.powi(-2)].map(|factor| packer.distribution(&scaled(factor)));
    (setup.lamp_table, setup.lamps) = (table, drafts.len() as u32);
    bands(&drafts, &seen, &chances, &eye, packer, setup);

    let finish = |(index, draft): (u32, Draft)| Lamp {
        emission: packer.paint(&draft.emitter.colour),
        chance: packer.tables.chance(setup.lamp_table, index),
        direct_chance: packer.tables.chance(direct_table, index),
        line: draft.emitter.line.unwrap_or(0.0),
        ..draft.lamp
    };
    (0..).zip(drafts).map(finish).collect()
}

/// Wavelengths are drawn as the sensor sees the lamps: from the steps of the spectra, and from laser lines.
fn bands(
    drafts: &[Draft],
    seen: &[Spectrum],
    chances: &[f64],
    eye: &Spectrum,
    packer: &mut Packer,
    setup: &mut Setup,
) {
    let steps =
        (0..SPECTRUM_SIZE - 1).map(|step| ((SHORTEST_NM + STEP_NM * step) as f32, STEP_NM as f32, 0.0));
    let (mut bands, sight): (Vec<(f32, f32, f64)>, _) = (steps.collect(), eye.total());
    for ((draft, seen), &chance) in drafts.iter().zip(seen).zip(chances).filter(|(_, chance)| **chance > 0.0)
    {
        if let Some(nm) = draft.emitter.line {
            match bands.iter_mut().find(|band| (band.0, band.1) == (nm, 0.0)) {
                Some(band) => band.2 += chance,
                None => bands.push((nm, 0.0, chance)),
            }
            continue;
        }
        let total = seen.total();
        for (start, width, weight) in bands.iter_mut().filter(|band| band.1 > 0.0) {
            let middle = f64::from(*start + 0.5 * *width);
            // A tenth follows the eye alone, for the texels whose colour is not the mean one.
            *weight +=
                chance * f64::from(*width) * (0.9 * seen.at(middle) / total + 0.1 * eye.at(middle) / sight);
        }
    }
    bands.retain(|band| band.2 > 0.0);
    if bands.is_empty() {
        bands.push((550.0, 0.0, 1.0));
    }
    setup.band_table = packer.distribution(&Vec::from_iter(bands.iter().map(|band| band.2)));
    setup.bands = bands.len() as u32;
    packer.numbers(bands.iter().map(|band| band.0).chain(bands.iter().map(|band| band.1)));
}

fn free<'a>(light: &'a Light, origin: DVec3, scene_radius: f32, packer: &mut Packer) -> Draft<'a> {
    let cap = |half_angle: f64| 2.0 * (0.5 * half_angle).sin().powi(2);
    // f32 cannot tell directions within so narrow a cone apart.
    let spread_cap = |spread: f64| if spread < 1e-5 { 0.0 } else { cap(0.5 * spread) as f32 };
    let axis = light.axis.and_then(|axis| axis.reject_from_normalized(light.direction).try_normalize());
    let mut lamp = Lamp {
        direction: light.direction.as_vec3(),
        axis: axis.map_or(Vec3::X, |axis| axis.as_vec3()),
        polarised: f32::from(light.axis.is_some()),
        table: NONE,
        ..Default::default()
    };
    let mut solid_angle = 1.0;
    match light.kind {
        LightKind::Spot { inner, outer } => {
            (lamp.kind, lamp.inner, lamp.outer, lamp.cap) =
                (LAMP_POINT, inner as f32, outer as f32, cap(outer) as f32);
            // The least width is that of `KHR_lights_punctual`.
            lamp.ease = if light.eased { (cap(outer) - cap(inner)).max(1e-3).recip() as f32 } else { 0.0 };
            lamp.position = (light.position - origin).as_vec3();
            return Draft { lamp, emitter: &light.emitter, extent: TAU * cap(inner.midpoint(outer)) };
        }
        LightKind::Collimated { radius, spread } => {
            (lamp.kind, lamp.radius, lamp.cap) = (LAMP_BEAM, radius as f32, spread_cap(spread));
            lamp.position = (light.position - origin).as_vec3();
        }
        LightKind::Gaussian { waist } => {
            // Rays that are Gaussian in both place and angle widen just as the beam does.
            let divergence = 1e-9 * f64::from(light.emitter.line.unwrap_or(0.0)) / (PI * waist);
            (lamp.kind, lamp.radius, lamp.cap, lamp.inner) =
                (LAMP_BEAM, 2.0 * waist as f32, spread_cap(4.0 * divergence), 8.0);
            lamp.position = (light.position - origin).as_vec3();
            return Draft { lamp, emitter: &light.emitter, extent: 0.5 * PI * waist * waist };
        }
        LightKind::Sun { spread } => {
            (lamp.kind, lamp.radius, lamp.cap) = (LAMP_SUN, scene_radius, spread_cap(spread))
        }
        LightKind::Environment => {
            (lamp.kind, lamp.radius, lamp.polarised, solid_angle) =
                (LAMP_ENVIRONMENT, scene_radius, 0.0, 4.0 * PI);
            if let Some(sky) = &light.emitter.colour.texture {
                (lamp.table, lamp.count) = sky_distribution(sky, packer);
            }
        }
    }
    Draft { lamp, emitter: &light.emitter, extent: solid_angle * PI * f64::from(lamp.radius).powi(2) }
}

/// The table and its rows. A cell counts every texel that filtering can bring into it.
fn sky_distribution(sky: &Texture, packer: &mut Packer) -> (u32, u32) {
    let ([width, height], rows) = (sky.size.map(i64::from), i64::from(sky.size[1].clamp(16, SKY_ROWS)));
    let texels = |cell: i64, cells: i64, size: i64| cell * size / cells - 1..=(cell + 1) * size / cells;
    let weight = |row: i64, column: i64| {
        let places =
            texels(row, rows, height).flat_map(|y| texels(column, 2 * rows, width).map(move |x| (x, y)));
        let value = |(x, y): (i64, i64)| {
            sky.texel((y.clamp(0, height - 1) * width + x.rem_euclid(width)) as usize).element_sum()
        };
        let (sum, count) =
            places.map(value).fold((0.0, 0.0), |(sum, count), value| (sum + f64::from(value), count + 1.0));
        sum / count * (PI * (row as f64 + 0.5) / rows as f64).sin()
    };
    let weights =
        Vec::from_iter((0..2 * rows * rows).map(|cell| weight(cell / (2 * rows), cell % (2 * rows))));
    (packer.grid(&weights, rows as u32), rows as u32)
}
