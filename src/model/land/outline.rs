//! Flat polygons with holes. The first ring is the outer one, and none repeats its first point.

use glam::DVec2;

/// Each side, as its two ends.
pub(crate) fn sides<T: Copy>(ring: &[T]) -> impl Iterator<Item = [T; 2]> {
    (0..ring.len()).map(|index| [ring[index], ring[(index + 1) % ring.len()]])
}

/// Above zero if the ring runs anticlockwise.
pub(crate) fn signed_area(ring: &[DVec2]) -> f64 {
    sides(ring).map(|[a, b]| (a - ring[0]).perp_dot(b - ring[0])).sum::<f64>() / 2.0
}

pub(crate) fn area(rings: &[Vec<DVec2>]) -> f64 {
    signed_area(&rings[0]).abs() - rings[1..].iter().map(|hole| signed_area(hole).abs()).sum::<f64>()
}

pub(crate) fn encloses(ring: &[DVec2], point: DVec2) -> bool {
    let crosses = |&[a, b]: &[DVec2; 2]| {
        (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    sides(ring).filter(crosses).count() % 2 == 1
}

/// Anticlockwise triangles. None if they cannot cover the polygon, as when it crosses itself.
pub(crate) fn triangles(rings: &[Vec<DVec2>]) -> Option<Vec<[DVec2; 3]>> {
    let points = rings.concat();
    let flat = Vec::from_iter(points.iter().flat_map(|&point| (point - points[0]).to_array()));
    let ends = rings.iter().scan(0, |end, ring| {
        *end += ring.len();
        Some(*end)
    });
    let indices = earcutr::earcut(&flat, &Vec::from_iter(ends.take(rings.len() - 1)), 2).ok()?;
    let triangles = Vec::from_iter(indices.as_chunks::<3>().0.iter().map(|indices| {
        let [a, b, c] = indices.map(|index| points[index]);
        if signed_area(&[a, b, c]) < 0.0 { [a, c, b] } else { [a, b, c] }
    }));
    let covered: f64 = triangles.iter().map(|triangle| signed_area(triangle)).sum();
    ((covered / area(rings) - 1.0).abs() < 1e-3).then_some(triangles)
}

/// The part of a convex ring where `level`, which must be linear, is not below zero.
pub(crate) fn clip(ring: &[DVec2], level: impl Fn(DVec2) -> f64) -> Vec<DVec2> {
    let mut kept = Vec::new();
    for [a, b] in sides(ring) {
        let (from, to) = (level(a), level(b));
        if from >= 0.0 {
            kept.push(a);
        }
        if from * to < 0.0 {
            kept.push(a.lerp(b, from / (from - to)));
        }
    }
    kept
}

/// The triangles of a convex ring.
pub(crate) fn fan<T: Copy>(ring: &[T]) -> impl Iterator<Item = [T; 3]> {
    (2..ring.len()).map(|index| [ring[0], ring[index - 1], ring[index]])
}
