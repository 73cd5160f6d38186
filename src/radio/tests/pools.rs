//! Paths that go through the stages together, against each going alone.

use super::{city, fence};
use crate::film::Film;
use crate::radio::coverage::records::Stage;
use crate::radio::coverage::{Context, Slot, guide, trace_batch};
use crate::radio::world::World;

#[test]
fn no_path_depends_on_the_others_in_its_pool() {
    for (scene, samples) in [(city(), 3000), (fence(), 200)] {
        let world = World::new(&scene);
        let guide = guide::learn(&world, &scene.settings);
        let context = Context { world: &world, params: &world.layers[0].batch(0..samples), guide: &guide };
        let (together, alone) = (Film::new(world.cells()), Film::new(world.cells()));
        trace_batch(&context, &together);
        for number in 0..samples as u32 {
            let mut slot = Slot::new(context.params);
            let mut stage = slot.step(Stage::Source, &context, number, &alone);
            while stage != Stage::Source {
                stage = slot.step(stage, &context, number, &alone);
            }
        }
        assert!((0..world.cells()).filter(|&cell| alone.sum(cell) > 0.0).count() > 50);
        assert!(together.words().eq(alone.words()));
    }
}
