//! Copulas that take turns, as a Markov chain says.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use super::markov::{Chain, Filter, check_chances, pick};
use crate::copula::base::dynamic::{Branches, Dynamic, periods};
use crate::copula::base::evaluate;
use crate::copula::base::family::{Load, Structure, Structured, name_of};
use crate::copula::base::forward::forward_copula;
use crate::copula::mixture::weighted_sum::interleave;
use crate::copula::{Copula, Mixture};
use crate::numeric::alloc;
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::math::{exp, ln};
use crate::numeric::simd::{map, sum};
use crate::numeric::{Column, Stream, checkpoint, random};
use crate::text::{self, short};
use crate::{Error, Param, Result, Spec, check, limits};

pub(crate) const NAME: &str = "regime_switching";
pub(crate) const FAMILY: Structured = Structured::new(NAME, Structure::Dynamic, |spec, load| {
    Ok(Arc::new(RegimeSwitching::build(spec, load)?))
});

/// A Markov regime-switching copula: a hidden Markov chain selects one of several copulas in each
/// period.
///
/// ```text
/// C = Σₖ pₖ·Cₖ,  p′ⱼ ∝ Σₖ pₖ·cₖ(u)·Pₖⱼ after observing u
/// ```
///
/// The transition matrix P is stochastic and irreducible, and the copulas Cₖ, with densities cₖ,
/// have one dimension. The [state](Self::state) p holds the next period's regime probabilities. The
/// [`Copula`] methods describe that period's [mixture](Self::forecast), except that an
/// unconditional [sample](Copula::sample) is one path through time. It displays as a table of its
/// regimes.
///
/// # Examples
///
/// ```
/// use std::sync::Arc;
/// use cotail::copula::{Clayton, Copula, Gaussian, RegimeSwitching};
/// use ndarray::array;
///
/// let (crisis, calm) = (Arc::new(Clayton::new(4.0, 2)?), Arc::new(Gaussian::pair(0.1)?));
/// let transition = array![[0.9, 0.1], [0.02, 0.98]];
/// let regimes = RegimeSwitching::new(vec![crisis, calm], transition.view())?;
/// let after_a_crash = regimes.update(array![[0.01, 0.01]].view())?;
/// assert!(regimes.state()[0] < 0.2 && after_a_crash.state()[0] > 0.8);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct RegimeSwitching {
    copulas: Vec<Arc<dyn Copula>>,
    chain: Chain,
    state: Array1<f64>,
    inner: Mixture,
}

/// Checks the number of regimes that `argument` gives.
pub(crate) fn check_count(argument: &str, count: usize) -> Result<()> {
    let most = limits::MAX_REGIMES;
    let problem = format!("must hold one for each of 2 to {most} regimes, got {count}");
    if (2..=most).contains(&count) { Ok(()) } else { Err(Error::input(argument, problem)) }
}

impl RegimeSwitching {
    /// The Markov-switching copula with one of `copulas` per regime. Entry (i, j) of `transition`
    /// is the probability of moving from regime i to regime j. The state starts at the stationary
    /// distribution.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless there are 2 to [`MAX_REGIMES`](crate::limits::MAX_REGIMES) copulas
    /// of one dimension, and `transition` is an irreducible stochastic matrix with one row per
    /// regime.
    pub fn new(copulas: Vec<Arc<dyn Copula>>, transition: ArrayView2<f64>) -> Result<Self> {
        check_count("copulas", copulas.len())?;
        let chain = Chain::new(transition, copulas.len())?;
        let inner = Mixture::new(copulas.clone(), chain.stationary.to_vec())?;
        Ok(Self { copulas, state: chain.stationary.clone(), chain, inner })
    }

    /// This copula with `state` as the next period's regime probabilities.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless `state` holds one probability per regime, and they sum to 1.
    pub fn with_state(self, state: &[f64]) -> Result<Self> {
        let (count, found) = (self.copulas.len(), state.len());
        if found != count {
            let problem = format!("must hold a chance for each of {count} regimes, got {found}");
            return Err(Error::input("state", problem));
        }
        check_chances("state", state)?;
        let inner = Mixture::of(self.copulas.clone(), state.to_vec());
        Ok(Self { state: state.to_vec().into(), inner, ..self })
    }

    fn build(spec: &Spec, load: Load) -> Result<Self> {
        let copulas = spec.list("copulas")?.iter().map(load).try_collect()?;
        let regimes = Self::new(copulas, spec.matrix("transition")?.view())?;
        match spec.get("state") {
            Some(_) => regimes.with_state(spec.vector("state")?),
            None => Ok(regimes),
        }
    }

