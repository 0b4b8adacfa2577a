//! The names from which this crate's choices are read. They are those that `serde` writes.

use std::str::FromStr;

use sysrisk_numerics::by_name;

use crate::{Adjustment, Error, Kernel, Normaliser, Scheme, Side, Ties, Verdict, Zone};

macro_rules! names {
    ($($choice:ident $kind:literal { $($name:literal => $variant:ident),* })*) => {$(
        #[doc = concat!("Reads one of", $(" `", $name, "`",)* ".")]
        impl FromStr for $choice {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                // A new variant without a name does not compile.
                let _ = |choice: Self| match choice { $(Self::$variant => (),)* };
                Ok(by_name($kind, text, [$(($name, Self::$variant)),*])?)
            }
        }
    )*};
}

names! {
    Adjustment "adjustment" { "holm" => Holm, "bonferroni" => Bonferroni, "none" => None }
    Kernel "kernel" { "bartlett" => Bartlett, "quadratic-spectral" => QuadraticSpectral }
    Normaliser "normaliser" { "null-centred" => NullCentred, "sample-variance" => SampleVariance }
    Scheme "scheme" { "rolling" => Rolling, "expanding" => Expanding, "fixed" => Fixed }
    Side "side" { "first" => First, "second" => Second }
    Ties "rule for ties" { "conservative" => Conservative, "random" => Random }
    Verdict "verdict" { "pass" => Pass, "reject" => Reject, "not-testable" => NotTestable }
    Zone "zone" { "green" => Green, "yellow" => Yellow, "red" => Red }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_displayed_can_be_read_and_a_wrong_name_gets_the_list() {
        assert_eq!(Adjustment::Holm.to_string().parse(), Ok(Adjustment::Holm));
        let shown = Verdict::NotTestable.to_string();
        assert_eq!(shown.parse(), Ok(Verdict::NotTestable));
        assert_eq!(
            "moving".parse::<Scheme>().unwrap_err().to_string(),
            "no scheme is called \"moving\"; choose from rolling, expanding, fixed"
        );
    }
}
