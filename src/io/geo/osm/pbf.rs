//! `.osm.pbf`: blocks of protocol buffers, each with a header and perhaps compressed.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use prost::Message;

use super::messages::{Blob, BlobHeader, Block, Header};
use super::{Element, Extract, Gatherer, Member, Point, Tags, point};

/// 0.8 GB of them. A file's size does not bound what it unpacks to.
const MAX_NODES: usize = 50_000_000;

/// The format's own limit.
const MAX_BLOCK_BYTES: u64 = 32 << 20;

const UNDERSTOOD: [&str; 3] = ["OsmSchema-V0.6", "DenseNodes", "LocationsOnWays"];

const DAMAGED: &str = "the file is damaged, cut short or not .osm.pbf";

/// The type of a relation's member that is a way.
const WAY: i32 = 1;

pub(in crate::io::geo) fn read(mut bytes: &[u8], gatherer: &mut Gatherer) -> Result<()> {
    let (mut extract, mut nodes) = (Extract::default(), 0);
    for number in 1.. {
        if bytes.is_empty() {
            break;
        }
        let mut block = || match unpack(&mut bytes)? {
            (kind, data) if kind == "OSMHeader" => {
                header(&Header::decode(&data[..]).context(DAMAGED)?, gatherer)
            }
            (kind, data) if kind == "OSMData" => {
                add(&Block::decode(&data[..]).context(DAMAGED)?, &mut extract, &mut nodes)
            }
            _ => Ok(()),
        };
        block().with_context(|| format!("block {number}"))?;
    }
    extract.gather(gatherer, &|_| String::new());
    Ok(())
}

/// Takes the first block, and returns its type and its contents.
fn unpack(bytes: &mut &[u8]) -> Result<(String, Vec<u8>)> {
    let (length, rest) = bytes.split_first_chunk().context(DAMAGED)?;
    *bytes = rest;
    let mut take = |count: u32| bytes.split_off(..count as usize).context(DAMAGED);
    let header = BlobHeader::decode(take(u32::from_be_bytes(*length))?).context(DAMAGED)?;
    let data = match Blob::decode(take(header.size)?).context(DAMAGED)? {
        Blob { raw: Some(data), .. } => data,
        Blob { zlib: Some(packed), .. } => {
            let mut data = Vec::new();
            flate2::read::ZlibDecoder::new(&packed[..])
                .take(MAX_BLOCK_BYTES + 1)
                .read_to_end(&mut data)
                .context(DAMAGED)?;
            data
        }
        _ => bail!("it is compressed with something other than zlib; rewrite the file, as `osmium cat` does"),
    };
    ensure!(
        data.len() as u64 <= MAX_BLOCK_BYTES,
        "it is larger than the limit of {} MiB",
        MAX_BLOCK_BYTES >> 20
    );
    Ok((header.kind, data))
}

fn header(header: &Header, gatherer: &mut Gatherer) -> Result<()> {
    for feature in &header.required_features {
        ensure!(
            UNDERSTOOD.contains(&feature.as_str()),
            "the file needs `{feature:.40}`, which is not supported"
        );
    }
    let Some(sides) = &header.bounds else { return Ok(()) };
    let (south, north) = (sides.bottom.min(sides.top), sides.bottom.max(sides.top));
    gatherer.set_bounds([south, sides.left, north, sides.right].map(|nanodegrees| nanodegrees as f64 / 1e9))
}

/// Lists hold each value's difference from the one before.
fn summed(steps: &[i64]) -> impl Iterator<Item = i64> {
    steps.iter().scan(0, |sum: &mut i64, &step| {
        *sum = sum.wrapping_add(step);
        Some(*sum)
    })
}

impl Block {
    fn text(&self, index: u32) -> Result<std::borrow::Cow<'_, str>> {
        let text = self.strings.as_ref().and_then(|table| table.strings.get(index as usize));
        Ok(String::from_utf8_lossy(text.context(DAMAGED)?))
    }

    fn tags<'a>(&self, pairs: impl IntoIterator<Item = (&'a u32, &'a u32)>) -> Result<Tags> {
        let mut tags = Tags::default();
        for (&key, &value) in pairs {
            tags.insert(&self.text(key)?, &self.text(value)?);
        }
        Ok(tags)
    }

    fn point(&self, latitude: i64, longitude: i64) -> Result<Point> {
        let degrees = |offset: i64, steps: i64| {
            (offset as f64 + f64::from(self.step.unwrap_or(100)) * steps as f64) / 1e9
        };
        point(degrees(self.latitude_offset, latitude), degrees(self.longitude_offset, longitude))
    }
}

/// `count` is of the nodes in ways and the ways in relations, so far.
fn add(block: &Block, extract: &mut Extract, count: &mut usize) -> Result<()> {
    for group in &block.groups {
        let mut node = |id, latitude, longitude, tags| {
            extract.add_node(
                id,
                0,
                block.point(latitude, longitude).with_context(|| format!("node {id}"))?,
                tags,
            );
            anyhow::Ok(())
        };
        for own in &group.nodes {
            node(own.id, own.latitude, own.longitude, block.tags(own.keys.iter().zip(&own.values))?)?;
        }
        if let Some(dense) = &group.dense {
            ensure!([dense.latitudes.len(), dense.longitudes.len()] == [dense.ids.len(); 2], DAMAGED);
            let mut words = dense.tags.iter();
            for ((id, latitude), longitude) in
                summed(&dense.ids).zip(summed(&dense.latitudes)).zip(summed(&dense.longitudes))
            {
                // A zero in place of a key ends a node's tags.
                let pairs =
                    std::iter::from_fn(|| Some((words.next().filter(|&&key| key != 0)?, words.next()?)));
                node(id, latitude, longitude, block.tags(pairs)?)?;
            }
        }
        for way in &group.ways {
            let points = summed(&way.latitudes).zip(summed(&way.longitudes));
            let points =
                points.filter_map(|(latitude, longitude)| block.point(latitude, longitude).ok()).collect();
            let (nodes, tags) = (summed(&way.nodes).collect(), block.tags(way.keys.iter().zip(&way.values))?);
            extract.ways.push(Element { id: way.id, nodes, points, tags, ..Element::default() });
            *count += way.nodes.len().max(1);
        }
        for relation in &group.relations {
            let all = summed(&relation.members).zip(&relation.roles).zip(&relation.kinds);
            let member = |((id, &role), _)| {
                Ok(Member { id, is_inner: block.text(role)? == "inner", points: Vec::new() })
            };
            let members = all.filter(|&(_, &kind)| kind == WAY).map(member).collect::<Result<_>>()?;
            let tags = block.tags(relation.keys.iter().zip(&relation.values))?;
            extract.add_relation(Element { id: relation.id, members, tags, ..Element::default() });
            *count += relation.members.len().max(1);
        }
        ensure!(
            extract.nodes.len().max(*count) <= MAX_NODES,
            "the file has more than the limit of {MAX_NODES} nodes"
        );
    }
    Ok(())
}
