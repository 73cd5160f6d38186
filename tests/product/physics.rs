//! Levels that follow from first principles.

use std::f64::consts::PI;

use crate::extruded::{Extruded, Point, middle_step, rectangle, rms_gap, walls};
use crate::support::Folder;

/// An OBJ file of a closed box.
fn closed_box(x: Point, y: Point, z: Point) -> String {
    let lid = |z: f64| {
        rectangle(x, y)[..4].iter().map(|[x, y]| format!("v {x} {y} {z}\n")).collect::<String>()
            + "f -4 -3 -2 -1\n"
    };
    walls(&[rectangle(x, y)], z) + &lid(z[0]) + &lid(z[1])
}

fn plane(center: [f64; 3], right: [f64; 3], up: [f64; 3], size: Point, cells: [u32; 2]) -> String {
    format!(
        "[sensor]\ntype = 'plane'\ncenter = {center:?}\nright = {right:?}\nup = {up:?}\nsize = {size:?}\nresolution = {cells:?}\n"
    )
}

const X: [f64; 3] = [1.0, 0.0, 0.0];
const Y: [f64; 3] = [0.0, 1.0, 0.0];
const Z: [f64; 3] = [0.0, 0.0, 1.0];

#[test]
fn free_space_has_friis_gain_whatever_the_planes_tilt() {
    let folder = Folder::new();
    for (up, backend) in [(Z, "cpu"), ([0.96, 0.0, 0.28], "cpu"), ([0.96, 0.0, 0.28], "gpu")] {
        let sensor = plane([100.0, 0.0, 0.0], Y, up, [4.0, 4.0], [1, 1]);
        folder.write(
            "scene.toml",
            format!("frequency = 3e9\ntransmitter = [{{ position = [0, 0, 0] }}]\n{sensor}"),
        );
        let gain =
            folder.render(folder.path("scene.toml"), &format!("--backend {backend} --samples 2M")).values[0];
        let friis = (299_792_458.0 / 3e9 / (4.0 * PI * 100.0)).powi(2);
        assert!((f64::from(gain) / friis - 1.0).abs() < 0.02, "{gain} for {friis}");
    }
}

#[test]
fn a_concrete_corner_has_no_step_at_either_boundary() {
    let corner = vec![[-300.0, 0.0], [0.0, 0.0], [0.0, -300.0]];
    for (polarization, boundary) in [("V", -2.5), ("H", -2.5), ("V", 2.5), ("H", 2.5)] {
        let plain = Extruded::new(
            polarization,
            corner.clone(),
            [-20.0, 5.0],
            (10.0, [boundary - 0.16, boundary + 0.16]),
            4,
        );
        let concrete = Extruded { material: "concrete", ..plain };
        let [wave, ray] = ["wave", "ray"].map(|mode| {
            concrete.levels(&format!("--backend cpu --samples 2M --estimator sampling --mode {mode}"))
        });
        assert!(middle_step(&wave) < 0.4, "{polarization} at {boundary}: {wave:?}");
        // Rays alone must show the step, but for the reflection that is near Brewster's angle.
        let faint = polarization == "H" && boundary > 0.0;
        assert!(middle_step(&ray) > if faint { 0.1 } else { 0.4 }, "{ray:?}");
    }
}

#[test]
fn a_depth_of_zero_is_line_of_sight() {
    let knife = Extruded::new("V", vec![[0.0, -9.0], [0.0, 0.0]], [-8.0, 0.0], (8.0, [-2.0, 2.0]), 8);
    let levels = knife.levels("--backend cpu --samples 1M --max-depth 0");
    assert!(levels[..4].iter().all(|&level| level == f64::NEG_INFINITY), "{levels:?}");
    assert!(levels[4..].iter().all(|level| level.abs() < 0.1), "{levels:?}");
}

#[test]
fn roulette_keeps_the_mean_through_many_walls() {
    // Eight walls take over 70 dB, so paths meet the roulette at the last two.
    let through = |count: i32| {
        let outlines =
            (0..count).map(|wall| vec![[f64::from(wall), -300.0], [f64::from(wall), 300.0]]).collect();
        let plain = Extruded::new("V", Vec::new(), [-20.0, 0.0], (20.0, [-3.0, 3.0]), 1);
        let stack = Extruded { material: "concrete", outlines, ..plain };
        stack.levels(&format!("--backend cpu --mode ray --samples 50M --max-depth {count}"))[0]
    };
    let (one, eight) = (through(1), through(8));
    assert!(
        eight < -70.0 && rms_gap(&[eight], &[8.0 * one]) < 0.4,
        "{one} dB for one wall, {eight} for eight"
    );
}

