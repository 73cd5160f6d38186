//! Leaves one piece on each stretch of line, where several mesh edges gave one each.

use rayon::prelude::*;

use super::geometry::Span;
use super::piece::Piece;

/// Pieces yield only to other pieces, never to mesh edges, so a stretch cannot be lost to an edge
/// that saw its surroundings differently and gave nothing.
pub(super) fn remove(pieces: &mut Vec<Piece>) {
    let index = Piece::index(pieces);
    let overlapped = |(own, piece): (usize, &Piece)| {
        let mut taken = Vec::new();
        index.near(&piece.line, piece.crowded, piece.touch, |other| {
            let rival = &pieces[other as usize];
            // The piece that resolved finer detail wins, and then the longer one.
            let order = (rival.touch.total_cmp(&piece.touch))
                .then(piece.line.length.total_cmp(&rival.line.length))
                .then((other as usize).cmp(&own));
            if order.is_lt() {
                taken.extend(piece.line.shared_with(rival.line.start, rival.line.end, piece.touch));
            }
        });
        (!taken.is_empty()).then(|| (own, remainder(piece, taken)))
    };
    // Most pieces stay whole, and in place: they are the largest array of a large scene.
    let changes: Vec<_> = pieces.par_iter().enumerate().filter_map(overlapped).collect();
    for (own, left) in changes.into_iter().rev() {
        let piece = pieces.swap_remove(own);
        pieces.extend(left.into_iter().map(|span| piece.part(span)));
    }
}

fn remainder(piece: &Piece, mut taken: Vec<Span>) -> Vec<Span> {
    // Neighbours that overlap by rounding alone must not wear down a short piece.
    let negligible = piece.touch.min(piece.line.length / 2.0);
    taken.retain(|span| span.to - span.from > negligible);
    taken.sort_by(|a, b| a.from.total_cmp(&b.from));
    let mut left = Vec::new();
    let mut from = 0.0;
    let mut keep = |from: f64, to: f64| {
        if to - from > negligible {
            left.push(Span { from, to });
        }
    };
    for span in taken {
        keep(from, span.from);
        from = span.to.max(from);
    }
    keep(from, piece.line.length);
    left
}
