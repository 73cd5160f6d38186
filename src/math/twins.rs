//! The records that both back ends read and write, byte for byte.
//!
//! Each has a WGSL twin in `shaders/`, and a test compares their fields, offsets and sizes.
//! A field whose name starts with `_` is padding that WGSL adds by itself.

/// Declares plain records, and lists their fields for the layout test.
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
        )*

        #[cfg(test)]
        pub(crate) fn records() -> Vec<crate::math::twins::Record> {
            vec![$(crate::math::twins::Record {
                name: stringify!($name),
                size: size_of::<$name>(),
                fields: vec![$((stringify!($field), std::mem::offset_of!($name, $field))),*],
            }),*]
        }
    };
}

/// Declares integer constants, and hands the same ones to the shaders.
macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        $($(#[$doc])* pub(crate) const $name: u32 = $value;)*
        pub(crate) const CONSTANTS: &[(&str, u32)] = &[$((stringify!($name), $name)),*];
    };
}

#[cfg(test)]
pub(crate) struct Record {
    pub name: &'static str,
    pub size: usize,
    pub fields: Vec<(&'static str, usize)>,
}
