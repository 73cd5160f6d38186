//! How textures are stored.

constants! {
    // How a texture's texels are stored, and what lies beyond its sides.
    TEXELS_SRGB = 0;
    TEXELS_LINEAR = 1;
    TEXELS_FLOAT = 2;
    WRAP_REPEAT = 0;
    WRAP_CLAMP = 1;
    WRAP_MIRROR = 2;

    /// The words before a texture's rows: its width, height, format and two wrapping modes, 1 if it is
    /// not filtered, and the three columns of its transform.
    TEXTURE_HEADER = 12;
}

/// IEC 61966-2-1.
pub(crate) fn decode_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}
