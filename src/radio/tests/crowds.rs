//! The edges that scans collect, against trying every edge.

use super::{city, fence};
use crate::Scene;
use crate::film::Film;
use crate::radio::coverage::records::{BATCH, Stage};
use crate::radio::coverage::{Context, Slot, guide};
use crate::radio::world::World;

#[test]
fn a_crowded_cone_yields_each_edge_once_and_in_order() {
    let largest = largest_scan(&fence());
    assert!(largest > 20 * BATCH as usize, "the largest scan had only {largest} edges");
}

#[test]
fn a_scan_in_a_city_skips_no_edge_that_has_a_term() {
    assert!(largest_scan(&city()) > 2);
}

fn largest_scan(scene: &Scene) -> usize {
    let world = World::new(scene);
    let (guide, film) = (guide::learn(&world, &scene.settings), Film::new(world.cells()));
    let context = Context { world: &world, params: &world.layers[0].batch(0..2000), guide: &guide };
    let (mut slot, mut largest) = (Slot::new(context.params), 0);
    for number in 0..2000 {
        let mut stage = slot.step(Stage::Source, &context, number, &film);
        while stage != Stage::Source {
            let next = slot.step(stage, &context, number, &film);
            if (stage, next) == (Stage::Propagate, Stage::Cone) {
                let (collected, expected) =
                    (collect(&context, slot.clone(), &film), brute_force(&context, &slot));
                assert_eq!(collected, expected);
                largest = largest.max(collected.len());
            }
            stage = next;
        }
    }
    largest
}

fn collect(context: &Context, mut slot: Slot, film: &Film) -> Vec<u32> {
    let (mut edges, mut stage) = (Vec::new(), Stage::Cone);
    while stage != Stage::Propagate {
        let next = slot.step(stage, context, 0, film);
        if stage == Stage::Cone {
            let batch = &slot.walk.batch;
            edges.extend(batch.members[..batch.count as usize].iter().map(|member| member.edge));
        }
        stage = next;
    }
    edges
}

fn brute_force(context: &Context, slot: &Slot) -> Vec<u32> {
    let (scan, view) = (&slot.walk.scan, slot.walk.view());
    let mut found: Vec<_> = (0..context.world.wedges.len() as u32)
        .filter(|&edge| edge != scan.own_edge)
        .filter_map(|edge| {
            let (term, exists) = view.edge_term(context.params, &context.world.wedges[edge as usize]);
            Some((exists.then(|| term.completed(context, edge))??.depth, edge))
        })
        .collect();
    found.sort_by(|a, b| a.partial_cmp(b).unwrap());
    found.into_iter().map(|(_, edge)| edge).collect()
}
