//! A model tested against a record of returns, in plain words.

use std::fmt;

use itertools::Itertools;
use ndarray::{ArrayView1, ArrayView2};

use super::evidence::{self, Evidence, strongest};
use super::replay::Replay;
use crate::copula::base::embedded::Embedded;
use crate::label::label_of;
use crate::model::Model;
use crate::model::asset::AssetModel;
use crate::risk::checked_weights;
use crate::stats::Missing;
use crate::stats::moments::present;
use crate::{Label, Result, check, text};

const MIN_ROWS: usize = 20;
/// The size of each of the five kinds of test, so that together they stay within 1 in 20.
const SIZE: f64 = 0.01;
/// The most rows that go to finding a model's state, and are not tested.
const BURN_IN: usize = 50;
/// The most margins that fail and are each named in a warning.
const NAMED: usize = 3;

/// The outcome of one test of a model.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// `"margin tail"`, `"portfolio tail"`, `"joint falls"`, `"autocorrelation"` or
    /// `"volatility clustering"`.
    pub test: String,
    /// The asset that it is about, unless it is about them all.
    pub asset: Option<Label>,
    /// The p-value, with a Bonferroni correction for all the tests of its kind.
    pub pvalue: f64,
    /// Whether the p-value is at least 0.01.
    pub ok: bool,
    /// What was seen.
    pub text: String,
    /// What to try, if the test failed.
    pub advice: Option<String>,
}

/// The result of [`Model::check`]. It displays as a summary.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// Whether the model passed every test. On its own draws it fails at most about 1 time in 20.
    pub ok: bool,
    /// The number of periods tested.
    pub n_obs: usize,
    /// Every test.
    pub findings: Vec<Finding>,
    /// A sentence for each failure, with what to try.
    pub warnings: Vec<String>,
}

impl Finding {
    fn new(test: &str, asset: Option<Label>, evidence: Evidence, advice: &str) -> Self {
        let (pvalue, ok) = (evidence.pvalue, evidence.pvalue >= SIZE);
        let advice = (!ok).then(|| advice.to_owned());
        Self { test: test.to_owned(), asset, pvalue, ok, text: evidence.seen, advice }
    }

    fn sentence(&self) -> Option<String> {
        let of = self.asset.as_ref().map_or(String::new(), |name| format!(" of {}", name.quoted()));
        Some(format!("{}{of}: {}; {}", self.test, self.text, self.advice.as_ref()?))
    }
}

impl Model {
    /// The model with each asset's state as a fit to `returns` would start it.
    fn before(&self, returns: ArrayView2<f64>) -> Result<Self> {
        check::width("returns", returns, self.dim())?;
        let rewound = |(asset, x): (&AssetModel, ArrayView1<f64>)| AssetModel {
            dynamics: asset.dynamics.before(&present(&x.to_vec())),
            ..asset.clone()
        };
        self.clone().with_assets(self.assets().iter().zip(returns.columns()).map(rewound).collect())
    }

