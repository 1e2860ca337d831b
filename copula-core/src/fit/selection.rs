//! Several families fitted to the same data, and ranked.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use ndarray::Axis;

use super::{Criterion, Fit, Fitted};
use crate::copula::base::simulated;
use crate::copula::{Copula, TailDependence};
use crate::marginal::Marginal;
use crate::numeric::parallel;
use crate::{Error, Result, stats, text};

/// The dependence measures of one pair of variables under a fitted copula.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Dependence {
    /// Kendall's tau.
    pub tau: f64,
    /// The limiting tail dependence coefficients, if the family has a formula for them. There is
    /// none for two variables that a vine does not join in its first tree, and the other measures
    /// then come from fixed draws.
    pub limit: Option<TailDependence>,
    /// The tail dependence at the level 0.05.
    pub at_5_percent: TailDependence,
}

impl Dependence {
    fn of(copula: &dyn Copula, [i, j]: [usize; 2]) -> Result<Self> {
        let pair = match copula.subset(&[i, j]) {
            Err(Error::Unsupported(_)) => {
                let draws = simulated::draws(copula, 1 << 14)?.select(Axis(1), &[i, j]);
                let tail = |upper| simulated::tails_given(copula, i, upper, 0.05).map(|all| all[j]);
                let at_5_percent = TailDependence { lower: tail(false)?, upper: tail(true)? };
                let tau = stats::kendall_tau(draws.view())?[[0, 1]];
                return Ok(Self { tau, limit: None, at_5_percent });
            }
            pair => pair?,
        };
        let limit = match pair.tail_dependence(None) {
            Err(Error::Unsupported(_)) => None,
            limit => Some(limit?),
        };
        let at_5_percent = pair.tail_dependence(Some(0.05))?;
        Ok(Self { tau: pair.kendall_tau()?, limit, at_5_percent })
    }
}

/// A family that has no estimate on the data.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// The family's name.
    pub family: String,
    /// Why the fit failed.
    pub reason: String,
}

/// How the reason starts for a family that a default list passes over as a matter of course. That
/// is in the summary, and is no cause for a warning.
pub(crate) const PASSED_OVER: &str = "passed over, as it";

impl Skipped {
    pub(crate) fn is_routine(&self) -> bool {
        self.reason.starts_with(PASSED_OVER)
    }
}

/// The fits of several families, best first. It displays as a table.
#[derive(Debug, Clone)]
pub struct Selection<T> {
    fits: Vec<Fit<T>>,
    skipped: Vec<Skipped>,
    criterion: Criterion,
    values: Vec<f64>,
    pub(crate) pair: Option<[usize; 2]>,
}

/// Measures [`Criterion::Kendall`].
type Distance<'a, T> = Option<&'a (dyn Fn(&T) -> Result<f64> + Sync)>;

impl<T> Selection<T> {
    /// Ranks `fits`, each of which comes with its distance if the criterion is one.
    pub(crate) fn new(
        fits: Vec<(Fit<T>, Option<f64>)>,
        skipped: Vec<Skipped>,
        criterion: Criterion,
    ) -> Result<Self> {
        if fits.is_empty() {
            return Err(Error::input("families", "must name at least one family"));
        }
        let valued = |(fit, distance): (Fit<T>, Option<f64>)| match (criterion, distance) {
            (Criterion::Aic, _) => Ok((fit.aic(), fit)),
            (Criterion::Bic, _) => Ok((fit.bic(), fit)),
            (_, Some(distance)) => Ok((distance, fit)),
            (_, None) => Err(Error::input(
                "criterion",
                "kendall needs the distances of copulas; use aic or bic",
            )),
        };
        let mut valued: Vec<_> = fits.into_iter().map(valued).try_collect()?;
        valued.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (values, fits) = valued.into_iter().unzip();
        Ok(Self { fits, skipped, criterion, values, pair: None })
    }

    /// Fits each of `families`. One with no estimate is skipped, unless all are so.
    pub(crate) fn run(
        families: &[&str],
        criterion: Criterion,
        fit: impl Fn(&str) -> Result<Fit<T>> + Sync,
        distance: Distance<T>,
    ) -> Result<Self>
    where
        T: Send,
    {
        let families: Vec<&str> = families.iter().copied().unique().collect();
        let distance = distance.filter(|_| criterion == Criterion::Kendall);
        let attempts = parallel::map(families.iter(), |family| match fit(family) {
            Ok(fit) => distance.map(|of| of(&fit.model)).transpose().map(|found| Ok((fit, found))),
            Err(error @ Error::Fit { .. }) => Ok(Err((family, Box::new(error)))),
            Err(error) => Err(error),
        })?;
        let (fits, failures): (Vec<_>, Vec<_>) = attempts.into_iter().partition_result();
        if let (true, Some((_, error))) = (fits.is_empty(), failures.first()) {
            return Err(Error::clone(error));
        }
        let skip = |(family, error): (&&str, Box<Error>)| Skipped {
            family: (*family).to_owned(),
            reason: error.problem(),
        };
        Self::new(fits, failures.into_iter().map(skip).collect(), criterion)
    }

