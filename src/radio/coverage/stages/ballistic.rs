//! Runs a scattered beam in ballistic segments until its envelope is clear of geometry.
//!
//! The paper traces a bare ray meanwhile, and loses the edges that it passes. Here the beam goes
//! as the narrowest physical one from its edge, which still holds the first Fresnel zones.

use crate::geometry::records::Cone;
use crate::geometry::sweep::sweep;
use crate::geometry::traversal::Frustum;
use crate::math::lockstep::{self, Rows};
use crate::radio::coverage::records::{LONGEST_STRIDE, Stage, Walk};
use crate::radio::coverage::{Context, Slot};

/// A beam that is still ballistic.
struct Flight<'a> {
    walk: &'a mut Walk,
    length: f32,
    /// The envelope, from where the walk would resume it.
    cone: Cone,
    /// A triangle that cut the envelope last. That wall, or the ground, is the likeliest to do so again.
    touched: Option<usize>,
}

pub(crate) fn run(context: &Context, slots: &mut [&mut Slot]) {
    let world = context.world;
    let mut flights = Vec::with_capacity(slots.len());
    for slot in slots {
        let segment = slot.walked(slot.walk.beam.segment);
        let cone = Cone::around(&segment, &slot.walk.beam.front, slot.walk.beam.envelope);
        let touched = segment.leaves_surface().then_some(segment.item());
        slot.stage = Stage::Propagate;
        flights.push(Flight { walk: &mut slot.walk, length: segment.length, cone, touched });
    }
    while !flights.is_empty() {
        flights.retain_mut(|flight| flight.advance(context));
        let slice = |flight: &Flight| Frustum::new(&flight.cone, flight.walk.resume, flight.walk.resume);
        let ellipses = Vec::from_iter(flights.iter().map(|flight| flight.cone.moved_to(flight.walk.resume)));
        sweep(
            &world.triangle_tree,
            &world.faces,
            &mut Vec::from_iter(flights.iter().map(slice)),
            |frusta, pairs| {
                lockstep::each(
                    Rows::at(&ellipses, pairs.probes),
                    Rows::at(&world.faces, pairs.items),
                    #[inline(always)]
                    move |cone, face| ((), cone.cuts(face, 0.0)),
                    |place, ()| {
                        let (flight, triangle) = pairs.get(place);
                        flights[flight].touched = Some(triangle);
                        frusta[flight].stop();
                    },
                );
            },
        );
        flights.retain_mut(|flight| {
            match flight.touched {
                Some(_) => flight.lengthen_stride(context),
                None => flight.walk.beam.stride = 0.0,
            }
            flight.touched.is_some()
        });
    }
}

impl Flight<'_> {
    /// Strides on until the envelope is clear of the triangle in hand. False at the segment's end.
    fn advance(&mut self, context: &Context) -> bool {
        loop {
            let depth = self.walk.resume + self.walk.beam.stride;
            self.walk.resume = depth.min(self.length);
            if depth >= self.length {
                return false;
            }
            self.touched = self.touched.filter(|&index| self.cone.cuts(&context.world.faces[index], depth));
            if self.touched.is_none() {
                return true;
            }
            self.lengthen_stride(context);
        }
    }

    fn lengthen_stride(&mut self, context: &Context) {
        let stride = &mut self.walk.beam.stride;
        *stride = (2.0 * *stride).min(LONGEST_STRIDE as f32 * context.params.wavelength);
    }
}
