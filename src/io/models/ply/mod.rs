//! PLY, in ASCII and both byte orders. It is read here because `ply-rs-bw`, the maintained crate, learns
//! that a header claims more than its file holds only once it has read the whole file into elements.

mod body;
mod header;
#[cfg(test)]
mod tests;

use anyhow::{Context, Result, bail, ensure};
use glam::{DVec3, Vec2, Vec3};

use super::light::Numbers;
use crate::io::text;
use crate::model::mesh::{Mesh, Surface, check_triangle_count, check_vertex};
use body::Body;
use header::{Element, Encoding, Header, Scalar};

const SURPLUS: &str = "the line has more values than the header declares";

#[cfg(test)]
fn parse(bytes: &[u8]) -> Result<Mesh> {
    parse_numbered(bytes, None)
}

pub(super) fn parse_numbered(bytes: &[u8], numbers: Option<&mut Numbers>) -> Result<Mesh> {
    // Only an ASCII file can have been through an editor; decoding a binary one would ruin it.
    if text::marked_encoding(bytes).is_some() || bytes.starts_with(b"ply\rf") {
        parse_decoded(text::decode(bytes).as_bytes(), numbers)
    } else {
        parse_decoded(bytes, numbers)
    }
}

/// Checks what the start of a file of `size` bytes claims.
pub(super) fn check_head(head: &[u8], size: u64) -> Result<()> {
    // Any other start is first decoded, or refused, with the whole file in hand.
    if !head.starts_with(b"ply\n") && !head.starts_with(b"ply\r\n") {
        return Ok(());
    }
    check_counts(&Header::parse(head, size as usize - head.len())?.0)
}

fn check_counts(header: &Header) -> Result<()> {
    ensure!(header.count("tristrips") == 0, "triangle strips are not supported; export faces");
    ensure!(
        header.count("face") > 0 || header.count("vertex") == 0,
        "the file has vertices but no faces; a point cloud must be meshed first"
    );
    check_triangle_count(header.count("face"))
}

/// Why positions stored as f32 no longer hold the model's shape, as happens at map coordinates.
fn rounding(header: &Header, vertices: &[DVec3]) -> Option<String> {
    /// From here on, f32 values are more than a centimetre apart.
    const FAR: f64 = 131_072.0;
    let properties = &header.elements.iter().find(|element| element.name == "vertex")?.properties;
    properties.iter().find(|property| property.name == "x" && property.value == Scalar::Float)?;
    let low = vertices.iter().copied().reduce(DVec3::min)?;
    let high = vertices.iter().copied().reduce(DVec3::max)?;
    let reach = low.abs().max(high.abs()).max_element();
    (reach >= FAR && reach > 10.0 * (high - low).max_element()).then(|| {
        let step = (reach as f32).next_up() - reach as f32;
        format!(
            "its positions are 32-bit floats as large as {reach:.0}, so they are rounded to steps of \
             {step}; export doubles, or move the model to the origin first"
        )
    })
}

fn parse_decoded(bytes: &[u8], numbers: Option<&mut Numbers>) -> Result<Mesh> {
    let (header, encoding, data) = Header::parse(bytes, 0)?;
    check_counts(&header)?;

    let mut body = Body::new(encoding, data, header.lines);
    let mut rows = Rows { vertex_count: header.count("vertex"), ..Rows::default() };
    for element in &header.elements {
        rows.read_element(element, &mut body)?;
    }
    body.finish()?;

    let rounding = rounding(&header, &rows.vertices).filter(|_| encoding != Encoding::Ascii);
    let mut mesh = rows.into_mesh(numbers)?;
    mesh.warnings.extend(header.warning.into_iter().chain(rounding));
    if encoding == Encoding::Ascii && data.last().is_some_and(u8::is_ascii_digit) {
        mesh.warn(text::UNFINISHED_LINE);
    }
    Ok(mesh)
}

/// What is kept of a property.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Coordinate(usize),
    /// Of the normal, and then the two texture coordinates.
    Shading(usize),
    Corners,
    Skipped,
}

