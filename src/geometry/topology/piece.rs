//! A diffracting stretch of one mesh edge.

use super::geometry::{Line, Span};
use super::search::Index;
use super::tolerance::MAX_SLOPE;
use super::wedge::Wedge;

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub line: Line,
    pub wedge: Wedge,
    /// The distance within which faces were taken to touch it.
    pub touch: f64,
    /// Whether the start and the end lie at the hub of a fan of creases.
    pub crowded: [bool; 2],
}

impl Piece {
    pub fn index<'a>(count: usize, piece: impl Fn(usize) -> &'a Self + Sync) -> Index {
        Index::new(count, |i| {
            let Line { start, end, .. } = piece(i).line;
            [start, end, end]
        })
    }

    /// False only if no part of `other` runs along this piece's line within its `touch`.
    pub fn may_join(&self, other: &Self) -> bool {
        if self.line.direction.dot(other.line.direction).abs() < 1.0 - MAX_SLOPE * MAX_SLOPE {
            return false;
        }
        let start = self.line.offset(other.line.start);
        let across = self.line.offset(other.line.end) - start;
        let nearest = (-start.dot(across) / across.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        (start + nearest * across).length() <= 2.0 * self.touch
    }

    pub fn part(&self, span: Span) -> Self {
        let [head, tail] = self.crowded;
        Self {
            line: Line::new(self.line.at(span.from), self.line.at(span.to)),
            crowded: [head && span.from == 0.0, tail && span.to == self.line.length],
            ..*self
        }
    }

    /// The same wedge, described from the other end.
    pub fn reversed(mut self) -> Self {
        self.line = Line::new(self.line.end, self.line.start);
        self.wedge.sides.reverse();
        self.crowded.reverse();
        self
    }
}
