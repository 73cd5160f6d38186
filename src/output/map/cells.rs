//! From the sensor's cells to the plot's pixels.

use std::ops::Range;

use glam::IVec2;

use super::canvas::pixels;
use crate::Measurement;

/// The best transmitter's linear gain at each pixel of a plot, from its top left.
///
/// A pixel that spans several cells takes their mean, which is what one larger cell would hold.
pub(super) fn resample(measurement: &Measurement, size: IVec2) -> Vec<f32> {
    let [_, rows, columns] = measurement.shape();
    let best = |cell: usize| {
        let layers = measurement.values()[cell..].iter().step_by(rows * columns);
        f64::from(layers.copied().fold(0.0, f32::max))
    };
    let mean = |pixel: IVec2| {
        let up = cells_under(size.y - 1 - pixel.y, size.y, rows);
        let across = cells_under(pixel.x, size.x, columns);
        let count = up.len() * across.len();
        let cells = up.flat_map(|row| across.clone().map(move |column| row * columns + column));
        (cells.map(best).sum::<f64>() / count as f64) as f32
    };
    pixels(IVec2::ZERO, size).map(mean).collect()
}

fn cells_under(pixel: i32, pixels: i32, cells: usize) -> Range<usize> {
    let (pixel, pixels) = (pixel as usize, pixels as usize);
    if cells <= pixels {
        let at_centre = (2 * pixel + 1) * cells / (2 * pixels);
        at_centre..at_centre + 1
    } else {
        pixel * cells / pixels..(pixel + 1) * cells / pixels
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::fixtures;

    #[test]
    fn shrinking_averages_power_and_drops_no_cell() {
        let scene = fixtures::scene([4, 4], 1);
        let measurement = fixtures::measurement(&scene, |_, row, column| match (row, column) {
            (3, 3) => 8.0,
            (0, _) => 2.0,
            _ => 0.0,
        });
        assert_eq!(resample(&measurement, IVec2::splat(2)), [0.0, 2.0, 1.0, 1.0]);
    }

    #[test]
    fn enlarging_repeats_the_best_layer() {
        let scene = fixtures::scene([2, 1], 2);
        let gains = [[1.0, 4.0], [3.0, 2.0]];
        let measurement = fixtures::measurement(&scene, |layer, _, column| gains[layer][column]);
        assert_eq!(resample(&measurement, IVec2::new(4, 1)), [3.0, 3.0, 4.0, 4.0]);
    }
}
