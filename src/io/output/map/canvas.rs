//! Anti-aliased drawing. Pixel (x, y) covers x..x + 1 and y..y + 1, and y grows downwards.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};
use glam::{DVec2, IVec2};
use image::{Rgb, RgbImage};

pub(super) type Colour = [u8; 3];

pub(super) const PAPER: Colour = [255, 255, 255];
pub(super) const INK: Colour = [24, 24, 28];

/// Text sizes, in pixels.
pub(super) const SMALL: f32 = 18.0;
pub(super) const MEDIUM: f32 = 21.0;
pub(super) const LARGE: f32 = 30.0;

/// The height of the font's digits over its size.
const DIGIT_HEIGHT: f64 = 0.62;

static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT).expect("the embedded font is valid")
});

/// A block of whole pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rect {
    pub corner: IVec2,
    pub size: IVec2,
}

impl Rect {
    pub fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { corner: IVec2::new(x, y), size: IVec2::new(width, height) }
    }

    /// The first column and row beyond the block.
    pub fn end(self) -> IVec2 {
        self.corner + self.size
    }

    pub fn centre(self) -> IVec2 {
        self.corner + self.size / 2
    }
}

/// How text lies about its anchor, which is level with the middle of its digits.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and turned to read upwards.
    Upwards,
}

pub(super) struct Canvas(RgbImage);

impl Canvas {
    pub fn new(size: IVec2) -> Self {
        Self(RgbImage::from_pixel(size.x as u32, size.y as u32, Rgb(PAPER)))
    }

    pub fn into_image(self) -> RgbImage {
        self.0
    }

    /// Mixes `colour` into a pixel, if the canvas has it.
    pub fn blend(&mut self, pixel: IVec2, colour: Colour, opacity: f64) {
        // A negative coordinate wraps round to one beyond the canvas.
        if let Some(Rgb(old)) = self.0.get_pixel_mut_checked(pixel.x as u32, pixel.y as u32) {
            for (old, new) in old.iter_mut().zip(colour) {
                let change = (f64::from(new) - f64::from(*old)) * opacity.clamp(0.0, 1.0);
                *old = (f64::from(*old) + change).round() as u8;
            }
        }
    }

    /// Colours each pixel of `area` by its offset from the corner.
    pub fn paint(&mut self, area: Rect, colour: impl Fn(IVec2) -> Colour) {
        for offset in pixels(IVec2::ZERO, area.size) {
            self.blend(area.corner + offset, colour(offset), 1.0);
        }
    }

    pub fn fill(&mut self, area: Rect, colour: Colour) {
        self.paint(area, |_| colour);
    }

    /// Draws a line just outside `area`.
    pub fn frame(&mut self, area: Rect) {
        let (start, end, size) = (area.corner - 1, area.end(), area.size + 2);
        self.fill(Rect::new(start.x, start.y, size.x, 1), INK);
        self.fill(Rect::new(start.x, end.y, size.x, 1), INK);
        self.fill(Rect::new(start.x, start.y, 1, size.y), INK);
        self.fill(Rect::new(end.x, start.y, 1, size.y), INK);
    }

    pub fn disc(&mut self, centre: DVec2, radius: f64, colour: Colour) {
        let (start, end) = ((centre - radius).floor(), (centre + radius).ceil());
        for pixel in pixels(start.as_ivec2(), end.as_ivec2()) {
            let distance = (pixel.as_dvec2() + 0.5).distance(centre);
            self.blend(pixel, colour, radius + 0.5 - distance);
        }
    }

    /// With round ends.
    pub fn line(&mut self, [start, end]: [DVec2; 2], width: f64, colour: Colour, opacity: f64) {
        let (span, reach) = (end - start, width / 2.0 + 0.5);
        let (low, high) = ((start.min(end) - reach).floor(), (start.max(end) + reach).ceil());
        for pixel in pixels(low.as_ivec2(), high.as_ivec2()) {
            let offset = pixel.as_dvec2() + 0.5 - start;
            let along = offset.dot(span) / span.length_squared().max(f64::MIN_POSITIVE);
            let covered = reach - offset.distance(span * along.clamp(0.0, 1.0));
            if covered > 0.0 {
                self.blend(pixel, colour, opacity * covered.min(1.0));
            }
        }
    }

    pub fn text(&mut self, text: &str, anchor: IVec2, align: Align, size: f32, colour: Colour) {
        let (glyphs, width) = set_line(text, size);
        let start = match align {
            Align::Left => 0,
            Align::Centre | Align::Upwards => -width / 2,
            Align::Right => -width,
        };
        let baseline = (f64::from(size) * DIGIT_HEIGHT / 2.0).round() as i32;
        for outline in glyphs.into_iter().filter_map(|glyph| FONT.outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            let corner = IVec2::new(start + corner.x as i32, baseline + corner.y as i32);
            outline.draw(|x, y, covered| {
                let offset = corner + IVec2::new(x as i32, y as i32);
                let offset = if align == Align::Upwards { -offset.perp() } else { offset };
                // The font's strokes are thinner than a pixel, and would look faint unaided.
                self.blend(anchor + offset, colour, f64::from(covered).powf(0.65));
            });
        }
    }
}

/// The pixels from `start` up to, but without, `end`, row by row.
pub(super) fn pixels(start: IVec2, end: IVec2) -> impl Iterator<Item = IVec2> {
    (start.y..end.y).flat_map(move |y| (start.x..end.x).map(move |x| IVec2::new(x, y)))
}

pub(super) fn text_width(text: &str, size: f32) -> i32 {
    set_line(text, size).1
}

/// The glyphs of `text` on a baseline from the origin, and their width.
fn set_line(text: &str, size: f32) -> (Vec<Glyph>, i32) {
    let font = FONT.as_scaled(size);
    let mut glyphs: Vec<Glyph> = Vec::new();
    let mut x = 0.0;
    for id in text.chars().map(|character| font.glyph_id(character)) {
        x += glyphs.last().map_or(0.0, |previous| font.kern(previous.id, id));
        glyphs.push(id.with_scale_and_position(size, point(x, 0.0)));
        x += font.h_advance(id);
    }
    (glyphs, x.round() as i32)
}
