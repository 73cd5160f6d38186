//! Hashes of everything in a scene that affects its result.
//!
//! The stored scene's derived `Serialize` visits every field, so none can be forgotten. Each value is
//! hashed with its path, and the hashes are summed, so the order of fields does not matter. A field
//! that is `None` or an empty list adds nothing: a later release can add one and keep the prints of
//! the scenes that do not use it.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::ser::{CharEscape, CompactFormatter, Formatter, Serializer};
use xxhash_rust::xxh3::xxh3_64;

/// What may change between a checkpoint and the run that resumes it.
const FREE_FIELDS: [&str; 3] = ["name", "settings.samples", "settings.time_limit"];

/// Low bits of an f64 that are rounded away. Systems differ in the last bit of `powf` and `sin`, and
/// the 41 bits that stay tell map coordinates apart to a few micrometres.
const NOISE_BITS: u32 = 12;

/// A hash for each field of a scene. A list counts as one field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::film) struct Fingerprint(BTreeMap<String, u64>);

impl Fingerprint {
    pub(super) fn of(scene: &impl Serialize) -> serde_json::Result<Self> {
        let mut walk = Walk::default();
        scene.serialize(&mut Serializer::with_formatter(io::sink(), &mut walk))?;
        walk.print.0.retain(|name, _| !FREE_FIELDS.iter().any(|free| is_within(name, free)));
        Ok(walk.print)
    }

    /// The names of the fields that differ and lie within none of `ignored`, for a message. None if there are none.
    pub fn differences_but_for(&self, other: &Self, ignored: &[&str]) -> Option<String> {
        let names = self.0.keys().chain(other.0.keys());
        let names = names.filter(|name| !ignored.iter().any(|outer| is_within(name, outer)));
        let differing = names.filter(|&name| self.0.get(name) != other.0.get(name));
        // To a user, how much of a material lies at a face is part of it.
        let differing =
            differing.map(|name| if is_within(name, "builds") { "materials" } else { name.as_str() });
        let names: BTreeSet<_> = differing.map(|name| name.trim_start_matches("settings.")).collect();
        let outermost = |name: &&str| !names.iter().any(|outer| outer != name && is_within(name, outer));
        let names: Vec<_> = names.iter().copied().filter(outermost).collect();
        (!names.is_empty()).then(|| names.join(", "))
    }
}

fn is_within(name: &str, outer: &str) -> bool {
    name.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Follows a value as `serde_json` walks it, which is far less code than a serializer of our own.
#[derive(Default)]
struct Walk {
    print: Fingerprint,
    /// The keys and indices down to the current value, and then the value itself.
    path: Vec<u8>,
    /// For each open field or element, where in `path` it starts and where its value does.
    marks: Vec<[usize; 2]>,
    /// For each open list, the elements so far.
    lists: Vec<u64>,
    /// The hashes that belong to the field in hand.
    sum: Option<u64>,
}

impl Walk {
    fn add(&mut self) {
        self.sum = Some(self.sum.unwrap_or(0).wrapping_add(xxh3_64(&self.path)));
    }

    /// Credits `sum` to the field whose path ends at `end`, unless that lies inside a list.
    fn settle(&mut self, end: usize) {
        if self.lists.is_empty()
            && let Some(sum) = self.sum.take()
            && end > 0
        {
            let name = String::from_utf8_lossy(&self.path[1..end]).into_owned();
            self.print.0.insert(name, sum);
        }
    }

    fn open(&mut self, separator: u8) {
        self.marks.push([self.path.len(); 2]);
        self.path.push(separator);
    }

    fn begin_value(&mut self) {
        if let Some([_, value]) = self.marks.last_mut() {
            *value = self.path.len();
        }
    }

    /// An element counts even if it is empty, which fixes the length of its list.
    fn close(&mut self, is_element: bool) {
        let [start, value] = self.marks.pop().unwrap_or_default();
        if is_element || self.path.len() > value {
            self.add();
        }
        self.settle(value);
        self.path.truncate(start);
    }

    fn scalar(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.path.push(b'=');
        self.path.write_all(bytes)
    }
}

/// Integers are hashed as decimals, so that a field's width can change.
macro_rules! as_text {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<W: ?Sized + Write>(&mut self, _: &mut W, value: $type) -> io::Result<()> {
            self.path.push(b'=');
            CompactFormatter.$method(&mut self.path, value)
        }
    )*};
}

