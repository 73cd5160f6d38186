//! Lists of receivers, in CSV as people and spreadsheets save it.

mod numbers;
#[cfg(test)]
mod tests;
mod vectors;

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::DVec3;

use crate::io::Source;
use crate::model::mesh::check_vertex;
use crate::scene::Receiver;
use crate::scene::limits::{self, MAX_RECEIVERS};
use numbers::Notation;
use vectors::Vector;

/// A header, or else the first receiver, must come within this many rows that are not empty.
const MAX_TITLE_ROWS: usize = 100;

/// What spreadsheets call the row that they add under a table.
const TOTALS: [&str; 6] = ["total", "grand total", "sum", "summe", "totale", "totaal"];

/// Commas come late, since a file with another separator may have decimal ones.
const SEPARATORS: [u8; 5] = *b";\t|, ";

#[derive(Debug, PartialEq)]
pub(crate) struct ReceiverList {
    /// At least one.
    pub receivers: Vec<Receiver>,
    /// The line of each, for messages.
    pub lines: Vec<usize>,
    /// Whether z is still to be raised by the ground's height.
    pub above_ground: bool,
    /// The titles of columns that look like a direction or a velocity, and are not read.
    pub unread: Vec<String>,
}

/// Trimmed, and without the empty fields at its end. It has at least one.
struct Row {
    line: usize,
    fields: Vec<String>,
    /// Whether a quote is left open, and so has taken in the rows after it.
    runs_over: bool,
}

/// What the fields of a row mean.
struct Columns {
    /// Of x, y and z, each with the length of its unit in metres.
    coordinates: [(usize, f64); 3],
    name: Option<usize>,
    above_ground: bool,
    width: usize,
    look_at: Vector,
    velocity: Vector,
    unread: Vec<String>,
}

