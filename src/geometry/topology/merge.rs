//! Joins collinear pieces of the same wedge into whole edges.

use std::f64::consts::TAU;

use glam::DVec3;
use rayon::prelude::*;

use super::facets::Facets;
use super::geometry::Line;
use super::piece::Piece;
use super::tolerance::{FLAT, MAX_SLOPE, Tolerance};
use super::{Edge, Side};

/// A piece, and whether it is taken from end to start.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    piece: u32,
    backwards: bool,
}

impl Step {
    fn turned(self) -> Self {
        Self { backwards: !self.backwards, ..self }
    }

    fn of(self, pieces: &[Piece]) -> Piece {
        let piece = pieces[self.piece as usize];
        if self.backwards { piece.reversed() } else { piece }
    }
}

/// The edges' order and directions follow from their positions, not from the tessellation.
pub(super) fn merge(
    pieces: &[Piece],
    accompanied: &[bool],
    facets: &Facets,
    tolerance: Tolerance,
) -> Vec<Edge> {
    let successors = successors(pieces, accompanied, tolerance);
    let proposed = |step: Step| successors[step.piece as usize][usize::from(step.backwards)];
    // Only mutual choices count, so chains never fork.
    let next = |step: Step| proposed(step).filter(|n| proposed(n.turned()) == Some(step.turned()));

    let alone = |piece| [false, true].iter().all(|&backwards| next(Step { piece, backwards }).is_none());
    let mut used: Vec<_> = (0..pieces.len() as u32).into_par_iter().map(alone).collect();
    let single: Vec<_> = (0..pieces.len()).filter(|&piece| used[piece]).collect();
    let mut edges = Vec::with_capacity(pieces.len());
    edges.par_extend(single.into_par_iter().map(|piece| edge(&pieces[piece..=piece], facets, tolerance)));
    let mut chain = Vec::new();
    for piece in 0..pieces.len() as u32 {
        if used[piece as usize] {
            continue;
        }
        let mut last = Step { piece, backwards: true };
        while let Some(step) = next(last).filter(|step| step.piece != piece) {
            last = step;
        }
        chain.clear();
        for step in std::iter::successors(Some(last.turned()), |&step| next(step)) {
            if std::mem::replace(&mut used[step.piece as usize], true) {
                break;
            }
            chain.push(step.of(pieces));
        }
        for_each_straight_run(&chain, tolerance, |run| edges.push(edge(run, facets, tolerance)));
    }
    let key = |edge: &Edge| [edge.start.to_array(), edge.end.to_array()];
    edges.par_sort_unstable_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
    edges
}

/// For each piece, what best continues it forwards and backwards.
fn successors(pieces: &[Piece], accompanied: &[bool], tolerance: Tolerance) -> Vec<[Option<Step>; 2]> {
    let indexed: Vec<_> = (0..pieces.len() as u32).filter(|&piece| accompanied[piece as usize]).collect();
    let index = Piece::index(indexed.len(), |i| &pieces[indexed[i] as usize]);
    (pieces.par_iter().enumerate())
        .map(|(own, piece)| {
            if !accompanied[own] {
                return [None; 2];
            }
            let ways = [*piece, piece.reversed()];
            let mut best = [None::<(f64, Step)>; 2];
            index.near(&piece.line, piece.crowded, piece.touch, |i| {
                let other = indexed[i as usize];
                let alignment = pieces[other as usize].line.direction.dot(piece.line.direction);
                if other as usize == own || alignment.abs() < MAX_SLOPE.cos() {
                    return;
                }
                for ((way, best), sign) in ways.iter().zip(&mut best).zip([1.0, -1.0]) {
                    let step = Step { piece: other, backwards: sign * alignment < 0.0 };
                    let after = step.of(pieces);
                    let gap = way.line.end.distance(after.line.start);
                    if gap <= way.touch.min(after.touch)
                        && (after.line.end - way.line.end).dot(way.line.direction) > 0.0
                        && best.is_none_or(|best| (gap, step) < best)
                        && same_wedge(way, &after, tolerance)
                    {
                        *best = Some((gap, step));
                    }
                }
            });
            best.map(|best| best.map(|(_, step)| step))
        })
        .collect()
}

/// The angle by which rounding may have turned the piece's tangents.
fn slack(piece: &Piece, tolerance: Tolerance) -> f64 {
    let [a, b] = piece.wedge.sides;
    a.slack.max(b.slack) + tolerance.slack(piece.line.length)
}

fn same_wedge(a: &Piece, b: &Piece, tolerance: Tolerance) -> bool {
    let resolution = FLAT.max(slack(a, tolerance) + slack(b, tolerance));
    (a.wedge.sides.iter().zip(&b.wedge.sides))
        .all(|(a, b)| a.material == b.material && a.tangent.distance(b.tangent) <= resolution)
}

/// Neighbours in a chain agree, but small differences add up along a curve or a twist.
fn for_each_straight_run(mut chain: &[Piece], tolerance: Tolerance, mut emit: impl FnMut(&[Piece])) {
    let mut pending = Vec::new();
    while let Some(mut surest) = chain.first() {
        let mut count = 1;
        while let Some(piece) = chain.get(count).filter(|p| same_wedge(surest, p, tolerance)) {
            if slack(piece, tolerance) < slack(surest, tolerance) / 2.0 {
                surest = piece;
            }
            count += 1;
        }
        pending.push(&chain[..count]);
        chain = &chain[count..];
    }
    // Douglas and Peucker's subdivision, which keeps every edge on the mesh.
    while let Some(run) = pending.pop() {
        let (start, end) = (run[0].line.start, run[run.len() - 1].line.end);
        let direction = (end - start).normalize_or_zero();
        let deviation = |point: DVec3| (point - start).reject_from_normalized(direction).length();
        let worst = (1..run.len())
            .map(|i| (deviation(run[i - 1].line.end).max(deviation(run[i].line.start)), i))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        match worst {
            Some((deviation, i)) if deviation > tolerance.weld || start == end => {
                pending.extend([&run[..i], &run[i..]]);
            }
            _ => emit(run),
        }
    }
}

fn edge(run: &[Piece], facets: &Facets, tolerance: Tolerance) -> Edge {
    let surest = (run.iter()).min_by(|a, b| slack(a, tolerance).total_cmp(&slack(b, tolerance)));
    let mut whole = Piece {
        line: Line::new(run[0].line.start, run[run.len() - 1].line.end),
        ..*surest.unwrap_or(&run[0])
    };
    let direction = whole.line.direction;
    let reverse = direction[direction.abs().max_position()] < 0.0;
    if reverse {
        whole = whole.reversed();
    }
    let Piece { line, wedge, .. } = whole;

    // The run's direction differs a little from its pieces', and the convention must hold exactly.
    let first = wedge.sides[0].tangent.reject_from_normalized(line.direction).normalize();
    let second = if wedge.exterior_angle == TAU {
        first
    } else {
        let (sin, cos) = wedge.exterior_angle.sin_cos();
        cos * first + sin * line.direction.cross(first)
    };
    let sides = [(0, first), (1, second)].map(|(i, tangent)| Side {
        tangent,
        material: wedge.sides[i].material,
        facet: facets.of_face[wedge.sides[i].face as usize],
        width: (run.iter())
            .map(|piece| piece.wedge.sides[i ^ usize::from(reverse)].face)
            .map(|face| facets.reach(face, line.start, tangent))
            .fold(0.0, f64::max),
    });
    Edge { start: line.start, end: line.end, exterior_angle: wedge.exterior_angle, sides }
}
