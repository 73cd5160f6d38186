//! `.osm`, as the API, Overpass, JOSM and osmium write it.

use anyhow::{Context, Result, bail, ensure};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::{Element, Extract, Gatherer, Member, Point, point};

pub(in crate::io::geo) fn read(text: &str, gatherer: &mut Gatherer) -> Result<()> {
    let line = |offset: usize| {
        text.as_bytes()[..offset.min(text.len())].iter().filter(|&&byte| byte == b'\n').count() + 1
    };
    let mut reader = Reader::from_str(text);
    let mut parser = Parser {
        gatherer,
        extract: Extract::default(),
        element: Element::default(),
        is_deleted: false,
        in_way_member: false,
    };
    let (mut depth, mut has_root) = (0_usize, false);
    loop {
        let offset = reader.buffer_position() as usize;
        let mut step = || match reader.read_event().context("not valid XML")? {
            Event::Start(tag) | Event::Empty(tag) if !has_root => {
                ensure!(tag.name().as_ref() == b"osm", "not an OpenStreetMap file: it must start with <osm>");
                (depth, has_root) =
                    (usize::from(!text[..reader.buffer_position() as usize].ends_with("/>")), true);
                Ok(true)
            }
            Event::Start(tag) => {
                depth += 1;
                parser.open(&tag, offset, depth).map(|()| true)
            }
            Event::Empty(tag) => {
                parser.open(&tag, offset, depth + 1)?;
                parser.close(tag.name().as_ref(), depth + 1).map(|()| true)
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                parser.close(tag.name().as_ref(), depth + 1).map(|()| true)
            }
            Event::Eof if !has_root => bail!("not an OpenStreetMap file: it must start with <osm>"),
            Event::Eof if depth > 0 => bail!("the file ends before </osm>; is it cut short?"),
            Event::Eof => Ok(false),
            _ => Ok(true),
        };
        if !step().with_context(|| format!("line {}", line(offset)))? {
            break;
        }
    }
    parser.extract.gather(gatherer, &|offset| format!("line {}: ", line(offset)));
    Ok(())
}

struct Parser<'a> {
    gatherer: &'a mut Gatherer,
    extract: Extract,
    /// The node, way or relation that is open.
    element: Element,
    is_deleted: bool,
    in_way_member: bool,
}

/// A tag's attributes. No value that is used holds an escape that matters.
struct Attributes<'a>(Vec<quick_xml::events::attributes::Attribute<'a>>);

impl Attributes<'_> {
    fn get(&self, name: &str) -> Option<&str> {
        let found = self.0.iter().find(|attribute| attribute.key.as_ref() == name.as_bytes())?;
        str::from_utf8(&found.value).ok()
    }

    fn number<T: std::str::FromStr>(&self, name: &str) -> Result<T> {
        let text = self.get(name).with_context(|| format!("`{name}` is missing"))?;
        text.trim().parse().ok().with_context(|| format!("`{name}` is `{text:.40}`, which is not a number"))
    }

    fn point(&self) -> Result<Option<Point>> {
        self.get("lat").map(|_| point(self.number("lat")?, self.number("lon")?)).transpose()
    }
}

impl Parser<'_> {
    /// The root's `depth` is 1.
    fn open(&mut self, tag: &BytesStart, offset: usize, depth: usize) -> Result<()> {
        let all = Attributes(
            tag.attributes().with_checks(false).collect::<Result<_, _>>().context("not valid XML")?,
        );
        match (tag.name().as_ref(), depth) {
            (b"bounds", 2) => {
                let [south, west, north, east] =
                    ["minlat", "minlon", "maxlat", "maxlon"].map(|name| all.number(name));
                self.gatherer.set_bounds([south?, west?, north?, east?])?;
            }
            (b"node" | b"way" | b"relation", 2) => {
                self.is_deleted = all.get("action") == Some("delete") || all.get("visible") == Some("false");
                self.element = Element { id: all.number("id")?, offset, ..Element::default() };
                self.element.points.extend(all.point()?);
            }
            (b"tag", 3) => {
                let value = all.get("v").unwrap_or_default();
                let value = quick_xml::escape::unescape(value).unwrap_or(value.into());
                self.element.tags.insert(all.get("k").unwrap_or_default(), &value);
            }
            (b"nd", 3) => {
                self.element.nodes.extend(all.get("ref").map(|_| all.number::<i64>("ref")).transpose()?);
                self.element.points.extend(all.point()?);
            }
            (b"member", 3) => {
                self.in_way_member = all.get("type") == Some("way");
                if self.in_way_member {
                    let is_inner = all.get("role") == Some("inner");
                    self.element.members.push(Member {
                        id: all.number("ref")?,
                        is_inner,
                        points: Vec::new(),
                    });
                }
            }
            (b"nd", 4)
                if self.in_way_member
                    && let Some(member) = self.element.members.last_mut() =>
            {
                member.points.extend(all.point()?);
            }
            (b"remark", 2) => {
                bail!("the server left a <remark> here, so the download is incomplete; fetch it again")
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &[u8], depth: usize) -> Result<()> {
        if depth != 2 || self.is_deleted {
            return Ok(());
        }
        let element = std::mem::take(&mut self.element);
        match name {
            b"node" => {
                let point = element
                    .points
                    .first()
                    .with_context(|| format!("node {} has no `lat` and `lon`", element.id))?;
                self.extract.add_node(element.id, element.offset, *point, element.tags);
            }
            b"way" => self.extract.ways.push(element),
            b"relation" => self.extract.add_relation(element),
            _ => {}
        }
        Ok(())
    }
}
