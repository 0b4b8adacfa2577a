//! What one header says: its role, its level and horizon, and whose it is.

use sysrisk_pipeline::backtest::regulatory::Basis;
use sysrisk_pipeline::{Column, Level};

use super::vocabulary::{Meaning, USUAL_CONFIDENCES, USUAL_TAILS, WORDS, entries};

/// The part that a column of amounts plays.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    /// A column of the forecast table.
    Plain(Column),
    /// One of its returns, with the opposite sign.
    Loss(Column),
    /// The P&L of the risk model's own valuation.
    RiskTheoretical,
}

impl Part {
    pub(super) fn column(self) -> Option<Column> {
        match self {
            Self::Plain(column) | Self::Loss(column) => Some(column),
            Self::RiskTheoretical => None,
        }
    }
}

/// How a column's part is known, from the surest way to the least sure.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// The caller said so.
    Given,
    /// Its header is our own name for the part.
    Exact,
    /// Its header has a usual word for it.
    Named,
    /// Its header has nothing but a level, as `Normal99` has.
    Implied,
}

/// A column of amounts with a part.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Header {
    pub(super) name: String,
    pub(super) part: Part,
    pub(super) evidence: Evidence,
    pub(super) basis: Basis,
    pub(super) horizon: Option<usize>,
    /// The words that say neither the part nor the horizon.
    words: Vec<Word>,
}

#[derive(Debug, Clone, PartialEq)]
struct Word {
    text: String,
    /// Whether a percent sign follows.
    percent: bool,
    /// Whether it stands beside a word such as `VaR` or `alpha`.
    anchored: bool,
    /// Whether it follows a word such as `desk`.
    is_name: bool,
}

impl Header {
    /// A column whose part is known.
    pub(super) fn new(name: &str, part: Part, evidence: Evidence) -> Self {
        Self {
            part,
            evidence,
            ..Self::parse(name).0
        }
    }

    /// A column whose header shows its part, if it does.
    pub(super) fn guess(name: &str) -> Option<Self> {
        let (header, meanings) = Self::parse(name);
        let has = |meaning| meanings.contains(&meaning);
        let measure = meanings.iter().find_map(|meaning| match meaning {
            Meaning::Measure(column) => Some(*column),
            _ => None,
        });
        let is_outcome = |meaning: &Meaning| matches!(meaning, Meaning::Gain | Meaning::Kind(_));
        let says_level = header
            .words
            .iter()
            .any(|word| word.percent && word.level().is_some());
        let (part, evidence) = match measure {
            _ if has(Meaning::Other) => return None,
            Some(column) => (Part::Plain(column), Evidence::Named),
            None if has(Meaning::RiskTheoretical) => (Part::RiskTheoretical, Evidence::Named),
            None if has(Meaning::Forecast) || has(Meaning::Quantile) || says_level => {
                header.split(&[]).0?;
                (Part::Plain(Column::Var), Evidence::Implied)
            }
            None if has(Meaning::Loss) => (Part::Loss(Column::Return), Evidence::Named),
            None if meanings.iter().any(is_outcome) => {
                (Part::Plain(Column::Return), Evidence::Named)
            }
            None => {
                header.split(&[]).0?;
                (Part::Plain(Column::Var), Evidence::Implied)
            }
        };
        Some(Self {
            part,
            evidence,
            ..header
        })
    }

    /// Whether a header says that its column is neither an outcome nor a forecast.
    pub(super) fn is_neither(name: &str) -> bool {
        Self::parse(name).1.contains(&Meaning::Other)
    }

    /// Whether it holds what came, and not a forecast.
    pub(super) fn is_outcome(&self) -> bool {
        self.part.column().is_some_and(Column::is_return)
    }

    /// The words by which an outcome says whose it is.
    pub(super) fn label(&self) -> Vec<&str> {
        self.words.iter().map(|word| word.text.as_str()).collect()
    }

    /// Where `label` stands in the header, if it does.
    pub(super) fn find(&self, label: &[&str]) -> Option<usize> {
        let is_label = |words: &[Word]| words.iter().map(|word| &word.text).eq(label);
        (!label.is_empty()).then(|| self.words.windows(label.len()).position(is_label))?
    }

    /// A forecast's level, and the words that name its model, apart from its `owner`'s label.
    pub(super) fn split(&self, owner: &[&str]) -> (Option<Level>, String) {
        let mut words: Vec<&Word> = self.words.iter().collect();
        if let Some(start) = self.find(owner) {
            words.drain(start..start + owner.len());
        }
        let levels = words.iter().enumerate();
        let levels = levels.filter_map(|(place, word)| Some((word.level()?, place)));
        let surest = levels.max_by_key(|&((sureness, _), _)| sureness);
        if let Some((_, place)) = surest {
            words.remove(place);
        }
        let model: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
        (surest.map(|((_, level), _)| level), model.join(" "))
    }

