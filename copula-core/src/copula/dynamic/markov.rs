//! A Markov chain of regimes, and what the densities of a series say about its path.

use ndarray::{Array1, Array2, ArrayView2};

use crate::numeric::checkpoint;
use crate::numeric::math::{exp, ln};
use crate::{Error, Result, check};

/// How far rounding may take a sum of probabilities from 1.
const ROUNDING: f64 = 1e-9;

/// Checks that `p` are the chances of all the regimes.
pub(super) fn check_chances(argument: &str, p: &[f64]) -> Result<()> {
    for (column, &p) in p.iter().enumerate() {
        check::number(argument, p, (0.0..=1.0).contains(&p), "a probability, from 0 to 1")
            .map_err(|error| error.in_column(column))?;
    }
    match p.iter().sum::<f64>() {
        total if (total - 1.0).abs() <= ROUNDING => Ok(()),
        total => Err(Error::input(argument, format!("must sum to 1, but sums to {total}"))),
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Chain {
    /// The transition matrix: entry (i, j) is the probability of moving from regime i to regime j.
    pub transition: Array2<f64>,
    pub stationary: Array1<f64>,
}

/// Hamilton's filter. The tables have a row for each period and a column for each regime.
pub(crate) struct Filter {
    /// The chances given the periods before, with a last row for the period after the series.
    pub predicted: Array2<f64>,
    /// The chances given that period too.
    pub filtered: Array2<f64>,
    /// The log-density of each period, given those before it.
    pub ln_densities: Vec<f64>,
}

impl Chain {
    pub(crate) fn new(transition: ArrayView2<f64>, regimes: usize) -> Result<Self> {
        if transition.dim() != (regimes, regimes) {
            let problem = format!(
                "must have a row and a column for each of {regimes} regimes, got shape {:?}",
                transition.dim()
            );
            return Err(Error::input("transition", problem));
        }
        for (row, chances) in transition.outer_iter().enumerate() {
            check_chances("transition", &chances.to_vec()).map_err(|error| error.in_row(row))?;
        }
        let mut reaches = transition.mapv(|p| p > 0.0);
        for (k, i, j) in itertools::iproduct!(0..regimes, 0..regimes, 0..regimes) {
            reaches[[i, j]] |= reaches[[i, k]] && reaches[[k, j]];
        }
        if let Some(((i, j), _)) = reaches.indexed_iter().find(|&((i, j), &way)| i != j && !way) {
            let problem = format!(
                "regime {j} is never visited once the chain is in regime {i}; give it a chance \
                 above 0, or leave it out"
            );
            return Err(Error::input("transition", problem));
        }
        let chain = Self::of(transition.to_owned());
        match chain.stationary.iter().position(|&p| p.is_nan() || p < f64::MIN_POSITIVE) {
            Some(j) => Err(Error::input("transition", format!("regime {j} is never visited"))),
            None => Ok(chain),
        }
    }

    /// The chain of a matrix in which every regime leads to every other.
    pub(crate) fn of(transition: Array2<f64>) -> Self {
        // Grassmann, Taksar and Heyman's elimination subtracts nothing, so rare moves keep their
        // digits.
        let (mut p, size) = (transition.clone(), transition.nrows());
        for k in (1..size).rev() {
            let leaving: f64 = (0..k).map(|j| p[[k, j]]).sum();
            for i in 0..k {
                p[[i, k]] /= leaving;
                (0..k).for_each(|j| p[[i, j]] += p[[i, k]] * p[[k, j]]);
            }
        }
        let mut stationary = Array1::ones(size);
        for k in 1..size {
            stationary[k] = (0..k).map(|i| stationary[i] * p[[i, k]]).sum();
        }
        stationary /= stationary.sum();
        Self { transition, stationary }
    }

    pub(crate) fn len(&self) -> usize {
        self.stationary.len()
    }

    /// The chance of `regime` in the period after one with these `chances`.
    pub(crate) fn next(&self, chances: impl Fn(usize) -> f64, regime: usize) -> f64 {
        (0..self.len()).map(|i| chances(i) * self.transition[[i, regime]]).sum()
    }

    /// Runs the filter from the chances `start`, over each regime's log-densities. The chances are
    /// carried as logarithms within a period, so no density is too large or too small.
    pub(crate) fn filter(&self, start: &Array1<f64>, ln_f: &[Vec<f64>]) -> Result<Filter> {
        let (periods, size) = (ln_f[0].len(), self.len());
        let (mut predicted, mut filtered) =
            (Array2::zeros((periods + 1, size)), Array2::zeros((periods, size)));
        let (mut ln_densities, mut terms) = (Vec::with_capacity(periods), vec![0.0; size]);
        predicted.row_mut(0).assign(start);
        for t in 0..periods {
            (0..size).for_each(|k| terms[k] = ln(predicted[[t, k]]) + ln_f[k][t]);
            let top = terms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            terms.iter_mut().for_each(|term| *term = exp(*term - top));
            let total: f64 = terms.iter().sum();
            if total.is_nan() {
                return Err(Error::input("u", "no regime can give this row").in_row(t));
            }
            ln_densities.push(top + ln(total));
            (0..size).for_each(|k| filtered[[t, k]] = terms[k] / total);
            (0..size).for_each(|k| predicted[[t + 1, k]] = self.next(|i| filtered[[t, i]], k));
        }
        checkpoint().map(|()| Filter { predicted, filtered, ln_densities })
    }

    /// Kim's smoother: the chances given the whole series, and the expected number of each move.
    pub(crate) fn smooth(&self, filter: &Filter) -> (Array2<f64>, Array2<f64>) {
        let (size, mut smoothed) = (self.len(), filter.filtered.clone());
        let mut moves = Array2::zeros((size, size));
        for t in (1..smoothed.nrows()).rev() {
            for i in 0..size {
                let mut total = 0.0;
                for j in (0..size).filter(|&j| filter.predicted[[t, j]] > 0.0) {
                    let way = filter.filtered[[t - 1, i]] * self.transition[[i, j]];
                    let both = way / filter.predicted[[t, j]] * smoothed[[t, j]];
                    moves[[i, j]] += both;
                    total += both;
                }
                smoothed[[t - 1, i]] = total.min(1.0);
            }
        }
        (smoothed, moves)
    }
}

/// The regime whose share of the unit interval holds `u`.
pub(crate) fn pick<'a>(chances: impl IntoIterator<Item = &'a f64>, u: f64) -> usize {
    let (mut edge, mut last) = (0.0, 0);
    for (regime, chance) in chances.into_iter().enumerate().filter(|(_, chance)| **chance > 0.0) {
        (edge, last) = (edge + chance, regime);
        if u < edge {
            break;
        }
    }
    last
}
