//! The cases of `tests/accuracy`, against exact and full-wave solutions.

use std::path::{Path, PathBuf};

use crate::support::{Array, Folder};

pub fn case(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/accuracy").join(name)
}

/// The RMS difference in dB, after `floor` times the reference's peak is added to both maps.
pub fn rms_db(result: &[f32], reference: &[f32], floor: f32) -> f32 {
    assert_eq!(result.len(), reference.len());
    let lift = floor * reference.iter().copied().fold(0.0, f32::max);
    let squares =
        result.iter().zip(reference).map(|(a, b)| (10.0 * ((a + lift) / (b + lift)).log10()).powi(2));
    (squares.sum::<f32>() / result.len() as f32).sqrt()
}

/// With a small part of each case's own samples, which only makes its limit harder to meet.
fn grade(name: &str, estimators: &[&str]) {
    let cases = ["", "-v", "-h"].map(|polarization| case(&format!("{name}{polarization}")));
    assert!(cases.iter().any(|case| case.exists()));
    for (case, estimator) in cases
        .iter()
        .filter(|case| case.exists())
        .flat_map(|case| estimators.iter().map(move |name| (case, name)))
    {
        let grade: serde_json::Value =
            serde_json::from_slice(&std::fs::read(case.join("grade.json")).unwrap()).unwrap();
        let [limit, floor] = ["limit_db", "floor"].map(|key| grade[key].as_f64().unwrap() as f32);
        let (expected, what) =
            (Array::read(case.join("expected.npy")), format!("{} by {estimator}", case.display()));
        let maps = ["cpu", "gpu"].map(|backend| {
            let flags = format!("--backend {backend} --samples 600k --estimator {estimator}");
            let map = Folder::new().render(case.join("scene.toml"), &flags);
            let error = rms_db(&map.values, &expected.values, floor);
            assert!(error <= limit, "{what} on the {backend}: {error} dB, over {limit}");
            map.values
        });
        let apart = rms_db(&maps[0], &maps[1], 0.0);
        assert!(apart < 0.1, "{what}: the back ends are {apart} dB apart");
    }
}

macro_rules! cases {
    ($estimators:ident: $($name:ident),*) => {
        $(#[test]
        fn $name() {
            grade(&stringify!($name).replace('_', "-"), $estimators);
        })*
    };
}

/// Small maps are from paths unless sampling is asked for.
const PATHS: &[&str] = &["auto"];
const BOTH: &[&str] = &["auto", "sampling"];

cases!(BOTH: knife_edge, knife_edge_utm, corner, corner_oblique, corner_tessellated, mirror_then_edge);
cases!(BOTH: edge_then_mirror, double_slit, slits_and_reflectors, two_screens, lit_roof);
cases!(BOTH: roof, thin_wall, pillar, round_tower, concrete_roof);
cases!(PATHS: concrete_corner, brick_doorway, level_rows, rows_from_above, uneven_rows);
cases!(PATHS: billboard, roof_corner, crossed_edges, skyline, disc, dome);
cases!(PATHS: level_ground, two_hills, gridded_hills, rolling_150mhz, rolling_900mhz);

#[test]
fn the_beams_size_does_not_set_the_level() {
    for name in ["knife-edge-v", "corner-h", "mirror-then-edge-v"] {
        let render = |size| {
            Folder::new()
                .render(
                    case(name).join("scene.toml"),
                    &format!("--backend cpu --samples 500k --estimator sampling --beam-size {size}"),
                )
                .values
        };
        let usual = render(10);
        for size in [5, 20] {
            let moved = rms_db(&render(size), &usual, 0.0);
            assert!(moved < 0.3, "{name} moves by {moved} dB at {size} wavelengths");
        }
    }
}
