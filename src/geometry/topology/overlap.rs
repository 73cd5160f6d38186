//! Leaves one piece on each stretch of line, where several mesh edges gave one each.

use rayon::prelude::*;

use super::geometry::Span;
use super::piece::Piece;
use super::search::Index;

/// Pieces yield only to other pieces, never to mesh edges, so a stretch cannot be lost to an edge
/// that saw its surroundings differently and gave nothing. `index` is that of all the pieces, and
/// those that are not `real` go.
///
/// Returns for each piece that is left whether it is accompanied: whether another may continue it.
pub(super) fn remove(
    pieces: &mut Vec<Piece>,
    index: Index,
    real: impl Fn(&Piece) -> bool + Sync,
) -> Vec<bool> {
    let real: Vec<_> = pieces.par_iter().map(&real).collect();
    let mut accompanied = vec![false; pieces.len()];
    let overlapped = |(own, (piece, accompanied)): (usize, (&Piece, &mut bool))| {
        if !real[own] {
            return Some((own, Vec::new()));
        }
        let mut taken = Vec::new();
        index.near(&piece.line, piece.crowded, piece.touch, |other| {
            let (other, rival) = (other as usize, &pieces[other as usize]);
            if other == own || !real[other] || !piece.may_join(rival) {
                return;
            }
            *accompanied = true;
            // The piece that resolved finer detail wins, and then the longer one.
            let order = (rival.touch.total_cmp(&piece.touch))
                .then(piece.line.length.total_cmp(&rival.line.length))
                .then(other.cmp(&own));
            if order.is_lt() {
                taken.extend(piece.line.shared_with(rival.line.start, rival.line.end, piece.touch));
            }
        });
        (!taken.is_empty()).then(|| (own, remainder(piece, taken)))
    };
    // Most pieces stay whole, and in place: they are the largest array of a large scene.
    let changes: Vec<_> =
        pieces.par_iter().zip(&mut accompanied).enumerate().filter_map(overlapped).collect();
    for (own, left) in changes.into_iter().rev() {
        let piece = pieces.swap_remove(own);
        accompanied.swap_remove(own);
        pieces.extend(left.into_iter().map(|span| piece.part(span)));
        accompanied.resize(pieces.len(), true);
    }
    accompanied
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
