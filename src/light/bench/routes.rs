//! Follows a source's beam through the scene. Surfaces turn it, and edges split it into beams that each
//! meet one surface. No field is worked out here.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::beam::{Beam, Cut, Portion};
use super::coating::{self, Role};
use super::doubt::Doubt;
use super::paraxial::{Front, Window, eigenvalues, symmetric};
use super::parts::{Surface, TOUCH};
use super::screen::{Screen, Side};
use super::source::{Profile, Source};
use super::split::{Piece, Sight, View, portions};
use crate::scene::Sensor;

/// A beam with less than this of the source's brightness is dropped.
const FAINTEST: f64 = 1e-6;
/// And one with more than this is worth a warning, if it cannot be followed.
pub(super) const NOTICED: f64 = 1e-3;

/// The rim of an optic is ignored where a beam has fallen to this, as it has at the end of its envelope.
const DARK: f64 = 1e-4;

/// An error in a beam's amplitude that is worth a warning.
const WRONG: f64 = 0.1;

/// The most beams that are followed from one source, and the most facets that they may be tested against.
const BUDGET: [usize; 2] = [4000, 40_000_000];
const MOST_STATIONS: usize = 12;

/// Edges within so many wavelengths of the first cut a beam in one plane.
const THIN_SCREEN: f64 = 200.0;

/// The rows in which a beam's portions are measured.
const ROWS: usize = 128;

/// A beam where it crosses the sensor's plane, or ends on a surface that scatters it.
pub(super) struct Arrival {
    pub beam: Beam,
    /// None for the sensor.
    pub surface: Option<usize>,
    /// Whether a curved surface has turned it, and how many pieces of edge have cut it.
    pub is_focused: bool,
    pub edges: usize,
}

#[derive(Clone)]
struct Branch {
    beam: Beam,
    /// Where it left the last surface, and that surface.
    start: Side,
    left: Option<usize>,
    /// The least depth at which an edge counts.
    floor: f64,
    /// The surfaces that have split it since, and the surface and facet that it is then bound for.
    passed: Vec<usize>,
    target: Option<(usize, usize)>,
    /// The body of glass that it runs in.
    within: Option<usize>,
    is_sensed: bool,
    is_focused: bool,
    edges: usize,
    depth: u32,
}

#[derive(Clone, Copy)]
struct Hit {
    distance: f64,
    surface: usize,
    facet: usize,
}

pub(super) struct Search<'a> {
    pub surfaces: &'a [Surface<'a>],
    pub source: &'a Source,
    pub plane: Option<&'a Sensor>,
    pub max_depth: u32,
    /// Whether beams are followed past edges.
    pub splits: bool,
    /// The line's half width over its wavelength.
    pub width: f64,
}

#[derive(Default)]
pub(super) struct Found {
    pub arrivals: Vec<Arrival>,
    pub doubts: Vec<Doubt>,
    /// The surfaces that some beam has met.
    pub met: Vec<usize>,
    waiting: Vec<Branch>,
    tests: usize,
}

