//! Fresnel's formulas, for radio and for light.
//!
//! A lossy medium has the relative permittivity η = ε′ − jε″, and the index √η = n − jκ. The TE (s) wave has E at
//! right angles to the plane of incidence. The TM (p) wave is told by its H, so a conductor reflects (−1, +1).

use crate::math::complex::{Complex, Real};

/// What one boundary does to the amplitude of one polarisation.
#[derive(Clone, Copy)]
pub(crate) struct Boundary<T = f32> {
    /// r. The wave that enters is 1 + r.
    pub reflection: Complex<T>,
    /// 1 − r², in a form that does not cancel as r nears ±1.
    pub in_and_out: Complex<T>,
}

impl<T: Real> Boundary<T> {
    /// From the two media's admittances, or any common multiple of them.
    #[inline(always)]
    pub fn new(outside: Complex<T>, inside: Complex<T>) -> Self {
        let inverse = Complex::real(T::of(1.0)) / (outside + inside);
        let (outside, inside) = (outside * inverse, inside * inverse);
        Self { reflection: outside - inside, in_and_out: (outside * inside).scaled(T::of(4.0)) }
    }
}

/// √(η − sin²θ): the index times the cosine from the normal within the medium, for a ray at θ in air.
#[inline(always)]
pub(crate) fn normal_index<T: Real>(permittivity: Complex<T>, cosine: f32) -> Complex<T> {
    Complex::new(permittivity.re - T::of(1.0) + T::of(cosine * cosine), permittivity.im).lossy_root()
}

/// The boundaries that the TE and the TM wave meet as they come from air. `normal` is the `normal_index`.
#[inline(always)]
pub(crate) fn from_air<T: Real>(
    permittivity: Complex<T>,
    cosine: f32,
    normal: Complex<T>,
) -> [Boundary<T>; 2] {
    let cosine = T::of(cosine);
    [Boundary::new(Complex::real(cosine), normal), Boundary::new(permittivity.scaled(cosine), normal)]
}

/// r for the TE and the TM wave, off a half space of this index.
#[inline]
pub(crate) fn reflections(index: Complex, cosine: f32) -> [Complex; 2] {
    let permittivity = index * index;
    from_air(permittivity, cosine, normal_index(permittivity, cosine)).map(|boundary| boundary.reflection)
}
