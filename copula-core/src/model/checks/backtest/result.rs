//! What a backtest found, and whether the model beat the simple methods.

use std::fmt;

use itertools::Itertools;
use ndarray::Array1;

use crate::model::Horizon;
use crate::numeric::simd::{dot, map, mean};
use crate::numeric::student::Student;
use crate::risk::{Coverage, fz0_losses, pinball_losses};
use crate::stats::Test;
use crate::text::{self, short};

/// The most warnings that a summary lists.
const LISTED: usize = 5;

/// The model's forecasts beside simple ones, with their tests. It displays as a table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Backtest {
    /// The rows that were scored: all after the first window, unless the table has gaps. Over a
    /// horizon, each is the first of its periods.
    pub rows: Vec<usize>,
    /// The portfolio's realised return in each scored row, or over the horizon that starts there.
    pub returns: Array1<f64>,
    /// The model's forecasts for the scored rows, with their coverage tests.
    pub model: Coverage,
    /// Historical simulation: the VaR and ES of the window before each scored row, with that row's
    /// weights.
    pub historical: Coverage,
    /// The Gaussian VaR and ES of the same windows.
    pub gaussian: Coverage,
    /// Filtered historical simulation: the historical figures of the window's returns, each scaled
    /// from its own day's volatility to the next one's, by an EWMA with decay 0.94.
    pub filtered: Coverage,
    /// Filtered historical simulation with a GJR-GARCH model of the portfolio with t innovations,
    /// which is refitted as often as the model and at each change of the weights. Where a window is
    /// too short or too stale for that fit, the EWMA is used, and the summary says so.
    pub gjr: Coverage,
    /// The level.
    pub level: f64,
    /// The periods that each forecast is over.
    pub horizon: Horizon,
    /// The distinct warnings of the fits.
    pub warnings: Vec<String>,
    /// The forecasts in which the EWMA stood in.
    pub(super) without_gjr: usize,
}

/// A comparison of the model's forecasts with one benchmark method, by one scoring function.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// `"historical"`, `"gaussian"`, `"filtered"` or `"gjr"`.
    pub method: String,
    /// `"pinball"` or `"fz0"`.
    pub loss: String,
    /// The model's pinball loss over the method's, or the exponential of the difference of their
    /// FZ0 losses. Below 1, the model is ahead.
    pub ratio: f64,
    /// The two-sided Diebold-Mariano test of equal predictive accuracy.
    pub test: Test,
}

/// The test that `differences` of losses, which overlap within a `horizon`, have a mean of 0.
///
/// The variance is Newey and West's, and the t law has the degrees of freedom of that estimate.
fn diebold_mariano(differences: &[f64], horizon: usize) -> Test {
    let (n, centre) = (differences.len(), mean(differences));
    let reach = (libm::cbrt(n as f64).ceil() as usize + 3 * (horizon - 1)).min(n);
    let d: Vec<f64> = map!(x in differences => x - centre);
    let term = |lag: usize| (1.0 - lag as f64 / reach as f64) * dot(&d[lag..], &d[..n - lag]);
    let spread = (term(0) + 2.0 * (1..reach).map(term).sum::<f64>()).max(0.0).sqrt() / n as f64;
    let statistic = if centre == 0.0 { 0.0 } else { centre / spread.max(1e-12 * centre.abs()) };
    let chance = Student::new(1.5 * n as f64 / reach as f64).cdf(&[statistic])[0].tail();
    Test::new("diebold_mariano", statistic, 2.0 * chance, None)
}

impl Backtest {
    fn simple(&self) -> [(&str, &Coverage); 4] {
        [
            ("historical", &self.historical),
            ("gaussian", &self.gaussian),
            ("filtered", &self.filtered),
            ("gjr", &self.gjr),
        ]
    }