    /// Tests the model against `returns`, oldest first: each margin's tails, the tail of a portfolio
    /// (by default of equal `weights`), how often assets fall together, autocorrelation, and
    /// clustering of volatility. Gaps are skipped.
    ///
    /// A model with a state follows the rows as [`update`](Self::update) would. The first tenth of
    /// them, up to 50, serve only to set that state.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`](crate::Error::Unsupported) for a model of losses.
    /// [`Error::Input`](crate::Error::Input) if `returns` has fewer than 20 rows, too few with any
    /// value, an infinite value or not one column per asset, or if `weights` are not one finite
    /// number per asset, or are all zero.
    ///
    /// # Examples
    ///
    /// ```
    /// use cotail::model::{FitOptions, Model, simulated_funds};
    ///
    /// let returns = simulated_funds()?.returns;
    /// let apart = Model::fit(returns.view(), &FitOptions::default().copulas(["independence"]))?;
    /// let check = apart.check(returns.view(), None)?;
    /// assert!(check.findings.iter().any(|finding| finding.test == "joint falls" && !finding.ok));
    /// # Ok::<(), cotail::Error>(())
    /// ```
    pub fn check(&self, returns: ArrayView2<f64>, weights: Option<&[f64]>) -> Result<Check> {
        if self.is_of_losses() {
            let problem = "check tests a model of returns, and this one is of losses";
            return Err(crate::Error::Unsupported(problem.to_owned()));
        }
        check::rows("returns", returns.nrows(), MIN_ROWS, "checking a model")?;
        let weights =
            checked_weights(weights, self.dim()).map_err(|e| e.with_names(self.names()))?;
        let seen = self.before(returns)?.assets_after(returns, Missing::Keep)?.1;
        let twins = self.copula().downcast_ref::<Embedded>();
        let mut counted = Vec::new();
        for (j, margin) in self.margins().iter().enumerate() {
            let [least, most] = margin.support()?;
            counted.extend(
                (least < most && twins.and_then(|own| own.original_of(j)).is_none()).then_some(j),
            );
        }
        let remembers = self.has_state() || self.assets()[0].unsmoothing.is_some();
        let first = if remembers { BURN_IN.min(returns.nrows() / 10) } else { 0 };
        let replay = Replay { model: self, seen: &seen, weights: &weights, counted: &counted };
        let has_value = |row: usize| returns.row(row).iter().any(|x| !x.is_nan());
        let periods = replay.periods()?.into_iter().enumerate().skip(first);
        let periods = periods.filter_map(|(row, own)| has_value(row).then_some(own)).collect_vec();
        check::rows("returns", periods.len(), MIN_ROWS - MIN_ROWS / 10, "checking a model")?;
        let series = |j: usize| present(&seen[j].residuals.to_vec()[first..]);
        let name = |j: usize| Some(label_of(self.names(), j));

        let mut findings = Vec::new();
        for (j, asset) in self.assets().iter().enumerate().filter(|&(j, _)| !series(j).is_empty()) {
            let (law, what) = match asset.dynamics.has_state() {
                true => (&asset.law, "standardised residual"),
                false => (&self.margins()[j], "return"),
            };
            // An asset with gaps may have missed the periods that its tails are for.
            let whole = periods.len() <= series(j).len();
            findings.extend(evidence::margin_tails(&**law, &series(j), what, whole)?.map(
                |mut evidence| {
                    evidence.pvalue = (evidence.pvalue * self.dim() as f64).min(1.0);
                    let advice = match evidence.understates {
                        true => {
                            r#"check those returns, or fit again with the margin "semiparametric""#
                        }
                        false => r#"fit again, or with the margin "semiparametric""#,
                    };
                    Finding::new("margin tail", name(j), evidence, advice)
                },
            ));
        }
        findings.extend(evidence::portfolio_tail(&periods).map(|evidence| {
            let advice = match evidence.understates {
                true => "the VaR is too low: mend the margins or the copula, and see the historical figure",
                false => "the VaR is too high: mend the margins or the copula",
            };
            Finding::new("portfolio tail", None, evidence, advice)
        }));
        findings.extend(evidence::joint_falls(&periods).map(|evidence| {
            let advice = match evidence.understates {
                true if Embedded::inside(self.copula()).spec().get("skew").is_some() => {
                    "the copula is skewed already: try forecast=True, or regimes"
                }
                true => r#"try a copula with more joint falls, such as "skew_t" or "student_t+gumbel180""#,
                false => r#"try a copula with fewer joint falls, such as "student_t" or "gaussian""#,
            };
            Finding::new("joint falls", None, evidence, advice)
        }));
        let book = periods.iter().map(|own| own.rank).collect_vec();
        type Serial = fn(&[f64]) -> Option<Evidence>;
        let serial: [(_, Serial, _); 2] = [
            (
                "autocorrelation",
                evidence::autocorrelation,
                "for several periods ahead, fit with forecast=True",
            ),
            (
                "volatility clustering",
                evidence::clustering,
                "for the next periods, fit with forecast=True",
            ),
        ];
        for (title, test, advice) in serial {
            let of_asset = |&j: &usize| Some((test(&series(j))?, name(j)));
            let worst = strongest(counted.iter().filter_map(of_asset).collect());
            let both = test(&book).map(|own| (own, None)).into_iter().chain(worst);
            let both = both.map(|(own, asset)| {
                (Evidence { pvalue: (2.0 * own.pvalue).min(1.0), ..own }, asset)
            });
            // A failure of the portfolio says more than that of any asset.
            let found =
                both.reduce(
                    |book, asset| {
                        if book.0.pvalue < SIZE.max(asset.0.pvalue) { book } else { asset }
                    },
                );
            let advice = if self.has_state() {
                "the dynamics miss this: try others, or fit to more recent rows"
            } else {
                advice
            };
            findings.extend(
                found.map(|(evidence, asset)| Finding::new(title, asset, evidence, advice)),
            );
        }
        Ok(Check::of(findings, periods.len()))
    }
}

impl Check {
    fn of(findings: Vec<Finding>, n_obs: usize) -> Self {
        let (margins, others): (Vec<_>, Vec<_>) =
            findings.iter().filter(|own| !own.ok).partition(|own| own.test == "margin tail");
        let worst = margins.iter().sorted_by(|a, b| a.pvalue.total_cmp(&b.pvalue)).take(NAMED);
        let mut warnings = worst.filter_map(|own| own.sentence()).collect_vec();
        warnings.extend(
            (margins.len() > NAMED)
                .then(|| format!("the tails of {} more margins fail too", margins.len() - NAMED)),
        );
        warnings.extend(others.into_iter().filter_map(Finding::sentence));
        Self { ok: warnings.is_empty(), n_obs, findings, warnings }
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.ok { "passes" } else { "fails" };
        write!(f, "The model {verdict} its check against {} periods", self.n_obs)?;
        let kinds = self.findings.chunk_by(|a, b| a.test == b.test);
        let row = |kind: &[Finding]| {
            let worst = kind.iter().min_by(|a, b| a.pvalue.total_cmp(&b.pvalue))?;
            let outcome = if worst.ok { "ok" } else { "fails" };
            Some([worst.test.clone(), outcome.to_owned(), format!("{:.3}", worst.pvalue)])
        };
        text::table(f, &["test", "", ">p"], kinds.filter_map(row))?;
        text::warnings(f, &self.warnings)
    }
}
