//! A diffracting stretch of one mesh edge.

use super::geometry::{Line, Span};
use super::search::Index;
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
    pub fn index(pieces: &[Self]) -> Index {
        Index::new(pieces.len(), |i| {
            let Line { start, end, .. } = pieces[i].line;
            [start, end, end]
        })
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
