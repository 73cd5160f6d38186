//! Decides whether the bench takes a light, and works out the fields of the routes that count.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use glam::DVec2;
use rayon::prelude::*;

use super::beam::Beam;
use super::coating::Role;
use super::doubt::{Doubt, missed_by_rays};
use super::field::{Field, Request, field};
use super::parts::Surface;
use super::routes::{Arrival, Found, NOTICED, Search, corners, covered};
use super::source::{Line, Profile, Source, WIDEST};
use crate::model::optics::{Light, LightKind};
use crate::scene::{Integrator, Optics, Scene, Sensor};

/// Routes with under this share of the strongest one's light are dropped. Their fringes are under 1%.
const WEAKEST: f64 = 1e-5;
/// Those with under this may be dropped if they cannot be worked out, and have coarser grids.
const MINOR: f64 = 3e-3;
const MOST_ROUTES: usize = 64;

/// The most cells along a grid's side: for a few strong routes, for many, and for a minor one.
const CELLS: [f64; 3] = [1024.0, 512.0, 320.0];

/// The most optics that a cone of a wide light is aimed at in turn.
const AIMS: usize = 2;

/// Rays are right behind one bare screen if it has no more edges than this.
const FEW_EDGES: usize = 256;

/// A pattern is cut short if it still has this share of its peak where its grid ends.
const RIM: f32 = 2e-3;

/// A light's fields, from the strongest.
pub(super) struct Lit {
    pub line: Line,
    pub source: Source,
    pub routes: Vec<(Landing, Field)>,
}

/// A beam on the sensor's plane, or on that of a card.
pub(super) struct Landing {
    pub arrival: Arrival,
    pub plane: Sensor,
    /// Its power or its irradiance over the greatest there, whichever is more.
    level: f64,
}

pub(super) struct Planner<'a> {
    pub scene: &'a Scene,
    pub optics: &'a Optics,
    pub surfaces: &'a [Surface<'a>],
    pub plane: Option<&'a Sensor>,
}

