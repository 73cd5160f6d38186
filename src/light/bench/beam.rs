//! A beam: a chief ray, and the ray matrix back to the last plane in which something cut it.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DMat2, DQuat, DVec2, DVec3};

use super::coating::{Vector, Way, refract};
use super::paraxial::{Axis, Front, Matrix, Window, lagging_angle, symmetric};
use super::screen::Screen;
use super::shape::Quadric;
use super::source::{Profile, Source};

/// No light is followed further than this from a beam's wavefront, in radians.
pub(super) const STEEPEST: f64 = 0.35;

/// Things within so many times its spread can cut a beam. That is the sixteenth dark ring of a hole.
pub(super) const TAIL: f64 = 25.0;

/// A plane in which a beam's field is sampled. Its sizes are estimates, along the front's two axes.
pub(super) struct Station {
    pub front: Front,
    /// None at the source.
    pub cut: Option<Cut>,
    /// All its light lies within this.
    pub window: Window,
    /// The half width that holds most of it, and the half angle by which that leaves the front's rays.
    pub core: DVec2,
    pub spread: DVec2,
    /// The share of the source's power that has come this far, but for what surfaces take.
    pub share: f64,
    /// The same for its brightness, which is small where only a beam's tails get through.
    pub brightness: f64,
    /// The optical path from the source.
    pub length: f64,
    pub tilt: Tilt,
}

/// The part of a beam that meets one surface of a screen, or none.
pub(super) struct Cut {
    pub beam: Beam,
    /// Whether that beam is the source's own, and comes by rays with no diffraction from its rim.
    pub by_rays: bool,
    pub screen: Arc<Screen>,
    pub surface: Option<usize>,
}

/// If the source's plane wave is tilted by t, the path to x grows by x·`slope` t + `lean`·t + t·`bend` t / 2.
#[derive(Clone, Copy)]
pub(super) struct Tilt {
    pub slope: DMat2,
    pub lean: DVec2,
    pub bend: DMat2,
}

/// A surface that has turned a beam.
#[derive(Clone)]
struct Step {
    shape: Quadric,
    point: DVec3,
    /// The index beyond it over that before it, or none for a mirror.
    ratio: Option<f64>,
}

#[derive(Clone)]
pub(super) struct Beam {
    pub station: Arc<Station>,
    pub axis: Axis,
    /// From the station, for slopes against its front's rays.
    pub matrix: Matrix,
    /// The angle of `Matrix::widening`, with its whole turns: minus twice Gouy's phase.
    pub gouy: f64,
    /// The optical path from the source, and what glass adds to it for the group.
    pub length: f64,
    pub dispersion: f64,
    /// The group index less the index.
    excess: f64,
    /// The fields that two states of the source, which do not interfere, have become.
    pub fields: [Vector; 2],
    steps: Vec<Step>,
}

impl Station {
    /// That of the Gaussian whose curvature the beam's fronts take.
    pub fn narrowness(&self) -> DMat2 {
        DMat2::from_diagonal(self.spread / self.core)
    }

    /// It and those before it.
    pub fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |station| station.cut.as_ref().map(|cut| &*cut.beam.station))
    }

    /// Whether no edge has cut its light.
    pub fn is_whole(&self) -> bool {
        self.chain().all(|station| station.cut.as_ref().is_none_or(|cut| cut.screen.is_empty()))
    }

    fn matrix(&self) -> Matrix {
        Matrix::surface(DMat2::IDENTITY, self.front.axis.index * self.front.curvature)
    }
}

impl Beam {
    pub fn leaving(source: &Source, polarisation: Option<DVec3>) -> Self {
        let axis = source.front.axis;
        let station = Station {
            front: source.front,
            cut: None,
            window: Window::round(DVec2::splat(source.reach())),
            core: DVec2::splat(source.radius),
            spread: DVec2::splat(source.angles()[0]),
            share: 1.0,
            brightness: 1.0,
            length: 0.0,
            tilt: Tilt { slope: DMat2::IDENTITY, lean: DVec2::ZERO, bend: DMat2::ZERO },
        };
        let fields = match polarisation {
            Some(field) => {
                [field.reject_from_normalized(axis.direction).normalize_or(axis.frame[0]), DVec3::ZERO]
            }
            None => axis.frame.map(|along| along * 0.5_f64.sqrt()),
        };
        Self {
            axis,
            matrix: station.matrix(),
            station: Arc::new(station),
            gouy: 0.0,
            length: 0.0,
            dispersion: 0.0,
            excess: 0.0,
            fields: fields.map(|re| Vector { re, im: DVec3::ZERO }),
            steps: Vec::new(),
        }
    }

    /// The share of the power that surfaces have left it.
    pub fn transmission(&self) -> f64 {
        self.fields.iter().map(Vector::power).sum()
    }

