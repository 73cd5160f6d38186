//! A line against the eight boxes of a wide node, in the widest vectors that the processor has.
//!
//! These tests only choose what to look at, and err on the side of looking. So processors that
//! round them differently still give the same paths.

use fearless_simd::{f32x8, prelude::*};
use glam::Vec3;
use smallvec::SmallVec;

use crate::world::tree::{LEAF, Tree, WIDTH, WideNode};

pub(super) type Lanes<S> = [f32x8<S>; 3];

/// A line, by what the slab test needs of it.
pub(super) struct Line {
    origin: Vec3,
    inverse: Vec3,
}

impl Line {
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        let tiny = direction.abs().cmplt(Vec3::splat(1e-20));
        Self { origin, inverse: Vec3::select(tiny, Vec3::splat(1e-20), direction).recip() }
    }

    /// The boxes' centres, from the line's origin.
    #[inline(always)]
    pub fn offsets<S: Simd>(&self, simd: S, node: &WideNode) -> Lanes<S> {
        let [x, y, z] = load(simd, &node.center);
        [x - self.origin.x, y - self.origin.y, z - self.origin.z]
    }

    /// A bit for each box that the line enters between `near` and `far`; and where it does.
    #[inline(always)]
    pub fn enters<S: Simd>(
        &self,
        offsets: &Lanes<S>,
        half: &Lanes<S>,
        mut near: f32x8<S>,
        mut far: f32x8<S>,
    ) -> (u32, f32x8<S>) {
        for axis in 0..3 {
            let (middle, pace) = (offsets[axis] * self.inverse[axis], self.inverse[axis].abs());
            near = near.max(half[axis].mul_add(-pace, middle));
            far = far.min(half[axis].mul_add(pace, middle));
        }
        (near.simd_le(far * 1.000_002).to_bitmask() as u32, near)
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, [x, y, z]: &[[f32; 8]; 3]) -> Lanes<S> {
    [f32x8::load_array_ref(simd, x), f32x8::load_array_ref(simd, y), f32x8::load_array_ref(simd, z)]
}

#[inline(always)]
pub(super) fn dot<S: Simd>(a: &Lanes<S>, b: Vec3) -> f32x8<S> {
    a[0].mul_add(b.x, a[1].mul_add(b.y, a[2] * b.z))
}

#[inline(always)]
pub(super) fn inner<S: Simd>(a: &Lanes<S>, b: &Lanes<S>) -> f32x8<S> {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

/// Visits the leaves that `enters` leads to, the nearest child of each node first.
///
/// Both are given the limit so far. `visit` returns the new one, or `None` to stop.
#[inline(always)]
pub(super) fn descend(
    tree: &Tree,
    mut limit: f32,
    enters: impl Fn(&WideNode, f32) -> (u32, [f32; WIDTH]),
    mut visit: impl FnMut(u32, f32) -> Option<f32>,
) {
    let mut stack = SmallVec::<[(u32, f32); 64]>::new();
    let mut child = 0;
    loop {
        if child & LEAF == 0 {
            let node = &tree.wide[child as usize];
            let (mut entered, depths) = enters(node, limit);
            if entered != 0 {
                let entry = |bits: u32| {
                    let lane = bits.trailing_zeros() as usize % WIDTH;
                    (node.children[lane], depths[lane])
                };
                let mut nearest = entry(entered);
                entered &= entered - 1;
                while entered != 0 {
                    let other = entry(entered);
                    let (near, far) = if other.1 < nearest.1 { (other, nearest) } else { (nearest, other) };
                    nearest = near;
                    stack.push(far);
                    entered &= entered - 1;
                }
                child = nearest.0;
                continue;
            }
        } else {
            let Some(nearer) = visit(child ^ LEAF, limit) else { return };
            limit = nearer;
        }
        child = loop {
            match stack.pop() {
                Some((child, near)) if near <= limit * 1.000_002 => break child,
                Some(_) => {}
                None => return,
            }
        };
    }
}
