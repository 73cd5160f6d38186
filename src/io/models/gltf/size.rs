//! Refuses a model that is too large before its buffers are read.

use anyhow::{Result, ensure};
use gltf::Document;

use super::{count_triangles, document, nodes};
use crate::model::mesh::check_triangle_count;

/// Counts each node's mesh once: the copies that an extension adds are counted later.
pub(super) fn check(document: &Document, json: &str) -> Result<()> {
    let sizes: Vec<_> = document.meshes().map(|shape| count_triangles(&shape)).collect();
    let placed = nodes::flatten(document, json)?.into_iter().filter_map(|placement| placement.node.mesh());
    check_triangle_count(placed.map(|shape| sizes[shape.index()]).fold(0, usize::saturating_add))
}

/// Checks what the start of a GLB file of `size` bytes claims.
pub(in crate::io::models) fn check_head(head: &[u8], size: u64) -> Result<()> {
    let Some((header, rest)) = head.split_first_chunk::<20>().filter(|_| head.starts_with(b"glTF")) else {
        return Ok(());
    };
    let [length, json_length] = [2, 3].map(|i| u32::from_le_bytes(header.as_chunks().0[i]));
    ensure!(
        u64::from(length) <= size,
        "the header claims {length} bytes, but the file has {size}; is it cut short?"
    );
    match rest.get(..json_length as usize).and_then(|json| str::from_utf8(json).ok()) {
        Some(json) => document::parse(json).map_or(Ok(()), |document| check(&document, json)),
        None => Ok(()),
    }
}
