//! The built-in interiors, and the picture of a difference.

use super::*;

/// The mean gain of a 1 m map's cells from one corner to another, in the scene's coordinates.
fn mean(map: &Array, [left, bottom]: [usize; 2], [right, top]: [usize; 2]) -> f64 {
    // Both maps reach a metre beyond the walls.
    let cells = (bottom..top).flat_map(|y| (left..right).map(move |x| (y + 1) * map.shape[2] + x + 1));
    cells.map(|cell| f64::from(map.values[cell])).sum::<f64>() / ((right - left) * (top - bottom)) as f64
}

#[test]
fn walls_and_floors_weaken_the_signal_alike_on_both_back_ends() {
    let folder = Folder::new();
    // Each has a room near the transmitter, and one that lies behind concrete.
    for (scene, cells, near, far) in [
        ("office", "30x18", ([20, 8], [27, 15]), ([1, 1], [6, 15])),
        ("building", "32x18", ([24, 13], [30, 16]), ([1, 1], [11, 15])),
    ] {
        let [cpu, gpu] = BACKENDS.map(|backend| {
            let flags = format!("--backend {backend} --mode ray --resolution {cells} --samples 100k");
            let map = folder.render(scene, &flags);
            [near, far].map(|(low, high)| mean(&map, low, high))
        });
        assert!(cpu[1] > 0.0 && cpu[1] < 0.01 * cpu[0], "{scene}: {cpu:?}");
        assert_within(0.5, &[gpu[0] as f32], &cpu[..1], scene);
    }
}

#[test]
fn wave_and_ray_films_give_a_picture_of_their_difference() {
    let folder = Folder::new();
    for flags in ["-o wave.film", "--mode ray -o ray.film", "--mode ray --resolution 3 -o other.film"] {
        let run = folder.run(&format!("office --offline --backend cpu --samples 500 -q {flags}")).succeeded();
        assert_eq!(run.stderr, "");
    }
    folder.run("difference wave.film ray.film -o a.png").succeeded();
    assert!(folder.read("a.png").starts_with(b"\x89PNG"));
    for (line, message) in
        [("ray.film -o a.npy", "must end in .png"), ("other.film -o a.png", "different sensors")]
    {
        let run = folder.run(&format!("difference wave.film {line}"));
        assert!(run.status == Some(2) && run.stderr.contains(message), "{}", run.stderr);
    }
}
