//! Puts a shader together from the files in `shaders/`, and from what Rust declares.
//!
//! | A file imports from | and gets |
//! |---|---|
//! | `package::a::b` | `shaders/a/b.wgsl` |
//! | `solver` | the file in which the kernel's solver answers the shared modules' questions |
//! | `host::<name>` | the constants and records in the `Twins` of that name |
//! | `host::tables` | the function of each `Reader` |
//! | `host::kernel` | the constants of this kernel alone |
//! | `host::changes` | see `Shader::store_changes` |

mod declarations;
mod linker;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt::Debug;

pub(crate) use declarations::Reader;
use declarations::Writer;
use include_dir::{Dir, include_dir};

use super::records::{self, QUEUES};
use super::table::Textures;
use crate::geometry::records::{Face, Node, Planes, Wedge};
use crate::math::twins::{Kind, Twin, Twins};
use crate::{Error, Result};

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/shaders");

/// Invocations in a workgroup.
const GROUP_SIZE: u32 = 64;

const TWINS: Twins = Twins {
    name: "gpu",
    constants: &[super::buffers::CONSTANTS, records::CONSTANTS],
    records: &[records::RECORDS],
};

/// The tables that ray and cone queries read.
pub(crate) const GEOMETRY: [Reader; 5] = [
    Reader::of::<Node>(2, "triangle_tree"),
    Reader::of::<Planes>(3, "planes"),
    Reader::of::<Face>(4, "faces"),
    Reader::of::<Node>(5, "edge_tree"),
    Reader::of::<Wedge>(6, "wedges"),
];

/// All that a shader is made of, but for where its tables lie.
#[derive(Clone, Default)]
pub(crate) struct Shader {
    /// The modules with its entry points.
    roots: Vec<String>,
    solver: Option<&'static str>,
    twins: Vec<&'static Twins>,
    tables: Vec<Reader>,
    constants: Vec<(String, String)>,
    features: BTreeMap<&'static str, bool>,
    changes: Option<(&'static str, Kind)>,
}

impl Shader {
    pub fn new(root: impl Into<String>) -> Self {
        Self { roots: vec![root.into()], ..Self::default() }
    }

    /// Makes it the kernel that serves the queue of `stage`, and adds the entry point `schedule`.
    pub fn stage<S: Debug + PartialEq>(mut self, stage: S, all: &[S]) -> Self {
        self.roots.push("package::common::gpu::schedule".to_owned());
        let own = all.iter().position(|other| *other == stage).expect("the list has every stage");
        (self.variants("STAGE", all).twins(&[&TWINS]).number("GROUP_SIZE", GROUP_SIZE))
            .number("STAGES", QUEUES as u32)
            .number("THIS_STAGE", own as u32)
    }

    pub fn solver(self, module: &'static str) -> Self {
        Self { solver: Some(module), ..self }
    }

    pub fn twins(mut self, twins: &[&'static Twins]) -> Self {
        self.twins.extend(twins);
        self
    }

    pub fn tables(mut self, tables: &[Reader]) -> Self {
        self.tables.extend(tables);
        self
    }

    pub fn number(mut self, name: &str, value: u32) -> Self {
        self.constants.push((name.to_owned(), format!("{value}u")));
        self
    }

    pub fn flag(mut self, name: &str, value: bool) -> Self {
        self.constants.push((name.to_owned(), value.to_string()));
        self
    }

    /// Numbers an enum's variants, which `all` has in order: `SampleEdge` as `<prefix>_SAMPLE_EDGE`.
    pub fn variants(self, prefix: &str, all: &[impl Debug]) -> Self {
        let name = |variant| format!("{prefix}_{}", snake_case(variant).to_uppercase());
        all.iter().zip(0..).fold(self, |shader, (variant, number)| shader.number(&name(variant), number))
    }

    /// Decides an `@if`.
    pub fn feature(mut self, name: &'static str, enabled: bool) -> Self {
        self.features.insert(name, enabled);
        self
    }

    /// Offers `store_changes(index, before, after)`, which puts a changed copy back in an array of `T`.
    pub fn store_changes<T: Twin>(self, array: &'static str) -> Self {
        Self { changes: Some((array, T::KIND)), ..self }
    }

    /// Every record that it may import.
    #[cfg(test)]
    pub fn records(&self) -> impl Iterator<Item = (&'static str, &'static Kind)> {
        self.twins
            .iter()
            .flat_map(|twins| twins.records.iter().copied().flatten().map(|kind| (twins.name, kind)))
    }

    /// With all its tables in textures.
    #[cfg(test)]
    pub fn textures(&self, storage: bool) -> Textures {
        Textures { bindings: self.tables.iter().map(|reader| reader.binding).collect(), storage }
    }

    /// Plain WGSL.
    pub fn link(&self, textures: &Textures) -> Result<String> {
        let host = self.host(textures);
        let sources = |path: &str| match path.strip_prefix("host::") {
            Some(name) => host.get(name).map(String::as_str),
            None => file(if path == "solver" { self.solver? } else { path }),
        };
        let roots: Vec<_> = self.roots.iter().map(String::as_str).collect();
        linker::link(&roots, &sources, &self.features)
            .map_err(|cause| Error::failure(format!("a shader does not link: {cause}")))
    }

    fn host(&self, textures: &Textures) -> BTreeMap<&'static str, String> {
        let mut modules = BTreeMap::<_, Writer>::new();
        for twins in &self.twins {
            modules.entry(twins.name).or_default().twins(twins);
        }
        for &reader in &self.tables {
            modules.entry("tables").or_default().reader(reader, textures);
        }
        for (name, value) in &self.constants {
            modules.entry("kernel").or_default().line(format_args!("const {name} = {value};"));
        }
        if let Some((array, item)) = self.changes {
            modules.entry("changes").or_default().store_changes(array, item);
        }
        let others = |name| self.twins.iter().copied().filter(move |twins| twins.name != name);
        modules.into_iter().map(|(name, writer)| (name, writer.finish(others(name)))).collect()
    }
}

fn file(module: &str) -> Option<&'static str> {
    FILES.get_file(module.strip_prefix("package::")?.replace("::", "/") + ".wgsl")?.contents_utf8()
}

/// The name that an enum's variant has as a file: `sample_edge` for `SampleEdge`.
pub(crate) fn snake_case(variant: impl Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
