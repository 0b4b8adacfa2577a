//! Integrals over the market of the firm's law given the market, for a skewed pair.
//!
//! The market's range is cut into panels with 16 Gauss–Legendre nodes each, on which its density
//! integrates exactly. Their nodes serve every firm return y and correlation ρ. The firm's
//! conditional cdf is a step near x = y/ρ, which sharpens as |ρ| nears 1, so a panel that is too wide
//! for the step is halved on the spot.

use std::sync::Arc;

use sysrisk_models::Innovation;
use sysrisk_numerics::quadrature::gauss_legendre_nodes;

use super::residual::Residual;

/// The error allowed to a panel, and to the tails left out, as a share of the range's probability.
const TOLERANCE: f64 = 1e-13;
/// A bound on the halvings of a panel. The sharpest step needs about 25.
const MAX_DEPTH: usize = 40;
/// A normal cdf has no singularity, but is as hard to integrate as one where its argument's square
/// is minus this.
const SHARPEST: f64 = 9.0;

/// What one pass gives for the event that the market is in the range and the firm at or below y.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sums {
    pub(crate) probability: f64,
    /// The probability's derivative in y.
    pub(crate) density: f64,
    /// Its derivative in ρ, and the firm's partial mean: both zero unless asked for.
    pub(crate) correlation_slope: f64,
    pub(crate) partial_mean: f64,
}

/// A range of the standardised market, ready to be integrated over.
#[derive(Debug, Clone)]
pub(crate) struct Integral {
    market: Innovation,
    residual: Arc<Residual>,
    /// The absolute error allowed.
    tolerance: f64,
    /// From left to right.
    panels: Vec<Panel>,
}

#[derive(Debug, Clone)]
struct Panel {
    ends: [f64; 2],
    /// The least sum of a singularity's distances from the two ends at which the rule holds.
    clearance: f64,
    nodes: [Node; 16],
}

#[derive(Debug, Clone, Copy)]
struct Node {
    x: f64,
    /// The rule's weight times the market's density.
    weight: f64,
    /// One over the firm's conditional standard deviation at ρ = 0.
    precision: f64,
}

/// Where the firm is, and the point of the complex plane at which the integrand is singular.
#[derive(Clone, Copy)]
struct Firm {
    y: f64,
    correlation: f64,
    /// 1/√(1 − ρ²).
    stretch: f64,
    singularity: [f64; 2],
}

impl Integral {
    /// The range between two `ends`, which may be infinite and which hold the probability `mass`.
    pub(super) fn new(
        market: Innovation,
        residual: Arc<Residual>,
        ends: [f64; 2],
        mass: f64,
    ) -> Self {
        let mut integral = Self {
            market,
            residual,
            tolerance: TOLERANCE * mass,
            panels: Vec::new(),
        };
        let [lower, upper] = ends;
        let inner = market.kink().unwrap_or(0.0).max(lower).min(upper);
        let mut cuts = integral.cuts(inner, lower);
        cuts.reverse();
        cuts.extend(&integral.cuts(inner, upper)[1..]);
        for &ends in cuts.array_windows().filter(|[left, right]| left < right) {
            integral.cover(ends, 0);
        }
        integral
    }

    /// `start`, and cuts from it to `end` or to where a tail's share of the mean is negligible.
    fn cuts(&self, start: f64, end: f64) -> Vec<f64> {
        if end.is_finite() {
            return vec![start, end];
        }
        let next = |&x: &f64| {
            let matters = x == start || self.market.partial_mean(x).abs() > self.tolerance;
            (matters && x.abs() < 1e100).then(|| x + 3.0 * x.abs().max(1.0).copysign(end))
        };
        std::iter::successors(Some(start), next).collect()
    }

