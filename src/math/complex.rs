//! Complex numbers, of one real or of four lanes of them.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use bytemuck::{Pod, Zeroable};
use glam::Vec4;

use super::elementary::from_turns;

/// A real number, or one in each lane.
pub(crate) trait Real:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    fn of(value: f32) -> Self;
    fn root(self) -> Self;
    fn size(self) -> Self;
    fn at_least(self, least: f32) -> Self;
    /// `first` where this is not negative, and else `second`.
    fn choose(self, first: Self, second: Self) -> Self;
}

impl Real for f32 {
    #[inline(always)]
    fn of(value: f32) -> Self {
        value
    }
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
    #[inline(always)]
    fn size(self) -> Self {
        self.abs()
    }
    #[inline(always)]
    fn at_least(self, least: f32) -> Self {
        self.max(least)
    }
    #[inline(always)]
    fn choose(self, first: Self, second: Self) -> Self {
        if self >= 0.0 { first } else { second }
    }
}

impl Real for Vec4 {
    fn of(value: f32) -> Self {
        Self::splat(value)
    }
    fn root(self) -> Self {
        self.map(f32::sqrt)
    }
    fn size(self) -> Self {
        self.abs()
    }
    fn at_least(self, least: f32) -> Self {
        self.max(Self::splat(least))
    }
    fn choose(self, first: Self, second: Self) -> Self {
        Self::select(self.cmpge(Self::ZERO), first, second)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Zeroable)]
#[repr(C)]
pub(crate) struct Complex<T = f32> {
    pub re: T,
    pub im: T,
}

// SAFETY: two floats side by side have no padding, and any bits are a value. Deriving refuses generics.
unsafe impl Pod for Complex {}

impl Complex {
    pub const ZERO: Self = Self::new(0.0, 0.0);
    pub const ONE: Self = Self::new(1.0, 0.0);

    /// exp(j 2π `turns`).
    #[inline(always)]
    pub fn turned(turns: f32) -> Self {
        let point = from_turns(turns);
        Self::new(point.x, point.y)
    }

    /// exp(−j `phase`): what a wave gains by running that many radians.
    #[inline(always)]
    pub fn delay(phase: f32) -> Self {
        Self::turned(-phase * (1.0 / std::f32::consts::TAU))
    }
}

impl<T: Real> Complex<T> {
    #[inline(always)]
    pub const fn new(re: T, im: T) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    pub fn real(re: T) -> Self {
        Self::new(re, T::of(0.0))
    }

    #[inline(always)]
    pub fn conjugate(self) -> Self {
        Self::new(self.re, -self.im)
    }

    /// |z|².
    #[inline(always)]
    pub fn power(self) -> T {
        self.re * self.re + self.im * self.im
    }

    #[inline(always)]
    pub fn scaled(self, by: T) -> Self {
        Self::new(self.re * by, self.im * by)
    }

    /// The root with a non-negative real part, and a non-positive imaginary one, as losses need.
    #[inline(always)]
    pub fn lossy_root(self) -> Self {
        let large = (T::of(0.5) * (self.power().root() + self.re.size())).root();
        let small = T::of(0.5) * self.im.size() / large.at_least(1e-18);
        Self::new(self.re.choose(large, small), -self.re.choose(small, large))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $(, $assign:ident $assign_method:ident)?: |$a:ident, $b:ident| $body:expr;)*) => {$(
        impl<T: Real> $name for Complex<T> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $body
            }
        }

        $(impl<T: Real> $assign for Complex<T> {
            #[inline(always)]
            fn $assign_method(&mut self, other: Self) {
                *self = self.$method(other);
            }
        })?
    )*};
}

operators! {
    Add add, AddAssign add_assign: |a, b| Complex::new(a.re + b.re, a.im + b.im);
    Sub sub, SubAssign sub_assign: |a, b| Complex::new(a.re - b.re, a.im - b.im);
    Mul mul, MulAssign mul_assign: |a, b| Complex::new(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
    // Division by zero gives zero.
    Div div: |a, b| (a * b.conjugate()).scaled(T::of(1.0) / b.power().at_least(1e-37));
}

impl<T: Real> Neg for Complex<T> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}

impl Mul<Complex> for f32 {
    type Output = Complex;
    #[inline(always)]
    fn mul(self, number: Complex) -> Complex {
        number.scaled(self)
    }
}
