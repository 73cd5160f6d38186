use glam::{DQuat, DVec3};

use super::*;

const WAVELENGTH: f64 = 0.1;

/// Two that fill solids, a sheet's, and ground.
const ROLES: [Role; 4] = [
    Role { fills: true, is_ground: false, rank: 0 },
    Role { fills: true, is_ground: false, rank: 1 },
    Role { fills: false, is_ground: false, rank: 2 },
    Role { fills: false, is_ground: true, rank: 3 },
];

fn quad([a, b, c, d]: [DVec3; 4], material: u32) -> Vec<Triangle> {
    vec![Triangle { corners: [a, b, c], material }, Triangle { corners: [a, c, d], material }]
}

/// The faces of a box, or the one sheet of a flat one.
fn block(low: [f64; 3], high: [f64; 3], material: u32) -> Vec<Triangle> {
    let (low, size, mut faces) = (DVec3::from(low), DVec3::from(high) - DVec3::from(low), Vec::new());
    for axis in 0..3 {
        let [across, u, v] = [0, 1, 2].map(|turn| size * DVec3::AXES[(axis + turn) % 3]);
        for side in (0..=u32::from(across != DVec3::ZERO)).filter(|_| u.cross(v) != DVec3::ZERO) {
            let first = low + f64::from(side) * across;
            faces.extend(quad([first, first + u, first + u + v, first + v], material));
        }
    }
    faces
}

/// The outer faces of some cells of a grid with these lines, as one mesh.
fn cells(lines: [&[f64]; 3], is_solid: impl Fn([usize; 3]) -> bool) -> Vec<Triangle> {
    let mut all: Vec<Triangle> = Vec::new();
    for index in 0..lines.iter().map(|line| line.len() - 1).product() {
        let [columns, rows] = [lines[0].len() - 1, lines[1].len() - 1];
        let cell = [index % columns, index / columns % rows, index / columns / rows];
        if is_solid(cell) {
            let [low, high] = [0, 1].map(|step| [0, 1, 2].map(|axis| lines[axis][cell[axis] + step]));
            all.extend(block(low, high, 0));
        }
    }
    let is_same = |a: &Triangle, b: &Triangle| (0..3).all(|i| a.corners[i].distance(b.corners[i]) < 1e-9);
    all.iter().filter(|a| all.iter().filter(|b| is_same(a, b)).count() == 1).copied().collect()
}

/// Lines, and what each meets in words: `0:0.20>` is the side of a wall that is entered, and `<` one that is left.
/// It holds for the model as drawn, reversed and wound at random, and turned and far from the origin.
#[track_caller]
fn assert_meets(model: &[Vec<Triangle>], lines: &[([f64; 3], [f64; 3], &str)]) {
    for variant in 0..3 {
        let place = |point: DVec3| match variant {
            2 => DQuat::from_rotation_z(0.7) * point + DVec3::new(691e3, 5334e3, 500.0),
            _ => point,
        };
        let mut triangles = model.concat();
        for (index, triangle) in triangles.iter_mut().enumerate() {
            triangle.corners = triangle.corners.map(place);
            triangle.corners.swap(0, if variant > 0 && index * index % 7 < 2 { 1 } else { 0 });
        }
        if variant == 1 {
            triangles.reverse();
        }
        let (triangles, walls) = resolve(&triangles, &ROLES, WAVELENGTH, 100);
        let probe = Probe::new(triangles.iter().map(|triangle| triangle.corners).collect());
        for &(from, to, expected) in lines {
            let [from, to] = [from, to].map(|end| place(DVec3::from(end) + DVec3::new(1e-3, 2e-3, 3.7e-3)));
            let words = |&(_, face): &(f64, usize)| {
                let Triangle { corners, material } = triangles[face];
                match (material as usize).checked_sub(ROLES.len()).map(|wall| &walls.materials[wall]) {
                    None => material.to_string(),
                    Some(Wall::Rim(_)) => "rim".to_owned(),
                    Some(Wall::Side(layers)) => {
                        let layers = layers.iter().map(|(material, depth)| format!("{material}:{depth:.2}"));
                        Vec::from_iter(layers).join("+")
                            + if span(corners).dot(to - from) < 0.0 { ">" } else { "<" }
                    }
                }
            };
            let found = Vec::from_iter(probe.crossings(from, to).iter().map(words)).join(" ");
            assert_eq!(found, expected, "variant {variant}, from {from}");
        }
    }
}

fn across(y: f64, z: f64, expected: &str) -> ([f64; 3], [f64; 3], &str) {
    ([-5.0, y, z], [20.0, y, z], expected)
}

const WALL: &str = "0:0.20> 0:0.20<";

fn wall() -> Vec<Triangle> {
    block([0.0; 3], [0.2, 8.0, 3.0], 0)
}

