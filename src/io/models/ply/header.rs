//! The text at the start of a PLY file, which gives the layout of the rest.

use anyhow::{Context, Result, bail, ensure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    /// With its size in bytes.
    Signed(usize),
    Unsigned(usize),
    Float,
    Double,
}

impl Scalar {
    fn parse(name: &str) -> Result<Self> {
        Ok(match name {
            "char" | "int8" => Self::Signed(1),
            "uchar" | "uint8" => Self::Unsigned(1),
            "short" | "int16" => Self::Signed(2),
            "ushort" | "uint16" => Self::Unsigned(2),
            "int" | "int32" => Self::Signed(4),
            "uint" | "uint32" => Self::Unsigned(4),
            "int64" => Self::Signed(8),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float,
            "double" | "float64" => Self::Double,
            _ => bail!("`{name}` is not a PLY type"),
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Float => 4,
            Self::Double => 8,
        }
    }
}

pub(super) struct Property {
    pub name: String,
    /// The type of a list's length; none for a single value.
    pub length: Option<Scalar>,
    pub value: Scalar,
}

pub(super) struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

#[derive(Default)]
pub(super) struct Header {
    encoding: Option<Encoding>,
    pub elements: Vec<Element>,
    /// How many lines it takes, so that those of an ASCII body can be numbered.
    pub lines: usize,
    /// About the first line that is taken for a comment.
    pub warning: Option<String>,
}

impl Header {
    /// The header, the body's encoding and the body, of which `unread` more bytes follow `bytes`.
    pub fn parse(bytes: &[u8], unread: usize) -> Result<(Self, Encoding, &[u8])> {
        ensure!(bytes.starts_with(b"ply"), "not a PLY file: it must start with `ply`");
        let mut header = Self::default();
        let mut body = bytes;
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            header.lines += 1;
            body = &body[line.len()..];
            if line.trim_ascii() == b"end_header" {
                let encoding = header.encoding.context("the header has no `format` line")?;
                header.check_size(encoding, body.len() + unread)?;
                return Ok((header, encoding, body));
            }
            if !body.is_empty() {
                header
                    .declare(&String::from_utf8_lossy(line))
                    .with_context(|| format!("line {}", header.lines))?;
            }
        }
        bail!("the file ends before `end_header`")
    }

    pub fn count(&self, name: &str) -> usize {
        self.elements.iter().find(|element| element.name == name).map_or(0, |element| element.count)
    }

    fn declare(&mut self, line: &str) -> Result<()> {
        let words: Vec<_> = line.split_whitespace().take(6).collect();
        let (length, value, name) = match words[..] {
            [] | ["ply"] | ["comment" | "obj_info", ..] => return Ok(()),
            ["format", encoding, _version] => {
                self.encoding = Some(match encoding {
                    "ascii" => Encoding::Ascii,
                    "binary_little_endian" => Encoding::LittleEndian,
                    "binary_big_endian" => Encoding::BigEndian,
                    _ => bail!("`{encoding}` is not a PLY format"),
                });
                return Ok(());
            }
            ["element", name, count] => {
                let parsed = count.parse().ok();
                self.elements.push(Element {
                    name: name.to_owned(),
                    count: parsed.with_context(|| format!("`{count}` is not a count"))?,
                    properties: Vec::new(),
                });
                return Ok(());
            }
            ["property", "list", length, value, name] => (Some(length), value, name),
            ["property", value, name] => (None, value, name),
            [first, ..] => {
                let fault =
                    format!("`{:.60}` is not a PLY header line", line.trim().escape_debug().to_string());
                // A mistyped declaration would shift every value, and numbers mean that the body has begun.
                let is_prose = first.starts_with(|c: char| c.is_alphabetic() || c == '#')
                    && crate::scene::closest(first, &["format", "element", "property", "end_header"])
                        .is_none();
                ensure!(is_prose, fault);
                self.warning
                    .get_or_insert(format!("line {}: {fault}, and is taken for a comment", self.lines));
                return Ok(());
            }
        };
        let element = self.elements.last_mut();
        let element = element.context("a property comes before any element")?;
        element.properties.push(Property {
            name: name.to_owned(),
            length: length.map(Scalar::parse).transpose()?,
            value: Scalar::parse(value)?,
        });
        Ok(())
    }

    /// Refuses counts that the body cannot hold, before anything is allocated for them.
    fn check_size(&self, encoding: Encoding, body_size: usize) -> Result<()> {
        let least_size = |property: &Property| match encoding {
            Encoding::Ascii => 1,
            _ => property.length.unwrap_or(property.value).size(),
        };
        let mut needed = 0usize;
        for Element { name, count, properties } in &self.elements {
            let row: usize = properties.iter().map(least_size).sum();
            needed = needed.saturating_add(row.saturating_mul(*count));
            ensure!(
                needed <= body_size,
                "the header claims {count} `{name}` elements, but only {body_size} bytes follow \
                 it; is the file cut short?"
            );
        }
        Ok(())
    }
}
