//! The names of an option's values, as a user types them.

/// Gives a fieldless enum `Display` and, whatever the letter case, `FromStr`.
macro_rules! named {
    ($type:ty { $($variant:ident = $name:literal),+ $(,)? }) => {
        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $name,)+
                })
            }
        }

        impl std::str::FromStr for $type {
            type Err = crate::Error;

            #[doc = concat!("Reads one of:", $(" `", $name, "`",)+ ".")]
            fn from_str(text: &str) -> Result<Self, Self::Err> {
                $(if text.trim().eq_ignore_ascii_case($name) {
                    return Ok(Self::$variant);
                })+
                Err(crate::Error::Name { text: text.to_owned(), names: &[$($name),+] })
            }
        }
    };
}

pub(crate) use named;