    pub(super) fn best_mut(&mut self) -> &mut Fit<T> {
        &mut self.fits[0]
    }

    /// Moves the best of several fits among those skipped.
    pub(super) fn skip_best(&mut self, reason: String) {
        self.values.remove(0);
        self.skipped.push(Skipped { family: self.fits.remove(0).family, reason });
    }

    /// With `fit` alone, in place of the best, which is skipped for this `reason`.
    pub(super) fn replaced_by(mut self, fit: Fit<T>, reason: String) -> Result<Self> {
        self.skip_best(reason);
        Self::new(vec![(fit, None)], self.skipped, self.criterion)
    }

    /// Lists families that were not tried among those skipped.
    pub(crate) fn note_skipped(&mut self, skipped: Vec<Skipped>) {
        self.skipped.extend(skipped);
    }

    /// Makes it routine that families were skipped for this `reason`, which starts with "it".
    pub(crate) fn pass_over(&mut self, reason: &str) {
        for skipped in self.skipped.iter_mut().filter(|skipped| skipped.reason.starts_with(reason))
        {
            skipped.reason = reason.replacen("it", PASSED_OVER, 1);
        }
    }

    /// Makes it routine that a fit stopped at a bound, as when correlations do not move, and passes
    /// over the losers that did not converge. Each fit still lists its bounds.
    pub(crate) fn accept_routine(&mut self) {
        let routine = |text: &String| text.contains(" bound") || text.contains("no sign of moving");
        self.fits.iter_mut().for_each(|fit| fit.warnings.retain(|text| !routine(text)));
        while let Some(k) = (1..self.fits.len()).find(|&k| !self.fits[k].converged) {
            self.values.remove(k);
            let reason = format!("{PASSED_OVER} did not converge");
            self.skipped.push(Skipped { family: self.fits.remove(k).family, reason });
        }
    }

    /// Changes the model of each fit.
    pub(crate) fn change_models(&mut self, change: impl Fn(&T) -> Result<T>) -> Result<()> {
        self.fits.iter_mut().try_for_each(|fit| change(&fit.model).map(|model| fit.model = model))
    }

    /// A line for each reason for which families were passed over.
    pub(crate) fn passed_over(&self) -> Vec<String> {
        let routine = self.skipped.iter().filter(|skipped| skipped.is_routine());
        let alike = routine.chunk_by(|skipped| &skipped.reason);
        let line = |(reason, group)| {
            format!(
                "{}: {reason}",
                itertools::join(Iterator::map(group, |s: &Skipped| &s.family), ", ")
            )
        };
        alike.into_iter().map(line).collect()
    }

    /// The criterion's value for each fit, in increasing order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The fit with the lowest criterion.
    pub fn best(&self) -> &Fit<T> {
        &self.fits[0]
    }

    /// All the fits, best first.
    pub fn fits(&self) -> &[Fit<T>] {
        &self.fits
    }

    /// The families that could not be fitted.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// What the fits are ranked by.
    pub fn criterion(&self) -> Criterion {
        self.criterion
    }

    /// The best fit's warnings, and one for each family that was skipped or did not converge.
    pub fn warnings(&self) -> Vec<String> {
        self.best().warnings.iter().cloned().chain(self.warnings_of_others()).collect()
    }

    pub(crate) fn warnings_of_others(&self) -> impl Iterator<Item = String> {
        let unfinished = self.fits[1..].iter().filter(|fit| !fit.converged).map(|fit| {
            format!("the {} fit did not converge, so it may be ranked too low", fit.family)
        });
        let skipped = self
            .skipped
            .iter()
            .filter(|s| !s.is_routine())
            .map(|s| format!("{} was skipped: {}", s.family, s.reason));
        unfinished.chain(skipped)
    }
}

impl Selection<Arc<dyn Copula>> {
    /// The two variables that [`dependence`](Self::dependence) is about: of all pairs, the one
    /// whose dependence in the data is the median. A single variable has none.
    pub fn pair(&self) -> Option<[usize; 2]> {
        self.pair
    }