    /// Adds panels between `ends` on which the density and the conditional spread are smooth.
    fn cover(&mut self, ends: [f64; 2], depth: usize) {
        let panel = self.panel(ends);
        let mass: f64 = panel.nodes.iter().map(|node| node.weight).sum();
        let [below, above] = ends.map(|end| self.market.cdf(end));
        let given = &self.residual.given;
        let is_smooth = (mass - (above - below)).abs() <= self.tolerance + 1e-14 * above
            && panel.clears([0.0, (given.constant / given.growth).sqrt()]);
        if is_smooth || depth == MAX_DEPTH / 4 {
            self.panels.push(panel);
        } else {
            let middle = ends[0].asinh().midpoint(ends[1].asinh()).sinh();
            self.cover([ends[0], middle], depth + 1);
            self.cover([middle, ends[1]], depth + 1);
        }
    }

    fn panel(&self, ends: [f64; 2]) -> Panel {
        let nodes = gauss_legendre_nodes(ends[0], ends[1]).map(|(x, weight)| Node {
            x,
            weight: weight * self.market.pdf(x),
            precision: self.residual.given.variance(x).sqrt().recip(),
        });
        // The rule's error falls as the 32nd power of the ellipse through the nearest singularity.
        let size: f64 = nodes.iter().map(|node| node.weight).sum();
        let ellipse = (size / self.tolerance).max(1.0).powf(1.0 / 32.0);
        Panel {
            ends,
            clearance: 0.5 * (ellipse + 1.0 / ellipse) * (ends[1] - ends[0]),
            nodes,
        }
    }

    /// The sums over the part of the range below `limit`, with all four if `ALL`.
    pub(super) fn below<const ALL: bool>(&self, limit: f64, y: f64, correlation: f64) -> Sums {
        let (given, own) = (
            &self.residual.given,
            (1.0 - correlation) * (1.0 + correlation),
        );
        // Where the squared residual is −1/growth, or −SHARPEST if that is nearer.
        let depth = own * given.growth.recip().min(SHARPEST);
        let (quadratic, constant) = (depth * given.growth, depth * given.constant);
        let leading = correlation * correlation + quadratic;
        let height = (quadratic * y * y + leading * constant).sqrt();
        let firm = Firm {
            y,
            correlation,
            stretch: own.sqrt().recip(),
            singularity: [correlation * y, height].map(|part| part / leading),
        };
        let mut sums = Sums::default();
        for panel in self.panels.iter().take_while(|panel| panel.ends[0] < limit) {
            if panel.ends[1] <= limit {
                self.add::<ALL>(panel, firm, 0, &mut sums);
            } else {
                self.add::<ALL>(&self.panel([panel.ends[0], limit]), firm, 0, &mut sums);
            }
        }
        sums
    }

    fn add<const ALL: bool>(&self, panel: &Panel, firm: Firm, depth: usize, sums: &mut Sums) {
        if !panel.clears(firm.singularity) && depth < MAX_DEPTH {
            let [left, right] = panel.ends;
            for half in [[left, left.midpoint(right)], [left.midpoint(right), right]] {
                self.add::<ALL>(&self.panel(half), firm, depth + 1, sums);
            }
            return;
        }
        let (
            Firm {
                y,
                correlation,
                stretch,
                ..
            },
            mut total,
        ) = (firm, *sums);
        for &Node {
            x,
            weight,
            precision,
        } in &panel.nodes
        {
            let scale = precision * stretch;
            let k = (y - correlation * x) * scale;
            let (cdf, pdf) = self.residual.at(k);
            total.probability += weight * cdf;
            total.density += weight * pdf * scale;
            if ALL {
                let slope = k * correlation * stretch * stretch - x * scale;
                total.correlation_slope += weight * pdf * slope;
                let own = self.residual.partial_mean(k, pdf) / scale;
                total.partial_mean += weight * (correlation * x * cdf + own);
            }
        }
        *sums = total;
    }
}

impl Panel {
    /// Whether a singularity is far enough away. One that is infinite or undefined is.
    fn clears(&self, [real, imaginary]: [f64; 2]) -> bool {
        let distance = |end: f64| ((real - end).powi(2) + imaginary * imaginary).sqrt();
        let sum = distance(self.ends[0]) + distance(self.ends[1]);
        sum >= self.clearance || sum.is_nan()
    }
}
