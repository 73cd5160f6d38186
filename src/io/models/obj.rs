//! Wavefront OBJ. It is read here because the errors of `tobj` name no line, and it loses `usemtl`
//! names when there is no .mtl file.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use glam::{DVec3, Vec3};

use super::light::Numbers;
use crate::io::text;
use crate::model::mesh::{Mesh, Surface, check_vertex};

/// Statements that hold no surface: attributes, groups, curves and display settings.
const IGNORED: &[&str] = &[
    "vp",
    "vc",
    "o",
    "g",
    "s",
    "mg",
    "p",
    "l",
    "mtllib",
    "maplib",
    "usemap",
    "lod",
    "bevel",
    "c_interp",
    "d_interp",
    "shadow_obj",
    "trace_obj",
    "ctech",
    "stech",
    "cstype",
    "deg",
    "bmat",
    "step",
    "curv",
    "curv2",
    "parm",
    "end",
];

pub(super) fn parse_numbered(bytes: &[u8], numbers: Option<&mut Numbers>) -> Result<Mesh> {
    let text = text::decode(bytes);
    let mut reader = Reader { numbers, ..Reader::default() };
    reader.surface = reader.mesh.add_surface(Surface::default());
    let mut statement = String::new();
    for (number, line) in (1usize..).zip(text.lines()) {
        let line = line.trim_end();
        // Exporters write folders into comments, so a backslash there continues nothing.
        if let Some(start) = line.strip_suffix('\\').filter(|_| !line.contains('#')) {
            statement.extend([start, " "]);
            continue;
        }
        statement.push_str(line);
        reader.statement(statement.trim_start(), number).with_context(|| format!("line {number}"))?;
        statement.clear();
    }
    ensure!(statement.is_empty(), "the file ends in a continued line");
    if let Some((count, first)) = reader.unknown {
        ensure!(!reader.mesh.faces.is_empty(), first);
        reader.mesh.warn(&format!("{first}; {count} such lines are ignored"));
    }
    if text.ends_with(|c: char| c.is_ascii_digit()) {
        reader.mesh.warn(text::UNFINISHED_LINE);
    }
    Ok(reader.mesh)
}

#[derive(Default)]
struct Reader<'a> {
    mesh: Mesh,
    numbers: Option<&'a mut Numbers>,
    vertices: Vec<DVec3>,
    /// The `vt` and the `vn` statements.
    attributes: [Vec<Vec3>; 2],
    surfaces: HashMap<String, u32>,
    surface: u32,
    /// How many statements are of some exporter's own, and what is wrong with the first.
    unknown: Option<(usize, String)>,
}

