//! What puts a light beyond the bench, or beyond rays, and what the user is told of it.

use super::routes::Arrival;
use super::source::{Profile, Source};
use crate::model::optics::Light;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    Foreign,
    Open,
    Steep,
    Fine,
    Wide,
    Flood,
    Crowded,
    Curved,
    Integrator,
    Utd,
    Broad,
    Shallow,
    Misshapen,
    Dispersed,
    Clipped,
    Slanted,
    Deep,
    Unspread,
    Ring,
    Aside,
}

impl Doubt {
    /// Whether the light is then left to rays.
    pub fn is_fatal(self) -> bool {
        self <= Self::Broad
    }

    /// Whether rays have the same fault.
    pub fn is_shared(self) -> bool {
        self >= Self::Unspread
    }

    /// The warning for one that is not fatal.
    pub fn about(self, light: &Light) -> String {
        format!("{} {}", light.emitter.name, self.text())
    }

    pub fn leaves_to_rays(self, light: &Light, effect: &str) -> String {
        format!("{} is traced as rays, as {}; so {effect}", light.emitter.name, self.text())
    }

    fn text(self) -> &'static str {
        match self {
            Self::Foreign => "it meets a grating, a smooth coat or a textured optic",
            Self::Open => "it meets glass that is not closed, or that does not stand in air",
            Self::Steep => "it converges or spreads by more than 20 degrees",
            Self::Fine => "its aberrations or its pattern have more detail than the grids can hold",
            Self::Wide => "it is too wide a source for its optics and this sensor",
            Self::Crowded => "it parts into too many beams",
            Self::Flood => "it shines into a cone of over 28 degrees",
            Self::Curved => "it ends on a curved surface, not on a flat card",
            Self::Integrator => "the integrator is `camera`, not `bidirectional`",
            Self::Utd => "the diffraction is UTD",
            Self::Broad => "its spectrum is broad",
            Self::Shallow => {
                "is still bright after `max_depth` surfaces, and the rest of it is left out; raise `max_depth`"
            }
            Self::Misshapen => {
                "meets a curved surface whose corners lie over a quarter of a wavelength from any sphere or \
                 other quadric; the nearest one stands in for it"
            }
            Self::Dispersed => "enters dispersive glass, which bends all of its line as it does the middle",
            Self::Clipped => {
                "diffracts to wider angles than its grids hold, and its pattern is dark beyond them"
            }
            Self::Slanted => {
                "meets a plane at so grazing an angle that its pattern there lacks the depth of focus"
            }
            Self::Deep => {
                "grazes a surface whose edges lie far apart along it; they are taken as in one plane, so some \
                 cast fringes of the wrong width"
            }
            Self::Unspread => {
                "is taken as even and unspread at the first edge in it, though so thin a beam would have \
                 spread by then; move it closer, or use a `gaussian` light"
            }
            Self::Ring => {
                "passes a ring of edges too many Fresnel zones out for its grids, so what that sends to the \
                 middle, such as Arago's spot, is too faint; a smaller sensor leaves room for more zones"
            }
            Self::Aside => {
                "is coherent only within one cone, and what optics send on from outside that does not \
                 interfere; use a `spot` of under 28 degrees"
            }
        }
    }
}

/// What rays would get wrong where these beams arrive, if anything.
pub(super) fn missed_by_rays(source: &Source, arrivals: &[Arrival], is_line: bool) -> Option<&'static str> {
    let power = |arrival: &Arrival| arrival.beam.transmission() * arrival.beam.station.share;
    let strongest = arrivals.iter().map(power).fold(0.0, f64::max);
    let strong = Vec::from_iter(arrivals.iter().filter(|arrival| power(arrival) > 0.01 * strongest));
    let overlap = |a: &Arrival, b: &Arrival| {
        let apart = a.beam.axis.local(b.beam.axis.origin).truncate().abs();
        a.surface == b.surface && apart.cmplt(a.beam.core(0.0) + b.beam.core(0.0).max_element()).all()
    };
    if is_line
        && (0..strong.len()).any(|index| strong[..index].iter().any(|other| overlap(strong[index], other)))
    {
        return Some("its beams do not interfere");
    }
    let is_gaussian = matches!(source.profile, Profile::Gaussian);
    strong.iter().find_map(|arrival| {
        let [by_rays, diffracted] = arrival.beam.widths(0.0);
        let blur = by_rays + arrival.beam.blur(source);
        match (arrival.edges, diffracted.cmpgt(0.2 * blur).any()) {
            (1.., _) if is_gaussian => Some("its edges' fringes are too faint"),
            (_, true) if is_gaussian => None,
            (_, true) if arrival.is_focused => Some("a focus may be too sharp and lack its rings"),
            (0, true) => Some("it does not spread"),
            _ => None,
        }
    })
}
