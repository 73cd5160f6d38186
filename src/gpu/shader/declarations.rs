//! Writes the modules `host::*`: WGSL for what is declared in Rust.

use std::fmt::Write;

use crate::gpu::table::{Packing, Textures};
use crate::math::twins::{Kind, Scalar, Shape, Twin, Twins, Value};

/// An array of the scene, which shaders read by calling `host::tables::<name>(index)`.
#[derive(Clone, Copy)]
pub(crate) struct Reader {
    pub binding: u32,
    name: &'static str,
    item: Kind,
}

impl Reader {
    pub const fn of<T: Twin>(binding: u32, name: &'static str) -> Self {
        Self { binding, name, item: T::KIND }
    }
}

/// One module's text, and the records that it names.
#[derive(Default)]
pub(super) struct Writer {
    code: String,
    records: Vec<&'static str>,
}

impl Writer {
    pub fn line(&mut self, line: impl std::fmt::Display) {
        writeln!(self.code, "{line}").expect("a string takes any text");
    }

    /// With imports of the records that it has from `others`.
    pub fn finish<'a>(mut self, others: impl Iterator<Item = &'a Twins>) -> String {
        for twins in others {
            for kind in twins.records.iter().copied().flatten() {
                if let Shape::Record(name, _) = kind.shape
                    && self.records.contains(&name)
                {
                    self.line(format_args!("import host::{}::{name};", twins.name));
                }
            }
        }
        self.code
    }

    pub fn twins(&mut self, twins: &Twins) {
        twins.constants.iter().copied().flatten().for_each(|&(name, value)| self.constant(name, value));
        twins.records.iter().copied().flatten().for_each(|&kind| self.record(kind));
    }

    pub fn constant(&mut self, name: &str, value: &dyn Value) {
        let words: Vec<u32> = bytemuck::pod_collect_to_vec(value.bytes());
        let value = self.value(value.kind(), 0, &|scalar, word| match scalar {
            Scalar::Float => format!("{:?}f", f32::from_bits(words[word as usize])),
            Scalar::Signed => format!("{}i", words[word as usize].cast_signed()),
            Scalar::Unsigned => format!("{}u", words[word as usize]),
        });
        self.line(format_args!("const {name} = {value};"));
    }

    fn record(&mut self, kind: Kind) {
        let Shape::Record(name, members) = kind.shape else { return };
        let members: Vec<_> = members.iter().filter(|member| !member.is_padding()).collect();
        let ends = members.iter().skip(1).map(|member| member.offset).chain([kind.size]);
        self.line(format_args!("struct {name} {{"));
        for (member, end) in members.iter().zip(ends) {
            let type_name = self.type_name(member.kind);
            self.line(format_args!("    @size({}) {}: {type_name},", end - member.offset, member.name));
        }
        self.line("}");
    }

    /// The driver drops the words of an item that the caller has no use for.
    pub fn reader(&mut self, Reader { binding, name, item }: Reader, textures: &Textures) {
        let (place, kind) = (format!("@group(0) @binding({binding})"), self.type_name(item));
        if !textures.bindings.contains(&binding) {
            self.line(format_args!("{place} var<storage> {name}_items: array<{kind}>;"));
            return self
                .line(format_args!("fn {name}(index: u32) -> {kind} {{ return {name}_items[index]; }}"));
        }
        let Packing { texel_words, item_texels, row_items } = Packing::of(item.size);
        let (texture, level) = match (textures.storage, texel_words) {
            (false, _) => ("texture_2d<u32>", ", 0"),
            (true, 4) => ("texture_storage_2d<rgba32uint, read>", ""),
            (true, _) => ("texture_storage_2d<r32uint, read>", ""),
        };
        let (mask, shift) = (row_items - 1, row_items.ilog2());
        self.line(format_args!("{place} var {name}_texels: {texture};"));
        self.line(format_args!("fn {name}(index: u32) -> {kind} {{"));
        self.line(format_args!("let place = vec2u((index & {mask}u) * {item_texels}u, index >> {shift}u);"));
        for at in 0..item_texels {
            self.line(format_args!(
                "let t{at} = textureLoad({name}_texels, place + vec2u({at}u, 0u){level});"
            ));
        }
        let value = self.value(item, 0, &|scalar, word| {
            let scalar = match scalar {
                Scalar::Float => "f32",
                Scalar::Signed => "i32",
                Scalar::Unsigned => "u32",
            };
            format!("bitcast<{scalar}>(t{}[{}])", word / texel_words, word % texel_words)
        });
        self.line(format_args!("return {value};\n}}"));
    }

    /// `store_changes(index, before, after)`, which stores in `array[index]` each part of `after` that differs
    /// from `before`. A compiler drops the parts that the kernel never assigns, and their loads with them.
    pub fn store_changes(&mut self, array: &str, item: Kind) {
        let kind = self.type_name(item);
        self.line(format_args!("import {array} as stored;"));
        self.line(format_args!("fn store_changes(index: u32, before: {kind}, after: {kind}) {{"));
        self.store_part(item, "");
        self.line("}");
    }

    fn store_part(&mut self, kind: Kind, part: &str) {
        match kind.shape {
            Shape::Numbers(..) => {
                let bits = if kind.size == 4 { "u32".to_owned() } else { format!("vec{}u", kind.size / 4) };
                let differs = format!("bitcast<{bits}>(before{part}) != bitcast<{bits}>(after{part})");
                let any = if kind.size == 4 { "" } else { "any" };
                self.line(format_args!("if {any}({differs}) {{ stored[index]{part} = after{part}; }}"));
            }
            Shape::Array(&item) => {
                (0..kind.size / item.size).for_each(|at| self.store_part(item, &format!("{part}[{at}]")));
            }
            Shape::Record(_, members) => {
                for member in members.iter().filter(|member| !member.is_padding()) {
                    self.store_part(member.kind, &format!("{part}.{}", member.name));
                }
            }
        }
    }

    /// The expression for a value that starts at the word `first`, given that for each word.
    fn value(&mut self, kind: Kind, first: u32, word: &dyn Fn(Scalar, u32) -> String) -> String {
        let parts: Vec<_> = match kind.shape {
            Shape::Numbers(_, scalar) if kind.size == 4 => return word(scalar, first),
            Shape::Numbers(_, scalar) => (0..kind.size / 4).map(|lane| word(scalar, first + lane)).collect(),
            Shape::Array(&item) => (0..kind.size / item.size)
                .map(|index| self.value(item, first + index * item.size / 4, word))
                .collect(),
            Shape::Record(_, members) => (members.iter().filter(|member| !member.is_padding()))
                .map(|member| self.value(member.kind, first + member.offset / 4, word))
                .collect(),
        };
        format!("{}({})", self.type_name(kind), parts.join(", "))
    }

    fn type_name(&mut self, kind: Kind) -> String {
        match kind.shape {
            Shape::Numbers(name, _) => name.to_owned(),
            Shape::Array(&item) => format!("array<{}, {}>", self.type_name(item), kind.size / item.size),
            Shape::Record(name, _) => {
                self.records.push(name);
                name.to_owned()
            }
        }
    }
}
