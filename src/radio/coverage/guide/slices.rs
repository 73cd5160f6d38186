//! Cuts the unit interval into slices that are equally likely, from weighted points.

use glam::Vec2;

/// A mass, spread evenly between two places.
pub(super) type Block = (Vec2, f64);

/// Spreads each point's mass as far as its near neighbours, and by `least` to each side.
///
/// So a narrow target stays narrow, and a broad one does not take on the pilots' own noise.
pub(super) fn spread(mut points: Vec<(f32, f64)>, least: f32) -> Vec<Block> {
    points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (neighbours, last) = ((points.len() as f64).sqrt() as usize, points.len().saturating_sub(1));
    let block = |(index, &(place, mass)): (usize, &(f32, f64))| {
        let (before, after) =
            (points[index.saturating_sub(neighbours)].0, points[(index + neighbours).min(last)].0);
        // The nearer side decides, or a point at a target's border would reach across to the next.
        let reach = (place - before).min(after - place).max(least);
        (Vec2::new(place - reach, place + reach).clamp(Vec2::ZERO, Vec2::ONE), mass)
    };
    points.iter().enumerate().map(block).collect()
}

/// The `parts + 1` places from 0 to 1 that share the blocks' mass equally. They must cover it all.
pub(super) fn quantiles(blocks: &[Block], parts: u32) -> Vec<f32> {
    let steps = |&(ends, mass): &Block| {
        let level = mass / f64::from(ends.y - ends.x);
        [(ends.x, level), (ends.y, -level)]
    };
    let blocks = || blocks.iter().filter(|(ends, _)| ends.x < ends.y);
    let mut steps: Vec<_> = blocks().flat_map(steps).collect();
    // No place is negative, so their bits are in their order.
    steps.sort_unstable_by_key(|step| step.0.abs().to_bits());
    let part = blocks().map(|(_, mass)| mass).sum::<f64>() / f64::from(parts);
    let (mut bounds, mut below, mut level) = (vec![0.0], 0.0, 0.0);
    for pair in steps.windows(2) {
        level += pair[0].1;
        let mass = level * f64::from(pair[1].0 - pair[0].0);
        while bounds.len() < parts as usize && below + mass > part * bounds.len() as f64 {
            bounds.push(pair[0].0 + ((part * bounds.len() as f64 - below) / level) as f32);
        }
        below += mass;
    }
    bounds.push(1.0);
    bounds
}
