//! Derivatives of expected violations for standardised returns, in the order of `Gradient`.
//!
//! A threshold t moves one for one with its series' mean and by t with its log volatility. For the
//! correlation and the shape there is a shorter way than through the thresholds. When forecast and truth
//! move together the expectation stays put, so the derivative in the forecast is minus that in the
//! truth with the thresholds held.

use sysrisk_models::Innovation;

use super::steps::{Steps, joined};
use crate::pair::state::MarketState;

/// Of the market at or below the quantile that is now `x`.
pub(super) fn market_hit(law: &Innovation, steps: &Steps<Innovation>, x: f64) -> [f64; 8] {
    let density = law.pdf(x);
    let shapes = steps.slopes(|law| law.cdf(x)).map(|slope| -slope);
    joined([density, 0.0, x * density, 0.0, 0.0], shapes)
}

/// Of the market in `state` and the firm at or below the conditional quantile that is now `y`.
/// The states in `steps` have the same edges.
pub(super) fn joint_hit(
    state: &MarketState,
    steps: &Steps<MarketState>,
    y: f64,
    rho: f64,
) -> [f64; 8] {
    let market_edge = |x| state.market_pdf(x) * state.conditional.conditional_cdf(y, x, rho);
    let firm_edge = state.mass * state.pdf(y, rho);
    joined(
        [
            state.across(market_edge),
            firm_edge,
            state.across(|x| x * market_edge(x)),
            y * firm_edge,
            -state.correlation_slope(y, rho),
        ],
        steps
            .slopes(|state| state.joint_cdf(y, rho))
            .map(|slope| -slope),
    )
}

/// The trapezoidal rule's error is about the square of its change on halving the spacing.
const LAST_CHANGE: f64 = 2e-5;
const MAX_HALVINGS: usize = 12;
/// A point whose weight in the firm's law is below this ends the walk into a tail.
const NEGLIGIBLE: f64 = 1e-10;
/// The furthest t, in y = centre + width sinh t.
const REACH: f64 = 30.0;
/// The eighth-order rule for the integral over one step, from four points on each side of it.
const ONE_STEP: [f64; 8] = [
    -191.0, 1879.0, -9531.0, 68323.0, 68323.0, -9531.0, 1879.0, -191.0,
];

/// A point of the firm's law given stress.
struct Node {
    t: f64,
    /// The density of t.
    weight: f64,
    /// The derivatives in the shape of the density of t and stress together.
    weight_slopes: [f64; 3],
    /// [`joint_hit`] at this point, without the derivatives in the shape.
    hit: [f64; 8],
}

/// Of the cumulative joint violation. It is the mean of the stressed joint hit over all firm
/// levels, so this is the mean of [`joint_hit`] over the firm's law given stress.
pub(super) fn cumulative_violation(
    stress: &MarketState,
    steps: &Steps<MarketState>,
    rho: f64,
) -> [f64; 8] {
    let centre = stress.rough_quantile(0.5, rho);
    let market_spread = stress.upper - stress.market.quantile(0.25 * stress.mass);
    let width = (centre - stress.rough_quantile(0.025, rho)).hypot(rho * market_spread);
    let node = |t: f64| {
        let (y, stretch) = (centre + width * t.sinh(), width * t.cosh());
        let hit = joint_hit(stress, &Steps::NONE, y, rho);
        let slopes = steps.slopes(|stress| stress.joint_pdf(y, rho));
        Node {
            t,
            weight: stretch * hit[1] / stress.mass,
            weight_slopes: slopes.map(|slope| stretch * slope),
            hit,
        }
    };
    let walk = |first: f64, gap: f64| {
        let places = (0..).map(move |index| first + gap * f64::from(index));
        places
            .take_while(|t| t.abs() < REACH)
            .map(node)
            .take_while(|node| node.weight > NEGLIGIBLE)
    };

    let mut gap = 0.4;
    let mut nodes: Vec<Node> = walk(0.0, gap).chain(walk(-gap, -gap)).collect();
    let mut integral = trapezoid(&nodes, gap);
    for _ in 0..MAX_HALVINGS {
        nodes.extend(walk(0.5 * gap, gap).chain(walk(-0.5 * gap, -gap)));
        gap *= 0.5;
        let coarse = std::mem::replace(&mut integral, trapezoid(&nodes, gap));
        let change: f64 = (0..8).map(|i| (integral[i] - coarse[i]).abs()).sum();
        if change <= LAST_CHANGE * integral.iter().map(|value| value.abs()).sum::<f64>() {
            break;
        }
    }

    // The joint cdf's derivative in a shape is the running integral of its density's, which costs less.
    nodes.sort_unstable_by(|a, b| a.t.total_cmp(&b.t));
    for shape in 0..3 {
        let mut cdf_slope = 0.0;
        for (index, node) in nodes.iter().enumerate() {
            let slope_at = |offset: usize| {
                let neighbour = nodes.get((index + offset).wrapping_sub(ONE_STEP.len() / 2));
                neighbour.map_or(0.0, |node| ONE_STEP[offset] * node.weight_slopes[shape])
            };
            cdf_slope += gap * (0..ONE_STEP.len()).map(slope_at).sum::<f64>() / 120_960.0;
            integral[5 + shape] -= gap * node.weight * cdf_slope;
        }
    }
    integral
}

fn trapezoid(nodes: &[Node], gap: f64) -> [f64; 8] {
    std::array::from_fn(|i| {
        gap * nodes
            .iter()
            .map(|node| node.weight * node.hit[i])
            .sum::<f64>()
    })
}
