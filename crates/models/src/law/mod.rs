//! The laws of standardised returns. Each has mean 0 and variance 1.
//!
//! A law is one file that implements [`Family`], and one line in the list below.

mod family;
mod innovation;
pub(crate) mod normal;
pub(crate) mod skew;
pub(crate) mod student;

pub(crate) use self::family::{Elliptical, Family, NO_SHAPE, Shape, ShapeParameter, Tails};
pub use self::innovation::Innovation;

/// Defines [`Law`], [`Member`] and the two macros that reach a law's own type. `$d` is `$`.
macro_rules! laws {
    ($d:tt $($(#[$doc:meta])* $variant:ident $name:literal $file:ident::$family:ident,)*) => {
        /// A family of laws for standardised returns. It displays and parses as its name.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Law {
            $($(#[$doc])* #[cfg_attr(feature = "serde", serde(rename = $name))] $variant,)*
        }

        crate::names::named!(Law, "law": $($variant $name,)*);

        /// A law with its shape.
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub(crate) enum Member {
            $($variant($file::$family),)*
        }

        impl Member {
            fn new(law: Law, shape: Shape) -> Result<Self, crate::Error> {
                match law {
                    $(Law::$variant => Family::new(shape).map(Self::$variant),)*
                }
            }

            #[inline]
            const fn law(&self) -> Law {
                match self {
                    $(Self::$variant(_) => Law::$variant,)*
                }
            }
        }

        /// Evaluates the body with the given name standing for a [`Law`]'s [`Family`].
        macro_rules! with_family {
            ($d law:expr, |$d alias:ident| $d body:expr) => {
                match $d law {
                    $(crate::Law::$variant => {
                        type $d alias = crate::law::$file::$family;
                        $d body
                    })*
                }
            };
        }

        /// Evaluates the body with the given name bound to the law inside a [`Member`].
        macro_rules! with_member {
            ($d member:expr, |$d law:ident| $d body:expr) => {
                match $d member {
                    $(crate::law::Member::$variant($d law) => $d body,)*
                }
            };
        }

        pub(crate) use {with_family, with_member};
    };
}

laws! {$
    /// The normal law.
    Normal "normal" normal::Normal,
    /// Student's t, with ν degrees of freedom.
    StudentT "t" student::UnitT,
    /// Fernández and Steel's skewed t, with ν degrees of freedom and asymmetry ξ.
    SkewT "skew-t" skew::SkewT,
}

impl Law {
    /// The names of its shape parameters, in the order that [`Innovation::new`] takes their values.
    pub fn parameters(self) -> impl Iterator<Item = crate::Parameter> {
        self.shapes().iter().map(|shape| shape.parameter)
    }

    /// Whether several series can share it, as they do the normal and t laws. Under any other law a
    /// pair is [`skewed`](crate::PairForecast::skewed).
    pub const fn is_elliptical(self) -> bool {
        self.margin_of().is_some()
    }

    /// Its shape parameters.
    #[inline]
    pub(crate) const fn shapes(self) -> &'static [ShapeParameter] {
        with_family!(self, |F| F::SHAPES)
    }

    /// The joint law of which it is the margin, if there is one.
    #[inline]
    pub(crate) const fn margin_of(self) -> Option<Elliptical> {
        with_family!(self, |F| F::MARGIN_OF)
    }

    /// The shape at which a search starts.
    pub(crate) fn start(self, tails: Tails) -> Shape {
        std::array::from_fn(|index| match self.shapes().get(index) {
            Some(shape) => shape.starts[tails as usize],
            None => NO_SHAPE[index],
        })
    }
}

impl Elliptical {
    /// `nu`, if this law has degrees of freedom.
    #[inline(always)]
    pub(crate) const fn degrees(self, nu: f64) -> Option<f64> {
        match self {
            Self::Normal => None,
            Self::StudentT => Some(nu),
        }
    }

    /// Its margin.
    pub(crate) const fn law(self) -> Law {
        match self {
            Self::Normal => Law::Normal,
            Self::StudentT => Law::StudentT,
        }
    }
}