    /// Against the source's, with what surfaces have taken.
    pub fn brightness(&self) -> f64 {
        self.transmission() * self.station.brightness
    }

    /// How far the plane waves of a wide source move it, along each axis.
    pub fn blur(&self, source: &Source) -> DVec2 {
        source.tilt * (self.tilted().0.abs() * DVec2::ONE)
    }

    /// The same beam further on, or further back.
    pub fn advanced(&self, distance: f64) -> Self {
        let (matrix, narrowness) =
            (self.matrix.advanced(distance / self.axis.index), self.station.narrowness());
        let growth = matrix.widening(narrowness) / self.matrix.widening(narrowness);
        Self {
            axis: Axis { origin: self.axis.at(distance), ..self.axis },
            matrix,
            gouy: self.gouy
                + if distance >= 0.0 { lagging_angle(growth) } else { -lagging_angle(growth.conj()) },
            length: self.length + distance * self.axis.index,
            dispersion: self.dispersion + distance * self.excess,
            ..self.clone()
        }
    }

    /// What goes one way from a surface at its origin. `excess` is that of the medium, if it changes.
    pub fn turned(&self, shape: &Quadric, way: &Way, excess: f64) -> Self {
        let (from, point) = (self.axis, self.axis.origin);
        let mut beam =
            Self { fields: self.fields.map(|field| way.applied(&field, from.direction)), ..self.clone() };
        if !way.reflects && way.ratio == 1.0 {
            return beam;
        }
        let normal = shape.normal(point);
        let to = if way.reflects {
            Axis { direction: way.direction, frame: from.frame.map(|axis| axis.reflect(normal)), ..from }
        } else {
            beam.excess = excess;
            Axis { index: from.index * way.ratio, ..from.turned(way.direction) }
        };
        // The phases of the two waves match all over the surface.
        let (u, v) = normal.any_orthonormal_pair();
        let [before, after] = [from, to].map(|axis| DMat2::from_cols(axis.across(u), axis.across(v)));
        let [bend_u, bend_v] = [u, v].map(|along| shape.curvature(point) * along);
        let bend = DMat2::from_cols_array(&[u.dot(bend_u), v.dot(bend_u), u.dot(bend_v), v.dot(bend_v)]);
        let jump = (from.index * from.direction - to.index * to.direction).dot(normal);
        let power = after.inverse().transpose() * (jump * bend) * after.inverse();
        let stretch = if way.reflects { DMat2::IDENTITY } else { after * before.inverse() };
        (beam.axis, beam.matrix) = (to, self.matrix.then(&Matrix::surface(stretch, power)));
        beam.steps.push(Step { shape: *shape, point, ratio: (!way.reflects).then_some(way.ratio) });
        beam
    }

    /// The wavefront at its origin.
    pub fn front(&self, by_rays: bool) -> Front {
        let narrowness = if by_rays { DMat2::ZERO } else { self.station.narrowness() };
        Front { axis: self.axis, curvature: self.matrix.curvature(narrowness) / self.axis.index }
    }

    /// The half width of most of its light, at a depth: as rays give it, and as diffraction adds to it.
    pub fn widths(&self, depth: f64) -> [DVec2; 2] {
        let Matrix { a, b, .. } = self.matrix.advanced(depth / self.axis.index);
        let scaled = |matrix: DMat2, by: DVec2| {
            ((matrix.x_axis * by.x).powf(2.0) + (matrix.y_axis * by.y).powf(2.0)).map(f64::sqrt)
        };
        [scaled(a, self.station.core), scaled(b, self.station.spread)]
    }

    pub fn core(&self, depth: f64) -> DVec2 {
        let [by_rays, diffracted] = self.widths(depth);
        (by_rays * by_rays + diffracted * diffracted).map(f64::sqrt)
    }

    /// All that can cut it at a depth lies within this.
    pub fn envelope(&self, source: &Source, depth: f64) -> Window {
        let (Matrix { a, b, .. }, station) = (self.matrix.advanced(depth / self.axis.index), &self.station);
        let (tail, fringes) = match (&station.cut, source.profile) {
            (_, Profile::Gaussian) if station.is_whole() => (3.0, 0.0),
            (None, Profile::Spot { .. }) => (0.0, 0.0),
            _ => (TAIL, 3.0),
        };
        let zones = a.abs() * b.abs().transpose() * source.wavelength;
        let fringes = fringes * DVec2::new(zones.x_axis.x, zones.y_axis.y).map(f64::sqrt);
        let shift = source.tilt * ((b * station.tilt.slope).abs() * DVec2::ONE);
        station
            .window
            .mapped(a)
            .grown((b.abs() * (tail * station.spread).min(DVec2::splat(STEEPEST))).max(fringes) + shift)
    }

