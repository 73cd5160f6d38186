//! Runs a scattered beam in ballistic segments until its envelope is clear of geometry.
//!
//! The paper traces a bare ray meanwhile, and loses the edges that it passes. Here the beam goes
//! as the narrowest physical one from its edge, which still holds the first Fresnel zones.

use super::lib::envelope::Traversal;
use super::{Context, Slot};
use crate::layout::{Cone, LONGEST_STRIDE, Stage};

pub(super) fn run(context: &Context, slot: &mut Slot) -> Stage {
    let (world, segment) = (context.world, slot.walked(slot.walk.beam.segment));
    let walk = &mut slot.walk;
    let cone = Cone::around(&segment, &walk.beam.front, walk.beam.envelope);
    let mut touched = segment.leaves_surface().then_some(segment.item() as u32);
    loop {
        let depth = walk.resume + walk.beam.stride;
        if depth >= segment.length {
            walk.resume = segment.length;
            return Stage::Carry;
        }
        walk.resume = depth;
        let meets = |&index: &u32| cone.cuts(&world.faces[index as usize], depth);
        // The wall or the ground that it touched last is the likeliest.
        touched = touched.filter(meets).or_else(|| {
            let mut traversal = Traversal::new(&world.triangle_tree, &cone);
            std::iter::from_fn(|| traversal.next(depth, depth)).find(meets)
        });
        if touched.is_none() {
            walk.beam.stride = 0.0;
            return Stage::Carry;
        }
        walk.beam.stride = (2.0 * walk.beam.stride).min(LONGEST_STRIDE as f32 * context.params.wavelength);
    }
}
