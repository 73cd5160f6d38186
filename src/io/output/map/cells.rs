//! From the sensor's cells to the plot's pixels.

use std::ops::Range;

use glam::IVec2;

use super::canvas::pixels;
use crate::Measurement;

/// The greatest of the transmitters' linear gains in each cell.
pub(super) fn best_gain(measurement: &Measurement) -> Vec<f32> {
    let transmitters = 0..measurement.scene.transmitters().len();
    let gains = |cell| {
        transmitters.clone().map(move |transmitter| measurement.values[measurement.index(transmitter, cell)])
    };
    (0..measurement.cells()).map(|cell| gains(cell).fold(0.0, f32::max)).collect()
}

/// The value at each pixel of a plot, from its top left.
///
/// If `averaged`, a pixel that spans several cells takes their mean, which is the power that one
/// larger cell would hold. If not, it takes the first of them.
pub(super) fn resample(values: &[f32], [columns, rows]: [usize; 2], size: IVec2, averaged: bool) -> Vec<f32> {
    let mean = |pixel: IVec2| {
        let up = cells_under(size.y - 1 - pixel.y, size.y, rows);
        let across = cells_under(pixel.x, size.x, columns);
        let count = if averaged { up.len() * across.len() } else { 1 };
        let cells = up.flat_map(|row| across.clone().map(move |column| row * columns + column));
        (cells.take(count).map(|cell| f64::from(values[cell])).sum::<f64>() / count as f64) as f32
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
    use crate::io::output::fixtures;

    #[test]
    fn shrinking_averages_power_and_drops_no_cell() {
        let scene = fixtures::scene([4, 4], 1);
        let measurement = fixtures::measurement(&scene, |_, row, column| match (row, column) {
            (3, 3) => 8.0,
            (0, _) => 2.0,
            _ => 0.0,
        });
        assert_eq!(resample(&best_gain(&measurement), [4, 4], IVec2::splat(2), true), [0.0, 2.0, 1.0, 1.0]);
    }

    #[test]
    fn enlarging_repeats_the_best_layer() {
        let scene = fixtures::scene([2, 1], 2);
        let gains = [[1.0, 4.0], [3.0, 2.0]];
        let measurement = fixtures::measurement(&scene, |layer, _, column| gains[layer][column]);
        assert_eq!(resample(&best_gain(&measurement), [2, 1], IVec2::new(4, 1), true), [3.0, 3.0, 4.0, 4.0]);
    }
}
