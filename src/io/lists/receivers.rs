//! Lists of receivers.

use anyhow::Result;
use glam::DVec3;

use super::sheet::{Kind, Sheet};
use super::titles::{self, word_and_unit};
use super::vectors::{self, Vector};
use crate::io::Source;
use crate::io::spot::Spot;
use crate::scene::Receiver;
use crate::scene::limits::{self, MAX_RECEIVERS};
use crate::scene::survey::HANDSET_HEIGHT;

#[derive(Debug, Default, PartialEq)]
pub(in crate::io) struct ReceiverList {
    /// At least one. Their positions are still to be found from `spots`.
    pub receivers: Vec<Receiver>,
    pub spots: Vec<Spot>,
    /// The line of each, for messages.
    pub lines: Vec<usize>,
    pub warnings: Vec<String>,
}

pub(in crate::io) fn parse(source: &Source) -> Result<ReceiverList> {
    let sheet = Sheet::open(source, Kind { noun: "receiver", limit: MAX_RECEIVERS, needs_level: true })?;
    let (file, all) = (source.path.display(), sheet.titles());
    let called = |word| all.iter().position(|title| word_and_unit(title).0 == word);
    let names = ["name", "receiver", "id", "label"].into_iter().find_map(called);
    let (look_at, velocity) =
        (sheet.in_header(Vector::look_at(all))?, sheet.in_header(Vector::velocity(all))?);
    let notation = sheet.notation(look_at.columns().chain(velocity.columns()));

    let mut list = ReceiverList::default();
    let unread = vectors::lookalikes(all, [look_at, velocity]);
    if !unread.is_empty() {
        list.warnings.push(format!(
            "{file}: nothing is read from `{}`; a receiver's direction goes in `look_at_x`, `look_at_y` and \
             `look_at_z`, and its velocity in `velocity_x`, `velocity_y` and `velocity_z`",
            unread.join("`, `")
        ));
    }
    let altitude =
        all.iter().find(|title| titles::mentions(title, &["alt", "altitude", "ele", "elevation", "height"]));
    if let Some(title) = altitude.filter(|_| !sheet.position.has_level()) {
        list.warnings.push(format!(
            "{file}: nothing is read from `{title}`, so receivers are {HANDSET_HEIGHT} m above the ground; \
             another height above the ground goes in `height`"
        ));
    }
    sheet.each(|row| {
        list.spots.push(sheet.spot(row, HANDSET_HEIGHT)?);
        list.lines.push(row.line);
        let name = names.map(|column| row.name(column)).transpose()?.flatten();
        list.receivers.push(Receiver {
            name: name.map_or_else(|| list.lines.len().to_string(), str::to_owned),
            position: DVec3::ZERO,
            look_at: look_at.read(&row.fields, notation, limits::point)?,
            velocity: velocity.read(&row.fields, notation, limits::velocity)?,
        });
        Ok(())
    })?;
    Ok(list)
}