impl Formatter for &mut Walk {
    as_text!(write_bool: bool, write_u8: u8, write_u16: u16, write_u32: u32, write_u64: u64);
    as_text!(write_i8: i8, write_i16: i16, write_i32: i32, write_i64: i64);
    as_text!(write_u128: u128, write_i128: i128, write_byte_array: &[u8]);

    fn write_f32<W: ?Sized + Write>(&mut self, writer: &mut W, value: f32) -> io::Result<()> {
        self.write_f64(writer, value.into())
    }

    fn write_f64<W: ?Sized + Write>(&mut self, _: &mut W, value: f64) -> io::Result<()> {
        // Adding zero turns −0 into 0.
        let rounded = ((value + 0.0).to_bits() + (1 << (NOISE_BITS - 1))) >> NOISE_BITS;
        self.scalar(&rounded.to_le_bytes())
    }

    fn write_string_fragment<W: ?Sized + Write>(&mut self, _: &mut W, text: &str) -> io::Result<()> {
        self.path.write_all(text.as_bytes())
    }

    fn write_char_escape<W: ?Sized + Write>(&mut self, _: &mut W, escape: CharEscape) -> io::Result<()> {
        CompactFormatter.write_char_escape(&mut self.path, escape)
    }

    /// A record counts even if all its fields are empty, as it may be a variant or an option.
    fn begin_object<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        self.add();
        self.settle(self.path.len());
        Ok(())
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, _: &mut W, _: bool) -> io::Result<()> {
        self.open(b'.');
        Ok(())
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        self.begin_value();
        Ok(())
    }

    fn end_object_value<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        self.close(false);
        Ok(())
    }

    fn begin_array<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        self.lists.push(0);
        Ok(())
    }

    fn end_array<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        self.lists.pop();
        Ok(())
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, _: &mut W, _: bool) -> io::Result<()> {
        self.open(b'[');
        if let Some(index) = self.lists.last_mut() {
            self.path.extend(index.to_le_bytes());
            *index += 1;
        }
        self.begin_value();
        Ok(())
    }

    fn end_array_value<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        self.close(true);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn differences(a: &Value, b: &Value) -> Option<String> {
        Fingerprint::of(a).unwrap().differences_but_for(&Fingerprint::of(b).unwrap(), &[])
    }

    fn scene() -> Value {
        json!({
            "name": "a",
            "frequency": 3.5e9,
            "triangles": [{"corners": [5334000.0, 0.0], "material": 0}, {"corners": [], "material": 1}],
            "optics": null,
            "settings": {"seed": u64::MAX, "mode": "Wave", "samples": 9, "time_limit": null},
        })
    }

    #[test]
    fn any_change_is_seen_and_named() {
        for (pointer, value, name) in [
            ("/frequency", json!(3.500001e9), "frequency"),
            ("/triangles/0/corners", json!([5334000.0001, 0.0]), "triangles"),
            ("/triangles/0/corners", json!([0.0, 5334000.0]), "triangles"),
            ("/triangles/1/corners", json!([null]), "triangles"),
            ("/triangles/1/material", json!(2), "triangles"),
            ("/optics", json!({"camera": null}), "optics"),
            ("/optics", json!({"camera": {"up": [1]}}), "optics"),
            ("/settings/seed", json!(u64::MAX - 1), "seed"),
            ("/settings/mode", json!("Ray"), "mode"),
        ] {
            let mut changed = scene();
            *changed.pointer_mut(pointer).unwrap() = value;
            assert_eq!(differences(&scene(), &changed).as_deref(), Some(name), "{pointer}");
        }
    }

    #[test]
    fn names_budgets_last_bits_and_unused_new_fields_are_not() {
        let mut same = scene();
        same["name"] = json!("b");
        same["frequency"] = json!(3.5e9_f64.next_down());
        same["settings"]["samples"] = json!(10);
        same["settings"]["time_limit"] = json!({"secs": 1, "nanos": 0});
        same["receivers"] = json!([]);
        same["triangles"][0]["corners"][1] = json!(-0.0);
        same["triangles"][0]["normals"] = json!(null);
        assert_eq!(differences(&scene(), &same), None);
    }
}
