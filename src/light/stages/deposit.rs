//! Adds a link to the film: as power, or as CIE 1931 X, Y and Z, none of which can be negative.

use crate::film::Film;
use crate::light::Context;
use crate::light::records::{Path, Stage, TABLE_OBSERVER};
use crate::physics::spectrum::SPECTRUM_SIZE;

pub(crate) fn run(context: &Context, path: &mut Path, film: &Film) -> Stage {
    if path.benched & path.mirrored == 1 {
        return path.resume();
    }
    let (setup, value) = (context.setup, path.link.value * path.shares);
    for channel in 0..setup.channels {
        let sum = match setup.channels {
            1 => value.element_sum(),
            _ => value.dot(
                context.world.tables.spectrum(TABLE_OBSERVER + channel * SPECTRUM_SIZE, path.wavelengths),
            ),
        };
        film.add(setup.first_cell + path.link.pixel * setup.channels + channel, sum);
    }
    path.resume()
}