#[test]
fn a_thin_solid_is_a_wall_and_a_thick_one_is_hollow() {
    assert_meets(&[wall()], &[across(4.0, 1.0, WALL), ([0.1, -1.0, 1.0], [0.1, 9.0, 1.0], "rim rim")]);
    assert_meets(&[block([0.0; 3], [1.0, 8.0, 3.0], 0)], &[across(4.0, 1.0, "0:1.00> 0:1.00<")]);
    assert_meets(&[block([0.0; 3], [1.2, 8.0, 3.0], 0)], &[across(4.0, 1.0, "0 0")]);
    assert_meets(&[block([0.0; 3], [0.2, 8.0, 3.0], 2)], &[across(4.0, 1.0, "2 2")]);
}

#[test]
fn air_between_faces_is_no_wall() {
    let sheets = [block([0.0; 3], [0.0, 8.0, 3.0], 0), block([0.9, 0.0, 0.0], [0.9, 8.0, 3.0], 0)];
    assert_meets(&sheets, &[across(4.0, 1.0, "0 0")]);
    let lids = [0.0, 3.0].map(|z| block([0.0, 0.0, z], [0.9, 8.0, z], 0));
    assert_meets(&[sheets.concat(), lids.concat()], &[across(4.0, 1.0, "0 0")]);
    let alley = cells([&[0.0, 5.0, 5.5, 10.0], &[0.0, 8.0, 12.0], &[0.0, 6.0]], |cell| cell != [1, 0, 0]);
    assert_meets(&[alley], &[across(4.0, 1.0, "0 0 0 0")]);
}

#[test]
fn a_wall_may_lack_its_floor_and_top_or_have_every_face_twice() {
    let is_level = |triangle: &Triangle, z: f64| triangle.corners.iter().all(|corner| corner.z == z);
    let mut open = wall();
    for z in [0.0, 3.0] {
        open.retain(|triangle| !is_level(triangle, z));
        assert_meets(&[open.clone()], &[across(4.0, 1.0, WALL)]);
    }
    assert_meets(&[wall(), wall()], &[across(4.0, 1.0, WALL)]);
}

#[test]
fn a_doorway_is_open_however_its_wall_is_put_together() {
    let lines: [&[f64]; 3] = [&[0.0, 0.2], &[0.0, 3.0, 3.9, 8.0], &[0.0, 2.1, 3.0]];
    let one_mesh = cells(lines, |cell| cell != [0, 1, 0]);
    let piers = [block([0.0; 3], [0.2, 3.0, 3.0], 0), block([0.0, 3.9, 0.0], [0.2, 8.0, 3.0], 0)].concat();
    let boxes = [piers, block([0.0, 3.0, 2.1], [0.2, 3.9, 3.0], 0)].concat();
    // The piers' sides are whole, and so have T-junctions with the rest.
    let is_pier_side = |triangle: &Triangle| {
        span(triangle.corners).x != 0.0 && triangle.corners.iter().any(|corner| corner.y % 8.0 == 0.0)
    };
    let mut joined = Vec::from_iter(one_mesh.iter().copied().filter(|triangle| !is_pier_side(triangle)));
    joined.extend(boxes.iter().copied().filter(is_pier_side));
    for model in [one_mesh, boxes, joined] {
        let mut lines =
            [across(1.0, 1.0, WALL), across(3.4, 2.5, WALL), across(6.0, 2.9, WALL), across(3.4, 1.0, "")];
        assert_meets(std::slice::from_ref(&model), &lines);
        lines[3].2 = "1";
        assert_meets(&[model, block([0.0, 3.0, 0.0], [0.0, 3.9, 2.1], 1)], &lines);
    }
}

#[test]
fn joined_walls_and_floors_each_have_their_own_depth() {
    let lines: [&[f64]; 3] = [&[0.0, 0.2, 4.0, 4.1, 8.0, 8.4], &[0.0, 0.2, 5.0, 5.2], &[0.0, 0.3, 3.0, 3.25]];
    let rooms = cells(lines, |[x, y, z]| x % 2 == 0 || y != 1 || z != 1);
    let upwards = ([2.0, 2.0, -1.0], [2.0, 2.0, 9.0], "0:0.30> 0:0.30< 0:0.25> 0:0.25<");
    assert_meets(&[rooms], &[across(2.0, 1.5, "0:0.20> 0:0.20< 0:0.10> 0:0.10< 0:0.40> 0:0.40<"), upwards]);
}

#[test]
fn one_flat_side_may_have_two_depths_behind_it() {
    let mut stepped = cells([&[0.0, 0.2, 0.5], &[0.0, 5.0, 8.0], &[0.0, 3.0]], |cell| cell != [1, 0, 0]);
    stepped.retain(|triangle| triangle.corners.iter().any(|corner| corner.x != 0.0));
    let lines = [across(1.0, 1.0, WALL), across(4.9, 2.9, WALL), across(5.1, 0.1, "0:0.50> 0:0.50<")];
    assert_meets(&[stepped, block([0.0; 3], [0.0, 8.0, 3.0], 0)], &lines);
}