    /// Takes its small numbers for names, as in `VaR1`, `VaR2` and `VaR3`.
    pub(super) fn number_models(&mut self) {
        let small = self.words.iter_mut().filter(|word| word.is_ordinal());
        small.for_each(|word| word.is_name = true);
    }

    /// Whether it has a small number that is no usual level.
    pub(super) fn is_numbered(&self) -> bool {
        let is_ordinal = |word: &Word| word.is_ordinal() && word.anchored && word.level().is_none();
        let is_early = |word: &&Word| word.text.parse::<u8>().is_ok_and(|number| number < 5);
        self.words.iter().filter(is_early).any(is_ordinal)
    }

    fn parse(name: &str) -> (Self, Vec<Meaning>) {
        let tokens = meanings(&tokens(name));
        let meaning = |place: Option<usize>| tokens.get(place?)?.1;
        let mut header = Self {
            name: name.to_owned(),
            part: Part::RiskTheoretical,
            evidence: Evidence::Implied,
            basis: Basis::Unstated,
            horizon: None,
            words: Vec::new(),
        };
        for (place, (text, own)) in tokens.iter().enumerate() {
            let (before, after) = (meaning(place.checked_sub(1)), meaning(Some(place + 1)));
            let count = if text == "one" {
                Some(1)
            } else {
                text.parse().ok()
            };
            let is_anchor = |side| matches!(side, Some(Meaning::Measure(_) | Meaning::Quantile));
            let follows_count = before.is_none() && header.horizon.is_some();
            match own {
                Some(Meaning::Kind(basis)) => header.basis = header.basis.min(*basis),
                None if count.is_some() && after == Some(Meaning::Days) => header.horizon = count,
                Some(Meaning::Days) if follows_count => {}
                None | Some(Meaning::Numbered | Meaning::Days) => header.words.push(Word {
                    text: text.clone(),
                    percent: after == Some(Meaning::Percent),
                    anchored: is_anchor(before) || is_anchor(after),
                    is_name: before == Some(Meaning::Numbered),
                }),
                Some(_) => {}
            }
        }
        (
            header,
            tokens.into_iter().filter_map(|token| token.1).collect(),
        )
    }
}

impl Word {
    fn is_ordinal(&self) -> bool {
        !self.percent && self.text.parse::<u8>().is_ok_and(|number| number < 10)
    }

    /// The level that the word may be, after a rank that is higher the surer that is.
    fn level(&self) -> Option<(u8, Level)> {
        let is_number = self.text.starts_with(|c: char| c.is_ascii_digit());
        let value: f64 = self.text.parse().ok().filter(|_| is_number)?;
        let listed =
            |list: &[(&str, f64)]| Some(list.iter().find(|(text, _)| *text == self.text)?.1);
        let is_usual = |tail: f64| USUAL_CONFIDENCES.iter().any(|usual| usual.1 == tail);
        let (sureness, tail) = match listed(&USUAL_CONFIDENCES) {
            _ if self.percent => (3, tail_of(value / 100.0)),
            _ if self.is_name => return None,
            Some(tail) => (1 + u8::from(self.anchored), tail),
            None if value < 1.0 && (self.anchored || is_usual(tail_of(value))) => {
                (1 + u8::from(self.anchored), tail_of(value))
            }
            None if self.anchored && (90.0..100.0).contains(&value) => (0, tail_of(value / 100.0)),
            None => (0, listed(&USUAL_TAILS).filter(|_| self.anchored)?),
        };
        Some((sureness, Level::new(tail).ok()?))
    }
}

/// The smaller of a probability and its complement, without the noise of the subtraction.
pub(super) fn tail_of(probability: f64) -> f64 {
    (probability.min(1.0 - probability) * 1e10).round() / 1e10
}

/// A header's words and numbers in lower case. `HistVaR97_5%` is `hist`, `var`, `97.5` and `pct`.
fn tokens(name: &str) -> Vec<String> {
    let name = name.replace("VaR", "Var").replace("PnL", "Pnl");
    let letters: Vec<char> = name.replace('%', " pct ").chars().collect();
    let mut tokens = vec![String::new()];
    for (place, &letter) in letters.iter().enumerate() {
        let at = |offset| {
            place
                .checked_add_signed(offset)
                .and_then(|at| letters.get(at).copied())
        };
        let (before, after) = (at(-1).unwrap_or(' '), at(1).unwrap_or(' '));
        let last = tokens.len() - 1;
        let is_point = after.is_ascii_digit()
            && match letter {
                '.' | ',' => before.is_ascii_digit() && !tokens[last].contains('.'),
                '_' | 'p' | '-' => {
                    // Not in `VaR_99_1d`, where a horizon follows.
                    let rest = letters[place + 1..].iter().find(|c| c.is_alphabetic());
                    let is_half =
                        ["97", "99"].contains(&&*tokens[last]) && matches!(after, '5' | '9');
                    (is_half || tokens[last] == "0") && !matches!(rest, Some('d' | 'D'))
                }
                _ => false,
            };
        let starts_word = letter.is_uppercase()
            && (before.is_lowercase()
                || (after.is_lowercase() && tokens[last].chars().count() > 1));
        if is_point {
            tokens[last].push('.');
        } else if !letter.is_alphanumeric() {
            tokens.push(String::new());
        } else {
            let in_number = tokens[last].starts_with(|c: char| c.is_ascii_digit());
            if starts_word || letter.is_ascii_digit() != in_number {
                tokens.push(String::new());
            }
            tokens
                .last_mut()
                .into_iter()
                .for_each(|token| token.extend(letter.to_lowercase()));
        }
    }
    tokens.retain(|token| !token.is_empty());
    tokens
}

