//! What each test means.

use sysrisk_pipeline::Backtests;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Term {
    pub(super) id: &'static str,
    pub(super) name: &'static str,
    /// What a rejection means, as a clause of a verdict.
    pub(super) fault: &'static str,
    pub(super) question: &'static str,
}

impl Term {
    pub(super) fn anchor(&self) -> String {
        format!("test-{}", self.id)
    }
}

const COUNT: &str = "VaR is hit too often or too seldom";
const HITS: &str = "the number or timing of the hits is wrong";
pub(super) const UNDERSTATED: &str = "losses beyond VaR are too many or too deep";

/// Id, name, fault and question.
#[rustfmt::skip]
const TERMS: &[[&str; 4]] = &[
    ["kupiec", "Kupiec", COUNT,
     "Is VaR hit as often as its level says? Too many hits mean that risk is understated, too few that it is overstated."],
    ["christoffersen-ind", "Christoffersen independence", "a hit depends on the day before",
     "Is a hit as likely after a hit as after any other day? If not, the forecasts react too slowly."],
    ["christoffersen-cc", "Christoffersen conditional coverage", HITS,
     "Are both the number of hits and their independence right?"],
    ["du-escanciano-u", "Du–Escanciano U", "losses beyond VaR are not as forecast",
     "Are losses beyond VaR as frequent and as deep as forecast? This is a test of ES."],
    ["du-escanciano-c", "Du–Escanciano C", "the number, depth or timing of the losses beyond VaR is wrong",
     "Are the losses beyond VaR, weighted by their depth, unrelated to those of the days before? Too many or too few can fail it too; its note says whether they cluster."],
    ["traffic-light", "Basel traffic light", "VaR is hit too often",
     "Are there so many hits that the Basel rules would leave the green zone? Too few hits are no fault here."],
    ["dq", "Dynamic quantile", HITS,
     "Can hits be predicted from earlier hits or from the VaR itself? A wrong number of hits fails it too."],
    ["acerbi-szekely", "Acerbi–Székely Z2", UNDERSTATED,
     "Do the losses beyond VaR add up to what ES promised?"],
    ["overlap-var", "VaR over several days", COUNT,
     "Is VaR hit as often as its level says, given that one bad day lies in several overlapping returns?"],
    ["overlap-pit", "Tail over several days", "losses beyond VaR are not as forecast",
     "Are losses beyond VaR as frequent and as deep as forecast, given that the returns overlap?"],
    ["overlap-es", "ES over several days", UNDERSTATED,
     "Do the losses beyond VaR add up to what ES promised, given that the returns overlap?"],
    ["mes-uc", "MES coverage", "joint losses with the market are not as forecast",
     "Is the market in stress as often as forecast, and does the firm then fall as far as forecast?"],
    ["mes-ind", "MES independence", "the number, depth or timing of the joint losses is wrong",
     "Are joint losses of the firm and the market unrelated to those of the days before? Too many or too few can fail it too; its note says whether they cluster."],
    ["delta-covar-uc", "ΔCoVaR coverage", "ΔCoVaR is off",
     "Is CoVaR hit as often as it should be, both in market stress and in the market's ordinary state?"],
    ["joint-mes", "Joint VaR and MES", "MES or the market's VaR is off",
     "Is the market's VaR hit as often as it should be, and does the firm's mean return on those days equal its MES?"],
    ["joint-covar", "Joint VaR and CoVaR", "CoVaR or the market's VaR is off",
     "Is the market's VaR hit as often as it should be, and the firm's CoVaR on those days?"],
    ["joint-delta-covar", "Joint VaR and ΔCoVaR", "ΔCoVaR is off",
     "Are the market's VaR, its ordinary state and the firm's CoVaR in each of the two right together?"],
];

/// An extra test goes by its id.
pub(super) fn term(id: &'static str) -> Term {
    let [id, name, fault, question] = match TERMS.iter().find(|term| term[0] == id) {
        Some(&term) => term,
        None => [
            id,
            id,
            "a further test rejects",
            "A further test; the manual's page on backtests describes it.",
        ],
    };
    Term {
        id,
        name,
        fault,
        question,
    }
}

/// The tests that ran, each once.
pub(super) fn terms(backtests: &Backtests) -> Vec<Term> {
    let mut terms = Vec::new();
    for row in backtests.series.iter().flat_map(|series| &series.tests) {
        if !terms.contains(&term(row.test)) {
            terms.push(term(row.test));
        }
    }
    terms
}
