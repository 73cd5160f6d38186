//! Mitsuba's own format of meshes, in versions 3 and 4.

use std::io::{BufRead, BufReader, Read};

use anyhow::{Context, Result, ensure};
use flate2::read::ZlibDecoder;
use glam::{DVec2, DVec3};

use crate::io::models::light::Numbers;
use crate::model::MAX_TRIANGLES;
use crate::model::mesh::{check_triangle_count, check_vertex};
use crate::model::optics::{Model, Shading};

const MAGIC: [u8; 2] = [0x1c, 0x04];

// Bits of a mesh's flags.
const NORMALS: u32 = 0x1;
const COORDINATES: u32 = 0x2;
const COLOURS: u32 = 0x8;
const DOUBLES: u32 = 0x2000;

const DAMAGED: &str = "the mesh is damaged or cut short";

/// The mesh with this index. Its texture coordinates are as the file has them.
pub(super) fn parse(bytes: &[u8], index: usize, numbers: &mut Numbers) -> Result<Model> {
    let version = match bytes.strip_prefix(&MAGIC) {
        Some([version @ (3 | 4), 0, ..]) => *version,
        _ => anyhow::bail!("it is not a serialized mesh of version 3 or 4"),
    };
    let packed =
        bytes.get(start(bytes, version, index)?..).and_then(|mesh| mesh.get(4..)).context(DAMAGED)?;
    let stream = &mut BufReader::new(ZlibDecoder::new(packed));
    let flags = u32::from_le_bytes(take(stream)?);
    if version == 4 {
        // Its name.
        stream.by_ref().take(1 << 16).skip_until(0).context(DAMAGED)?;
    }
    let mut count =
        || take(stream).map(|bytes| usize::try_from(u64::from_le_bytes(bytes)).unwrap_or(usize::MAX));
    let (vertices, triangles) = (count()?, count()?);
    check_triangle_count(triangles)?;
    ensure!(vertices <= 3 * MAX_TRIANGLES, "it claims {vertices} vertices");

    let mut values = |is_present: bool, each: usize| -> Result<Vec<f64>> {
        let value = |_| match flags & DOUBLES {
            0 => take(stream).map(|bytes| f32::from_le_bytes(bytes).into()),
            _ => take(stream).map(f64::from_le_bytes),
        };
        (0..usize::from(is_present) * each * vertices).map(value).collect()
    };
    let (positions, normals) = (values(true, 3)?, values(flags & NORMALS != 0, 3)?);
    let (uvs, _colours) = (values(flags & COORDINATES != 0, 2)?, values(flags & COLOURS != 0, 3)?);
    ensure!(uvs.iter().all(|&value| (value as f32).is_finite()), "a texture coordinate is not finite");

    let mut model = Model::default();
    for _ in 0..triangles {
        let (mut corners, mut shading, mut own) = ([DVec3::ZERO; 3], Shading::default(), [0; 3]);
        for (corner, number) in own.iter_mut().enumerate() {
            let vertex = u32::from_le_bytes(take(stream)?) as usize;
            ensure!(vertex < vertices, "vertex {vertex} does not exist: there are {vertices}");
            (corners[corner], *number) =
                (check_vertex(DVec3::from_slice(&positions[3 * vertex..]))?, vertex as u64);
            if !normals.is_empty() {
                shading.normals[corner] =
                    DVec3::from_slice(&normals[3 * vertex..]).normalize_or_zero().as_vec3();
            }
            if !uvs.is_empty() {
                shading.uvs[corner] = DVec2::from_slice(&uvs[2 * vertex..]).as_vec2();
            }
        }
        model.push(corners, shading);
        numbers.0.push(own);
    }
    Ok(model)
}

/// A file ends with where each of its meshes starts, and then their count.
fn start(bytes: &[u8], version: u8, index: usize) -> Result<usize> {
    if index == 0 {
        return Ok(0);
    }
    let (rest, count) = bytes.split_last_chunk().context(DAMAGED)?;
    let count = u32::from_le_bytes(*count) as usize;
    ensure!(index < count, "mesh {index} does not exist: there are {count}");
    let entry =
        rest.rchunks_exact(if version == 4 { 8 } else { 4 }).nth(count - 1 - index).context(DAMAGED)?;
    Ok(entry.iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte)))
}

fn take<const N: usize>(stream: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).context(DAMAGED)?;
    Ok(bytes)
}