    fn describe(&self) -> Spec {
        Spec::new(NAME)
            .with("copulas", Param::List(self.copulas.iter().map(|c| c.spec()).collect()))
            .with("transition", Param::Matrix(self.chain.transition.clone()))
            .with(Spec::STATE, Param::Vector(self.state.to_vec()))
    }

    /// The copula of each regime.
    pub fn copulas(&self) -> &[Arc<dyn Copula>] {
        &self.copulas
    }

    /// The transition matrix: entry (i, j) is the probability of moving from regime i to regime j.
    pub fn transition(&self) -> ArrayView2<'_, f64> {
        self.chain.transition.view()
    }

    /// The probability of each regime in the next period.
    pub fn state(&self) -> ArrayView1<'_, f64> {
        self.state.view()
    }

    /// The stationary distribution: the long-run share of the time spent in each regime.
    pub fn stationary(&self) -> ArrayView1<'_, f64> {
        self.chain.stationary.view()
    }

    /// The expected duration of each regime, in periods.
    pub fn durations(&self) -> Array1<f64> {
        let leaving = |(i, row): (usize, ArrayView1<f64>)| {
            row.iter().enumerate().filter(|&(j, _)| j != i).map(|(_, p)| p).sum::<f64>()
        };
        self.chain.transition.outer_iter().enumerate().map(|row| 1.0 / leaving(row)).collect()
    }

    /// The mixture that holds `horizon` periods ahead, where 1 is the next.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `horizon` is 0 or exceeds [`MAX_HORIZON`](crate::limits::MAX_HORIZON).
    pub fn forecast(&self, horizon: usize) -> Result<Mixture> {
        let mut state = self.state.to_vec();
        for _ in 1..check::count("horizon", horizon, 1..=limits::MAX_HORIZON)? {
            state =
                shares(&(0..state.len()).map(|k| self.chain.next(|i| state[i], k)).collect_vec());
        }
        Ok(Mixture::of(self.copulas.clone(), state))
    }

    fn filter(&self, start: &Array1<f64>, u: &[Column]) -> Result<Filter> {
        let ln_f = self.copulas.iter().map(|copula| evaluate::ln_densities(&**copula, u));
        self.chain.filter(start, &ln_f.try_collect::<_, Vec<_>, _>()?)
    }

    /// The filter over a whole series, which starts from the long-run shares.
    fn over(&self, u: ArrayView2<f64>) -> Result<Filter> {
        self.filter(&self.chain.stationary, &periods(u, self.dim())?)
    }

    /// The log-likelihood of the series `u`, oldest first, by Hamilton's filter. Like
    /// [`filtered`](Self::filtered) and [`smoothed`](Self::smoothed), it starts from the stationary
    /// distribution and ignores the current state.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    pub fn loglik(&self, u: ArrayView2<f64>) -> Result<f64> {
        Ok(sum(&self.over(u)?.ln_densities))
    }

    /// The filtered probabilities: that of each regime in each period of `u`, given the series up
    /// to and including that period.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    pub fn filtered(&self, u: ArrayView2<f64>) -> Result<Array2<f64>> {
        Ok(self.over(u)?.filtered)
    }

    /// The smoothed probabilities: that of each regime in each period of `u`, given the whole
    /// series.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    pub fn smoothed(&self, u: ArrayView2<f64>) -> Result<Array2<f64>> {
        Ok(self.chain.smooth(&self.over(u)?).0)
    }

    /// This copula with its state advanced through the new observations `u`, oldest first.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    pub fn update(&self, u: ArrayView2<f64>) -> Result<Self> {
        self.moved(&periods(u, self.dim())?)
    }

    pub(crate) fn moved(&self, u: &[Column]) -> Result<Self> {
        let predicted = self.filter(&self.state, u)?.predicted;
        self.clone().with_state(&shares(&predicted.row(u[0].len()).to_vec()))
    }

    /// The regime in each row of the [sample](Copula::sample_with) with this `seed` and `offset`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `offset + n` overflows, and [`Error::TooLarge`] if the sample does not
    /// fit in memory.
    pub fn sample_regimes(&self, n: usize, seed: u64, offset: u64) -> Result<Vec<usize>> {
        drop(alloc::allocate(n, 1, alloc::room)?);
        let (end, mut regimes, mut last) = (random::end_of(n, offset)?, Vec::new(), None::<usize>);
        for first in (0..end).step_by(BLOCK_ROWS) {
            checkpoint()?;
            let picks = Stream::new(seed, first / BLOCK_ROWS as u64).uniforms(BLOCK_ROWS);
            for (period, u) in (first..end).zip(picks) {
                let chances = last.map_or(self.state.view(), |i| self.chain.transition.row(i));
                last = Some(pick(chances, u.value()));
                regimes.extend(last.filter(|_| period >= offset));
            }
        }
        Ok(regimes)
    }

    /// A draw from each of `regimes`.
    fn draw(&self, regimes: &[usize], stream: &mut Stream) -> Result<Vec<Column>> {
        interleave(regimes.to_vec(), self.copulas.len(), &mut |regime, rows| {
            self.copulas[regime].sample_block(stream, rows)
        })
    }
}

