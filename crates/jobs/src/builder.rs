//! The methods by which settings are chained.

/// Gives a struct of settings a method for each field that is listed.
///
/// `window in schedule: usize` sets `self.schedule.window`. An optional field takes the bare
/// value. Those under `into` take what converts, such as `&str`; those under `lists` any sequence.
macro_rules! setters {
    (
        $settings:ty { $($plain:ident $(in $plain_part:ident)?: $plain_type:ty),* $(,)? }
        $(into { $($into:ident: $into_type:ty),* $(,)? })?
        $(lists { $($list:ident: $item:ty),* $(,)? })?
    ) => {
        impl $settings {
            $(
                #[doc = concat!("Sets `", $(stringify!($plain_part), ".",)? stringify!($plain), "`.")]
                #[must_use]
                pub fn $plain(mut self, $plain: $plain_type) -> Self {
                    self$(.$plain_part)?.$plain = $plain.into();
                    self
                }
            )*
            $($(
                #[doc = concat!("Sets `", stringify!($into), "`.")]
                #[must_use]
                pub fn $into(mut self, $into: impl Into<$into_type>) -> Self {
                    let value: $into_type = $into.into();
                    self.$into = value.into();
                    self
                }
            )*)?
            $($(
                #[doc = concat!("Sets `", stringify!($list), "`.")]
                #[must_use]
                pub fn $list(mut self, $list: impl IntoIterator<Item: Into<$item>>) -> Self {
                    self.$list = $list.into_iter().map(Into::into).collect();
                    self
                }
            )*)?
        }
    };
}

pub(crate) use setters;
