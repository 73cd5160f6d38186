//! The table of launch directions: rows, and columns within each, that are all equally likely.

use glam::Vec2;

use crate::layout::{GUIDE_COLUMNS, GUIDE_ROWS};

/// Bins of the histograms behind the table. A distant city fills a degree or two of elevation.
const ROW_BINS: usize = 2048;
const COLUMN_BINS: usize = 512;

/// `evidence` has places in the unit square, each with its need for paths. A `share` of the paths
/// follow it. The rest are spread evenly, since pilots can miss a small target.
pub(super) fn table(evidence: &[(Vec2, f64)], share: f64) -> Vec<f32> {
    let total: f64 = evidence.iter().map(|(_, need)| need).sum();
    let (scale, even) = if total > 0.0 { (share / total, 1.0 - share) } else { (0.0, 1.0) };
    let masses =
        || evidence.iter().filter(|(_, need)| *need > 0.0).map(|(place, need)| (place, scale * need));
    let rows = histogram(masses().map(|(place, mass)| (place.y, mass)).collect(), ROW_BINS, even);
    let bounds = quantiles(&rows, GUIDE_ROWS);

    // A row borrows from the two beside it, which fills the gaps that so few pilots leave.
    let mut columns = vec![Vec::new(); GUIDE_ROWS as usize];
    for (place, mass) in masses() {
        let row = bounds[1..].partition_point(|&bound| bound <= place.y);
        for (row, share) in [(row.wrapping_sub(1), 0.25), (row, 0.5), (row + 1, 0.25)] {
            if let Some(row) = columns.get_mut(row) {
                row.push((place.x, share * mass));
            }
        }
    }
    let cut = |(points, row): (_, &[f32])| {
        quantiles(&histogram(points, COLUMN_BINS, even * f64::from(row[1] - row[0])), GUIDE_COLUMNS)
    };
    bounds.iter().copied().chain(columns.into_iter().zip(bounds.windows(2)).flat_map(cut)).collect()
}

/// Spreads `even` over all the bins, and each point's mass as far as its near neighbours.
///
/// So a narrow target stays narrow, and a broad one does not take on the pilots' own noise.
fn histogram(mut points: Vec<(f32, f64)>, bins: usize, even: f64) -> Vec<f64> {
    const LEAST_REACH: usize = 2;
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let neighbours = (points.len() as f64).sqrt() as usize;
    let bin = |index: usize| ((points[index].0 * bins as f32) as usize).min(bins - 1);
    let mut changes = vec![0.0; bins + 1];
    for (index, (_, mass)) in points.iter().enumerate() {
        let (own, before, after) = (
            bin(index),
            bin(index.saturating_sub(neighbours)),
            bin((index + neighbours).min(points.len() - 1)),
        );
        // The nearer side decides, or a point at a target's border would reach across to the next.
        let reach = (own - before).min(after - own).max(LEAST_REACH);
        let (first, end) = (own.saturating_sub(reach), (own + reach + 1).min(bins));
        changes[first] += mass / (end - first) as f64;
        changes[end] -= mass / (end - first) as f64;
    }
    let mut level = 0.0f64;
    let accumulate = |change: &f64| {
        level += change;
        level.max(0.0) + even / bins as f64
    };
    changes[..bins].iter().map(accumulate).collect()
}

/// The places in [0, 1] that cut a histogram into `parts` of equal mass.
fn quantiles(histogram: &[f64], parts: u32) -> Vec<f32> {
    let part = histogram.iter().sum::<f64>() / f64::from(parts);
    let (mut bounds, mut below) = (vec![0.0], 0.0);
    for (bin, mass) in histogram.iter().enumerate() {
        while bounds.len() < parts as usize && below + mass > part * bounds.len() as f64 {
            let within = (part * bounds.len() as f64 - below) / mass;
            bounds.push(((bin as f64 + within) / histogram.len() as f64) as f32);
        }
        below += mass;
    }
    bounds.push(1.0);
    bounds
}
