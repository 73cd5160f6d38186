// Finds the items of a tree that may reach into a frustum.

import host::geometry::{Cone, Node};
import host::math::NONE;
import host::tables::{edge_tree, triangle_tree};
import package::common::geometry::cone::{cone_depth, cone_radius};
import package::common::geometry::ray::{Ray, ray_enters, ray_new};
import package::common::gpu::budget::{budget, steps};
import package::common::math::vector::{largest, squared};
import solver::{save_node, saved_node};

// What a candidate costs to look at, in steps of a traversal.
const CANDIDATE_STEPS = 4u;

// Visits the items of a tree whose boxes may reach into a frustum.
struct Traversal {
    cone: Cone,
    // The edges' tree, or else the triangles'.
    edges: bool,
    index: u32,
    end: u32,
    // Candidates that wait, and then `NONE`.
    found: vec4u,
    axis: Ray,
    // No radius counts beyond the larger of `x` and `y − z · depth`.
    limit: vec3f,
}

// Starts the traversal, or goes on from where `traversal_unfinished` broke it off.
fn traversal_new(cone: Cone, edges: bool) -> Traversal {
    // However much the kernel has done before, the traversal gets on.
    budget = max(budget, steps + 1u);
    return traversal_within(cone, edges, saved_node(), tree_node(edges, 0u).skip);
}

// For a kernel that steps through the nodes of another tree itself.
fn traversal_within(cone: Cone, edges: bool, index: u32, end: u32) -> Traversal {
    return Traversal(cone, edges, index, end, vec4u(NONE), ray_new(cone.origin, cone.direction), vec3f(1e30, 0.0, 0.0));
}

fn tree_node(edges: bool, index: u32) -> Node {
    if edges {
        return edge_tree(index);
    }
    return triangle_tree(index);
}

// The axis must enter a box that has grown by the cone's widest radius beside it, and pass within
// that radius of an edge's line.
fn traversal_overlaps(traversal: Traversal, node: Node, near: f32, far: f32) -> bool {
    let cone = traversal.cone;
    let middle = cone_depth(cone, node.center);
    let spread = dot(node.half, abs(cone.direction));
    let first = max(near, middle - spread);
    let last = min(far, middle + spread);
    let radius = min(cone_radius(cone, last), max(traversal.limit.y - traversal.limit.z * first, traversal.limit.x));
    let enters = ray_enters(traversal.axis, node, radius, first, last);
    if !traversal.edges {
        return enters;
    }
    // An edge is the diagonal of its box that `mark_diagonal` names, but for the padding.
    let across = cross(cone.direction, bitcast<vec3f>(bitcast<vec3u>(node.half) | (bitcast<vec3u>(node.half) << vec3u(31u))));
    let apart = dot(node.center - cone.origin - middle * cone.direction, across);
    let reach = radius + 1e-5 * (largest(abs(node.center) + node.half) + abs(middle));
    return enters & ((node.item == NONE) | (apart * apart <= reach * reach * squared(across)));
}

// The next candidate, or `NONE` at the tree's end or when the dispatch's steps are spent.
//
// Lanes wait for each other at each candidate, so they find several at a time, which evens out the waits.
fn traversal_next(traversal: ptr<function, Traversal>, near: f32, far: f32) -> u32 {
    var found = (*traversal).found;
    var index = (*traversal).index;
    let end = select(0u, (*traversal).end, found.x == NONE);
    while (index < end) & (found.w == NONE) & (steps < budget) {
        let node = tree_node((*traversal).edges, index);
        let overlaps = traversal_overlaps(*traversal, node, near, far);
        index = select(node.skip, index + 1u, overlaps);
        found = appended(found, select(NONE, node.item, overlaps));
        steps++;
    }
    (*traversal).index = index;
    (*traversal).found = vec4u(found.yzw, NONE);
    steps += CANDIDATE_STEPS;
    return found.x;
}

// Puts `item` in the place of the first `NONE`.
fn appended(items: vec4u, item: u32) -> vec4u {
    return select(items, vec4u(item), (items == vec4u(NONE)) & (vec4u(0u, items.xyz) != vec4u(NONE)));
}

// It will still give the candidates that it has found.
fn traversal_pause(traversal: ptr<function, Traversal>) {
    (*traversal).end = 0u;
}

fn traversal_restart(traversal: ptr<function, Traversal>) {
    (*traversal).index = 0u;
    (*traversal).found = vec4u(NONE);
}

// Whether the steps ran out first. If so, the stage must queue the path for itself again.
fn traversal_unfinished(traversal: Traversal) -> bool {
    let unfinished = traversal.index < tree_node(traversal.edges, 0u).skip;
    save_node(select(0u, traversal.index, unfinished));
    return unfinished;
}
