//! How far a cell's sum may be from what endless samples would give.
//!
//! Paths start in an evenly spread sequence, so the spread of single paths would overstate the
//! error several times. The samples are dealt out in turn to a few groups instead. Each group walks
//! the sequence from its own random start, so their sums are independent and their spread is unbiased.
//!
//! The first group's sum is the total less the others', which follow the totals in the film. All
//! are plain sums, so films still merge exactly.

use super::Film;

/// More groups give a steadier estimate, but a larger film and less evenly spread paths.
pub(crate) fn groups(cells: usize) -> u32 {
    if cells <= 1 << 22 { 5 } else { 3 }
}

impl Film {
    /// The standard error of a cell's sum over that sum. Its groups lie `stride` cells apart.
    pub fn noise(&self, cell: usize, groups: u32, stride: usize) -> f32 {
        let (total, count) = (self.sum(cell), f64::from(groups));
        if total == 0.0 {
            return 0.0;
        }
        let (mut first, mut squares) = (1.0, 0.0);
        for group in 1..groups as usize {
            let share = self.sum(cell + group * stride) / total;
            first -= share;
            squares += (share - 1.0 / count).powi(2);
        }
        ((squares + (first - 1.0 / count).powi(2)) * count / (count - 1.0)).sqrt() as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn noise(sums: [f32; 3]) -> f32 {
        let film = Film::new(3);
        for (group, sum) in (0..).zip(sums) {
            film.add(0, sum);
            if group > 0 {
                film.add(group, sum);
            }
        }
        film.noise(0, 3, 1)
    }

    #[test]
    fn it_is_the_standard_error_of_the_groups_mean() {
        assert!((noise([1.0, 2.0, 3.0]) - 0.5 / 3_f32.sqrt()).abs() < 1e-7);
        assert!(noise([4.0; 3]) < 1e-12);
        assert_eq!([[0.0; 3], [1e-20, 0.0, 0.0], [0.0, 0.0, 7.0]].map(noise), [0.0, 1.0, 1.0]);
    }
}