/// `weights` over their sum.
fn shares(weights: &[f64]) -> Vec<f64> {
    let total = sum(weights);
    map!(weight in weights => weight / total)
}

forward_copula!(RegimeSwitching, dynamic);

impl Dynamic for RegimeSwitching {
    fn after(&self, u: &[Column]) -> Result<Arc<dyn Copula>> {
        Ok(Arc::new(self.moved(u)?))
    }

    fn path(&self, n: usize, seed: u64, offset: u64) -> Result<Array2<f64>> {
        // Whole blocks of regimes, since the draws of a block depend on them all.
        let (block, end) = (BLOCK_ROWS as u64, random::end_of(n, offset)?);
        let (first, blocks) = (offset / block, end.div_ceil(block) - offset / block);
        let rows = (blocks as usize).saturating_mul(BLOCK_ROWS);
        let regimes = self.sample_regimes(rows, seed, first * block)?;
        random::numbered_rows((n, self.dim()), seed, offset, &|number, stream| {
            // The stream's first column chose the regimes.
            stream.uniforms(0);
            let own = &regimes[(number - first) as usize * BLOCK_ROWS..][..BLOCK_ROWS];
            self.draw(own, stream)
        })
    }

    fn branch(&self, first: &[Column], stream: &mut Stream) -> Result<Box<dyn Branches + '_>> {
        let term = |(copula, &chance): (&Arc<dyn Copula>, &f64)| {
            Ok(map!(ln_f in copula.logpdf_block(first)? => ln(chance) + ln_f))
        };
        let terms: Vec<Vec<f64>> =
            self.copulas.iter().zip(&self.state).map(term).collect::<Result<_>>()?;
        let total = crate::copula::ln_sum(&terms);
        let of_row = |(row, u): (usize, &crate::numeric::Prob)| {
            pick(&terms.iter().map(|term| exp(term[row] - total[row])).collect_vec(), u.value())
        };
        let regimes = stream.uniforms(total.len()).iter().enumerate().map(of_row).collect();
        Ok(Box::new(Paths { model: self, regimes }))
    }
}

struct Paths<'a> {
    model: &'a RegimeSwitching,
    /// That of each path's last period.
    regimes: Vec<usize>,
}

impl Branches for Paths<'_> {
    fn next(&mut self, stream: &mut Stream) -> Result<Vec<Column>> {
        let picks = stream.uniforms(self.regimes.len());
        for (regime, u) in self.regimes.iter_mut().zip(picks) {
            *regime = pick(self.model.chain.transition.row(*regime), u.value());
        }
        self.model.draw(&self.regimes, stream)
    }
}

impl RegimeSwitching {
    pub(crate) fn write_regimes(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let durations = self.durations();
        let row = |(k, copula): (usize, &Arc<dyn Copula>)| {
            let (spec, percent) = (copula.spec(), |p: f64| format!("{:.1}%", 100.0 * p));
            let (share, next) = (percent(self.chain.stationary[k]), percent(self.state[k]));
            [k.to_string(), name_of(&spec), share, short(durations[k]), next, spec.estimates_text()]
        };
        let header = [">regime", "family", ">share", ">duration", ">next", "parameters"];
        text::table(f, &header, self.copulas.iter().enumerate().map(row))
    }
}

impl fmt::Display for RegimeSwitching {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} regimes of {} variables", self.copulas.len(), self.dim())?;
        self.write_regimes(f)?;
        for (k, copula) in self.copulas.iter().enumerate() {
            if let Some(vine) = copula.downcast_ref::<crate::copula::Vine>() {
                write!(f, "\n\nRegime {k}: {vine}")?;
            }
        }
        Ok(())
    }
}
