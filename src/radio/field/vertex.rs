//! The vertices of a path that is known from end to end, and its ways over edges.

use glam::Vec3;

use super::Media;
use super::passage::{Passage, endless_passage};
use crate::geometry::records::DIFFRACTED;
use crate::geometry::wedge::flush;

constants! {
    /// Rounding leaves an azimuth uncertain by less than this, in radians.
    ANGLE_ROUNDING: f32 = 4e-6;
}

records! {
    /// Where a straight leg of a path ends. The last vertex is the antenna's, and its kind is `EMITTED`.
    struct Vertex {
        point: Vec3,
        /// The triangle or edge, times 4, plus what the wave does there (`REFLECTED`, ...).
        start: u32,
        /// The leg's direction and length. They are finer than the difference of two points.
        /// A wall does not end a leg: it has its leg's direction, and no length.
        arriving: Vec3,
        length: f32,
        /// Where the next leg starts, and on which edge: elsewhere only if the wave runs over a body.
        exit: Vec3,
        last: u32,
    }
}

impl Vertex {
    pub fn kind(&self) -> u32 {
        self.start & 3
    }

    pub fn item(&self) -> usize {
        (self.start >> 2) as usize
    }

    /// From the vertex before to where the next leg starts.
    pub fn span(&self) -> f32 {
        self.length + self.point.distance(self.exit)
    }

    pub fn is_edge(&self) -> bool {
        self.kind() == DIFFRACTED
    }
}

/// The way over the edge at `vertices[index]`, if the wave can take it.
pub(crate) fn passage_at(media: &Media, vertices: &[Vertex], index: usize) -> Option<Passage> {
    let (vertex, next) = (&vertices[index], &vertices[index + 1]);
    let before = vertices[..index].iter().rposition(Vertex::is_edge);
    let after = index + 1 + vertices[index + 1..].iter().take_while(|next| !next.is_edge()).count();
    let length = |legs: &[Vertex]| legs.iter().map(|leg| leg.length).sum::<f32>();
    let back = length(&vertices[before.map_or(0, |before| before + 1)..=index]);
    let onward = length(&vertices[index + 1..=after.min(vertices.len() - 1)]);
    let (to_source, mut to_target) = (-back * vertex.arriving, onward * next.arriving);

    let (wedge, last) = (&media.wedges[vertex.item()], &media.wedges[vertex.last as usize]);
    let tolerance = flush(media.carrier.wavelength, vertex.point);
    // A wave that runs along a face to another edge does so on the open side, and on side 0 of a sheet.
    let leaves_along = (0..2).find(|&side| next.is_edge() && last.skims(side, to_target, tolerance));
    if let Some(side) = leaves_along {
        let normal = last.normal(side);
        to_target += (ANGLE_ROUNDING * onward - to_target.dot(normal)) * normal;
    }
    let previous = index.checked_sub(1).map(|index| &vertices[index]).filter(|previous| previous.is_edge());
    let previous = previous.map(|previous| &media.wedges[previous.last as usize]);
    let central = previous.map_or(to_source, |previous| previous.normal(0));
    let mut passage = endless_passage(
        media,
        vertex.item() as u32,
        vertex.point,
        to_source,
        vertex.exit - vertex.point + to_target,
        central,
    )?;

    // Along a sheet run two waves of opposite signs, one on each side. They add if both edges are in its
    // plane and face the same way as it does, and otherwise cancel.
    if let Some(previous) = previous {
        let left_along = previous.is_sheet() && previous.skims(0, -to_source, tolerance);
        let arrives_along = wedge.is_sheet() && wedge.skims(0, to_source, tolerance);
        if left_along != arrives_along {
            return None;
        }
        passage.incidence.share *= if arrives_along { 2.0 } else { 1.0 };
    }
    Some(passage)
}