/// The share of the power sent that reaches the walls of an absorbing room, which holds `contents`.
fn absorbed(contents: &str, material: &str, flags: &str) -> f64 {
    const FAR: f64 = 4000.0;
    let folder = Folder::new();
    folder.write("contents.obj", contents);
    let wavelength: f64 = 299_792_458.0 / 3e9;
    let mut total = 0.0;
    // The walls are far off next to what stands in the room, so every wave strikes them radially.
    for (normal, right, up) in [(X, Y, Z), (Y, Z, X), (Z, X, Y)] {
        for side in [-FAR, FAR] {
            let sensor = plane(normal.map(|axis| axis * side), right, up, [2.0 * FAR; 2], [24, 24]);
            let head =
                format!("frequency = 3e9\ngeometry = [{{ file = 'contents.obj', material = '{material}' }}]");
            folder.write(
                "scene.toml",
                format!("{head}\ntransmitter = [{{ position = [0.3, 0.1, 0.2] }}]\n{sensor}"),
            );
            for (cell, gain) in folder.render(folder.path("scene.toml"), flags).values.into_iter().enumerate()
            {
                let [u, v] = [cell % 24, cell / 24].map(|index| (index as f64 + 0.5) / 12.0 - 1.0);
                let projected = (FAR / 12.0).powi(2) / (1.0 + u * u + v * v).sqrt();
                total += f64::from(gain) * 4.0 * PI / wavelength.powi(2) * projected;
            }
        }
    }
    total
}

#[test]
fn conductors_in_an_absorbing_room_create_no_power() {
    let contents = closed_box([2.0, 4.0], [-1.0, 2.0], [-2.0, 1.0])
        + &closed_box([-3.0, -2.5], [-3.0, 3.0], [-1.0, 2.5])
        + &walls(&[vec![[-2.0, 3.0], [2.0, 4.0]], vec![[-1.0, -2.0], [1.0, -2.5], [2.5, -2.0]]], [-2.0, 2.0]);
    let total = absorbed(&contents, "pec", "--backend cpu --samples 150k --max-depth 8");
    assert!((total - 1.0).abs() < 0.02, "{total} of the power arrives");
}

#[test]
fn a_closed_room_holds_as_much_power_in_wave_mode_as_in_ray_mode() {
    let folder = Folder::new();
    let room = closed_box([-6.0, 6.0], [-5.0, 5.0], [0.0, 3.0])
        + &closed_box([1.0, 2.0], [0.0, 1.0], [0.0, 3.0])
        + &walls(&[vec![[-2.0, -5.0], [-2.0, 1.0]]], [0.0, 2.2]);
    folder.write("room.obj", room);
    let sensor = plane([0.0, 0.0, 1.3], X, Y, [12.0, 10.0], [12, 10]);
    let head = "frequency = 3e9\ngeometry = [{ file = 'room.obj', material = 'pec' }]";
    folder.write(
        "scene.toml",
        format!("{head}\ntransmitter = [{{ position = [-4, 3, 2], indoor = true }}]\n{sensor}"),
    );
    let [wave, ray] = ["wave", "ray"].map(|mode| {
        let flags = format!("--backend cpu --samples 200k --max-depth 10 --mode {mode}");
        folder.render(folder.path("scene.toml"), &flags).values.iter().sum::<f32>()
    });
    assert!(wave < 1.02 * ray && wave > 0.93 * ray, "{wave} for {ray}");
}

#[test]
fn nothing_leaks_into_closed_buildings() {
    let folder = Folder::new();
    // One stands on the ground with no floor, one pokes into it, and one shares a wall with it.
    let mut town = "v -90 -90 0\nv 90 -90 0\nv 90 90 0\nv -90 90 0\nf -4 -3 -2 -1\n".to_owned();
    town += &(walls(&[rectangle([0.0, 20.0], [0.0, 20.0])], [0.0, 12.0])
        + "v 0 0 12\nv 20 0 12\nv 20 20 12\nv 0 20 12\nf -4 -3 -2 -1\n");
    town += &(closed_box([-8.0, 5.0], [15.0, 28.0], [-1.0, 17.0])
        + &closed_box([20.0, 30.0], [4.0, 14.0], [0.0, 8.0]));
    folder.write("town.obj", town);
    let sensor = plane([10.0, 10.0, 1.5], X, Y, [24.0, 24.0], [240, 240]);
    let head = "frequency = 1e9\ngeometry = [{ file = 'town.obj', material = 'pec' }]";
    folder.write("scene.toml", format!("{head}\ntransmitter = [{{ position = [-15, -22, 19] }}]\n{sensor}"));
    for flags in ["--backend cpu --samples 1M", "--backend gpu --samples 200k"] {
        let map = folder.render(folder.path("scene.toml"), flags);
        let inside = |cell: usize| (21..219).contains(&(cell % 240)) && (21..219).contains(&(cell / 240));
        let lit = |within: bool| {
            map.values
                .iter()
                .enumerate()
                .filter(|&(cell, &gain)| inside(cell) == within && gain > 0.0)
                .count()
        };
        assert!(
            lit(true) == 0 && lit(false) > 5000,
            "{flags}: {} cells inside, {} outside",
            lit(true),
            lit(false)
        );
    }
}