    /// The dependence measures of the [pair](Self::pair) under each fitted copula, best fit first.
    ///
    /// # Errors
    ///
    /// Any error of a fitted copula's dependence measures, such as [`Error::Numeric`] if a
    /// quadrature fails.
    pub fn dependence(&self) -> Result<Vec<Dependence>> {
        self.dependence_of(&self.fits)
    }

    fn dependence_of(&self, fits: &[Fit<Arc<dyn Copula>>]) -> Result<Vec<Dependence>> {
        let Some(variables) = self.pair else { return Ok(Vec::new()) };
        parallel::map(fits.iter(), |fit| Dependence::of(&*fit.model, variables))
    }

    /// Writes the best `most` fits. `name` gives the name of a variable.
    pub(crate) fn write_table(
        &self,
        f: &mut fmt::Formatter<'_>,
        most: usize,
        name: &dyn Fn(usize) -> String,
    ) -> fmt::Result {
        let fits = &self.fits[..most.min(self.fits.len())];
        let (dependence, kendall) =
            (self.dependence_of(fits).unwrap_or_default(), self.criterion == Criterion::Kendall);
        let row = |(k, fit): (usize, &Fit<_>)| {
            let mut cells = cells(fit);
            let figures = dependence.get(k).map(|d| {
                [
                    Some(d.tau),
                    d.limit.map(|l| l.lower),
                    d.limit.map(|l| l.upper),
                    Some(d.at_5_percent.lower),
                ]
            });
            let figures = figures.map_or_else(Default::default, |figures| {
                let rounded = |x: f64| format!("{:.3}", (1e3 * x).round() / 1e3 + 0.0);
                figures.map(|x| x.map_or_else(|| "-".to_owned(), rounded))
            });
            cells.splice(
                4..4,
                kendall.then(|| format!("{:.2e}", self.values[k])).into_iter().chain(figures),
            );
            cells
        };
        let mut header = HEADER.to_vec();
        header.splice(
            4..4,
            kendall
                .then_some(">distance")
                .into_iter()
                .chain([">tau", ">lower", ">upper", ">at 5%"]),
        );
        text::table(f, &header, fits.iter().enumerate().map(row))?;
        if fits.len() < self.fits.len() {
            write!(
                f,
                "\n  and {} more, with a higher {}",
                self.fits.len() - fits.len(),
                self.title()
            )?;
        }
        self.passed_over().iter().try_for_each(|line| write!(f, "\n  {line}"))?;
        write!(f, "\n  Tail dependence is lower and upper in the limit, and lower at 5%.")?;
        match self.pair.filter(|_| self.best().model.dim() > 2) {
            Some([i, j]) => {
                write!(f, "\n  It and tau are of the median pair, {} and {}.", name(i), name(j))
            }
            None => Ok(()),
        }
    }
}

const HEADER: [&str; 5] = ["family", ">loglik", ">AIC", ">BIC", "parameters"];

fn cells<T: Fitted>(fit: &Fit<T>) -> Vec<String> {
    let [loglik, aic, bic] = [fit.loglik, fit.aic(), fit.bic()].map(|x| format!("{x:.1}"));
    let note = if fit.at_bound.is_empty() { "" } else { " (at a bound)" };
    vec![fit.family.clone(), loglik, aic, bic, fit.estimates() + note]
}

impl<T> Selection<T> {
    fn title(&self) -> String {
        match self.criterion {
            Criterion::Kendall => "distance to Kendall's function".to_owned(),
            criterion => criterion.to_string().to_uppercase(),
        }
    }

    fn write_heading(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} has the lowest {} on {} rows",
            self.best().family,
            self.title(),
            self.best().n_obs
        )
    }
}

impl fmt::Display for Selection<Arc<dyn Copula>> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_heading(f)?;
        self.write_table(f, usize::MAX, &|column| format!("column {column}"))?;
        text::warnings(f, &self.warnings())
    }
}

impl<T: Fitted> Selection<T> {
    /// Writes the selection of anything that is no copula.
    pub(crate) fn write_plain(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_heading(f)?;
        text::table(f, &HEADER, self.fits.iter().map(cells))?;
        self.passed_over().iter().try_for_each(|line| write!(f, "\n  {line}"))?;
        text::warnings(f, &self.warnings())
    }
}

impl fmt::Display for Selection<Arc<dyn Marginal>> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_plain(f)
    }
}
