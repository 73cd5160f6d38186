//! The ground under a straight line between two points.

use glam::DVec2;

/// A simplified profile strays from the ground by at most this many wavelengths, and this many Fresnel radii.
const STRAY_WAVELENGTHS: f64 = 0.5;
const STRAY_RADII: f64 = 0.02;

/// A point of a profile.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Post {
    /// From the line's start, on the level.
    pub distance: f64,
    /// The ground's over the line, or −∞ where there is none.
    pub height: f64,
    pub material: u32,
}

impl Post {
    pub fn point(&self) -> DVec2 {
        DVec2::new(self.distance, self.height)
    }
}

/// The places of the points, in order of x, that a string over them rests on. The first and the last are its ends.
pub(crate) fn taut_string(points: &[DVec2]) -> Vec<usize> {
    let mut string: Vec<usize> = Vec::new();
    for (place, point) in points.iter().enumerate().filter(|(_, point)| point.is_finite()) {
        while let [.., before, last] = string[..]
            && (points[last] - points[before]).perp_dot(point - points[before]) >= 0.0
        {
            string.pop();
        }
        string.push(place);
    }
    string
}

/// The places of the posts that matter to a wave (Douglas and Peucker, 1973). Each change of material is kept.
pub(crate) fn simplified(posts: &[Post], wavelength: f64) -> Vec<usize> {
    let (last, length) = (posts.len() - 1, posts[posts.len() - 1].distance);
    let kind = |post: &Post| (post.material, post.height.is_finite());
    let is_kept = |&place: &usize| {
        place == 0
            || place == last
            || [place - 1, place + 1].iter().any(|&other| kind(&posts[other]) != kind(&posts[place]))
    };
    let mut kept = Vec::from_iter((0..=last).filter(is_kept));
    let mut pending = Vec::from_iter(kept.windows(2).map(|two| (two[0], two[1])));
    while let Some((from, to)) = pending.pop() {
        let (start, end) = (posts[from], posts[to]);
        let slope = (end.height - start.height) / (end.distance - start.distance);
        let stray = |place: usize| {
            let Post { distance, height, .. } = posts[place];
            let radius = (wavelength * distance.min(length - distance)).sqrt();
            let allowed = (STRAY_WAVELENGTHS * wavelength).min(STRAY_RADII * radius);
            ((height - start.height - slope * (distance - start.distance)).abs() / allowed, place)
        };
        let strays = (from + 1..to).map(stray).filter(|&(stray, _)| stray > 1.0);
        if let Some((_, place)) = strays.max_by(|a, b| a.0.total_cmp(&b.0)) {
            kept.push(place);
            pending.extend([(from, place), (place, to)]);
        }
    }
    kept.sort_unstable();
    kept
}
