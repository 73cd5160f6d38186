//! Text as editors and exporters save it, and places in it for messages.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use anyhow::Result;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::files;

/// For scene descriptions, whose parsed form is many times the size of their text.
pub(super) const MAX_SOURCE_BYTES: u64 = 64 << 20;

/// The encoding that the first bytes reveal. Every format here starts with ASCII, so a zero
/// among the first two bytes means UTF-16.
pub(super) fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(bytes).map(|(encoding, _)| encoding),
    }
}

fn xml_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&b| b == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    // If the label could be read as ASCII, a claim of UTF-16 is left over from a conversion.
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

/// Bytes of an undeclared code page become U+FFFD: harmless in a comment, and reported where
/// a name matters.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = marked_encoding(bytes).or_else(|| xml_encoding(bytes));
    let (text, _) = encoding.unwrap_or(UTF_8).decode_with_bom_removal(bytes);
    if text.contains('\n') { text } else { text.replace('\r', "\n").into() }
}

/// For a text mesh that stops right after a number, which may have lost digits.
pub(super) const UNFINISHED_LINE: &str =
    "the last line has no line break, so the file may have been cut short";

/// The text of a file, kept so that a message can point into it.
#[derive(Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    pub text: String,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { path: path.to_owned(), text: decode(&files::read(path, MAX_SOURCE_BYTES)?).into_owned() })
    }

    pub fn folder(&self) -> &Path {
        files::folder(&self.path)
    }

    /// `file:line:column` of a byte offset. It scans the text, so call it only to report.
    pub fn place(&self, offset: usize) -> String {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        format!("{}:{line}:{column}", self.path.display())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::testing::text_variants;

    #[test]
    fn marks_and_line_endings_are_understood() {
        for bytes in text_variants("a é\nb\n") {
            assert_eq!(decode(&bytes).lines().collect::<Vec<_>>(), ["a é", "b"]);
        }
    }

    #[test]
    fn xml_declares_its_code_page() {
        assert!(decode(b"<?xml version='1.0' encoding='windows-1252'?>\xe9").ends_with('é'));
        assert!(decode("<?xml encoding=\"UTF-16\"?>é".as_bytes()).ends_with('é'));
    }

    #[test]
    fn columns_count_characters() {
        let source = Source { path: "a.toml".into(), text: "x\néé y".into() };
        assert_eq!(source.place(7), "a.toml:2:4");
    }
}
