//! The table of launch directions: rows, and columns within each, that are all equally likely.

use glam::Vec2;
use rayon::prelude::*;

use super::lookup::{GUIDE_COLUMNS, GUIDE_ROWS};
use super::slices::{quantiles, spread};

/// The least that a pilot's evidence reaches. A distant city fills a degree or two of elevation.
const ROW_REACH: f32 = 0.001;
const COLUMN_REACH: f32 = 0.004;

/// `evidence` has places in the unit square, each with its need for paths. A `share` of the paths
/// follow it. The rest are spread evenly, since pilots can miss a small target.
pub(super) fn table(evidence: &[(Vec2, f64)], share: f64) -> Vec<f32> {
    let total: f64 = evidence.iter().map(|(_, need)| need).sum();
    let (scale, even) = if total > 0.0 { (share / total, 1.0 - share) } else { (0.0, 1.0) };
    let masses =
        || evidence.iter().filter(|(_, need)| *need > 0.0).map(|(place, need)| (place, scale * need));
    let cut = |points, reach, even, parts| {
        let mut blocks = spread(points, reach);
        blocks.push((Vec2::Y, even));
        quantiles(&blocks, parts)
    };
    let mut bounds =
        cut(masses().map(|(place, mass)| (place.y, mass)).collect(), ROW_REACH, even, GUIDE_ROWS);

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
    let rows = columns.into_par_iter().zip(bounds.par_windows(2));
    let columns: Vec<_> = rows
        .flat_map_iter(|(points, row)| {
            cut(points, COLUMN_REACH, even * f64::from(row[1] - row[0]), GUIDE_COLUMNS)
        })
        .collect();
    bounds.extend(columns);
    bounds
}