impl Search<'_> {
    pub fn run(&self, polarisation: Option<DVec3>) -> Found {
        let beam = Beam::leaving(self.source, polarisation);
        let first = Branch {
            start: Side { point: beam.axis.origin, normal: beam.axis.direction },
            beam,
            left: None,
            floor: 0.0,
            passed: Vec::new(),
            target: None,
            within: None,
            is_sensed: false,
            is_focused: false,
            edges: 0,
            depth: 0,
        };
        let mut found = Found { waiting: vec![first], ..Found::default() };
        for step in 0.. {
            let levels = found.waiting.iter().map(|branch| branch.beam.brightness()).enumerate();
            let Some((index, level)) =
                levels.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 >= FAINTEST)
            else {
                break;
            };
            if step >= BUDGET[0] || found.tests > BUDGET[1] {
                found.doubts.extend((level > NOTICED).then_some(Doubt::Crowded));
                break;
            }
            let branch = found.waiting.swap_remove(index);
            self.follow(branch, &mut found);
        }
        found
    }

    /// Takes a branch to the next thing that splits or turns it.
    fn follow(&self, mut branch: Branch, found: &mut Found) {
        let hit = self.hit(&branch, found);
        let reach = hit.map_or(f64::INFINITY, |hit| hit.distance);
        let mut pieces = self.pieces(&branch, hit, found);
        let mut sides = vec![branch.start.raised(TOUCH)];
        let card = hit.filter(|hit| self.surfaces[hit.surface].role == Role::Scattering);
        let mut view =
            card.map(|hit| View { depth: hit.distance, window: Window::round(branch.beam.core(reach)) });
        if let Some((sensed, before)) = self.sensed(&branch) {
            let distance = sensed.depth;
            view = if distance <= reach + TOUCH { Some(sensed) } else { view };
            // A surface that runs through the sensor's plane, as Lloyd's mirror may, ends there for the sensor.
            let sight = Sight { beam: &branch.beam, source: self.source, sides: &sides };
            let near = self
                .others(&branch)
                .filter(|(_, surface)| before.height(surface.center).abs() < surface.radius);
            let sections =
                Vec::from_iter(near.flat_map(|(index, surface)| {
                    sight.sections(index, surface, &before.raised(10.0 * TOUCH))
                }));
            let is_before = |piece: &Piece| {
                piece.depth() < distance - TOUCH
                    && piece.ends.iter().any(|&end| before.height(branch.beam.axis.point(end)) > 2.0 * TOUCH)
            };
            if !sections.is_empty() {
                pieces.retain(is_before);
                pieces.extend(sections);
                sides.push(before);
            } else if distance <= reach + TOUCH && !pieces.iter().any(is_before) {
                branch.is_sensed = true;
                if !self.is_astray(&branch, hit) {
                    found.arrivals.push(self.arrival(&branch, distance, None));
                }
            }
        }
        if !pieces.is_empty() {
            self.split(branch, &pieces, &sides, view, found);
        } else if let Some(hit) = hit.filter(|_| !self.is_astray(&branch, hit)) {
            self.meet(branch, hit, found);
        }
    }

    fn arrival(&self, branch: &Branch, distance: f64, surface: Option<usize>) -> Arrival {
        Arrival {
            beam: branch.beam.advanced(distance),
            surface,
            is_focused: branch.is_focused,
            edges: branch.edges,
        }
    }

    /// Whether it is a tail that has diffracted out through the side of its glass.
    fn is_astray(&self, branch: &Branch, hit: Option<Hit>) -> bool {
        let is_own = |surface: usize| Some(self.surfaces[surface].body) == branch.within;
        branch.passed.iter().any(|&surface| is_own(surface))
            && branch.target.is_none()
            && !hit.is_some_and(|hit| is_own(hit.surface))
    }

    /// The surfaces that may yet split it.
    fn others<'b>(&'b self, branch: &'b Branch) -> impl Iterator<Item = (usize, &'b Surface<'b>)> {
        self.surfaces
            .iter()
            .enumerate()
            .filter(|(index, _)| branch.left != Some(*index) && !branch.passed.contains(index))
    }

    /// The first surface on its chief ray. A target counts as going on beyond its outline, and may lie behind.
    fn hit(&self, branch: &Branch, found: &mut Found) -> Option<Hit> {
        let axis = &branch.beam.axis;
        let crossing = |index: usize, least: f64| {
            let surface = &self.surfaces[index];
            // Having left a curved surface, a ray can only come back to it from the same side.
            let leaving = (branch.left == Some(index))
                .then(|| self.facing(index, branch.start.point).dot(branch.start.normal));
            let hits = surface.facets.iter().enumerate().filter_map(|(number, facet)| {
                let distance = facet.crossing(axis.origin, axis.direction)?;
                let is_valid = leaving.is_none_or(|side| side * facet.normal.dot(axis.direction) < 0.0);
                (is_valid && distance >= least && branch.start.height(axis.at(distance)) > TOUCH)
                    .then_some(Hit { distance, surface: index, facet: number })
            });
            hits.min_by(|a, b| a.distance.total_cmp(&b.distance))
        };
        let target = branch.target.and_then(|(surface, facet)| {
            let own = &self.surfaces[surface].facets[facet];
            let extended = own.normal.dot(own.corners[0] - axis.origin) / own.normal.dot(axis.direction);
            crossing(surface, f64::MIN).or(extended.is_finite().then_some(Hit {
                distance: extended,
                surface,
                facet,
            }))
        });
        let is_near = |index: &usize| {
            let surface = &self.surfaces[*index];
            axis.local(surface.center).truncate().length() <= surface.radius && !branch.passed.contains(index)
        };
        let near = Vec::from_iter((0..self.surfaces.len()).filter(is_near));
        found.tests +=
            self.surfaces.len() + near.iter().map(|&index| self.surfaces[index].facets.len()).sum::<usize>();
        let order =
            |hit: &Hit| hit.distance + TOUCH * f64::from(self.surfaces[hit.surface].role == Role::Optic);
        let hits = near.into_iter().filter_map(|index| crossing(index, branch.floor - TOUCH));
        hits.chain(target).min_by(|a, b| order(a).total_cmp(&order(b)))
    }

    /// The normal of the surface's facet nearest a point.
    fn facing(&self, surface: usize, point: DVec3) -> DVec3 {
        let distance =
            |facet: &super::parts::Facet| point.distance_squared(facet.corners.iter().sum::<DVec3>() / 3.0);
        let nearest = self.surfaces[surface].facets.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.map_or(DVec3::ZERO, |facet| facet.normal)
    }

    /// The edges in its envelope, but for those behind the surface that its chief ray hits.
    fn pieces(&self, branch: &Branch, hit: Option<Hit>, found: &mut Found) -> Vec<Piece> {
        let (beam, axis) = (&branch.beam, &branch.beam.axis);
        let mut sides = vec![
            branch.start.raised(TOUCH),
            Side { point: axis.at(branch.floor - TOUCH), normal: axis.direction },
        ];
        sides.extend(hit.map(|hit| {
            let normal = self.surfaces[hit.surface].facets[hit.facet].normal;
            Side { point: axis.at(hit.distance), normal: normal * -normal.dot(axis.direction).signum() }
                .raised(-TOUCH)
        }));
        // The back of a thin plate has the outline that its front has just given the beam.
        let is_thin = |hit: &Hit| {
            let gone = beam.length + hit.distance * axis.index - beam.station.length;
            Some(self.surfaces[hit.surface].body) == branch.within
                && beam.station.cut.is_some()
                && gone < THIN_SCREEN * self.source.wavelength
        };
        let plate = hit.filter(is_thin).and(branch.within);
        let mut pieces = Vec::new();
        for (index, surface) in self.others(branch).filter(|(_, surface)| Some(surface.body) != plate) {
            let count = if hit.is_some_and(|hit| hit.surface == index) { 2 } else { sides.len() };
            let sight = Sight { beam, source: self.source, sides: &sides[..count] };
            found.tests += 10;
            if sight.may_see(surface) {
                found.tests += 4 * surface.edges.len();
                pieces.extend(sight.pieces(index, surface));
            }
        }
        pieces
    }

    /// If its envelope has yet to cross the sensor: where, and the side that it comes from.
    fn sensed(&self, branch: &Branch) -> Option<(View, Side)> {
        let (plane, axis) = (self.plane.filter(|_| !branch.is_sensed)?, &branch.beam.axis);
        let normal = plane.right.cross(plane.up);
        let before = Side { point: plane.center, normal: normal * -normal.dot(axis.direction).signum() };
        let distance = -before.height(axis.origin) / before.normal.dot(axis.direction);
        let seen = Window::holding(corners(plane).map(|corner| axis.local(corner).truncate()));
        let is_ahead = distance.is_finite()
            && distance >= branch.floor - TOUCH
            && branch.start.height(axis.at(distance)) > TOUCH;
        let window = branch.beam.envelope(self.source, distance).within(&seen);
        (is_ahead && !window.is_empty()).then_some((View { depth: distance, window }, before))
    }

    /// Cuts it by the surfaces of the nearest pieces.
    fn split(
        &self,
        mut branch: Branch,
        pieces: &[Piece],
        sides: &[Side],
        view: Option<View>,
        found: &mut Found,
    ) {
        let first = pieces.iter().map(Piece::depth).fold(f64::INFINITY, f64::min);
        let is_near = |piece: &&Piece| piece.depth() <= first + THIN_SCREEN * self.source.wavelength;
        let mut chosen = Vec::from_iter(pieces.iter().filter(is_near).map(|piece| piece.surface));
        chosen.sort_unstable();
        chosen.dedup();
        let pieces =
            Vec::from_iter(pieces.iter().filter(|piece| chosen.binary_search(&piece.surface).is_ok()));
        let weighted = |piece: &&Piece| piece.weight(&branch.beam) * DVec2::new(piece.nearest().z, 1.0);
        let sum: DVec2 = pieces.iter().map(weighted).sum();
        let view = view.filter(|view| first < view.depth - THIN_SCREEN * self.source.wavelength);
        let best = view.and_then(|view| view.best_depth(&branch.beam, &pieces, self.source.wavelength));
        let (depth, error) = best.unwrap_or((sum.x / sum.y, 0.0));
        found.doubts.extend((error * branch.beam.brightness().sqrt() > WRONG).then_some(Doubt::Deep));

        let beam = branch.beam.advanced(depth);
        let by_rays = self.comes_by_rays(&branch.beam, &pieces, depth, &mut found.doubts);
        let (front, core) = (beam.front(by_rays), if by_rays { beam.widths(0.0)[0] } else { beam.core(0.0) });
        let window =
            if by_rays { beam.station.window.mapped(beam.matrix.a) } else { beam.envelope(self.source, 0.0) };
        let is_lit = |piece: &&&Piece| (piece.nearest().truncate() / core).length() < 1.5;
        let outline = pieces
            .iter()
            .filter(is_lit)
            .map(|piece| piece.ends.map(|end| branch.beam.axis.point(end)))
            .collect();
        let screen = Arc::new(Screen::new(self.surfaces, &chosen, sides, &front, &window).outlined(outline));
        found.tests += 50 * chosen.iter().map(|&surface| self.surfaces[surface].facets.len()).sum::<usize>();
        let is_smooth = matches!(self.source.profile, Profile::Gaussian) && beam.station.is_whole();
        let tails = if is_smooth { DVec2::ZERO } else { beam.widths(0.0)[1] / beam.core(0.0) };
        let mut parts = portions(&screen.scan(&front, &window, ROWS), core, tails);
        branch.passed.extend(chosen);
        parts.sort_by(|a, b| b.1.brightness.total_cmp(&a.1.brightness));
        let role = |meets: Option<(usize, usize)>| meets.map(|(surface, _)| self.surfaces[surface].role);
        let is_clear = |meets| role(meets).is_none_or(|role| role == Role::Optic);
        if let Some(((main, _), rest)) = parts.split_first()
            && rest.iter().all(|(meets, portion)| {
                (is_clear(*main) && is_clear(*meets) && portion.brightness < DARK)
                    || portion.brightness * beam.brightness() < FAINTEST
            })
        {
            return found.waiting.push(Branch { target: main.or(branch.target), ..branch });
        }
        for (meets, portion) in parts {
            let (surface, level) =
                (meets.map(|(surface, _)| surface), branch.beam.brightness() * portion.brightness);
            if role(meets) == Some(Role::Black) || level < FAINTEST || !self.splits {
                continue;
            }
            if beam.station.chain().count() >= MOST_STATIONS {
                found.doubts.extend((level * portion.share > NOTICED).then_some(Doubt::Crowded));
                continue;
            }
            let cut = Cut { beam: beam.clone(), by_rays, screen: screen.clone(), surface };
            found.waiting.push(Branch {
                beam: cut.beam(&portion, self.source.wavelength),
                floor: first - depth,
                target: meets.or(branch.target),
                edges: branch.edges + pieces.len(),
                ..branch.clone()
            });
        }
    }

    /// A spot's rim casts no fringes. Nor does an even beam's before the first edge that lies in it.
    fn comes_by_rays(&self, beam: &Beam, pieces: &[&Piece], depth: f64, doubts: &mut Vec<Doubt>) -> bool {
        if beam.station.cut.is_some() || !matches!(self.source.profile, Profile::Even) {
            return beam.station.cut.is_none() && matches!(self.source.profile, Profile::Spot { .. });
        }
        let is_inside = |piece: &&Piece| {
            (piece.nearest().truncate() / beam.widths(piece.nearest().z)[0]).length() < 1.001
        };
        let (there, [by_rays, diffracted]) = (beam.advanced(depth), beam.widths(depth));
        // Near a focus rays say nothing.
        let is_upright =
            eigenvalues(symmetric(there.matrix.a))[0] > 0.0 && there.gouy > -1.2 * std::f64::consts::PI;
        let is_wide =
            eigenvalues(symmetric(there.matrix.a))[0] > 0.7 || by_rays.cmpgt(30.0 * diffracted).all();
        let is_even = is_upright && is_wide && pieces.iter().any(is_inside);
        doubts.extend((is_even && diffracted.cmpgt(by_rays).any()).then_some(Doubt::Unspread));
        is_even
    }

    /// Turns all of it at a surface.
    fn meet(&self, branch: Branch, hit: Hit, found: &mut Found) {
        let (surface, nm) = (&self.surfaces[hit.surface], 1e9 * self.source.wavelength);
        let is_noticed = branch.beam.brightness() > NOTICED;
        found.met.push(hit.surface);
        if surface.role != Role::Optic {
            found.doubts.extend((surface.role == Role::Foreign && is_noticed).then_some(Doubt::Foreign));
            found.arrivals.extend(
                (surface.role != Role::Black).then(|| self.arrival(&branch, hit.distance, Some(hit.surface))),
            );
            return;
        }
        if branch.depth >= self.max_depth {
            return found.doubts.extend(is_noticed.then_some(Doubt::Shallow));
        }
        let (axis, tolerance) = (&branch.beam.axis, 0.1 * self.source.wavelength);
        let (shape, misfit) =
            surface.shape(hit.facet, 2.0 * branch.beam.core(hit.distance).max_element(), tolerance);
        found.doubts.extend((misfit > 2.5 * tolerance && is_noticed).then_some(Doubt::Misshapen));
        let Some(distance) = shape.crossing(axis.origin, axis.direction, axis.at(hit.distance)) else {
            return;
        };
        let mut beam = branch.beam.advanced(distance);
        if beam.needs_station(&shape, self.source) {
            beam = self.refreshed(beam);
        }

        let (point, material) = (beam.axis.origin, surface.material);
        let normal = shape.normal(point) * shape.normal(point).dot(surface.facets[hit.facet].normal).signum();
        let (is_solid, index) = (coating::is_solid(material), coating::index(material, nm));
        if is_solid
            && (beam.axis.index / if normal.dot(axis.direction) > 0.0 { index } else { 1.0 } - 1.0).abs()
                > 1e-6
        {
            // What has passed beside one face of a body can diffract in through its side.
            let is_astray = branch.passed.iter().any(|&passed| self.surfaces[passed].body == surface.body);
            return found.doubts.extend((is_noticed && !is_astray).then_some(Doubt::Open));
        }
        let excess = -nm * (coating::index(material, nm + 5.0) - coating::index(material, nm - 5.0)) / 10.0;
        for way in coating::ways(material, nm, axis.direction, normal) {
            let (refracts, bends) = (is_solid && !way.reflects, way.reflects || way.ratio != 1.0);
            let enters = refracts && normal.dot(way.direction) < 0.0;
            found.doubts.extend(
                (enters && is_noticed && (excess * self.width).abs() > 1e-4).then_some(Doubt::Dispersed),
            );
            let beam = beam.turned(&shape, &way, if enters { excess } else { 0.0 });
            found.waiting.push(Branch {
                start: Side { point, normal: normal * normal.dot(way.direction).signum() },
                left: Some(hit.surface),
                floor: -2.0 * beam.core(0.0).max_element(),
                passed: Vec::new(),
                target: None,
                within: if refracts { enters.then_some(surface.body) } else { branch.within },
                is_sensed: branch.is_sensed && !bends,
                is_focused: branch.is_focused || (bends && !surface.is_flat),
                depth: branch.depth + 1,
                beam,
                ..branch
            });
        }
    }

    /// The same beam, with a station at its origin.
    fn refreshed(&self, beam: Beam) -> Beam {
        let by_rays = beam.station.cut.is_none() && matches!(self.source.profile, Profile::Spot { .. });
        let (window, chords) = (beam.envelope(self.source, 0.0), 2.0 * beam.core(0.0));
        let portion = Portion { center: DVec2::ZERO, window, chords, share: 1.0, brightness: 1.0 };
        Cut { beam, by_rays, screen: Arc::default(), surface: None }.beam(&portion, self.source.wavelength)
    }
}

pub(super) fn corners(plane: &Sensor) -> [DVec3; 4] {
    Window::round(0.5 * DVec2::from(plane.size))
        .corners()
        .map(|corner| plane.center + corner.x * plane.right + corner.y * plane.up)
}

/// The window of a front's plane whose rays cover these corners.
pub(super) fn covered(front: &Front, corners: &[DVec3; 4]) -> Window {
    let places = corners.map(|corner| front.foot(corner).map(|foot| foot.place));
    if places.contains(&None) {
        Window::round(DVec2::splat(1e6))
    } else {
        Window::holding(places.into_iter().flatten())
    }
}
