//! The values after a PLY header, read in the same way for all three encodings.

use anyhow::{Context, Result, ensure};

use super::header::{Encoding, Scalar};

const CUT_SHORT: &str = "the file ends here, before all that its header claims";

pub(super) struct Body<'a> {
    encoding: Encoding,
    rest: &'a [u8],
    /// What is left of the current ASCII line. Keeping to lines stops one missing value from
    /// shifting all that follow.
    line: &'a [u8],
    line_number: usize,
}

impl<'a> Body<'a> {
    pub fn new(encoding: Encoding, bytes: &'a [u8], header_lines: usize) -> Self {
        Self { encoding, rest: bytes, line: &[], line_number: header_lines }
    }

    /// Names the current row, which is number `index` (from 0) of its element.
    pub fn place(&self, element: &str, index: usize) -> String {
        match self.encoding {
            Encoding::Ascii => format!("line {}, {element} {index}", self.line_number),
            _ => format!("{element} {index}"),
        }
    }

    pub fn start_row(&mut self) -> Result<()> {
        while self.encoding == Encoding::Ascii && self.line.is_empty() {
            self.line_number += 1;
            let line = self.rest.split_inclusive(|&byte| byte == b'\n').next();
            let line = line.context(CUT_SHORT)?;
            self.rest = &self.rest[line.len()..];
            self.line = line.trim_ascii();
        }
        Ok(())
    }

    /// Whether the line had more values than the header declares.
    pub fn end_row(&mut self) -> bool {
        !std::mem::take(&mut self.line).is_empty()
    }

    /// Fails if data remain, as they may be faces that would otherwise go missing.
    pub fn finish(self) -> Result<()> {
        ensure!(
            self.rest.iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace()),
            "the file holds {} bytes more than its header declares",
            self.rest.len()
        );
        Ok(())
    }

    pub fn value(&mut self, scalar: Scalar) -> Result<f64> {
        if self.encoding == Encoding::Ascii {
            return self.word();
        }
        let size = scalar.size();
        let bytes = self.rest.split_off(..size).context(CUT_SHORT)?;
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.encoding {
            Encoding::BigEndian => bytes.iter().fold(0, append),
            _ => bytes.iter().rev().fold(0, append),
        };
        let unused = 64 - 8 * size;
        Ok(match scalar {
            Scalar::Signed(_) => ((bits << unused) as i64 >> unused) as f64,
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Float => f32::from_bits(bits as u32).into(),
            Scalar::Double => f64::from_bits(bits),
        })
    }

    /// A list's length or a vertex index.
    pub fn index(&mut self, scalar: Scalar) -> Result<u32> {
        let value = self.value(scalar)?;
        let index = value as u32;
        ensure!(f64::from(index) == value, "{value:?} is not a count or an index");
        Ok(index)
    }

    /// Keeps every digit, even of a `float`: writers of map coordinates rely on that.
    fn word(&mut self) -> Result<f64> {
        if self.line.is_empty() {
            ensure!(!self.rest.is_empty(), CUT_SHORT);
        }
        ensure!(!self.line.is_empty(), "the line has fewer values than the header declares");
        let end = self.line.iter().position(u8::is_ascii_whitespace);
        let (word, rest) = self.line.split_at(end.unwrap_or(self.line.len()));
        self.line = rest.trim_ascii_start();
        let number = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        number.with_context(|| format!("`{:.40}` is not a number", word.escape_ascii().to_string()))
    }
}
