//! Central differences in the shape of a pair's law.

use sysrisk_models::PairLaw;

/// For the pair's ν and the market's own two shape parameters: something made from the law with
/// that parameter a little lower and a little higher, and the gap. None for one that the law lacks.
#[derive(Debug, Clone)]
pub(super) struct Steps<T>([Option<([T; 2], f64)>; 3]);

impl<T> Steps<T> {
    /// No parameter moves.
    pub(super) const NONE: Self = Self([None, None, None]);

    pub(super) fn new(law: &PairLaw, make: impl Fn(&PairLaw) -> T) -> Self {
        Self(std::array::from_fn(|index| {
            let (laws, gap) = law.neighbours(index)?;
            Some((laws.each_ref().map(&make), gap))
        }))
    }

    /// The derivatives of `function` in the three parameters.
    pub(super) fn slopes(&self, function: impl Fn(&T) -> f64) -> [f64; 3] {
        self.0.each_ref().map(|step| {
            step.as_ref().map_or(0.0, |([below, above], gap)| {
                (function(above) - function(below)) / gap
            })
        })
    }
}

/// The derivatives in the means, the volatilities and the correlation, then those in the shape.
pub(super) const fn joined([a, b, c, d, e]: [f64; 5], [f, g, h]: [f64; 3]) -> [f64; 8] {
    [a, b, c, d, e, f, g, h]
}
