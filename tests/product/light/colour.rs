//! The dispersion of the named glasses, the white point, and a camera that is far away.

use glam::{DMat3, DVec3};
use wavecone::Backend;

use super::{BACKENDS, assert_near, beam, layer, mean, plane, render};
use crate::support::Folder;

/// Sellmeier's B and √C in µm, as each source has them, and the longest wavelength that is tried.
fn glasses() -> [(&'static str, Vec<[f64; 2]>, f64); 5] {
    let rooted = |b: &[f64], c: &[f64]| Vec::from_iter(b.iter().zip(c).map(|(&b, c)| [b, c.sqrt()]));
    let water = [5.101829712e-3, 1.821153936e-2, 2.620722293e-2, 1.069792721e1];
    [
        (
            "glass",
            rooted(&[1.03961212, 0.231792344, 1.01046945], &[0.00600069867, 0.0200179144, 103.560653]),
            1550.0,
        ),
        (
            "flint",
            rooted(&[1.73759695, 0.313747346, 1.89878101], &[0.013188707, 0.0623068142, 155.23629]),
            1550.0,
        ),
        ("silica", vec![[0.6961663, 0.0684043], [0.4079426, 0.1162414], [0.8974794, 9.896161]], 1550.0),
        ("diamond", vec![[0.3306, 0.175], [4.3356, 0.106]], 755.0),
        ("water", rooted(&[5.684027565e-1, 1.726177391e-1, 2.086189578e-2, 1.130748688e-1], &water), 1064.0),
    ]
}

fn sheet(material: &str) -> String {
    format!("[[geometry]]\nshape = 'rectangle'\nsize = [4, 4]\nmaterial = '{material}'\n")
}

/// The index is measured by Snell's law, from where a beam lands 10 m within the glass.
#[test]
fn named_glasses_refract_by_their_sellmeier_indices() {
    let (sine, down) = (0.9, |sine: f64| DVec3::new(sine, 0.0, -(1.0 - sine * sine).sqrt()));
    for (name, terms, longest) in glasses() {
        let lines = [404.7, 486.1, 587.6, 656.3, longest].map(|nm| (Backend::Cpu, nm));
        for (backend, nm) in lines.into_iter().chain((name == "flint").then_some((Backend::Gpu, 404.7))) {
            let index = (1.0
                + terms.iter().map(|[b, root]| b / (1.0 - (1e3 * root / nm).powi(2))).sum::<f64>())
            .sqrt();
            let way = down(sine / index);
            let scene = sheet(name)
                + &beam(DVec3::ZERO, down(sine), 0.1, 1e-3, nm)
                + &plane(10.0 * way, way, [0.02, 1.0], [41, 1]);
            let cells = layer(&render(&scene, "mode = 'ray'\nsamples = 8192", backend), 0);
            let centre =
                mean(&Vec::from_iter((-20..).zip(&cells).map(|(cell, value)| f64::from(cell) * value)))
                    / mean(&cells);
            let landing = 10.0 * way + centre * 0.02 / 41.0 * DVec3::Y.cross(way);
            assert_near(sine / landing.normalize().x, index, 6e-5, (name, nm, backend));
        }
    }
}

#[test]
fn an_index_that_is_not_known_at_the_wavelength_is_warned_of() {
    for (material, nm, warns) in
        [("glass", 1064.0, false), ("glass", 10600.0, true), ("gold", 1064.0, true), ("gold", 633.0, false)]
    {
        let folder = Folder::new();
        let light = beam(DVec3::ZERO, DVec3::NEG_Z, 0.1, 1e-3, nm);
        folder.write("a.toml", sheet(material) + &light + &plane(DVec3::Z, DVec3::Z, [1.0; 2], [1, 1]));
        let run = folder.run("a.toml --offline --backend cpu --samples 1 -o a.npy").succeeded();
        assert_eq!(run.stderr.contains("from 360 to 830 nm"), warns, "{material}: {}", run.stderr);
    }
}

/// The chromaticity is that of CIE 15, and the matrix that of IEC 61966-2-1.
#[test]
fn white_light_is_d65_and_grey_in_srgb() {
    let to_xyz =
        DMat3::from_cols_array(&[0.4124, 0.2126, 0.0193, 0.3576, 0.7152, 0.1192, 0.1805, 0.0722, 0.9505]);
    let sky = "[[light]]\ntype = 'environment'\nradiance = 1\n";
    let camera =
        "[sensor]\ntype = 'camera'\nposition = [0, 0, 9]\nlook_at = [0, 0, 0]\nresolution = [1, 1]\n";
    for backend in BACKENDS {
        let picture = render(&format!("{sky}{camera}"), "spp = 16384", backend);
        let rgb = DVec3::from([0, 1, 2].map(|channel| layer(&picture, channel)[0]));
        let xyz = to_xyz * rgb;
        assert_near(xyz.x / xyz.element_sum(), 0.31272, 1e-4, backend);
        assert_near(xyz.y / xyz.element_sum(), 0.32903, 1e-4, backend);
        assert_near(rgb.max_element() / rgb.min_element(), 1.0, 1e-3, backend);
    }
}

#[test]
fn a_camera_that_is_far_away_sees_the_same() {
    let ball = "[[geometry]]\nshape = 'sphere'\nradius = 1\nsides = 256\nmaterial = 'white'\n";
    let sun = "[[light]]\ntype = 'sun'\ndirection = [0, -3, -4]\nirradiance = 1\n";
    let view = |distance: f64, integrator, backend| {
        let camera = format!(
            "[sensor]\ntype = 'camera'\nposition = {}\nlook_at = [0, 0, 0]\nfield_of_view = '{}deg'\nresolution = [5, 5]\n",
            distance * DVec3::new(0.0, 0.6, 0.8),
            (2.5 / distance).to_degrees()
        );
        layer(
            &render(
                &format!("{ball}{sun}{camera}"),
                &format!("mode = 'ray'\nspp = 1024\nintegrator = '{integrator}'"),
                backend,
            ),
            1,
        )
    };
    let near = view(50.0, "camera", Backend::Cpu);
    for (integrator, backend) in
        [("camera", Backend::Cpu), ("light", Backend::Cpu), ("bidirectional", Backend::Gpu)]
    {
        let far = view(1e6, integrator, backend);
        let worst = far.iter().zip(&near).map(|(far, near)| (far - near).abs()).fold(0.0, f64::max);
        assert_near(worst / near[12], 0.0, 0.03, (integrator, backend));
    }
}
