//! The order in which the CPU takes a batch's samples. The film is exact, so it cannot change the result.

use super::records::Setup;

/// Pixel by pixel along the rows, where `source` scatters them: neighbours share what is in the caches.
pub(super) struct Order {
    /// Some have no sample, where the batch holds part of a pass.
    pub steps: u32,
    count: u32,
    pixels: u64,
    passes: u32,
    /// Modulo `pixels`, these two undo what `source` does to a sample's number.
    factor: u64,
    offset: u64,
}

impl Order {
    pub fn new(setup: &Setup, count: u32) -> Self {
        let pixels = setup.columns * setup.rows;
        if setup.camera == 0 || count < pixels / 16 {
            return Self { steps: count, count, pixels: 1, passes: count, factor: 0, offset: 0 };
        }
        let (passes, stride, pixels) = (count.div_ceil(pixels), u64::from(setup.stride), u64::from(pixels));
        // The stride is 1, or a prime that does not divide the pixels.
        let inverse =
            (0..stride).map(|times| times * pixels + 1).find(|sum| sum % stride == 0).unwrap_or(1) / stride;
        let factor = inverse * inverse % pixels * inverse % pixels;
        let offset = pixels - (u64::from(setup.first_pixel) + u64::from(setup.scramble.w)) % pixels;
        Self { steps: pixels as u32 * passes, count, pixels, passes, factor, offset }
    }

    pub fn sample(&self, step: u32) -> Option<u32> {
        let (pixel, pass) = (u64::from(step / self.passes), u64::from(step % self.passes));
        let number = (pixel * self.factor + self.offset) % self.pixels + pass * self.pixels;
        (step < self.steps && number < u64::from(self.count)).then_some(number as u32)
    }
}

#[cfg(test)]
mod tests {
    use glam::UVec4;

    use super::*;

    #[test]
    fn each_sample_comes_once_and_pixels_come_in_order() {
        let (scramble, pixels) = (UVec4::splat(0xfedc_ba98), 35 * 20);
        let setup = Setup {
            camera: 1,
            columns: 35,
            rows: 20,
            stride: 157,
            first_pixel: 123,
            scramble,
            ..Default::default()
        };
        for count in [1, 40, 50, 700, 1401, 2100] {
            let order = Order::new(&setup, count);
            let mut numbers = Vec::from_iter((0..order.steps + 9).filter_map(|step| order.sample(step)));
            let pixel = |number: &u32| {
                (0..3).fold((123 + number + scramble.w % pixels) % pixels, |at, _| at * 157 % pixels)
            };
            assert!(count <= 40 || numbers.iter().map(pixel).is_sorted(), "{count}");
            numbers.sort();
            assert_eq!(numbers, Vec::from_iter(0..count));
        }
    }
}
