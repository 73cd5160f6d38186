//! How a stored type and a live one turn into each other.
//!
//! The macros declare a stored type whose fields still have the live one's names. They name every
//! live field and variant, so a new one does not compile until it has a place in the file and in the
//! fingerprint. When a live type changes shape, keep the stored one and write its `Stores` by hand.

use glam::{DMat3, DVec2, DVec3, Vec2, Vec3, Vec4};

pub(in crate::film) trait Stores<Live> {
    fn freeze(live: &Live) -> Self;
    fn thaw(self) -> Live;
}

macro_rules! record {
    ($name:ident = $live:path { $($(#[$attribute:meta])* $field:ident: $type:ty),* $(,)? }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        pub(in crate::film) struct $name { $($(#[$attribute])* $field: $type),* }

        impl Stores<$live> for $name {
            fn freeze($live { $($field),* }: &$live) -> Self {
                Self { $($field: Stores::freeze($field)),* }
            }

            fn thaw(self) -> $live {
                $live { $($field: self.$field.thaw()),* }
            }
        }
    };
}

macro_rules! choice {
    ($name:ident = $live:path {
        $($variant:ident $(($value:ident: $inner:ty))? $({ $($field:ident: $type:ty),* })?),* $(,)?
    }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        pub(in crate::film) enum $name { $($variant $(($inner))? $({ $($field: $type),* })?),* }

        impl Stores<$live> for $name {
            fn freeze(live: &$live) -> Self {
                type Live = $live;
                match live {$(
                    Live::$variant $(($value))? $({ $($field),* })? =>
                        Self::$variant $((Stores::freeze($value)))? $({ $($field: Stores::freeze($field)),* })?
                ),*}
            }

            fn thaw(self) -> $live {
                type Live = $live;
                match self {$(
                    Self::$variant $(($value))? $({ $($field),* })? =>
                        Live::$variant $(($value.thaw()))? $({ $($field: $field.thaw()),* })?
                ),*}
            }
        }
    };
}

pub(in crate::film) use {choice, record};

macro_rules! as_they_are {
    ($($type:ty),*) => {$(
        impl Stores<$type> for $type {
            fn freeze(live: &$type) -> Self {
                live.clone()
            }

            fn thaw(self) -> $type {
                self
            }
        }
    )*};
}

as_they_are!(bool, u16, u32, u64, usize, f32, f64, (f64, f64), String);
as_they_are!(std::time::Duration, std::ops::Range<u64>, super::Fingerprint);

macro_rules! vectors {
    ($($live:ty = $stored:ty),*) => {$(
        impl Stores<$live> for $stored {
            fn freeze(live: &$live) -> Self {
                live.to_array()
            }

            fn thaw(self) -> $live {
                self.into()
            }
        }
    )*};
}

vectors!(DVec2 = [f64; 2], DVec3 = [f64; 3], Vec2 = [f32; 2], Vec3 = [f32; 3], Vec4 = [f32; 4]);

/// Zero is left out.
impl Stores<DVec3> for Option<[f64; 3]> {
    fn freeze(live: &DVec3) -> Self {
        (*live != DVec3::ZERO).then(|| live.to_array())
    }

    fn thaw(self) -> DVec3 {
        self.unwrap_or_default().into()
    }
}

impl Stores<DMat3> for [f64; 9] {
    fn freeze(live: &DMat3) -> Self {
        live.to_cols_array()
    }

    fn thaw(self) -> DMat3 {
        DMat3::from_cols_array(&self)
    }
}

impl<Live, Stored: Stores<Live>> Stores<Option<Live>> for Option<Stored> {
    fn freeze(live: &Option<Live>) -> Self {
        live.as_ref().map(Stored::freeze)
    }

    fn thaw(self) -> Option<Live> {
        self.map(Stored::thaw)
    }
}

impl<Live, Stored: Stores<Live>> Stores<Vec<Live>> for Vec<Stored> {
    fn freeze(live: &Vec<Live>) -> Self {
        live.iter().map(Stored::freeze).collect()
    }

    fn thaw(self) -> Vec<Live> {
        self.into_iter().map(Stored::thaw).collect()
    }
}

impl<Live, Stored: Stores<Live>, const N: usize> Stores<[Live; N]> for [Stored; N] {
    fn freeze(live: &[Live; N]) -> Self {
        live.each_ref().map(Stored::freeze)
    }

    fn thaw(self) -> [Live; N] {
        self.map(Stored::thaw)
    }
}