/// The tokens with their meanings, each phrase as one.
fn meanings(mut tokens: &[String]) -> Vec<(String, Option<Meaning>)> {
    let mut found = Vec::new();
    while let [first, ..] = tokens {
        let phrases = WORDS
            .iter()
            .flat_map(|&(meaning, list)| entries(list).map(move |p| (meaning, p)));
        let matching = phrases.filter(|(_, phrase)| phrase.starts_with(first.as_str()));
        let matching = matching.filter_map(|(meaning, phrase)| {
            let length = phrase.split(' ').count();
            phrase
                .split(' ')
                .eq(tokens.get(..length)?)
                .then_some((length, meaning))
        });
        let longest = matching.max_by_key(|&(length, _)| length);
        found.push((first.clone(), longest.map(|(_, meaning)| meaning)));
        tokens = &tokens[longest.map_or(1, |(length, _)| length)..];
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forecast_is_known_with_its_level_however_it_is_spelt() {
        let cases = [
            (
                Column::Var,
                0.01,
                "VaR 99%|VaR_99|VAR99|var.99.|99% VaR|Value-at-Risk (99%)|VaR_0.01",
            ),
            (
                Column::Var,
                0.01,
                "alpha(1%)|alpha.1..|Normal99|q0.01|q01|1%|VaR_1|HS250 VaR 0.99",
            ),
            (
                Column::Var,
                0.01,
                "VaR_99_1d|1-day 99% VaR|VaR 1d 99|GARCH(1,1) VaR99|EWMA94_VaR_99",
            ),
            (
                Column::Var,
                0.025,
                "VaR 97.5%|VaR975|var_97_5|VaR97p5|VaR 97,5 %|VaR 2.5%|var_025",
            ),
            (
                Column::Var,
                0.05,
                "EWMA95|HistVaR95|HSVaR95|VaR05|var_5pct|Desk 99 VaR 95",
            ),
            (
                Column::Es,
                0.025,
                "ES 97.5%|CVaR_975|Expected Shortfall 97.5|Conditional VaR 2.5%",
            ),
        ];
        for (column, level, names) in cases {
            for name in names.split('|') {
                let header = Header::guess(name).expect(name);
                let found = (header.part, header.split(&[]).0.map(Level::get));
                assert_eq!(found, (Part::Plain(column), Some(level)), "{name}");
            }
        }
        for name in ["VaR", "VaR 10", "HS250 VaR", "Desk 95 VaR", "VaR 5d"] {
            assert_eq!(Header::guess(name).unwrap().split(&[]).0, None, "{name}");
        }
        assert_eq!(Header::guess("10-day VaR 99%").unwrap().horizon, Some(10));
    }

    #[test]
    fn an_outcome_is_known_with_its_sign_and_kind() {
        let (gain, loss) = (Part::Plain(Column::Return), Part::Loss(Column::Return));
        for (part, basis, names) in [
            (
                gain,
                Basis::Unstated,
                "Returns|realized|PnL|P&L|P/L|Profit and Loss|log_ret|Return %",
            ),
            (
                gain,
                Basis::Unstated,
                "Profit/Loss|Gain (loss)|Daily P & L|PnL 1d|D95 PnL",
            ),
            (
                gain,
                Basis::Actual,
                "Actual|Actual P&L|APL|ActualPnL|Dirty P&L",
            ),
            (
                gain,
                Basis::Hypothetical,
                "Hypothetical P&L|HPL|hypo_pnl|Clean PnL",
            ),
            (loss, Basis::Unstated, "Loss|Realised loss|daily_losses"),
            (loss, Basis::Actual, "Actual loss"),
            (
                Part::RiskTheoretical,
                Basis::Unstated,
                "RTPL|Risk-theoretical P&L",
            ),
        ] {
            for name in names.split('|') {
                let header = Header::guess(name).expect(name);
                assert_eq!((header.part, header.basis), (part, basis), "{name}");
            }
        }
    }

    #[test]
    fn what_is_only_about_a_var_or_a_return_is_neither() {
        let names = "VaR breach|Hit99|VaR limit|Stressed VaR 99%|CoVaR95|var_std_error|YTD P&L|\
                     Expected return|Realised vol|sigma|SP500|HS|EWMA94|";
        for name in names.split('|') {
            assert_eq!(Header::guess(name), None, "{name}");
        }
    }
}