    /// The model against each simple method, by the pinball loss and, where both have one, by FZ0.
    pub fn compare(&self) -> Vec<Verdict> {
        let (x, level) = (self.returns.view(), self.level);
        let losses = |own: &Coverage| {
            let fz0 =
                own.es.as_ref().and_then(|es| fz0_losses(x, own.var.view(), es.view(), level));
            [Some(pinball_losses(x, own.var.view(), level)), fz0]
        };
        let (own, mut verdicts) = (losses(&self.model), Vec::new());
        for (method, other) in self.simple() {
            for (loss, own, other) in itertools::izip!(["pinball", "fz0"], &own, losses(other)) {
                let (Some(own), Some(other)) = (own, other) else { continue };
                let differences: Vec<f64> = map!(own in own, other in other => own - other);
                let ratio = match loss {
                    "pinball" if mean(own) != mean(&other) => mean(own) / mean(&other),
                    _ => libm::exp(mean(&differences)),
                };
                let test = diebold_mariano(&differences, self.horizon.periods);
                verdicts.push(Verdict { method: method.into(), loss: loss.into(), ratio, test });
            }
        }
        verdicts
    }
}

impl fmt::Display for Backtest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (n, expected) = (self.returns.len(), short(100.0 * (1.0 - self.level)));
        write!(f, "{n} forecasts")?;
        if self.horizon.periods > 1 {
            write!(f, " over {} periods", self.horizon.periods)?;
        }
        write!(f, " at level {}, where {expected}% should be breached", self.level)?;
        let row = |(name, own): (&str, &Coverage)| {
            let tests = [Some(&own.kupiec), Some(&own.christoffersen), own.es_test.as_ref()];
            let [a, b, c] =
                tests.map(|test| test.map_or("-".into(), |t| format!("{:.3}", t.pvalue)));
            let rate = format!("{:.2}%", 100.0 * own.breach_rate);
            let fz0 = own.fz0.map_or("-".into(), |loss| format!("{loss:.3}"));
            [name.to_owned(), rate, short(own.pinball), fz0, a, b, c, own.traffic_light.to_string()]
        };
        let rows = [("model", &self.model)].into_iter().chain(self.simple()).collect_vec();
        let header = [
            "method",
            ">breached",
            "pinball",
            ">FZ0",
            ">Kupiec p",
            ">Christoffersen p",
            ">ES p",
            "Basel zone",
        ];
        text::table(f, &header, rows.into_iter().map(row))?;
        if self.without_gjr > 0 {
            let count = self.without_gjr;
            write!(
                f,
                "\n  In {count} forecasts gjr is filtered, as no GJR model fits the window."
            )?;
        }
        text::warnings(f, &self.warnings[..self.warnings.len().min(LISTED)])?;
        match self.warnings.len().saturating_sub(LISTED) {
            0 => Ok(()),
            more => write!(f, "\nand {more} more warnings"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Stream;

    /// The share of samples in which the test tells apart two forecasts of a 95% VaR over `horizon`
    /// periods. Both are off by the same noise, and one by a `bias` too.
    fn rejected(horizon: usize, bias: f64) -> f64 {
        let sample = |seed: u64| {
            let stream = &mut Stream::new(seed, 0);
            let mut draw = |scale: f64, shift: f64| -> Array1<f64> {
                let (z, root) = (stream.normals(1_024), (horizon as f64).sqrt());
                z.windows(horizon).map(|z| shift + scale * z.iter().sum::<f64>() / root).collect()
            };
            let (x, fair, biased) = (draw(1.0, 0.0), draw(0.2, 1.645), draw(0.2, 1.645 - bias));
            let [a, b] = [fair, biased].map(|var| pinball_losses(x.view(), var.view(), 0.95));
            let differences: Vec<f64> = map!(a in a, b in b => a - b);
            f64::from(diebold_mariano(&differences, horizon).pvalue < 0.05)
        };
        mean(&(0..2_000).map(sample).collect_vec())
    }

    #[test]
    fn the_comparison_has_its_size_and_finds_a_low_var() {
        for horizon in [1, 10] {
            let size = rejected(horizon, 0.0);
            assert!((0.03..0.07).contains(&size), "{size} over {horizon}");
        }
        let power = rejected(1, 0.5);
        assert!(power > 0.85, "{power}");
    }
}
