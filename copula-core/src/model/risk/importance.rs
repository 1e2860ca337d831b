//! Importance sampling: scenarios that are steered into the tail, and weighted back.
//!
//! A loss depends mostly on two of the copula's latent variables: the combination T of the normal ones
//! that the portfolio is exposed to, and the gamma variable G that makes them all large together. T gets
//! another mean and G another scale, which a pilot finds by the cross-entropy method. A share of the
//! scenarios is not steered, so that no weight can be large.

use std::sync::OnceLock;

use itertools::Itertools;

use super::RiskOptions;
use super::exposure::slopes;
use super::payoff::{Book, Outcomes};
use super::scenarios::Scenarios;
use crate::copula::base::latent::{Direction, Latent};
use crate::copula::{Copula, name_of};
use crate::model::Model;
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::math::{exp, min};
use crate::numeric::parallel::{self, get_or_try};
use crate::numeric::simd::{largest_size, map, update};
use crate::numeric::{Stream, checkpoint};
use crate::risk::WeightedTail;
use crate::{Error, Result};

/// The share of the scenarios that are not steered.
const PLAIN: f64 = 0.1;
/// The blocks in a round of the pilot, its most rounds, and the share of the worst that each learns from.
const PILOT_BLOCKS: u32 = 2;
const PILOT_ROUNDS: u32 = 16;
const ELITE: f64 = 0.1;
/// The fewest scenarios whose standard errors can be trusted.
const LEAST_SCENARIOS: u64 = 1_000;

/// How scenarios are steered, and what the pilot saw of the tail.
#[derive(Clone, Copy, Default)]
struct Tilt {
    /// The mean of T, and the logarithm of the scale of G.
    shift: f64,
    ln_scale: f64,
    var: f64,
    excess: f64,
}

/// A block of scenarios.
struct Steered {
    returns: Vec<Vec<f64>>,
    weights: Vec<f64>,
    along: Vec<f64>,
    ln_gammas: Vec<f64>,
}

pub(super) struct Importance<'a> {
    copula: &'a dyn Copula,
    level: f64,
    seed: u64,
    direction: Direction,
    tilt: OnceLock<Tilt>,
}

fn latent(copula: &dyn Copula) -> Result<&dyn Latent> {
    copula.latent().ok_or_else(|| {
        let problem = format!(
            "importance takes a gaussian, student_t, skew_t, factor or dcc copula, and this one is \
             {}; use random or sobol, or fit one of those",
            name_of(&copula.spec())
        );
        Error::input("sampling", problem)
    })
}

impl<'a> Importance<'a> {
    pub(super) fn new(
        model: &'a Model,
        level: f64,
        options: &RiskOptions,
        book: &Book,
    ) -> Result<Self> {
        let refused = [
            (!options.draws.given.is_empty() || options.draws.path.is_some(), "given"),
            (!options.draws.between.is_empty(), "between"),
            (book.weights.is_none(), "a payoff"),
            (!options.draws.below.is_empty(), "below"),
            (options.horizon.periods > 1, "a horizon above 1"),
            (level < 0.5, "a level below 0.5"),
        ];
        if let Some((_, what)) = refused.iter().find(|own| own.0) {
            let problem = format!("importance does not take {what}; use random or sobol");
            return Err(Error::input("sampling", problem));
        } else if options.n < LEAST_SCENARIOS {
            let problem = format!("importance needs {LEAST_SCENARIOS} scenarios or more");
            return Err(Error::input("n", problem));
        }
        let holdings = book.weights.as_deref().unwrap_or_default();
        let (copula, unit) = (&**model.copula(), largest_size(holdings));
        let (latent, sign) = (latent(copula)?, if model.is_of_losses() { 1.0 } else { -1.0 });
        let exposures: Vec<f64> =
            map!(w in holdings, slope in slopes(model)? => sign * w / unit * slope);
        let unit = largest_size(&exposures).max(1e-300);
        let direction = latent.direction(&map!(x in exposures => x / unit));
        Ok(Self { copula, level, seed: options.draws.seed, direction, tilt: OnceLock::new() })
    }

