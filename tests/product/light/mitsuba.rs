//! Mitsuba's plugins against Mitsuba 3's pictures, and the warnings about what is left out.

use std::collections::BTreeMap;
use std::path::Path;

use wavecone::{Backend, Integrator, Overrides};

use super::{assert_near, run};
use crate::support::{Array, Folder};

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/mitsuba");

/// Of a pixel's brightest channel plus the picture's mean. Both pictures have some noise.
const TOLERANCE: f64 = 0.03;

fn write(folder: &Folder, body: &str) {
    let scene =
        format!("<scene version='3.0.0'><path value='{DATA}'/>{body}<include filename='view.xml'/></scene>");
    folder.write("case.xml", scene);
}

/// Renders the cases with these names, or with none all of them.
fn compare(names: &[&str], integrator: Option<Integrator>, backend: Backend) {
    let (folder, data) = (Folder::new(), Path::new(DATA));
    let cases: BTreeMap<String, String> =
        toml::from_str(&std::fs::read_to_string(data.join("cases.toml")).unwrap()).unwrap();
    let pictures = Array::read(data.join("expected.npy"));
    assert_eq!(pictures.shape, [3 * cases.len(), 8, 8]);
    assert!(names.iter().all(|&name| cases.contains_key(name)));
    let mut overrides = Overrides::default();
    overrides.integrator = integrator;
    for ((name, body), expected) in cases.iter().zip(pictures.values.chunks(3 * 64)) {
        if !names.is_empty() && !names.contains(&name.as_str()) {
            continue;
        }
        write(&folder, body);
        // A filter's shift is drawn apart from the place in the pixel, which leaves more noise at edges.
        overrides.samples_per_pixel = Some(if name.starts_with("filter") { 16384 } else { 2048 });
        let picture = run(folder.path("case.xml"), &overrides, backend);
        let mean = expected.iter().map(|value| value.abs()).sum::<f32>() / expected.len() as f32;
        let error = |index: usize| {
            let brightest =
                (0..3).map(|channel| expected[64 * channel + index % 64].abs()).fold(0.0, f32::max);
            f64::from((picture.values[index] - expected[index]).abs() / (brightest + mean))
        };
        let worst = (0..expected.len()).map(error).max_by(f64::total_cmp).unwrap();
        assert_near(worst, 0.0, TOLERANCE, (name, integrator, backend));
    }
}

#[test]
fn each_case_gives_mitsubas_picture() {
    compare(&[], None, Backend::Cpu);
}

/// The other cases differ from these only in how they are loaded.
#[test]
fn so_does_the_gpu() {
    let names = [
        "bitmap-nearest",
        "bitmap-srgb",
        "bitmap-turned",
        "colour-under-colour",
        "filter-default",
        "hide-emitters",
        "hide-emitters-area",
        "mask-texture",
        "normal-map-ball",
        "plastic-nonlinear",
        "plastic-very-rough",
        "principled-glass",
        "principled-grazing",
        "principled-metal",
        "sensor-near-clip",
    ];
    compare(&names, None, Backend::Gpu);
}

#[test]
fn so_do_paths_from_both_ends() {
    for backend in super::BACKENDS {
        compare(
            &["filter-lit", "hide-emitters-area", "sensor-near-clip-lit"],
            Some(Integrator::Bidirectional),
            backend,
        );
    }
}

fn messages(body: &str) -> (Option<i32>, String) {
    let folder = Folder::new();
    write(&folder, &format!("{body}<emitter type='constant'/>"));
    let run = folder.run("case.xml --offline --backend cpu --samples 1 -o a.npy");
    (run.status, run.stderr)
}

#[test]
fn all_that_is_not_read_is_named() {
    let (status, text) = messages(
        "<integrator type='volpath'><float name='novel' value='1'/><integer name='rr_depth' value='3'/></integrator>
        <medium type='homogeneous' id='fog'/>
        <sensor type='perspective'>
            <float name='far_clip' value='0.5'/><float name='principal_point_offset_x' value='0.1'/>
            <float name='principal_point_offset_y' value='0.0'/>
            <film type='hdrfilm'><integer name='crop_width' value='9'/><rfilter type='lanczos'/></film>
            <sampler type='independent'><integer name='seed' value='1'/></sampler>
        </sensor>
        <shape type='cube'>
            <ref name='interior' id='fog'/>
            <bsdf type='twosided'>
                <bsdf type='principled'><float name='sheen' value='0.5'/><float name='clearcoat' value='0'/></bsdf>
                <bsdf type='plastic'/>
            </bsdf>
        </shape>
        <emitter type='spot'><transform name='to_world'><scale x='2'/><rotate x='1' y='1' angle='9'/></transform></emitter>
        <shape type='disk'><bsdf type='bumpmap'><texture type='checkerboard'/><bsdf type='conductor'><rgb name='k' value='3 2 2'/></bsdf></bsdf></shape>
        <shape type='disk'>
            <bsdf type='roughdielectric'>
                <float name='alpha_u' value='0.1'/><float name='alpha_v' value='0.3'/>
                <rgb name='specular_reflectance' value='0.5'/>
            </bsdf>
        </shape>",
    );
    assert_eq!(status, Some(0), "{text}");
    let named = [
        "novel",
        "far_clip",
        "principal_point_offset_x",
        "crop_width",
        "lanczos",
        "interior",
        "sheen",
        "plastic",
    ];
    for name in named.into_iter().chain(["alpha_u", "specular_reflectance", "spot", "bumpmap", "rgb", "path"])
    {
        assert!(text.contains(&format!("`{name}`")), "{name}: {text}");
    }
    assert!(text.contains("<rotate>"), "{text}");
    for name in ["rr_depth", "principal_point_offset_y", "seed", "clearcoat"] {
        assert!(!text.contains(&format!("`{name}`")), "{name}: {text}");
    }
}

#[test]
fn a_bad_value_is_an_error() {
    let folder = Folder::new();
    folder.write("cut.serialized", &std::fs::read(Path::new(DATA).join("two.serialized")).unwrap()[..30]);
    let mesh = |file: &str, index| {
        format!(
            "<shape type='serialized'><string name='filename' value='{file}'/><integer name='shape_index' value='{index}'/></shape>"
        )
    };
    let bsdf = |kind, name, value| {
        format!(
            "<shape type='disk'><bsdf type='{kind}'><string name='{name}' value='{value}'/></bsdf></shape>"
        )
    };
    for (body, message) in [
        (mesh("two.serialized", 2), "two.serialized: mesh 2 does not exist: there are 2"),
        (mesh("square.obj", 0), "square.obj: it is not a serialized mesh"),
        (mesh(folder.path("cut.serialized").to_str().unwrap(), 0), "damaged or cut short"),
        (bsdf("dielectric", "int_ior", "honey"), "`int_ior` cannot be `honey`; it is one of vacuum, air"),
        (bsdf("roughplastic", "distribution", "phong"), "`distribution` cannot be `phong`"),
        ("<alias id='none' as='some'/>".into(), "nothing has the id `none`"),
    ] {
        let (status, text) = messages(&body);
        assert!(status == Some(2) && text.contains(message), "{message}: {text}");
    }
}
