use glam::dvec3;

use super::*;
use crate::io::testing::{Folder, area, assert_fails, sample, sample_path, surfaces, text_variants};
use crate::model::Substance;

fn scene(body: &str) -> Result<Mesh> {
    read(&Folder::new().write("scene.xml", format!("<scene>\n{body}</scene>")))
}

#[test]
fn materials_includes_and_instances_are_read() {
    let mesh = read(&sample_path("street.xml")).unwrap();
    assert!((area(&mesh) - (400.0 + 3.5 + 2.0 * 24.0)).abs() < 1e-9);
    let measured = Substance::Measured { permittivity: 4.0, conductivity: 0.25 };
    assert_eq!(
        surfaces(&mesh),
        [
            Surface { thickness: Some(0.3), ..Surface::named("concrete") },
            Surface::named("mat-itu_marble"),
            Surface {
                substance: measured,
                thickness: Some(0.02),
                scattering: crate::model::Scattering { coefficient: 0.3, xpd: 0.0 }
            },
        ]
    );
    assert_eq!(mesh.faces.last().unwrap().corners[0], dvec3(-6.0, 2.0, 0.0));
    assert_eq!(mesh.warnings, [""; 0]);
}

#[test]
fn any_encoding_is_read_and_an_obj_keeps_its_names() {
    let folder = Folder::new();
    folder.write("mes hés/a.obj", sample("ell.obj"));
    let text = "<scene>\n<shape type='obj'><string name='filename' value='mes hés\\a.obj'/></shape></scene>";
    for bytes in text_variants(text) {
        let mesh = read(&folder.write("scene.xml", bytes)).unwrap();
        assert_eq!(surfaces(&mesh)[1], Surface::named("mat-glass"));
    }
}

#[test]
fn transforms_apply_in_order() {
    for (steps, expected) in [
        ("<scale x='2'/><rotate z='1' angle='90'/><translate z='3'/>", [1.0, -2.0, 3.0]),
        ("<translate value='1, 2 3'/><scale value='2'/>", [0.0, 2.0, 6.0]),
        ("<matrix value='0 -1 0 5  1 0 0 6  0 0 1 7  0 0 0 1'/>", [6.0, 5.0, 7.0]),
        ("<matrix value='0 -1 0  1 0 0  0 0 1'/>", [1.0, -1.0, 0.0]),
        ("<lookat origin='0,0,5' target='9,0,5' up='0,0,1'/>", [0.0, -1.0, 4.0]),
    ] {
        let body = format!("<shape type='rectangle'><transform name='to_world'>{steps}</transform></shape>");
        let corner = scene(&body).unwrap().faces[0].corners[0];
        assert!(corner.abs_diff_eq(expected.into(), 1e-12), "{steps}: {corner}");
    }
}

#[test]
fn faults_name_their_place() {
    for (body, message) in [
        ("<shape type='sphere'/>", "scene.xml:2:1: shapes of type `sphere` are not supported"),
        ("<shap type='cube'/>", "scene.xml:2:1: <shap> is not part of a Mitsuba scene"),
        ("<shape type='ply'><string name='filename' value='a.ply'/></shape>", "a.ply: no such file"),
        ("<shape type='cube'><ref id='x'/></shape>", "scene.xml:2:1: no bsdf has the id `x`"),
        ("<alias id='x' as='x'/><shape type='cube'><ref id='x'/></shape>", "refers to itself"),
        ("<shape type='instance'><ref id='x'/></shape>", "no shapegroup has the id `x`"),
        ("<shape type='$kind'/>", "`$kind` has no <default>"),
        ("<include filename='scene.xml'/>", "scene.xml includes itself"),
        ("<bsdf type='diffuse' id='a'/><bsdf type='diffuse' id='a'/>", "`a` is used twice"),
        (
            "<bsdf type='radio-material'><float name='thickness' value='nan'/></bsdf>",
            "2:29: `nan` is not a finite number",
        ),
        (
            "<bsdf type='radio-material'><float name='conductivity' value='-1'/></bsdf>",
            "`conductivity` must be from 0",
        ),
        ("<shape type='cube'>", "not valid XML"),
    ] {
        assert_fails(scene(body), message);
    }
}

#[test]
fn small_files_cannot_expand_without_limit() {
    let folder = Folder::new();
    let entities = folder.write("a.xml", "<!DOCTYPE a [<!ENTITY b 'c'>]><scene/>");
    assert_fails(read(&entities), "entities are not expanded");

    for level in 0..20 {
        let include = format!("<include filename='{}.xml'/>", level + 1);
        folder.write(&format!("{level}.xml"), format!("<scene>{include}{include}</scene>"));
    }
    folder.write("20.xml", "<scene/>");
    assert_fails(read(&folder.path().join("0.xml")), "limit of 10000 files");

    let doubling = (1..40).map(|i| format!("<default name='v{i}' value='$v{0}$v{0}'/>", i - 1));
    let doubling: String = doubling.collect();
    assert_fails(scene(&format!("<default name='v0' value='x'/>{doubling}")), "expands past");

    let cubes = "<shape type='cube'/>".repeat(2000);
    let instances = "<shape type='instance'><ref id='g'/></shape>".repeat(2000);
    let body = format!("<shape type='shapegroup' id='g'>{cubes}</shape>{instances}");
    assert_fails(scene(&body), "limit of 20000000 triangles");

    let nested = "<shape type='merge'>".repeat(50_000) + &"</shape>".repeat(50_000);
    assert_fails(scene(&nested), "nest more than 32 deep");
}

#[test]
fn what_sionna_and_mitsuba_accept_is_read() {
    let measured = |permittivity| Substance::Measured { permittivity, conductivity: 0.0 };
    let named = |name| Surface::named(name).substance;
    let brick = "<string name='type' value='brick'/>";
    for (kind, id, inside, substance, warning) in [
        ("itu-radio-material", "mat-itu_brick", "<!-- -- dashes --->", named("mat-itu_brick"), ""),
        ("absorber-radio-material", "a", "", named("black"), ""),
        (
            "itu-radio-material",
            "a",
            &format!("{brick}<float name='thickness' value='0'/>"),
            measured(1.0),
            "is 0",
        ),
        (
            "radio-material",
            "mat-itu_metal",
            "<float name='relative_permittivity' value='1.5'/>",
            measured(1.5),
            "scene.xml:2:1: `mat-itu_metal` is read as the radio-material",
        ),
    ] {
        let body = format!(
            "<bsdf type='{kind}' id='{id}'>{inside}</bsdf><shape type='cube'><ref id='{id}'/></shape>"
        );
        let mesh = scene(&body).unwrap();
        assert_eq!(surfaces(&mesh)[0].substance, substance);
        assert!(mesh.warnings.concat().contains(warning) && mesh.warnings.is_empty() == warning.is_empty());
    }
}
