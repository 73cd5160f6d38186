//! The records and constants that both back ends use.
//!
//! Each is declared once, in Rust, and `gpu::shader` writes its twin for the shaders. A field whose name
//! starts with `_` is padding.

use glam::{Mat4, UVec2, UVec4, Vec2, Vec3, Vec4};

use super::complex::Complex;

/// Declares plain records, and describes them in `RECORDS`.
macro_rules! records {
    ($($(#[$doc:meta])* struct $name:ident { $($(#[$field_doc:meta])* $field:ident: $kind:ty,)* })*) => {
        $(
            $(#[$doc])*
            #[repr(C)]
            #[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
            pub(crate) struct $name { $($(#[$field_doc])* pub $field: $kind,)* }

            // Derived, it would stop at arrays of 32.
            impl Default for $name {
                fn default() -> Self {
                    bytemuck::Zeroable::zeroed()
                }
            }

            impl $crate::math::twins::Twin for $name {
                const KIND: $crate::math::twins::Kind = $crate::math::twins::Kind {
                    size: size_of::<Self>() as u32,
                    shape: $crate::math::twins::Shape::Record(stringify!($name), &[$($crate::math::twins::Member {
                        name: stringify!($field),
                        offset: std::mem::offset_of!($name, $field) as u32,
                        kind: <$kind as $crate::math::twins::Twin>::KIND,
                    }),*]),
                };
            }
        )*

        pub(crate) const RECORDS: &[$crate::math::twins::Kind] = &[$(<$name as $crate::math::twins::Twin>::KIND),*];
    };
}

/// Declares constants, and lists them in `CONSTANTS`. One with no type is a `u32`.
macro_rules! constants {
    (@type) => { u32 };
    (@type $kind:ty) => { $kind };
    ($($(#[$doc:meta])* $name:ident $(: $kind:ty)? = $value:expr;)*) => {
        $($(#[$doc])* pub(crate) const $name: constants!(@type $($kind)?) = $value;)*
        pub(crate) const CONSTANTS: &[$crate::math::twins::Constant] = &[$((stringify!($name), &$name)),*];
    };
}

/// What one folder hands to the shaders, which import it from `host::<name>`.
pub(crate) struct Twins {
    pub name: &'static str,
    pub constants: &'static [&'static [Constant]],
    pub records: &'static [&'static [Kind]],
}

pub(crate) type Constant = (&'static str, &'static dyn Value);

/// A type that the shaders have too.
pub(crate) trait Twin {
    const KIND: Kind;
}

/// A value of such a type.
pub(crate) trait Value {
    fn kind(&self) -> Kind;
    fn bytes(&self) -> &[u8];
}

impl<T: Twin + bytemuck::Pod> Value for T {
    fn kind(&self) -> Kind {
        T::KIND
    }

    fn bytes(&self) -> &[u8] {
        bytemuck::bytes_of(self)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Kind {
    /// In bytes.
    pub size: u32,
    pub shape: Shape,
}

#[derive(Clone, Copy)]
pub(crate) enum Shape {
    /// A scalar, a vector or a matrix: its name in WGSL, and what it is made of.
    Numbers(&'static str, Scalar),
    Array(&'static Kind),
    Record(&'static str, &'static [Member]),
}

#[derive(Clone, Copy)]
pub(crate) enum Scalar {
    Float,
    Signed,
    Unsigned,
}

pub(crate) struct Member {
    pub name: &'static str,
    pub offset: u32,
    pub kind: Kind,
}

impl Member {
    pub fn is_padding(&self) -> bool {
        self.name.starts_with('_')
    }
}

macro_rules! numbers {
    ($($kind:ty => $name:literal $scalar:ident,)*) => {
        $(impl Twin for $kind {
            const KIND: Kind = Kind { size: size_of::<Self>() as u32, shape: Shape::Numbers($name, Scalar::$scalar) };
        })*
    };
}

numbers! {
    f32 => "f32" Float,
    i32 => "i32" Signed,
    u32 => "u32" Unsigned,
    Complex => "vec2f" Float,
    Vec2 => "vec2f" Float,
    Vec3 => "vec3f" Float,
    Vec4 => "vec4f" Float,
    UVec2 => "vec2u" Unsigned,
    UVec4 => "vec4u" Unsigned,
    Mat4 => "mat4x4f" Float,
}

impl<T: Twin, const N: usize> Twin for [T; N] {
    const KIND: Kind = Kind { size: size_of::<Self>() as u32, shape: Shape::Array(&T::KIND) };
}
