//! Soups with faults, and repeatability.

use glam::{DVec3, dvec3};

use super::shapes::*;
use super::*;

const BOX: [Kind; 3] = [(4, 20.0, 270.0), (4, 30.0, 270.0), (4, 40.0, 270.0)];

fn block() -> Soup {
    cuboid([0.0; 3], [20.0, 30.0, 40.0])
}

#[test]
fn no_surface_gives_nothing() {
    let point = triangle(DVec3::ONE, DVec3::ONE, DVec3::ONE);
    for soup in [&[][..], &[point]] {
        let topology = checked(soup, WAVELENGTH);
        assert!(topology.faces.is_empty() && topology.edges.is_empty());
    }
}

#[test]
fn repeats_and_degenerate_triangles_are_dropped() {
    let mut reversed = made_of(2, block());
    reversed.iter_mut().for_each(|triangle| triangle.corners.reverse());
    let (a, b) = (dvec3(0.1, 0.2, 0.3), dvec3(7.0, 5.0, 3.0));
    let degenerate = vec![triangle(a, a, b), triangle(a, a.lerp(b, 0.3), b)];
    let soup = [block(), made_of(1, block()), reversed, degenerate].concat();
    let topology = checked(&soup, WAVELENGTH);
    assert_eq!(Vec::from_iter(topology.faces.iter().map(|face| face.triangle)), block());
    assert_edges_anywhere(&soup, &BOX);
}

#[test]
fn copies_of_a_vertex_weld_wherever_they_fall() {
    for turn in 0..8 {
        let city = [turned(&block(), turn), sheet([-100.0, 0.0, 500.0], DVec3::X, DVec3::Y)];
        let mut count = 0.0_f64;
        // Up to half a unit in the last place of an f32 near 1000, on each axis.
        let soup = mapped(&exported(&city.concat()), |point| {
            count += 1.0;
            point + 3e-5 * dvec3(count.sin(), (2.0 * count).sin(), (3.0 * count).sin())
        });
        let topology = checked(&soup, WAVELENGTH);
        let mut vertices: Vec<_> = (topology.faces.iter())
            .flat_map(|face| face.triangle.corners)
            .map(|corner| corner.to_array().map(f64::to_bits))
            .collect();
        vertices.sort_unstable();
        vertices.dedup();
        assert_eq!(vertices.len(), 12);
        assert_edges_within(&topology, &[&BOX[..], &[(4, 1.0, 360.0)]].concat(), 1e-3, 0.1);
    }
}

#[test]
fn a_needle_that_fills_a_t_junction_changes_nothing() {
    for face in 0..12 {
        for side in 0..3 {
            let mut soup = block();
            soup[face].corners.rotate_left(side);
            let [a, b, apex] = soup.remove(face).corners;
            let split = a.lerp(b, 0.4) + dvec3(1e-5, -2e-5, 1.5e-5);
            soup.extend([triangle(a, split, apex), triangle(split, b, apex), triangle(a, b, split)]);
            let topology = checked(&soup, WAVELENGTH);
            assert_edges_within(&topology, &BOX, 1e-3, 0.1);
            assert_eq!((topology.faces.len(), facet_count(&topology)), (14, 6));
        }
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let soup = exported(&turned(&[ground(), cylinder(10.0, 7.0, 500)].concat(), 1));
    let run = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let edges = pool.install(|| analyse(&soup, WAVELENGTH)).edges;
        Vec::from_iter(
            edges
                .iter()
                .map(|edge| (edge.start, edge.end, edge.sides.map(|side| (side.tangent, side.facet)))),
        )
    };
    assert_eq!(run(1), run(4));
}
