//! The names by which settings are shown and parsed.

/// Gives a fieldless enum `ALL`, `name`, `Display` and `FromStr`.
macro_rules! named {
    ($type:ident, $what:literal: $($variant:ident $name:literal,)*) => {
        impl $type {
            #[doc = concat!("Every ", $what, ".")]
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name, one of
            #[doc = concat!($("`", $name, "` ",)*)]
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = crate::Error;

            fn from_str(text: &str) -> Result<Self, crate::Error> {
                let choices = Self::ALL.iter().map(|&value| (value.name(), value));
                Ok(sysrisk_numerics::by_name($what, text, choices)?)
            }
        }
    };
}

pub(crate) use named;
