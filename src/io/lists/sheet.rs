//! A table of places: its separator, its header and its rows.

use anyhow::{Context, Result, anyhow, ensure};

use super::numbers::{self, Notation};
use super::position::Position;
use crate::io::Source;
use crate::io::spot::Spot;

/// A header, or else the first place, must come within this many rows that are not empty.
const MAX_TITLE_ROWS: usize = 100;

/// What spreadsheets call the row that they add under a table.
const TOTALS: [&str; 6] = ["total", "grand total", "sum", "summe", "totale", "totaal"];

/// Commas come late, since a file with another separator may have decimal ones.
const SEPARATORS: [u8; 5] = *b";\t|, ";

/// Trimmed, and without the empty fields at its end. It has at least one.
pub(super) struct Row {
    pub line: usize,
    pub fields: Vec<String>,
    /// Whether a quote is left open, and so has taken in the rows after it.
    runs_over: bool,
}

/// What the rows of a list are.
pub(super) struct Kind {
    pub noun: &'static str,
    pub limit: usize,
    /// Whether x and y need a z or a height.
    pub needs_level: bool,
}

pub(super) struct Sheet<'a> {
    source: &'a Source,
    separator: u8,
    /// The rows before the first place.
    skipped: usize,
    /// A list with no header has empty ones, but for `name`.
    header: Row,
    pub position: Position,
    notation: Notation,
}

impl Row {
    pub fn get(&self, column: usize) -> Option<&str> {
        self.fields.get(column).map(String::as_str).filter(|field| !field.is_empty())
    }

    pub fn name(&self, column: usize) -> Result<Option<&str>> {
        let Some(name) = self.get(column) else { return Ok(None) };
        ensure!(
            !name.contains(char::REPLACEMENT_CHARACTER),
            "the name is in an unknown encoding; save the file as UTF-8"
        );
        ensure!(
            !TOTALS.contains(&name.to_lowercase().trim_end_matches(':')),
            "`{name}` looks like a spreadsheet's row of totals; remove it, or rename it"
        );
        Ok(Some(name))
    }
}

impl<'a> Sheet<'a> {
    pub fn open(source: &'a Source, Kind { noun, limit, needs_level }: Kind) -> Result<Self> {
        let file = source.path.display();
        let (separator, skipped, header, position) =
            layout(&source.text, needs_level).map_err(|(line, fault)| anyhow!("{file}:{line}: {fault}"))?;
        let (mut notation, mut count) = (Notation::new(separator), 0);
        for row in rows(&source.text, separator).skip(skipped) {
            ensure!(count < limit, "{file}:{}: the limit is {limit} {noun}s", row.line);
            position.lengths().filter_map(|column| row.get(column)).for_each(|field| notation.learn(field));
            count += 1;
        }
        ensure!(count > 0, "{file}:{}: no {noun} follows the header", source.text.lines().count());
        Ok(Self { source, separator, skipped, header, position, notation })
    }

    pub fn titles(&self) -> &[String] {
        &self.header.fields
    }

    /// Gives a fault in the titles its place.
    pub fn in_header<T>(&self, result: Result<T>) -> Result<T> {
        result.with_context(|| format!("{}:{}", self.source.path.display(), self.header.line))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        rows(&self.source.text, self.separator).skip(self.skipped)
    }

    /// How these columns write their numbers. They have no say in how a position is read.
    pub fn notation(&self, columns: impl IntoIterator<Item = usize>) -> Notation {
        let (mut notation, columns) = (self.notation, Vec::from_iter(columns));
        for row in self.rows().take_while(|_| !columns.is_empty()) {
            let fields = columns.iter().filter_map(|&column| row.get(column));
            fields.for_each(|field| notation.learn(numbers::and_unit(field).0));
        }
        notation
    }

    /// `height` is above the ground, and serves a list that has no column for it.
    pub fn spot(&self, row: &Row, height: f64) -> Result<Spot> {
        self.position.read(&row.fields, self.notation, height)
    }

