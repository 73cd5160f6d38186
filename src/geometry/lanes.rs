//! A line against the sixteen boxes of a wide node, in the widest vectors that the processor has.
//!
//! These tests only choose what to look at, and err on the side of looking. So processors that
//! round them differently still give the same paths.

use fearless_simd::{f32x16, mask32x16, prelude::*, u32x16};
use glam::{Vec3, Vec3A};
use smallvec::SmallVec;

use super::tree::{LEAF, Tree, WIDTH, WideNode};

/// One for each child of a node.
pub(super) type Floats<S> = f32x16<S>;
pub(super) type Indices<S> = u32x16<S>;
pub(crate) type Mask<S> = mask32x16<S>;

pub(super) type Lanes<S> = [Floats<S>; 3];

/// A line, by what the slab test needs of it.
pub(super) struct Line {
    /// The depth at which it reaches a coordinate x is x `inverse` + `start`.
    inverse: Vec3,
    start: Vec3,
    pace: Vec3,
}

impl Line {
    #[inline(always)]
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        let (origin, direction) = (Vec3A::from(origin), Vec3A::from(direction));
        let tiny = direction.abs().cmplt(Vec3A::splat(1e-20));
        let inverse = Vec3A::select(tiny, Vec3A::splat(1e-20), direction).recip();
        Self { inverse: inverse.into(), start: (-origin * inverse).into(), pace: inverse.abs().into() }
    }

    /// The boxes that the line enters between `near` and `far`; and where it does.
    #[inline(always)]
    pub fn enters<S: Simd>(
        &self,
        center: &Lanes<S>,
        half: &Lanes<S>,
        mut near: Floats<S>,
        mut far: Floats<S>,
    ) -> (Mask<S>, Floats<S>) {
        for axis in 0..3 {
            let (middle, pace) =
                (center[axis].mul_add(self.inverse[axis], self.start[axis]), self.pace[axis]);
            near = near.max(half[axis].mul_add(-pace, middle));
            far = far.min(half[axis].mul_add(pace, middle));
        }
        (near.simd_le(far * 1.000_002), near)
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, [x, y, z]: &[[f32; WIDTH]; 3]) -> Lanes<S> {
    [Floats::load_array_ref(simd, x), Floats::load_array_ref(simd, y), Floats::load_array_ref(simd, z)]
}

#[inline(always)]
pub(super) fn dot<S: Simd>(a: &Lanes<S>, b: Vec3) -> Floats<S> {
    a[0].mul_add(b.x, a[1].mul_add(b.y, a[2] * b.z))
}

#[inline(always)]
pub(super) fn inner<S: Simd>(a: &Lanes<S>, b: &Lanes<S>) -> Floats<S> {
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
