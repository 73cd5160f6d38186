//! The scene as TOML text.
//!
//! Every edit changes this text, and what is traced is loaded from it. So a saved scene gives the
//! same result offline, and keeps its comments and the keys that the window has no control for.

use std::path::{Path, PathBuf};

use glam::DVec3;
use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, Value};

use crate::{Error, Overrides, Result, editor};

/// The way to a value: names in tables, and indices in arrays.
pub(super) type Key<'a> = &'a [&'a str];

pub(super) struct Document {
    /// A scene file, a model or a built-in name. Paths in the text are relative to it.
    origin: PathBuf,
    /// What the scene file held when it was last read or written, if there is one.
    on_disk: Option<String>,
    toml: DocumentMut,
    text: String,
    /// The text with no unsaved edits.
    clean: String,
    /// The text after the last finished gesture.
    settled: String,
    undo: Vec<String>,
    redo: Vec<String>,
}

impl Document {
    pub fn new(origin: &Path, text: String, is_file: bool) -> Result<Self> {
        let toml = text.parse().map_err(|error| Error::input(format!("{}: {error}", origin.display())))?;
        Ok(Self {
            origin: origin.to_owned(),
            on_disk: is_file.then(|| text.clone()),
            toml,
            clean: text.clone(),
            settled: text.clone(),
            text,
            undo: Vec::new(),
            redo: Vec::new(),
        })
    }

    pub fn origin(&self) -> &Path {
        &self.origin
    }

    pub fn is_file(&self) -> bool {
        self.on_disk.is_some()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_edited(&self) -> bool {
        self.text != self.clean
    }

    /// Takes the present text as the starting point, with nothing to save or undo.
    pub fn start_here(&mut self) {
        (self.clean, self.settled) = (self.text.clone(), self.text.clone());
    }

    /// Whether another program has put something else in the scene file.
    pub fn differs_on_disk(&self) -> bool {
        let Some(known) = &self.on_disk else { return false };
        editor::read(&self.origin, &Overrides::default()).is_ok_and(|now| now != *known)
    }

    /// The text without the mode and the exposure. While it stays the same, runs can be kept.
    pub fn essence(&self) -> String {
        let mut toml = self.toml.clone();
        put(&mut toml, &["render", "mode"], "wave".into());
        toml.get_mut("sensor").and_then(Item::as_table_like_mut).map(|sensor| sensor.remove("exposure"));
        toml.to_string()
    }

    pub fn get(&self, key: Key) -> Option<&Item> {
        key.iter().try_fold(self.toml.as_item(), |item, &step| match step.parse::<usize>() {
            Ok(index) if is_list(item) => item.get(index),
            _ => item.get(step),
        })
    }

    pub fn string(&self, key: Key) -> Option<&str> {
        self.get(key)?.as_str()
    }

    /// The value, if it is written in `unit`. An empty unit asks for a bare number.
    pub fn number(&self, key: Key, unit: &str) -> Option<f64> {
        let item = self.get(key)?;
        match unit {
            "" => item.as_float().or(item.as_integer().map(|whole| whole as f64)),
            _ => item.as_str()?.strip_suffix(unit)?.trim().parse().ok(),
        }
    }

    pub fn point(&self, key: Key) -> Option<DVec3> {
        let coordinate = |index: &str| {
            let key = [key, &[index]].concat();
            self.number(&key, "").or_else(|| crate::parse_length(self.string(&key)?).ok())
        };
        Some(DVec3::new(coordinate("0")?, coordinate("1")?, coordinate("2")?))
    }

    /// The number of tables in a top-level list such as `[[transmitter]]`.
    pub fn count(&self, list: &str) -> usize {
        (0..)
            .take_while(|&index: &usize| self.toml.get(list).and_then(|all| all.get(index)).is_some())
            .count()
    }

    pub fn set(&mut self, key: Key, value: impl Into<Value>) {
        put(&mut self.toml, key, value.into());
        self.text = self.toml.to_string();
    }

    pub fn set_point(&mut self, key: Key, point: DVec3) {
        self.set(key, list(point.to_array()));
    }

    pub fn remove(&mut self, key: Key) {
        if self.get(key).is_none() {
            return;
        }
        let Some((last, way)) = key.split_last() else { return };
        match (descend(&mut self.toml, way), last.parse()) {
            (Some(Item::ArrayOfTables(tables)), Ok(index)) => drop(tables.remove(index)),
            (Some(Item::Value(Value::Array(values))), Ok(index)) => drop(values.remove(index)),
            (parent, _) => drop(parent.and_then(Item::as_table_like_mut).map(|table| table.remove(last))),
        }
        self.text = self.toml.to_string();
    }

    /// Adds an empty table to a top-level list, and returns its index as a step of a key.
    pub fn append(&mut self, list: &str) -> String {
        let index = self.count(list);
        match self.toml.entry(list).or_insert(Item::ArrayOfTables(ArrayOfTables::new())) {
            Item::ArrayOfTables(tables) => tables.push(Table::new()),
            Item::Value(Value::Array(values)) => values.push(toml_edit::InlineTable::new()),
            // The scene has loaded, so the key holds one of the two kinds of list.
            _ => {}
        }
        self.text = self.toml.to_string();
        index.to_string()
    }

    /// Ends a gesture, so that a whole drag is undone at once.
    pub fn settle(&mut self) {
        if self.text != self.settled {
            self.undo.push(std::mem::replace(&mut self.settled, self.text.clone()));
            self.redo.clear();
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn undo(&mut self) {
        self.settle();
        if let Some(text) = self.undo.pop() {
            let left = self.restore(text);
            self.redo.push(left);
        }
    }

    pub fn redo(&mut self) {
        self.settle();
        if let Some(text) = self.redo.pop() {
            let left = self.restore(text);
            self.undo.push(left);
        }
    }

    fn restore(&mut self, text: String) -> String {
        self.toml = text.parse().expect("the history holds only what this document once was");
        self.settled = text.clone();
        std::mem::replace(&mut self.text, text)
    }

    /// The files that the text names.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut files = Vec::new();
        visit_paths(self.toml.clone().as_item_mut(), &mut |name| files.push(self.locate(name)));
        files
    }

    fn locate(&self, name: &Value) -> PathBuf {
        editor::locate(&self.origin, name.as_str().unwrap_or_default())
    }

    /// Writes the scene to `path`, which becomes its file. The paths in it still find their files.
    pub fn save(&mut self, path: &Path) -> Result<()> {
        let real_folder = |file: &Path| std::path::absolute(file).ok()?.parent()?.canonicalize().ok();
        let (mut toml, folder) = (self.toml.clone(), real_folder(path));
        let moves = folder != real_folder(&self.origin);
        if moves {
            visit_paths(toml.as_item_mut(), &mut |name| {
                let file = self.locate(name);
                let Some((home, own)) = real_folder(&file).filter(|_| file.exists()).zip(file.file_name())
                else {
                    return;
                };
                let file = home.join(own);
                let inside = folder.as_ref().and_then(|folder| file.strip_prefix(folder).ok());
                overwrite(name, inside.unwrap_or(&file).to_string_lossy().as_ref().into());
            });
        }
        let text = toml.to_string();
        editor::write(path, &text)?;
        if moves {
            // The earlier texts name their files from the old folder.
            (self.undo, self.redo) = (Vec::new(), Vec::new());
        }
        (self.origin, self.on_disk, self.toml, self.text) = (path.to_owned(), Some(text.clone()), toml, text);
        self.start_here();
        Ok(())
    }
}

/// A list of numbers, with whole ones written as such.
pub(super) fn list<const N: usize>(numbers: [f64; N]) -> Array {
    let whole = |number: f64| number.fract() == 0.0 && number.abs() < 1e15;
    numbers.into_iter().map(|x| if whole(x) { Value::from(x as i64) } else { Value::from(x) }).collect()
}

fn is_list(item: &Item) -> bool {
    item.is_array() || item.is_array_of_tables()
}

/// The item at `way`, making any table that is missing.
fn descend<'a>(toml: &'a mut DocumentMut, way: Key) -> Option<&'a mut Item> {
    way.iter().try_fold(toml.as_item_mut(), |item, &step| match step.parse::<usize>() {
        Ok(index) if is_list(item) => item.get_mut(index),
        _ => Some(item.as_table_like_mut()?.entry(step).or_insert(toml_edit::table())),
    })
}

fn put(toml: &mut DocumentMut, key: Key, value: Value) {
    let Some((last, way)) = key.split_last() else { return };
    let Some(table) = descend(toml, way).and_then(Item::as_table_like_mut) else { return };
    match table.get_mut(last).and_then(Item::as_value_mut) {
        Some(old) => overwrite(old, value),
        None => drop(table.insert(last, Item::Value(value))),
    }
}

/// Keeps the spacing and the comment round the old value.
fn overwrite(old: &mut Value, mut new: Value) {
    *new.decor_mut() = old.decor().clone();
    *old = new;
}

fn visit_paths(item: &mut Item, visit: &mut impl FnMut(&mut Value)) {
    struct Paths<'a, F>(&'a mut F);
    impl<F: FnMut(&mut Value)> toml_edit::visit_mut::VisitMut for Paths<'_, F> {
        fn visit_table_like_kv_mut(&mut self, key: toml_edit::KeyMut<'_>, node: &mut Item) {
            match node.as_value_mut() {
                Some(value) if value.is_str() && editor::PATH_KEYS.contains(&key.get()) => self.0(value),
                _ => self.visit_item_mut(node),
            }
        }
    }
    toml_edit::visit_mut::VisitMut::visit_item_mut(&mut Paths(visit), item);
}
