//! Adds a crossing of the sensor to the film.

use crate::film::Film;
use crate::film::records::CENSUS_SHIFT;
use crate::physics::field::Field;
use crate::radio::coverage::records::Stage;
use crate::radio::coverage::{Context, Slot};

pub(crate) fn run(context: &Context, slots: &mut [&mut Slot], film: &Film) {
    for Slot { path, .. } in slots.iter().map(|slot| &**slot) {
        film.prefetch(path.cell);
        film.prefetch(path.cell + path.group * context.params.sensor.group_stride);
    }
    slots.iter_mut().for_each(|slot| slot.stage = deposit(context, slot, film));
}

fn deposit(context: &Context, slot: &Slot, film: &Film) -> Stage {
    let (path, walk, sensor) = (&slot.path, &slot.walk, &context.params.sensor);
    let taken = |field: &Field| match &context.world.reception {
        None => field.power(),
        Some(reception) => reception.power(sensor, slot, field),
    };
    // Where nothing diffracts, the path's own field is exact and there is no walk.
    let share = match context.params.diffraction {
        0 => taken(&path.field),
        _ => path.boost * walk.beam.coherence * taken(&walk.beam.field),
    };
    let power = path.weight * path.gain * share / path.facing;
    film.add(path.cell, power);
    if path.group > 0 {
        film.add(path.cell + path.group * sensor.group_stride, power);
    }
    if walk.regions > 0 {
        for (cell, value) in (0..).zip([walk.regions as f32].into_iter().chain(walk.census.to_array())) {
            film.add(cell, value / (1u64 << CENSUS_SHIFT) as f32);
        }
    }
    path.after_trace()
}