impl Reader<'_> {
    fn statement(&mut self, statement: &str, line: usize) -> Result<()> {
        let mut words = statement.split_whitespace().take_while(|word| !word.starts_with('#'));
        match words.next() {
            None => {}
            Some("v") => {
                let mut vertex = DVec3::ZERO;
                for axis in 0..3 {
                    let word = words.next().context("a vertex needs 3 coordinates")?;
                    let number = word.parse().ok();
                    vertex[axis] = number.with_context(|| format!("`{word}` is not a number"))?;
                }
                self.vertices.push(check_vertex(vertex)?);
            }
            Some(keyword @ ("vt" | "vn")) => {
                // Exporters write such things as `-1.#IND` for the normals of degenerate faces.
                let value = [(); 3].map(|()| words.next().and_then(|word| word.parse().ok()).unwrap_or(0.0));
                self.attributes[usize::from(keyword == "vn")].push(value.into());
            }
            Some("f" | "fo") => self.face(words)?,
            // The rest of the line, since names such as `Material #25` are common.
            Some(keyword @ "usemtl") => self.use_material(statement[keyword.len()..].trim()),
            Some("surf") => bail!("free-form surfaces are not supported; export them as polygons"),
            Some(keyword) if IGNORED.contains(&keyword) => {}
            Some(keyword) => {
                let fault =
                    || format!("`{:.40}` is not an OBJ statement", keyword.escape_debug().to_string());
                // To pass over a damaged vertex would move all the faces after it.
                let is_word = keyword.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_');
                ensure!(is_word && !keyword.eq_ignore_ascii_case("v"), fault());
                self.unknown.get_or_insert_with(|| (0, format!("line {line}: {}", fault()))).0 += 1;
            }
        }
        Ok(())
    }

    fn face<'a>(&mut self, words: impl Iterator<Item = &'a str>) -> Result<()> {
        let mut corners = Vec::with_capacity(4);
        let (mut form, mut values, mut keys) = (None, Vec::new(), Vec::new());
        for word in words {
            let fields = word.trim_end_matches('/').split('/').count();
            ensure!(
                *form.get_or_insert(fields) == fields,
                "the corner `{word}` is not written like the face's first; is the file cut short?"
            );
            if fields > 1 {
                let [uv, normal] = [0, 1].map(|kind| {
                    let (list, index) =
                        (&self.attributes[kind], word.split('/').nth(kind + 1)?.parse::<i64>().ok()?);
                    list.get(
                        usize::try_from(if index < 0 { list.len() as i64 + index } else { index - 1 })
                            .ok()?,
                    )
                    .copied()
                });
                values.push((normal.unwrap_or_default(), uv.unwrap_or_default().truncate()));
            }
            let index = word.split('/').next().and_then(|i| i.parse::<i64>().ok());
            let index = index.with_context(|| format!("`{word}` is not a vertex index"))?;
            let count = self.vertices.len();
            let from_zero = if index < 0 { count as i64 + index } else { index - 1 };
            let vertex = usize::try_from(from_zero).ok().and_then(|i| self.vertices.get(i));
            if self.numbers.is_some() {
                // A position with other texture coordinates is another vertex.
                let uv = word.split('/').nth(1).and_then(|index| index.parse::<i64>().ok()).unwrap_or(0);
                let uv = if uv < 0 { self.attributes[0].len() as i64 + 1 + uv } else { uv };
                keys.push((uv as u64) << 32 | from_zero as u64);
            }
            corners.push(
                *vertex.with_context(|| {
                    format!("vertex {index} does not exist: {count} come before this face")
                })?,
            );
        }
        let first = self.mesh.faces.len();
        self.mesh.add_polygon(&corners, self.surface)?;
        if let Some(numbers) = &mut self.numbers {
            numbers.add(&self.mesh, &corners, &keys);
        }
        if !values.is_empty() {
            self.mesh.shade(first, &corners, &values);
        }
        Ok(())
    }

    fn use_material(&mut self, name: &str) {
        let known = self.surfaces.entry(name.to_owned());
        self.surface = *known.or_insert_with(|| {
            self.mesh.add_surface(match name {
                // What Blender writes for faces with no material.
                "" | "(null)" | "None" => Surface::default(),
                name => Surface::named(name),
            })
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::testing::{area, assert_fails, sample, surfaces, text_variants};

    fn parse(bytes: &[u8]) -> Result<Mesh> {
        parse_numbered(bytes, None)
    }

    const VERTICES: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

    #[test]
    fn negative_indices_concave_faces_and_names_need_no_mtl() {
        for bytes in text_variants(&String::from_utf8(sample("ell.obj")).unwrap()) {
            let mesh = parse(&bytes).unwrap();
            assert_eq!(area(&mesh), 3.5);
            let (wall, floor) = (Surface::named("mat-glass"), Surface::named("itu_brick.001"));
            assert_eq!(surfaces(&mesh), [floor, wall]);
            assert!(mesh.warnings.is_empty());
        }
    }

    #[test]
    fn faults_name_their_line() {
        for (tail, message) in [
            ("v 1 nan 0", "line 4: the position (1.0, NaN, 0.0) is not finite"),
            ("v 1,5 0 0", "line 4: `1,5` is not a number"),
            ("v 1 2", "line 4: a vertex needs 3 coordinates"),
            ("f 1 2 4", "line 4: vertex 4 does not exist: 3 come before"),
            ("f 0 1 2", "vertex 0 does not exist"),
            ("f -4 1 2", "vertex -4 does not exist"),
            ("v1 2 3", "line 4: `v1` is not an OBJ statement"),
            ("f 1/1 2/2 3/", "cut short"),
            ("f 1 2 3 \\", "ends in a continued line"),
            ("surf 0 1 0 1 1 2 3", "free-form surfaces"),
            ("usem", "`usem` is not an OBJ statement"),
        ] {
            assert_fails(parse(format!("{VERTICES}{tail}").as_bytes()), message);
        }
    }

    #[test]
    fn lines_that_hold_no_surface_are_passed_over_with_a_warning() {
        for (line, warning) in [
            ("t crease 2/1/0 0 1 2.0", "line 4: `t` is not an OBJ statement"),
            ("vw 0 0 1.0", "line 4: `vw` is not an OBJ statement"),
            ("f 1 2", "fewer than 3 corners"),
        ] {
            let mesh = parse(format!("{VERTICES}{line}\nf 1 2 3\n").as_bytes()).unwrap();
            assert_eq!((area(&mesh), mesh.warnings.len()), (0.5, 1));
            assert!(mesh.warnings[0].contains(warning), "{:?}", mesh.warnings);
        }
    }

    #[test]
    fn a_last_index_that_may_be_cut_warns() {
        let mesh = parse(format!("{VERTICES}f 1 2 3").as_bytes()).unwrap();
        assert_eq!(mesh.warnings, [text::UNFINISHED_LINE]);
    }
}