    fn draw(&self, scenarios: &Scenarios, tilt: Tilt, stream: &mut Stream) -> Result<Steered> {
        checkpoint()?;
        let (latent, Tilt { shift, ln_scale, .. }) = (latent(self.copula)?, tilt);
        let steered: Vec<f64> =
            map!(u in stream.uniforms(BLOCK_ROWS) => f64::from(u.value() > PLAIN));
        let along: Vec<f64> =
            map!(z in stream.normals(BLOCK_ROWS), on in steered => z + on * shift);
        let mut ln_ratios: Vec<f64> = map!(t in along => shift * (t - 0.5 * shift));
        let (shape, mut ln_gammas) = (0.5 * latent.df(), Vec::new());
        if shape.is_finite() {
            ln_gammas = stream.ln_gammas(shape, BLOCK_ROWS)?;
            update!(ln_g in ln_gammas, on in steered => ln_g + on * ln_scale);
            let rate = libm::expm1(-ln_scale);
            update!(total in ln_ratios, ln_g in ln_gammas => total - shape * ln_scale - rate * exp(ln_g));
        }
        let weights = map!(x in ln_ratios => 1.0 / (PLAIN + (1.0 - PLAIN) * exp(min(x, 300.0))));
        let u = latent.draws(stream, &self.direction, &along, &ln_gammas)?;
        Ok(Steered { returns: scenarios.returns_of(u)?, weights, along, ln_gammas })
    }

    /// The tilt that suits the worst of the scenarios under `tilt`, and whether they are the tail.
    fn improve(
        &self,
        scenarios: &Scenarios,
        book: &Book,
        tilt: Tilt,
        round: u32,
    ) -> Result<(Tilt, bool)> {
        let block = |k: u32| {
            let stream =
                &mut Stream::new(self.seed, u64::MAX - u64::from(round * PILOT_BLOCKS + k));
            let own = self.draw(scenarios, tilt, stream)?;
            let losses = book.outcomes(own.returns, BLOCK_ROWS)?.losses;
            let gamma = |row: usize| own.ln_gammas.get(row).map_or(0.0, |&ln_g| exp(ln_g));
            Ok((0..BLOCK_ROWS)
                .map(|k| [losses[k], own.weights[k], own.along[k], gamma(k)])
                .collect_vec())
        };
        let mut rows = parallel::map(0..PILOT_BLOCKS, block)?.concat();
        // Where losses are equal, as when nothing defaults, the larger T is nearer to the tail.
        rows.sort_by(|a, b| b[0].total_cmp(&a[0]).then(b[2].total_cmp(&a[2])));
        let (mut left, least) =
            (rows.len() as f64 * (1.0 - self.level), (ELITE * rows.len() as f64) as usize);
        let in_tail = rows.iter().take_while(|row| (left -= row[1], left > 0.0).1).count();
        let elite = &rows[..in_tail.max(least)];
        let mass: f64 = elite.iter().map(|row| row[1]).sum();
        let mean = |k: usize| elite.iter().map(|row| row[1] * row[k]).sum::<f64>() / mass;
        let (shape, var) = (0.5 * latent(self.copula)?.df(), elite[elite.len() - 1][0]);
        let ln_scale = if shape.is_finite() { libm::log(mean(3) / shape).max(-300.0) } else { 0.0 };
        Ok((Tilt { shift: mean(2), ln_scale, var, excess: mean(0) - var }, in_tail >= least))
    }

    fn tilt(&self, scenarios: &Scenarios, book: &Book) -> Result<Tilt> {
        let pilot = || {
            let mut tilt = Tilt::default();
            for round in 0..PILOT_ROUNDS {
                let reached;
                (tilt, reached) = self.improve(scenarios, book, tilt, round)?;
                if reached {
                    break;
                }
            }
            Ok(tilt)
        };
        get_or_try(&self.tilt, pilot).copied()
    }

    /// Runs the pilot, which the first part would otherwise do.
    pub(super) fn prepare(&self, scenarios: &Scenarios, book: &Book) -> Result<()> {
        self.tilt(scenarios, book).map(drop)
    }

    /// The tail of these `blocks`, each with its number of rows.
    pub(super) fn part(
        &self,
        scenarios: &Scenarios,
        book: &Book,
        blocks: impl Iterator<Item = (u64, usize)>,
    ) -> Result<WeightedTail> {
        let tilt = self.tilt(scenarios, book)?;
        let mut tail = WeightedTail::new(self.level, self.copula.dim(), tilt.var, tilt.excess);
        for (block, rows) in blocks {
            let Steered { returns, weights, .. } =
                self.draw(scenarios, tilt, &mut Stream::new(self.seed, block))?;
            let Outcomes { losses, profits } = book.outcomes(returns, rows)?;
            tail.extend(&losses, &weights, &profits);
        }
        Ok(tail)
    }
}
