//! Rewrites a kernel to read some of its arrays from textures, laid out as `table` describes.
//!
//! The array `name` becomes a texture and a function, and each `name[index]` a call. So a shader may
//! only index such an array: it may not take an item's address, or use the name for anything else.

use wgpu::naga::{ArraySize, Handle, Module, Scalar, ScalarKind, Type, TypeInner};

use super::table::Packing;

/// The arrays that are in textures.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Textures {
    pub bindings: Vec<u32>,
    /// Whether they are bound as storage textures, which have no levels to look up.
    pub storage: bool,
}

/// `module` is `source`, parsed. Bindings that it does not declare are passed over.
pub(super) fn rewrite(source: &str, module: &Module, textures: &Textures) -> String {
    let mut code: String =
        source.lines().flat_map(|line| [line.split("//").next().unwrap_or(line), "\n"]).collect();
    for (_, global) in module.global_variables.iter() {
        let (Some(name), Some(place)) = (&global.name, &global.binding) else { continue };
        if textures.bindings.contains(&place.binding)
            && let TypeInner::Array { base, stride, .. } = module.types[global.ty].inner
        {
            let declaration = format!("@binding({}) ", place.binding);
            let others = code.split_inclusive('\n').filter(|line| !line.contains(&declaration));
            code = with_calls(&others.collect::<String>(), name);
            let packing = Packing::of(stride);
            let (kind, level) = match (textures.storage, packing.texel_words) {
                (false, _) => ("texture_2d<u32>", ", 0"),
                (true, 4) => ("texture_storage_2d<rgba32uint, read>", ""),
                (true, _) => ("texture_storage_2d<r32uint, read>", ""),
            };
            code += &format!("@group(0) {declaration}var {name}_texels: {kind};\n");
            code += &reader(module, name, base, &packing, level);
        }
    }
    code
}

/// Turns each `name[index]` that is not a field into `name_item(u32(index))`.
fn with_calls(code: &str, name: &str) -> String {
    let mut result = String::with_capacity(code.len());
    // What ends each open bracket.
    let mut closers = Vec::new();
    for letter in code.chars() {
        match letter {
            '[' => {
                let joins = |before: char| before.is_alphanumeric() || "_.".contains(before);
                let indexes = result.strip_suffix(name).is_some_and(|before| !before.ends_with(joins));
                result += if indexes { "_item(u32(" } else { "[" };
                closers.push(if indexes { "))" } else { "]" });
            }
            ']' => result += closers.pop().unwrap_or("]"),
            _ => result.push(letter),
        }
    }
    result
}

/// The function that reads an item. The driver drops the texels that its caller has no use for.
fn reader(module: &Module, name: &str, item: Handle<Type>, packing: &Packing, level: &str) -> String {
    let Packing { item_texels, row_items, .. } = packing;
    let (kind, mask, shift) = (type_name(module, item), row_items - 1, row_items.ilog2());
    let load =
        |texel| format!("let t{texel} = textureLoad({name}_texels, place + vec2u({texel}u, 0u){level});\n");
    let loads: String = (0..*item_texels).map(load).collect();
    format!(
        "fn {name}_item(index: u32) -> {kind} {{\n\
         let place = vec2u((index & {mask}u) * {item_texels}u, index >> {shift}u);\n\
         {loads}return {};\n}}\n",
        value(module, item, 0, packing)
    )
}

/// The expression for a value that starts `offset` bytes into the item.
fn value(module: &Module, kind: Handle<Type>, offset: u32, packing: &Packing) -> String {
    let word = |scalar, offset: u32| {
        let (texel, lane) = (offset / 4 / packing.texel_words, offset / 4 % packing.texel_words);
        format!("bitcast<{}>(t{texel}[{lane}])", scalar_name(scalar))
    };
    let parts: Vec<_> = match &module.types[kind].inner {
        &TypeInner::Scalar(scalar) => return word(scalar, offset),
        &TypeInner::Vector { size, scalar } => {
            (0..size as u32).map(|lane| word(scalar, offset + 4 * lane)).collect()
        }
        &TypeInner::Array { base, size: ArraySize::Constant(count), stride } => {
            (0..count.get()).map(|index| value(module, base, offset + index * stride, packing)).collect()
        }
        TypeInner::Struct { members, .. } => {
            members.iter().map(|member| value(module, member.ty, offset + member.offset, packing)).collect()
        }
        other => unreachable!("a scene's records hold no {other:?}"),
    };
    format!("{}({})", type_name(module, kind), parts.join(", "))
}

fn type_name(module: &Module, kind: Handle<Type>) -> String {
    match module.types[kind].inner {
        TypeInner::Scalar(scalar) => scalar_name(scalar).to_owned(),
        TypeInner::Vector { size, scalar } => format!("vec{}<{}>", size as u32, scalar_name(scalar)),
        TypeInner::Array { .. } => "array".to_owned(),
        _ => module.types[kind].name.clone().unwrap_or_default(),
    }
}

fn scalar_name(scalar: Scalar) -> &'static str {
    match scalar.kind {
        ScalarKind::Float => "f32",
        ScalarKind::Sint => "i32",
        _ => "u32",
    }
}

#[test]
fn only_the_array_itself_is_called() {
    assert_eq!(
        with_calls("planes[a[planes[0].b]].sides[1] + scan.planes[i] + my_planes[j]", "planes"),
        "planes_item(u32(a[planes_item(u32(0)).b])).sides[1] + scan.planes[i] + my_planes[j]"
    );
}
