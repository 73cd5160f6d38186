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
    loop {
        let depth = walk.resume + walk.beam.stride;
        if depth >= segment.length {
            walk.resume = segment.length;
            return Stage::Carry;
        }
        walk.resume = depth;
        let mut traversal = Traversal::new(&world.triangle_tree, &cone);
        let mut candidates = std::iter::from_fn(|| traversal.next(depth, depth)).map(|index| index as usize);
        if !candidates.any(|index| cone.meets(&world.faces[index], &world.planes[index], depth, depth)) {
            walk.beam.stride = 0.0;
            return Stage::Carry;
        }
        walk.beam.stride = (2.0 * walk.beam.stride).min(LONGEST_STRIDE as f32 * context.params.wavelength);
    }
}
