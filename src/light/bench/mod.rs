//! Coherent light on an optics bench: a laser's beams through mirrors, glass, filters and openings. They end on
//! the sensor's plane or, for a camera, on the cards that they light.
//!
//! 1. `parts` groups the triangles into smooth surfaces, and `shape` fits the curved ones.
//! 2. `routes` follows the `source`'s `beam`. A surface's `coating` turns it, and edges `split` it.
//! 3. `field` takes each route's field from one `screen` to the next and on to its end, on a `grid`.
//! 4. `pack` lays those fields out for the stage `superpose`, which adds them on either back end.
//!
//! `plan` takes these steps for each light. One that it cannot take is left to rays, and `doubt` has the
//! warning if that shows.

mod beam;
mod coating;
mod doubt;
mod field;
mod grid;
mod pack;
mod paraxial;
mod parts;
mod plan;
mod routes;
mod screen;
mod shape;
mod source;
mod split;
#[cfg(test)]
mod tests;

use std::cell::LazyCell;

use glam::{DVec3, Vec4};

use self::coating::Role;
use self::doubt::Doubt;
use self::pack::Layout;
use self::plan::Planner;
use self::source::Line;
use super::records::{LAMP_BEAM, LAMP_POINT, Lamp, Patch, Route, Setup};
use super::tables::Tables;
use crate::model::optics::LightKind;
use crate::scene::{Mode, Optics, Scene};

/// What the stage `superpose` reads, beyond the world's tables.
#[derive(Default)]
pub(crate) struct Bench {
    pub patches: Vec<Patch>,
    pub routes: Vec<Route>,
    pub warnings: Vec<String>,
}

impl Bench {
    /// Takes the lights that it can, and marks their lamps. `origin` is the world's.
    pub fn new(
        (scene, optics, origin): (&Scene, &Optics, DVec3),
        lamps: &mut [Lamp],
        tables: &mut Tables,
        setup: &mut Setup,
    ) -> Self {
        let mut bench = Self::default();
        if scene.settings.mode != Mode::Wave {
            return bench;
        }
        let surfaces = LazyCell::new(|| parts::surfaces(&scene.triangles, optics));
        let plane = optics.camera.is_none().then_some(&scene.sensor);
        let mut left = lamps.len();
        // These keep their order among the lamps.
        let lights = optics.lights.iter().filter(|light| light.kind.is_aimed());
        let lamps = lamps.iter_mut().filter(|lamp| matches!(lamp.kind, LAMP_POINT | LAMP_BEAM));
        for (light, lamp) in lights.zip(lamps) {
            let line = Line::of(light);
            if line.is_none() && !matches!(light.kind, LightKind::Collimated { .. }) {
                continue;
            }
            let planner = Planner { scene, optics, surfaces: &surfaces, plane };
            let Some(lit) = planner.light(light, line, &mut bench.warnings) else { continue };
            let first = bench.patches.len();
            if !bench.pack(&lit, &Layout { origin, has_cards: plane.is_none() }, tables, setup) {
                bench.warnings.push(Doubt::Crowded.leaves_to_rays(light, "its beams do not interfere"));
                continue;
            }
            if bench.patches.len() == first {
                continue;
            }
            let axis = lit.source.front.axis.direction.as_vec3();
            lamp.bench = lit.source.part.map_or(Vec4::NEG_W, |angle| axis.extend(angle.cos() as f32));
            left -= usize::from(lit.source.part.is_none());
            if plane.is_none() {
                bench.aim(lamp, first, tables);
            }
        }
        if !bench.patches.is_empty() {
            let scatters = surfaces.iter().any(|surface| !matches!(surface.role, Role::Black | Role::Optic));
            setup.traces_too = u32::from(scatters || left > 0);
        }
        bench
    }
}