impl ReceiverList {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&Source::read(path)?)
    }

    fn parse(source: &Source) -> Result<Self> {
        let file = source.path.display();
        let (separator, skipped, columns) =
            layout(&source.text).map_err(|(line, fault)| anyhow!("{file}:{line}: {fault}"))?;
        let rows = || rows(&source.text, separator).skip(skipped);
        let mut notation = Notation::new(separator);
        for (count, row) in rows().enumerate() {
            ensure!(count < MAX_RECEIVERS, "{file}:{}: the limit is {MAX_RECEIVERS} receivers", row.line);
            columns
                .coordinates
                .iter()
                .filter_map(|&(index, _)| row.fields.get(index))
                .for_each(|field| notation.learn(field));
        }
        // The other columns have no say in how a position is read.
        let mut vectors = notation;
        let others = Vec::from_iter(columns.look_at.columns().chain(columns.velocity.columns()));
        for row in rows().take_while(|_| !others.is_empty()) {
            others.iter().filter_map(|&index| row.fields.get(index)).for_each(|field| vectors.learn(field));
        }
        let mut list = Self {
            receivers: Vec::new(),
            lines: Vec::new(),
            above_ground: columns.above_ground,
            unread: columns.unread.clone(),
        };
        for (number, row) in (1..).zip(rows()) {
            list.receivers.push(
                columns
                    .receiver(&row, number, [notation, vectors])
                    .with_context(|| format!("{file}:{}", row.line))?,
            );
            list.lines.push(row.line);
        }
        ensure!(
            !list.receivers.is_empty(),
            "{file}:{}: no receiver follows the header",
            source.text.lines().count()
        );
        Ok(list)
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

/// The separator, the number of rows before the first receiver, and the columns.
fn layout(text: &str) -> Result<(u8, usize, Columns), (usize, String)> {
    let top = |separator| rows(text, separator).take(MAX_TITLE_ROWS).enumerate();
    for separator in SEPARATORS {
        for (index, row) in top(separator) {
            if let Some(columns) =
                Columns::of_header(&row.fields).map_err(|fault| (row.line, fault.to_string()))?
            {
                return Ok((separator, index + 1, columns));
            }
        }
    }
    // With no header, nothing tells a title from a damaged row, so only a lone field may be one.
    for separator in SEPARATORS {
        let first =
            top(separator).find(|(_, row)| row.fields.len() > 1 || numbers::is_number(&row.fields[0]));
        if let Some((index, row)) = first
            && (index <= 1)
            && let Some(columns) = Columns::of_values(&row.fields)
        {
            return Ok((separator, index, columns));
        }
    }
    let fault = "expected a header with the columns `x`, `y`, and `z` or `height`, in the scene's coordinates; \
        or with no header, rows of `x,y,z` or `name,x,y,z`";
    Err((top(b',').next().map_or(1, |(_, row)| row.line), fault.to_owned()))
}

/// A title such as `X (mm)`, `x [m]` or `x_m`, as its word and its unit.
fn word_and_unit(title: &str) -> (String, String) {
    let title = title.trim_start_matches(['#', ' ']).trim_matches('"').to_lowercase();
    let (word, unit) = title.split_once(['(', '[', '_', ' ', '/', '\r', '\n']).unwrap_or((&title, ""));
    (word.to_owned(), unit.trim_matches(['(', '[', ')', ']', ' ', '/', '\n']).to_owned())
}

impl Columns {
    fn of_header(fields: &[String]) -> Result<Option<Self>> {
        let titles = Vec::from_iter(fields.iter().map(|field| word_and_unit(field)));
        let all = |word: &'static str| {
            (0..titles.len()).filter(|&index| titles[index].0 == word).collect::<Vec<_>>()
        };
        let above_ground = all("z").is_empty();
        let words = ["x", "y", if above_ground { "height" } else { "z" }];
        if words.iter().any(|word| all(word).is_empty()) {
            return Ok(None);
        }
        let mut coordinates = [(0, 1.0); 3];
        for (coordinate, word) in coordinates.iter_mut().zip(words) {
            let [index] = all(word)[..] else { bail!("more than one column is called `{word}`") };
            let metres = crate::parse_length(&format!("1{}", titles[index].1)).ok();
            let is_unit = titles[index].1.chars().all(char::is_alphabetic);
            *coordinate = (index, metres.filter(|_| is_unit).with_context(|| {
                format!("the column `{}` must be called `{word}`, with at most a unit of length, as in `{word} (m)`", fields[index])
            })?);
        }
        let name =
            ["name", "receiver", "id", "label"].into_iter().find_map(|word| all(word).first().copied());
        let (look_at, velocity) = (Vector::look_at(fields)?, Vector::velocity(fields)?);
        let unread = vectors::lookalikes(fields, [look_at, velocity]);
        Ok(Some(Self { coordinates, name, above_ground, width: fields.len(), look_at, velocity, unread }))
    }

    fn of_values(fields: &[String]) -> Option<Self> {
        let first = fields.len().checked_sub(3).filter(|&first| first <= 1)?;
        // Four numbers could be an id and a point, or a point and a reading.
        let is_plain = (0..fields.len()).all(|index| numbers::is_number(&fields[index]) == (index >= first));
        is_plain.then(|| Self {
            coordinates: [0, 1, 2].map(|axis| (first + axis, 1.0)),
            name: first.checked_sub(1),
            above_ground: false,
            width: fields.len(),
            look_at: Vector::default(),
            velocity: Vector::default(),
            unread: Vec::new(),
        })
    }

    fn receiver(&self, row: &Row, number: usize, [notation, vectors]: [Notation; 2]) -> Result<Receiver> {
        let (fields, width) = (&row.fields, self.width);
        ensure!(!row.runs_over, "a quoted field runs over the end of the line, and is not closed");
        ensure!(
            fields.len() <= width,
            "the row has {} fields, and the first has {width}; quote any field that holds a separator",
            fields.len()
        );
        let field = |index: usize| fields.get(index).filter(|field| !field.is_empty());
        let mut position = DVec3::ZERO;
        let titles = ["x", "y", if self.above_ground { "height" } else { "z" }];
        for (axis, (&(index, metres), title)) in self.coordinates.iter().zip(titles).enumerate() {
            let text = field(index).with_context(|| format!("the row has no `{title}`"))?;
            position[axis] = metres
                * notation.read(text).map_err(|fault| anyhow!("`{title}` is `{text:.40}`, {fault}"))?;
        }
        let name = self.name.and_then(field).cloned().unwrap_or_else(|| number.to_string());
        ensure!(
            !name.contains(char::REPLACEMENT_CHARACTER),
            "the name is in an unknown encoding; save the file as UTF-8"
        );
        ensure!(
            !TOTALS.contains(&name.to_lowercase().trim_end_matches(':')),
            "`{name}` looks like a spreadsheet's row of totals; remove it, or rename the receiver"
        );
        Ok(Receiver {
            name,
            position: check_vertex(position)?,
            look_at: self.look_at.read(fields, vectors, limits::point)?,
            velocity: self.velocity.read(fields, vectors, limits::velocity)?,
        })
    }
}
