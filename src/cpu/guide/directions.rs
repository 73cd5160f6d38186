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
    let masses = || evidence.iter().map(|(place, need)| (place, scale * need));
    let bin = |place: f32, bins: usize| ((place * bins as f32) as usize).min(bins - 1);

    let mut rows = vec![even / ROW_BINS as f64; ROW_BINS];
    masses().for_each(|(place, mass)| rows[bin(place.y, ROW_BINS)] += mass);
    let bounds = quantiles(&rows, GUIDE_ROWS);

    // A row borrows from the two beside it, which fills the gaps that so few pilots leave.
    let mut columns: Vec<_> = (bounds.windows(2))
        .map(|row| vec![even * f64::from(row[1] - row[0]) / COLUMN_BINS as f64; COLUMN_BINS])
        .collect();
    for (place, mass) in masses() {
        let row = bounds[1..].partition_point(|&bound| bound <= place.y);
        for (row, share) in [(row.wrapping_sub(1), 0.25), (row, 0.5), (row + 1, 0.25)] {
            if let Some(row) = columns.get_mut(row) {
                row[bin(place.x, COLUMN_BINS)] += share * mass;
            }
        }
    }
    bounds.into_iter().chain(columns.iter().flat_map(|row| quantiles(row, GUIDE_COLUMNS))).collect()
}

/// The places in [0, 1] that cut a histogram, a little smoothed, into `parts` of equal mass.
fn quantiles(histogram: &[f64], parts: u32) -> Vec<f32> {
    const REACH: usize = 2;
    let smooth: Vec<f64> = (0..histogram.len())
        .map(|bin| &histogram[bin.saturating_sub(REACH)..(bin + REACH + 1).min(histogram.len())])
        .map(|near| near.iter().sum::<f64>() / near.len() as f64)
        .collect();
    let part = smooth.iter().sum::<f64>() / f64::from(parts);
    let (mut bounds, mut below) = (vec![0.0], 0.0);
    for (bin, mass) in smooth.iter().enumerate() {
        while bounds.len() < parts as usize && below + mass > part * bounds.len() as f64 {
            let within = (part * bounds.len() as f64 - below) / mass;
            bounds.push(((bin as f64 + within) / smooth.len() as f64) as f32);
        }
        below += mass;
    }
    bounds.push(1.0);
    bounds
}
