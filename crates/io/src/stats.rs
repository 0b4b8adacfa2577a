//! The little arithmetic that looking at a series needs.

pub(crate) fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// Whether values stay near the one before, as prices do and returns do not.
pub(crate) fn are_levels(values: &[f64]) -> bool {
    let known: Vec<f64> = values
        .iter()
        .copied()
        .filter(|value| value.abs() > 0.0)
        .collect();
    let step = median(
        known
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).abs())
            .collect(),
    );
    let size = median(known.iter().map(|value| value.abs()).collect());
    known.len() >= 20 && step.zip(size).is_some_and(|(step, size)| step < 0.2 * size)
}
