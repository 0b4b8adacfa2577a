//! Ranks and their correlation, in whole numbers so that a limit is met or missed exactly.

/// Spearman's correlation as its three sums. Tied values share their mean rank.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RankCorrelation {
    cross: i128,
    squares: [i128; 2],
}

impl RankCorrelation {
    /// Of two series of one length; `None` if either is constant.
    pub(crate) fn new(first: &[f64], second: &[f64]) -> Option<Self> {
        let [first, second] = [first, second].map(centred_ranks);
        let product = |a: &[i128], b: &[i128]| a.iter().zip(b).map(|(a, b)| a * b).sum();
        let squares = [product(&first, &first), product(&second, &second)];
        let cross = product(&first, &second);
        (!squares.contains(&0)).then_some(Self { cross, squares })
    }

    pub(crate) fn get(self) -> f64 {
        self.cross as f64 / (self.squares[0] as f64 * self.squares[1] as f64).sqrt()
    }

    /// How it compares with a positive number of hundredths, for up to 100,000 values.
    pub(crate) fn against(self, hundredths: i128) -> std::cmp::Ordering {
        let signed_square = (100 * self.cross) * (100 * self.cross).abs();
        signed_square.cmp(&(hundredths * hundredths * self.squares[0] * self.squares[1]))
    }
}

/// Twice each value's distance from the middle rank.
fn centred_ranks(values: &[f64]) -> Vec<i128> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&i, &j| values[i].total_cmp(&values[j]));
    let (mut ranks, mut below) = (vec![0; values.len()], 0);
    for tied in order.chunk_by(|&i, &j| values[i] == values[j]) {
        let rank = (2 * below + tied.len()) as i128 - values.len() as i128;
        tied.iter().for_each(|&index| ranks[index] = rank);
        below += tied.len();
    }
    ranks
}
