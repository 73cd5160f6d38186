//! Diffuse reflection.

use glam::dvec3;

use super::*;

const HALF_WIDTH: f64 = 20.0;

/// Over a square metal floor: the direct ray, the mirror's share, and Lambert's law for the rest.
fn over_rough_floor(source: DVec3, target: DVec3, coefficient: f64) -> f64 {
    const STEPS: u32 = 80;
    let step = 2.0 * HALF_WIDTH / f64::from(STEPS);
    let patch = |index: u32| {
        let [x, y] = [index % STEPS, index / STEPS].map(|place| (f64::from(place) + 0.5) * step - HALF_WIDTH);
        let (lit, seen) = (source.distance(dvec3(x, y, 0.0)), target.distance(dvec3(x, y, 0.0)));
        friis(lit) * (source.z / lit) * step * step * (target.z / seen) / (PI * seen * seen)
    };
    let (scattered, mirrored) =
        ((0..STEPS * STEPS).map(patch).sum::<f64>(), friis(source.distance(target.with_z(-target.z))));
    friis(source.distance(target)) + mirrored + coefficient.powi(2) * (scattered - mirrored)
}

#[test]
fn a_rough_floor_follows_lamberts_law_in_both_modes() {
    let folder = Folder::new();
    folder.write("floor.obj", quads(&[floor(HALF_WIDTH, 0.0)]));
    folder.write(
        "floor.xml",
        "<scene version='2.1.0'><shape type='obj'><string name='filename' value='floor.obj'/>\
         <bsdf type='itu-radio-material'><string name='type' value='metal'/>\
         <float name='scattering_coefficient' value='1'/><float name='xpd_coefficient' value='0.4'/></bsdf></shape></scene>",
    );
    // Near enough for many paths to reach them.
    let targets = [dvec3(7.0, 0.0, 2.5), dvec3(-4.0, 5.0, 3.0), dvec3(0.0, -7.0, 5.0)];
    folder.write("points.csv", String::from_iter(targets.map(|to| format!("{},{},{}\n", to.x, to.y, to.z))));
    let rest =
        "[[transmitter]]\nposition = [0, 0, 3]\n[sensor]\ntype = 'points'\nfile = 'points.csv'\nradius = 1.5";
    for (geometry, coefficient, mode) in [
        ("file = 'floor.xml'", 1.0, "ray"),
        ("file = 'floor.obj'\nmaterial = { base = 'metal', scattering = 0.7 }", 0.7, "wave"),
    ] {
        let expected = targets.map(|target| over_rough_floor(3.0 * DVec3::Z, target, coefficient));
        for backend in BACKENDS {
            let flags = format!("--mode {mode} --samples 1M");
            let map = render(&folder, &format!("[[geometry]]\n{geometry}\n{rest}"), backend, &flags);
            assert_within(0.15, &map.values, &expected, &format!("{backend}: {geometry}"));
        }
    }
    let error = refusal(&folder, "[materials]\na = { base = 'pec', scattering = 0.5 }");
    assert!(error.contains("needs a real material"), "{error}");
}
