//! Floors, terrain and receivers.

use glam::dvec3;

use super::*;

fn table(folder: &Folder, name: &str) -> Vec<String> {
    String::from_utf8(folder.read(name)).unwrap().lines().map(str::to_owned).collect()
}

/// Each with each back end.
fn estimators() -> impl Iterator<Item = (&'static str, &'static str)> {
    BACKENDS.into_iter().flat_map(|backend| [(backend, "paths"), (backend, "sampling")])
}

#[test]
fn each_floor_of_each_transmitter_is_a_layer() {
    let (folder, floors) = (Folder::new(), [0.0, 3.0, 12.0]);
    let sources = [dvec3(0.0, 0.0, 8.0), dvec3(4.0, 1.0, 20.0)];
    let scene = sources.map(|source| format!("[[transmitter]]\nposition = {source}\n")).concat()
        + &format!("{}floors = {floors:?}", Plane::level(1.0, 16.0, 3).toml());
    let layer =
        |source: DVec3, rise| Plane::level(1.0 + rise, 16.0, 3).means(|point| friis(point.distance(source)));
    let expected = sources.map(|source| floors.map(|rise| layer(source, rise)).concat()).concat();
    for backend in BACKENDS {
        let map = render(&folder, &scene, backend, "--samples 1M -o a.csv -o a.png --best-server best.npy");
        assert_eq!((map.shape, Array::read(folder.path("best.npy")).shape), ([6, 3, 3], [3, 3, 3]));
        assert_within(0.25, &map.values, &expected, backend);
        let rows = table(&folder, "a.csv");
        assert!(rows[0].starts_with("floor,row,column,x,y,z,"), "{}", rows[0]);
        assert!(rows[1 + 2 * 13].starts_with("1,1,1,0,0,4,tx1,"), "{}", rows[27]);
    }
}

#[test]
fn a_map_follows_terrain_at_utm_coordinates() {
    let (folder, origin) = (Folder::new(), dvec3(691_000.0, 5_334_000.0, 500.0));
    // A ridge with unlike slopes, on a ground that also tilts the other way.
    let ground = |x: f64, y: f64| 0.2 * y - if x < 0.0 { -0.6 * x } else { 0.3 * x };
    let side = |x: f64| {
        [(0.0, -30.0), (x, -30.0), (x, 30.0), (0.0, 30.0)]
            .map(|(x, y)| (origin + dvec3(x, y, ground(x, y))).to_array())
    };
    folder.write("ridge.obj", quads(&[side(-30.0), side(30.0)]));
    let source = dvec3(-5.0, 3.0, 25.0);
    let expected = Plane::level(0.0, 60.0, 3)
        .means(|point| friis(source.distance(point.with_z(ground(point.x, point.y) + 2.0))));
    let start = format!(
        "[[geometry]]\nfile = 'ridge.obj'\nmaterial = 'black'\n[[transmitter]]\nposition = {}\n",
        origin + source
    );
    let sensor = "[sensor]\ntype = 'terrain'\nheight = 2\nground = 'ridge.obj'\ncenter = [691000, 5334000]\n\
        size = [60, 60]\nresolution = [3, 3]";
    for (backend, sensor, flags) in [("cpu", "", "--above-ground 2m --resolution 3"), ("gpu", sensor, "")] {
        let flags = format!("{flags} --mode ray --samples 3M -o a.csv -o a.png");
        assert_within(
            0.1,
            &render(&folder, &(start.clone() + sensor), backend, &flags).values,
            &expected,
            backend,
        );
        assert!(
            table(&folder, "a.csv")[3].starts_with("0,2,691020,5333980,492,"),
            "{}",
            table(&folder, "a.csv")[3]
        );
    }
    let error = refusal(&folder, &(start + &sensor.replace("691000", "0")));
    assert!(error.contains("no ground under it"), "{error}");
}

#[test]
fn receivers_read_the_gain_at_their_place_and_nothing_through_a_wall() {
    let folder = Folder::new();
    let wall = [[12.0, -20.0, 5.0], [12.0, 20.0, 5.0], [12.0, 20.0, 30.0], [12.0, -20.0, 30.0]];
    folder.write("yard.obj", quads(&[floor(30.0, 5.0), wall]));
    // Three lie in a row from the transmitter, one is next to it, and two are either side of the wall.
    folder.write(
        "list.csv",
        "Name;X;Y;Height\n=A1;0;-6;3\nb;0;-12;3\nc;0;-18;3\nnear;0,5;0;3\nfront;11,6;0;1,5\nback;12,4;0;1,5\nin;12;3;2\n",
    );
    let scene = "[[geometry]]\nfile = 'yard.obj'\nmaterial = 'black'\n[[transmitter]]\nposition = [0, 0, 8]";
    let expected = [6.0, 12.0, 18.0, 0.5, 11.6_f64.hypot(1.5)].map(friis);
    for (backend, estimator) in estimators() {
        let flags = format!(
            "--receivers list.csv --estimator {estimator} --mode ray --samples 400k -o a.csv -o a.png"
        );
        let map = render(&folder, scene, backend, &flags);
        assert_eq!((map.shape, &map.values[5..]), ([1, 1, 7], &[0.0; 2][..]));
        assert_within(0.25, &map.values[..5], &expected, backend);
        assert!(
            table(&folder, "a.csv")[1].starts_with("'=A1,0,-6,8,tx1,-57."),
            "{:?}",
            table(&folder, "a.csv")
        );
    }
    let run = folder
        .run("scene.toml --offline --backend cpu --samples 1 --receivers list.csv -o a.csv")
        .succeeded();
    assert!(run.stderr.contains("1 of the receivers, first `in`"), "{}", run.stderr);
    folder.write("list.csv", "x,y,height\n0,1,1\n99,0,1\n");
    let error = refusal(&folder, &format!("{scene}\n[sensor]\ntype = 'points'\nfile = 'list.csv'"));
    assert!(error.contains("list.csv:3: there is no ground here"), "{error}");
}

#[test]
fn a_receiver_in_an_edges_shadow_agrees_with_a_map() {
    let folder = Folder::new();
    let screen = [[15.0, -200.0, -200.0], [15.0, 200.0, -200.0], [15.0, 200.0, 0.0], [15.0, -200.0, 0.0]];
    folder.write("screen.obj", quads(&[screen]));
    folder.write("list.csv", "30,0,-8\n");
    let plane = Plane { center: dvec3(30.0, 0.0, -8.0), right: DVec3::Y, up: DVec3::Z, size: 1.8, cells: 1 };
    let scene = format!(
        "[[geometry]]\nfile = 'screen.obj'\nmaterial = 'pec'\n[[transmitter]]\nposition = [0, 0, 0]\n\
         antenna = {{ pattern = 'sector', azimuth_width = 0.4, elevation_width = 0.4 }}\n{}",
        plane.toml()
    );
    let expected = f64::from(render(&folder, &scene, "cpu", "--max-depth 1 --samples 1M").values[0]);
    for (backend, estimator) in estimators() {
        let flags = format!("--max-depth 1 --samples 1M --receivers list.csv --estimator {estimator}");
        let map = render(&folder, &scene, backend, &flags);
        assert_within(0.4, &map.values, &[expected], backend);
    }
}