    /// Reads each row, and gives a fault its place.
    pub fn each(&self, mut read: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let width = self.titles().len();
        let mut checked = |row: &Row| {
            ensure!(!row.runs_over, "a quoted field runs over the end of the line, and is not closed");
            ensure!(
                row.fields.len() <= width,
                "the row has {} fields, and the first has {width}; quote any field that holds a separator",
                row.fields.len()
            );
            read(row)
        };
        self.rows().try_for_each(|row| {
            checked(&row).with_context(|| format!("{}:{}", self.source.path.display(), row.line))
        })
    }
}

/// The rows that are neither empty nor comments.
fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // Reading valid text from memory, with rows of any length, cannot fail.
    reader.into_records().map_while(Result::ok).filter_map(move |record| {
        // A record's position lies before any blank lines that lead up to it.
        let position = record.position()?;
        let blank = text.bytes().skip(position.byte() as usize).take_while(|byte| b"\r\n".contains(byte));
        let line = position.line() as usize + blank.filter(|&byte| byte == b'\n').count();
        let rest = text.get(position.byte() as usize..).unwrap_or_default();
        let is_closed = |field: &str| {
            let after = rest.split_once(&format!("\"{}\"", field.replace('"', "\"\"")));
            after.is_some_and(|(_, after)| {
                after.bytes().next().is_none_or(|next| [separator, b'\r', b'\n'].contains(&next))
            })
        };
        let runs_over = record.iter().any(|field| field.contains('\n') && !is_closed(field));
        let fields =
            record.iter().map(|field| field.trim_matches(|c: char| c.is_whitespace() || c == '\u{1a}'));
        let mut fields =
            Vec::from_iter(fields.filter(|field| separator != b' ' || !field.is_empty()).map(str::to_owned));
        fields.truncate(fields.iter().rposition(|field| !field.is_empty())? + 1);
        // A receiver may be called `#1`.
        let is_comment = fields[0].starts_with('#') && fields.len() == 1;
        // NumPy writes its header as a comment.
        if separator == b' ' && fields[0] == "#" {
            fields.remove(0);
        }
        (!is_comment).then_some(Row { line, fields, runs_over })
    })
}

/// The separator, the number of rows before the first place, the header and its meaning.
fn layout(text: &str, needs_level: bool) -> Result<(u8, usize, Row, Position), (usize, String)> {
    let top = |separator| rows(text, separator).take(MAX_TITLE_ROWS).enumerate();
    let of_header = |row: &Row| {
        Position::of_header(&row.fields, needs_level).map_err(|fault| (row.line, fault.to_string()))
    };
    for separator in SEPARATORS {
        let mut found = None;
        for (index, row) in top(separator) {
            if found.is_some()
                && row.fields.iter().any(|field| field.starts_with(|c: char| c.is_ascii_digit() || c == '-'))
            {
                break;
            }
            // A title may speak of latitude and longitude too, so the last before the numbers counts.
            if let Some(position) = of_header(&row)? {
                found = Some((separator, index + 1, row, position));
            }
        }
        if let Some(found) = found {
            return Ok(found);
        }
    }
    // With no header, nothing tells a title from a damaged row, so only a lone field may be one.
    for separator in SEPARATORS {
        let first =
            top(separator).find(|(_, row)| row.fields.len() > 1 || numbers::is_number(&row.fields[0]));
        if let Some((index, row)) = first
            && (index <= 1)
            && let Some((position, name)) = Position::of_values(&row.fields)
        {
            let titles =
                (0..row.fields.len()).map(|column| if Some(column) == name { "name" } else { "" }.to_owned());
            return Ok((separator, index, Row { fields: titles.collect(), ..row }, position));
        }
    }
    let fault = "expected a header with the columns `latitude` and `longitude`, or `x`, `y`, and `z` or `height`; \
        or with no header, rows of `x,y,z` or `name,x,y,z`";
    Err((top(b',').next().map_or(1, |(_, row)| row.line), fault.to_owned()))
}