fn roles(element: &Element) -> Result<Vec<Role>> {
    let kind = element.name.as_str();
    let roles: Vec<_> = element
        .properties
        .iter()
        .map(|property| match (kind, property.name.as_str(), property.length) {
            ("vertex", "x", None) => Role::Coordinate(0),
            ("vertex", "y", None) => Role::Coordinate(1),
            ("vertex", "z", None) => Role::Coordinate(2),
            ("vertex", "nx", None) => Role::Shading(0),
            ("vertex", "ny", None) => Role::Shading(1),
            ("vertex", "nz", None) => Role::Shading(2),
            ("vertex", "u" | "s" | "texture_u", None) => Role::Shading(3),
            ("vertex", "v" | "t" | "texture_v", None) => Role::Shading(4),
            ("face", "vertex_indices" | "vertex_index", Some(_)) => Role::Corners,
            _ => Role::Skipped,
        })
        .collect();
    match kind {
        "vertex" if !(0..3).all(|axis| roles.contains(&Role::Coordinate(axis))) => {
            bail!("the header must give vertices the properties x, y and z")
        }
        "face" if !roles.contains(&Role::Corners) => {
            bail!("the header must give faces a `vertex_indices` list")
        }
        _ => Ok(roles),
    }
}

/// Faces stay as indices until the end, since they may come before their vertices.
#[derive(Default)]
struct Rows {
    vertex_count: usize,
    vertices: Vec<DVec3>,
    shading: Vec<(Vec3, Vec2)>,
    corners: Vec<u32>,
    corner_counts: Vec<u32>,
    warning: Option<String>,
}

impl Rows {
    fn read_element(&mut self, element: &Element, body: &mut Body) -> Result<()> {
        if element.count == 0 {
            return Ok(());
        }
        let roles = roles(element)?;
        // Rows with no properties take no bytes, so nothing else would bound their number.
        let count = if roles.is_empty() { 0 } else { element.count };
        for index in 0..count {
            if self.read_row(element, &roles, body).with_context(|| body.place(&element.name, index))? {
                let place = || body.place(&element.name, index);
                self.warning
                    .get_or_insert_with(|| format!("{}: {SURPLUS}; such values are ignored", place()));
            }
        }
        Ok(())
    }

    /// Whether it has values to spare.
    fn read_row(&mut self, element: &Element, roles: &[Role], body: &mut Body) -> Result<bool> {
        body.start_row()?;
        let (mut vertex, mut shading) = (None, None);
        for (property, &role) in element.properties.iter().zip(roles) {
            let length = property.length.map_or(Ok(1), |scalar| body.index(scalar))?;
            for _ in 0..length {
                match role {
                    Role::Coordinate(axis) => {
                        vertex.get_or_insert(DVec3::ZERO)[axis] = body.value(property.value)?;
                    }
                    Role::Shading(part) => {
                        shading.get_or_insert([0.0; 5])[part] = body.value(property.value)? as f32
                    }
                    Role::Corners => {
                        let (index, count) = (body.index(property.value)?, self.vertex_count);
                        ensure!((index as usize) < count, "vertex {index} does not exist: there are {count}");
                        self.corners.push(index);
                    }
                    Role::Skipped => _ = body.value(property.value)?,
                }
            }
            if role == Role::Corners {
                self.corner_counts.push(length);
            }
        }
        self.vertices.extend(vertex.map(check_vertex).transpose()?);
        self.shading.extend(shading.map(|[x, y, z, u, v]| (Vec3::new(x, y, z), Vec2::new(u, v))));
        // Exporters put a colour after a face. After a vertex, the header may have its columns wrong.
        let has_surplus = body.end_row();
        ensure!(!has_surplus || vertex.is_none(), SURPLUS);
        Ok(has_surplus)
    }

    fn into_mesh(self, mut numbers: Option<&mut Numbers>) -> Result<Mesh> {
        let mut mesh = Mesh { warnings: Vec::from_iter(self.warning), ..Mesh::default() };
        let surface = mesh.add_surface(Surface::default());
        let mut corners = self.corners.iter().map(|&i| self.vertices[i as usize]);
        let mut values = self.corners.iter().filter_map(|&i| self.shading.get(i as usize).copied());
        let (mut polygon, mut indices) = (Vec::new(), self.corners.iter().copied().map(u64::from));
        for (index, &count) in self.corner_counts.iter().enumerate() {
            polygon.clear();
            polygon.extend(corners.by_ref().take(count as usize));
            let first = mesh.faces.len();
            mesh.add_polygon(&polygon, surface).with_context(|| format!("face {index}"))?;
            if let Some(numbers) = &mut numbers {
                numbers.add(&mesh, &polygon, &Vec::from_iter(indices.by_ref().take(count as usize)));
            }
            if self.shading.len() == self.vertices.len() {
                mesh.shade(first, &polygon, &Vec::from_iter(values.by_ref().take(count as usize)));
            }
        }
        Ok(mesh)
    }
}