    /// How a tilt of the source moves it, and what that does to its phase about the moved axis.
    pub fn tilted(&self) -> (DMat2, Tilt) {
        let Tilt { slope, lean, bend } = self.station.tilt;
        let (shift, slope) = (self.matrix.b * slope, self.matrix.d * slope);
        (shift, Tilt { slope, lean, bend: bend + symmetric(shift.transpose() * slope) })
    }

    /// By how much the optical path of the true ray from a place in the station exceeds what the matrix
    /// and the two fronts give. None if that ray misses a surface.
    pub fn aberration(&self, place: DVec2, front: &Front) -> Option<f64> {
        let start = &self.station.front;
        let ((mut origin, mut direction), mut index) = (start.ray(place), start.axis.index);
        let mut length = start.sag(place) - (self.length - self.station.length);
        for step in &self.steps {
            let distance = step.shape.crossing(origin, direction, step.point)?;
            (origin, length) = (origin + distance * direction, length + index * distance);
            let normal = step.shape.normal(origin);
            direction = step
                .ratio
                .map_or(Some(direction.reflect(normal)), |ratio| refract(direction, normal, ratio))?;
            index *= step.ratio.unwrap_or(1.0);
        }
        let distance = -self.axis.local(origin).z / direction.dot(self.axis.direction);
        let (end, slope) =
            (self.axis.local(origin + distance * direction).truncate(), index * self.axis.across(direction));
        let (ideal, ideal_slope) = (self.matrix.a * place, self.matrix.c * place);
        let sphere = front.sag(ideal) - 0.5 * index * ideal.dot(front.curvature * ideal);
        let paraxial = 0.5 * (ideal.dot(ideal_slope) + (slope + ideal_slope).dot(end - ideal));
        Some(length + index * distance - paraxial - sphere).filter(|excess| excess.is_finite())
    }

    /// Whether the phase that a curved surface at its origin adds beyond a lens's own needs a station there,
    /// as it does where the beam has diffracted away from the rays that `aberration` follows.
    pub fn needs_station(&self, shape: &Quadric, source: &Source) -> bool {
        let (point, [by_rays, diffracted]) = (self.axis.origin, self.widths(0.0));
        let curvature = shape.curvature(point).abs().to_cols_array().into_iter().fold(0.0, f64::max);
        let (width, slant) =
            (self.core(0.0).max_element(), shape.normal(point).cross(self.axis.direction).length());
        let phase = TAU / source.wavelength * width.powi(3) * curvature.powi(2) * (width * curvature + slant);
        let is_spot = self.station.cut.is_none() && matches!(source.profile, Profile::Spot { .. });
        curvature > 0.0 && (is_spot || (phase > 0.05 && diffracted.cmpgt(0.3 * by_rays).any()))
    }
}

/// What is known of one part of a beam without its field. Places are in the plane of the beam's front.
pub(super) struct Portion {
    pub center: DVec2,
    pub window: Window,
    /// The mean length of its chords, along each axis.
    pub chords: DVec2,
    pub share: f64,
    pub brightness: f64,
}

impl Cut {
    /// The beam that goes on, along the front's ray through the middle of the portion.
    pub fn beam(self, portion: &Portion, wavelength: f64) -> Beam {
        let (before, front) = (self.beam.clone(), self.beam.front(self.by_rays));
        let (origin, direction) = front.ray(portion.center);
        let own = Front {
            axis: Axis { origin, ..front.axis.turned(direction) },
            curvature: front.curvature * direction.dot(front.axis.direction),
        };
        let corners = portion
            .window
            .corners()
            .map(|corner| own.foot(front.ray(corner).0).map_or(corner - portion.center, |foot| foot.place));
        let window = Window::holding(corners);
        let (old, wide) =
            (&before.station, if self.by_rays { before.widths(0.0)[0] } else { before.core(0.0) });
        // Area in phase space is kept, and edges add to it.
        let spread = (old.spread * old.core / wide).max(2.0 * wavelength / (PI * portion.chords));

        // The envelope that arrives is taken not to move with the source's tilt, but for its phase.
        let ((shift, moved), curvature) = (before.tilted(), front.axis.index * front.curvature);
        let slope = moved.slope - curvature * shift;
        let bend = moved.bend + shift.transpose() * curvature * shift
            - 2.0 * symmetric(shift.transpose() * moved.slope);
        let station = Station {
            front: own,
            window,
            core: wide.min(0.5 * window.size()),
            spread,
            share: old.share * portion.share,
            brightness: old.brightness * portion.brightness,
            length: before.length + front.sag(portion.center),
            tilt: Tilt { slope, lean: moved.lean + slope.transpose() * portion.center, bend },
            cut: Some(self),
        };
        let turn = DQuat::from_rotation_arc(front.axis.direction, direction);
        Beam {
            axis: own.axis,
            matrix: station.matrix(),
            gouy: 0.0,
            length: station.length,
            fields: before.fields.map(|field| field.turned(turn)),
            steps: Vec::new(),
            station: Arc::new(station),
            ..before
        }
    }
}