#[test]
fn a_hollow_building_may_have_a_wall_built_onto_it() {
    let model = cells([&[0.0, 0.2, 10.0], &[0.0, 4.0, 14.0], &[0.0, 8.0]], |cell| cell != [1, 0, 0]);
    assert_meets(&[model], &[across(2.0, 1.0, WALL), across(9.0, 1.0, "0 0")]);
}

#[test]
fn solids_that_abut_are_the_layers_of_one_wall() {
    let behind = |material| block([0.2, 0.0, 0.0], [0.25, 8.0, 3.0], material);
    assert_meets(&[wall(), behind(0)], &[across(4.0, 1.0, "0:0.25> 0:0.25<")]);
    let layered = "0:0.20+1:0.05> 1:0.05+0:0.20<";
    assert_meets(&[wall(), behind(1)], &[across(4.0, 1.0, layered)]);
    let panel = block([0.2, 3.0, 0.5], [0.25, 5.0, 2.0], 1);
    assert_meets(&[wall(), panel], &[across(4.0, 1.0, layered), across(2.9, 1.0, WALL)]);
    // Two that overlap at a corner, and one that butts against the first.
    let others = [block([0.0; 3], [6.0, 0.2, 3.0], 0), block([0.2, 4.0, 0.0], [6.0, 4.1, 3.0], 0)].concat();
    let along = ([3.0, -1.0, 1.0], [3.0, 9.0, 1.0], "0:0.20> 0:0.20< 0:0.10> 0:0.10<");
    assert_meets(&[wall(), others], &[across(2.0, 1.0, WALL), along]);
}

#[test]
fn the_smaller_of_two_sheets_counts_however_they_are_cut_up() {
    let door = block([0.0, 3.0, 0.0], [0.0, 5.0, 2.0], 1);
    let tile = |index: u32| {
        let (y, z) = (f64::from(index % 16) * 0.5, f64::from(index / 16) * 0.5);
        block([0.0, y, z], [0.0, y + 0.5, z + 0.5], 2)
    };
    for wall in [block([0.0; 3], [0.0, 8.0, 3.0], 2), (0..96).flat_map(tile).collect()] {
        let pane = block([0.0, 3.5, 1.2], [0.0, 4.5, 1.8], 0);
        let lines =
            [across(4.0, 1.0, "1"), across(4.0, 1.5, "0"), across(2.9, 1.0, "2"), across(4.0, 2.1, "2")];
        assert_meets(&[wall, door.clone(), pane], &lines);
    }
    assert_meets(&[door, block([0.0, 3.0, 0.0], [0.0, 5.0, 2.0], 2)], &[across(4.0, 1.0, "2")]);
}

#[test]
fn a_sheet_lies_on_a_solid_wall_and_on_ground() {
    let lining = block([0.2, 3.0, 0.0], [0.2, 5.0, 2.0], 2);
    assert_meets(&[wall(), lining], &[across(4.0, 1.0, "0:0.20> 0:0.20< 2"), across(1.0, 1.0, WALL)]);
    let down = |x, expected| ([x, 0.5, 5.0], [x, 0.5, -5.0], expected);
    let ground = |material| block([-400.0, -400.0, 0.0], [400.0, 400.0, 0.0], material);
    let floor = |index: u32| block([f64::from(index), 0.0, 0.0], [f64::from(index) + 0.7, 1.0, 0.0], 2);
    assert_meets(&[ground(3), floor(0)], &[down(0.3, "2 3"), down(0.8, "3")]);
    assert_meets(&[ground(1), floor(0)], &[down(0.3, "2"), down(0.8, "1")]);
    assert_meets(&[ground(1), (0..300).flat_map(floor).collect()], &[down(7.3, "2 1")]);
}

#[test]
fn depths_are_rounded_to_fit_the_table_and_that_is_told() {
    let wall = |index: u32| {
        let x = 3.0 * f64::from(index);
        block([x, 0.0, 0.0], [x + 0.1 + 0.005 * f64::from(index), 8.0, 3.0], 0)
    };
    let triangles = Vec::from_iter((0..100).flat_map(wall));
    for (room, words) in [(101, None), (80, None), (10, Some("rounded by")), (1, Some("a slab of its own"))] {
        let (_, walls) = resolve(&triangles, &ROLES, WAVELENGTH, room);
        assert!(walls.materials.len() <= room);
        assert_eq!(walls.warning.is_some(), words.is_some(), "{room}");
        assert!(walls.warning.unwrap_or_default().contains(words.unwrap_or_default()));
    }
}