impl Planner<'_> {
    /// None if it is left to rays.
    pub fn light(&self, light: &Light, line: Option<Line>, warnings: &mut Vec<String>) -> Option<Lit> {
        let nm = line.as_ref().map_or(1e9 * self.optics.wavelength, |line| line.nm);
        let (max_depth, width) = (self.scene.settings.max_depth, line.as_ref().map_or(0.0, Line::width));
        let (surfaces, plane, is_line) = (self.surfaces, self.plane, line.is_some());
        // A broad spectrum is only followed to tell whether rays will do. Past an edge they will, but for a focus.
        let has_lens = surfaces.iter().any(|surface| surface.role == Role::Optic && !surface.is_flat);
        let splits = is_line || (plane.is_some() && has_lens);
        let search = |source: Source| {
            let mut found =
                Search { surfaces, source: &source, plane, max_depth, splits, width }.run(light.axis);
            found.arrivals.retain(|arrival| arrival.surface.is_some() == plane.is_none());
            (missed_by_rays(&source, &found.arrivals, is_line), found, source)
        };
        let mut tries = self.sources(light, nm).into_iter().map(search);
        let Some(first) = tries.next() else {
            let has_optics = self.surfaces.iter().any(|surface| surface.role == Role::Optic);
            if has_optics && matches!(light.kind, LightKind::Spot { .. }) {
                warnings.push(Doubt::Flood.leaves_to_rays(light, "its beams do not interfere"));
            }
            return None;
        };
        let better = first.0.is_none().then(|| tries.find(|other| other.0.is_some())).flatten();
        let is_turned = better.is_some() || first.2.part == Some(WIDEST);
        let (missed, Found { arrivals, mut doubts, met, .. }, source) = better.unwrap_or(first);
        let edges = arrivals.iter().map(|arrival| arrival.edges).max().unwrap_or(0);

        doubts.extend((!is_line).then_some(Doubt::Broad));
        doubts.extend((self.optics.integrator == Integrator::Camera).then_some(Doubt::Integrator));
        doubts.extend(self.optics.diffraction.map(|_| Doubt::Utd));
        doubts.extend(
            (source.part.is_some() && self.has_optics_beside(if is_turned { &[] } else { &met }))
                .then_some(Doubt::Aside),
        );
        // A camera sees more by rays, such as a card in a mirror, so it keeps them where they are right.
        let suits_rays = missed.is_none() && edges <= FEW_EDGES;
        let mut routes = Vec::new();
        if !(doubts.iter().any(|doubt| doubt.is_fatal()) || (suits_rays && plane.is_none())) {
            routes = self.fields(&source, arrivals, &mut doubts);
        }
        doubts.sort_unstable();
        doubts.dedup();

        // Rays follow an edge's light to wider angles than a grid does, and a wide source's with less noise.
        let is_limited = |(Landing { arrival, .. }, field): &(Landing, Field)| {
            let is_cut_short = field.is_clipped || doubts.contains(&Doubt::Deep);
            (is_cut_short && edges > 0 && !arrival.is_focused)
                || arrival.beam.blur(&source).cmpgt(arrival.beam.core(0.0)).any()
        };
        let prefers_rays = suits_rays && width == 0.0 && routes.first().is_some_and(is_limited);
        let fatal = doubts.iter().copied().find(|doubt| doubt.is_fatal());
        let is_taken = fatal.is_none() && !routes.is_empty() && !prefers_rays;

        let shows = |doubt: &&Doubt| !doubt.is_fatal() && is_line && (is_taken || doubt.is_shared());
        warnings.extend(doubts.iter().filter(shows).map(|doubt| doubt.about(light)));
        // What lies beyond a surface that stopped the search is not known.
        let is_unknown = matches!(fatal, Some(Doubt::Foreign | Doubt::Open | Doubt::Crowded)) && is_line;
        let effect = missed.or(is_unknown.then_some("its beams neither interfere nor spread"));
        warnings.extend(fatal.zip(effect).map(|(doubt, effect)| doubt.leaves_to_rays(light, effect)));
        Some(Lit { line: line.filter(|_| is_taken)?, source, routes })
    }

    /// The light, if it is one beam. Else cones of it: towards the plane, along its axis and towards its nearest optics.
    fn sources(&self, light: &Light, nm: f64) -> Vec<Source> {
        let whole = Source::of(light, None, nm);
        let (None, Some(plane)) = (whole, self.plane) else { return Vec::from_iter(whole) };
        let seen = 0.5 * DVec2::from(plane.size).length() / plane.center.distance(light.position);
        let direct =
            (seen < 0.6 * WIDEST).then(|| (plane.center - light.position, (3.0 * seen).clamp(0.1, WIDEST)));
        let optics = self.surfaces.iter().filter(|surface| surface.role == Role::Optic);
        let mut ways = Vec::from_iter(optics.map(|surface| surface.center - light.position));
        ways.sort_by(|a, b| a.length().total_cmp(&b.length()));
        ways.truncate(AIMS);
        ways.splice(..0, (!ways.is_empty()).then_some(light.direction));
        let cones = direct.into_iter().chain(ways.into_iter().map(|way| (way, WIDEST)));
        cones.filter_map(|(way, angle)| Source::of(light, Some((way.try_normalize()?, angle)), nm)).collect()
    }

    /// Whether some optic belongs to none of the bodies that were `met`.
    fn has_optics_beside(&self, met: &[usize]) -> bool {
        let is_met = |surface: &Surface| met.iter().any(|&own| self.surfaces[own].body == surface.body);
        self.surfaces.iter().any(|surface| surface.role == Role::Optic && !is_met(surface))
    }

    /// Of the routes that count, from the strongest.
    fn fields(
        &self,
        source: &Source,
        arrivals: Vec<Arrival>,
        doubts: &mut Vec<Doubt>,
    ) -> Vec<(Landing, Field)> {
        let mut ranked = self.rank(source, arrivals);
        let is_major = |place: usize| ranked.get(place).is_some_and(|landing| landing.level > MINOR);
        doubts.extend(is_major(MOST_ROUTES).then_some(Doubt::Crowded));
        let strong = if is_major(4) { CELLS[1] } else { CELLS[0] };
        ranked.truncate(MOST_ROUTES);

        let evaluate = |Landing { arrival, plane, level }: &Landing| {
            let (beam, margin) = (&arrival.beam, arrival.beam.blur(source));
            if arrival.surface.is_some_and(|surface| !self.surfaces[surface].is_flat) {
                return Err(Doubt::Curved);
            }
            if !keeps_its_shape(source, beam) || margin.cmpgt(30.0 * beam.core(0.0)).any() {
                return Err(Doubt::Wide);
            }
            let by_rays = beam.station.cut.is_none() && matches!(source.profile, Profile::Spot { .. });
            // A spot of a fortieth of a cell adds 1% to it.
            let cell = match self.plane {
                Some(plane) => plane.size[0] / f64::from(plane.resolution[0]),
                None => plane.size[0] / 256.0,
            };
            let (cells, finest) = if *level > MINOR { (strong, cell / 40.0) } else { (CELLS[2], f64::MAX) };
            field(source, beam, by_rays, &Request { corners: corners(plane), margin, cells, finest })
        };
        let fields: Vec<_> = ranked.par_iter().map(evaluate).collect();
        let mut routes = Vec::new();
        for (landing, result) in ranked.into_iter().zip(fields) {
            match result {
                Ok(field) => routes.extend(field.map(|field| (landing, field))),
                Err(doubt) => doubts.extend((landing.level > MINOR).then_some(doubt)),
            }
        }
        for (landing, field) in routes.iter().filter(|(landing, _)| landing.level > MINOR) {
            doubts.extend((field.rim * landing.level as f32 > RIM).then_some(Doubt::Clipped));
            doubts.extend(field.lacks_a_ring.then_some(Doubt::Ring));
            doubts.extend(is_slanted(source, landing).then_some(Doubt::Slanted));
        }
        routes
    }

    fn rank(&self, source: &Source, arrivals: Vec<Arrival>) -> Vec<Landing> {
        let mut by_surface = BTreeMap::<_, Vec<_>>::new();
        for arrival in arrivals {
            by_surface.entry(arrival.surface).or_default().push(arrival);
        }
        let mut ranked = Vec::new();
        for (surface, arrivals) in by_surface {
            let plane = surface.map_or(self.scene.sensor, |surface| self.surfaces[surface].plane());
            let levels = |Arrival { beam, .. }: &Arrival| {
                let (seen, core) =
                    (covered(&beam.front(false), &corners(&plane)), beam.core(0.0) + beam.blur(source));
                let aside = DVec2::ZERO.clamp(seen.low, seen.high) / core;
                let power =
                    beam.transmission() * beam.station.share / (1.0 + aside * aside).element_product();
                DVec2::new(power, power / core.element_product())
            };
            let greatest = arrivals.iter().map(levels).fold(DVec2::ZERO, DVec2::max);
            // A card that only the tails of beams reach is minor as a whole.
            let brightest = arrivals.iter().map(|arrival| arrival.beam.brightness()).fold(0.0, f64::max);
            let scale = surface.map_or(1.0, |_| (brightest * MINOR / NOTICED).min(1.0));
            ranked.extend(arrivals.into_iter().map(|arrival| Landing {
                level: scale * (levels(&arrival) / greatest).max_element(),
                arrival,
                plane,
            }));
        }
        ranked.retain(|landing| landing.level >= WEAKEST);
        ranked.sort_by(|a, b| b.level.total_cmp(&a.level));
        ranked
    }
}

/// Whether the light that reaches each of its screens hardly moves as the source's plane wave is tilted.
fn keeps_its_shape(source: &Source, beam: &Beam) -> bool {
    let mut cuts = beam.station.chain().filter_map(|station| station.cut.as_ref());
    cuts.all(|cut| cut.beam.blur(source).cmple(0.3 * cut.beam.core(0.0)).all())
}

/// Whether its envelope changes over the depths at which it crosses the plane.
fn is_slanted(source: &Source, Landing { arrival: Arrival { beam, .. }, plane, .. }: &Landing) -> bool {
    let (normal, core) = (plane.right.cross(plane.up), beam.core(0.0));
    let depth = (beam.axis.across(normal) * core).length() / normal.dot(beam.axis.direction).abs();
    let angle = (beam.station.spread * beam.station.core / core).max_element();
    PI / source.wavelength * depth * angle * angle > 0.3
}
