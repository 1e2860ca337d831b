//! Draws of a vine given the values of its first variables.
//!
//! They are exact if the vine's order starts with those variables. Otherwise some free ones come
//! before the last given one. Write z for the normal scores of their conditional cdfs: given the
//! values, z has the normal density times the conditional densities of the given variables. It is
//! drawn by rejection from a t distribution that was adapted to it. Weights above a ceiling count
//! as the ceiling, and the share of the weight that this cuts off bounds the error of any
//! probability.

use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use ndarray::Array2;

use super::{Pass, Vine};
use crate::copula::base::sequential::Condition;
use crate::copula::base::sequential::impossible;
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::linalg::{Cholesky, gram};
use crate::numeric::math::{exp, ln, ln_1p, max};
use crate::numeric::score::combine;
use crate::numeric::simd::{dot, map, mean, sum, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, Prob, Stream};
use crate::{Error, Result};

/// The proposal's degrees of freedom are this many plus one for each free variable.
const SPARE_DF: f64 = 5.0;
/// The blocks in one round of adaptation, and the most rounds.
const ROUND: [usize; 2] = [8, 60];
/// The blocks that set the ceiling, and again that measure its error.
const PILOT: usize = 64;
/// The share of the weight that the ceiling aims to cut off.
const AIM: f64 = 1e-4;
/// The most proposals that one draw may take, on average.
const MAX_TRIES: f64 = 100.0;
/// Standard errors in a bound that holds with 99% confidence.
const CONFIDENCE: f64 = 2.6;

/// A multivariate t distribution.
#[derive(Debug)]
struct Proposal {
    centre: Vec<f64>,
    factor: Cholesky,
}

impl Proposal {
    /// Draws, and for each the logarithm of the standard normal density over this one.
    fn draw(&self, stream: &mut Stream) -> Result<(Vec<Vec<f64>>, Vec<f64>)> {
        let (size, df) = (self.centre.len() as f64, self.centre.len() as f64 + SPARE_DF);
        let ln_shape = ln(0.5 * df);
        let radius: Vec<f64> =
            map!(ln_g in stream.ln_gammas(0.5 * df, BLOCK_ROWS)? => exp(0.5 * (ln_shape - ln_g)));
        let spherical = |_| map!(e in stream.normals(BLOCK_ROWS), r in radius => e * r);
        let y: Vec<Vec<f64>> = self.centre.iter().map(spherical).collect();
        let score = |(k, &centre): (usize, &f64)| {
            let spread = combine(self.factor.row(k), &y, BLOCK_ROWS);
            map!(x in spread => centre + x)
        };
        let z: Vec<Vec<f64>> = self.centre.iter().enumerate().map(score).collect();
        let squares = |columns: &[Vec<f64>]| {
            let mut total = vec![0.0; BLOCK_ROWS];
            columns.iter().for_each(|x| update!(total in total, x in x => total + x * x));
            total
        };
        let constant = 0.5 * (self.factor.ln_det() + size * ln_shape) + libm::lgamma(0.5 * df)
            - libm::lgamma(0.5 * (df + size));
        let ln_ratio = map!(own in squares(&y), normal in squares(&z) =>
            constant + 0.5 * ((df + size) * ln_1p(own / df) - normal));
        Ok((z, ln_ratio))
    }

    /// The one with the mean and the covariance of the draws `z` under `weights` that sum to 1.
    fn matching(z: &[Vec<f64>], weights: &[f64]) -> Result<Option<Self>> {
        let centre = z.iter().map(|z| dot(z, weights)).collect_vec();
        let centred = z.iter().zip(&centre).map(|(z, &c)| map!(z in z => z - c)).collect_vec();
        let factor = Cholesky::new(gram(&centred, Some(weights))?.view());
        Ok(factor.ok().map(|factor| Self { centre, factor }))
    }
}

/// How to draw given some values.
#[derive(Debug)]
pub(super) struct Plan {
    pub condition: Condition,
    /// For draws that are not exact: the proposal, and the logarithm of the ceiling.
    rejection: Option<(Proposal, f64)>,
}

/// The logits of some values, and their plan, which depends on nothing else.
type Keyed = (Vec<f64>, Arc<Plan>);

/// The last plan made.
#[derive(Debug, Clone, Default)]
pub(super) struct Plans(Arc<Mutex<Option<Keyed>>>);

/// Proposed scores by free variable, and the logarithms of their weights.
type Weighted = (Vec<Vec<f64>>, Vec<f64>);

/// e^(`power` · (x − the largest x)).
fn tempered(ln_weights: &[f64], power: f64) -> (Vec<f64>, f64) {
    let top = ln_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    (map!(x in ln_weights => exp(power * (x - top))), top)
}

impl Vine {
    fn propose(&self, given: &[Prob], from: &Proposal, stream: &mut Stream) -> Result<Weighted> {
        let (z, mut ln_weights) = from.draw(stream)?;
        let reach = given.len() + z.len();
        let (mut pass, mut free) = (Pass::new(self, reach), z.iter());
        for &variable in &self.structure.order()[..reach] {
            match given.get(variable) {
                Some(&u) => pass.weigh(vec![u; BLOCK_ROWS], &mut ln_weights)?,
                None => drop(pass.draw(free.next().map_or_else(Vec::new, |z| cdf_of(z)))?),
            }
        }
        Ok((z, ln_weights))
    }

    fn propose_many(
        &self,
        given: &[Prob],
        from: &Proposal,
        stream: &mut Stream,
        blocks: usize,
    ) -> Result<Weighted> {
        let (mut z, mut ln_weights) = self.propose(given, from, stream)?;
        for _ in 1..blocks {
            let (more, weights) = self.propose(given, from, stream)?;
            z.iter_mut().zip(more).for_each(|(z, more)| z.extend(more));
            ln_weights.extend(weights);
        }
        if ln_weights.iter().any(|x| x.is_finite()) {
            Ok((z, ln_weights))
        } else {
            Err(impossible())
        }
    }

    /// Moves a proposal toward the target, by as much in each round as its weights can show.
    fn adapt(&self, given: &[Prob], free: usize, stream: &mut Stream) -> Result<Proposal> {
        let factor = Cholesky::new(Array2::eye(free).view()).map_err(|_| impossible())?;
        let (mut proposal, mut whole_steps) = (Proposal { centre: vec![0.0; free], factor }, 0);
        let blocks = ROUND[0].max(free);
        for _ in 0..ROUND[1] {
            let (z, ln_weights) = self.propose_many(given, &proposal, stream, blocks)?;
            let effective = |&power: &f64| {
                let (weights, _) = tempered(&ln_weights, power);
                sum(&weights).powi(2) >= 0.1 * weights.len() as f64 * dot(&weights, &weights)
            };
            let powers = std::iter::successors(Some(1.0), |power| Some(0.7 * power));
            let power = powers.take(60).find_or_last(effective).unwrap_or(1.0);
            let (weights, _) = tempered(&ln_weights, power);
            let total = sum(&weights);
            proposal =
                Proposal::matching(&z, &map!(w in weights => w / total))?.unwrap_or(proposal);
            whole_steps += usize::from(power == 1.0);
            if whole_steps == 3 {
                break;
            }
        }
        Ok(proposal)
    }

    fn make_plan(&self, given: &[Prob]) -> Result<Plan> {
        let free = self.structure.reach(|variable| variable < given.len()) - given.len();
        if free == 0 {
            let (mut pass, mut ln_density) = (Pass::new(self, given.len()), [0.0]);
            for &variable in &self.structure.order()[..given.len()] {
                pass.weigh(vec![given[variable]], &mut ln_density)?;
            }
            return Ok(Plan { condition: Condition::exact(ln_density[0]), rejection: None });
        }
        let mut stream = Stream::new(0, 0);
        let proposal = self.adapt(given, free, &mut stream)?;
        let mut pilot = || self.propose_many(given, &proposal, &mut stream, PILOT).map(|x| x.1);
        let ((weights, top), fresh) = (tempered(&pilot()?, 1.0), pilot()?);
        let cut_off = |weights: &[f64], ceiling: f64| map!(w in weights => max(w - ceiling, 0.0));
        let level = mean(&weights);
        let ceilings = std::iter::successors(Some(level), |ceiling| Some(1.05 * ceiling));
        let ceiling = ceilings
            .take_while(|&ceiling| ceiling <= MAX_TRIES * level)
            .find_or_last(|&ceiling| mean(&cut_off(&weights, ceiling)) <= AIM * level)
            .unwrap_or(level);
        let weights: Vec<f64> = map!(x in fresh => exp((x - top).min(300.0)));
        let (excess, total) = (cut_off(&weights, ceiling), sum(&weights));
        // One more weight at the ceiling stands for those that the pilot was too small to meet.
        let spread = (dot(&excess, &excess) + ceiling * ceiling).sqrt();
        let condition = Condition {
            ln_density: top + ln(mean(&weights)),
            error: ((sum(&excess) + CONFIDENCE * spread) / total).min(1.0),
            doubt: CONFIDENCE
                * (dot(&weights, &weights) / (total * total) - 1.0 / weights.len() as f64).sqrt(),
        };
        if total - sum(&excess) < 0.01 / MAX_TRIES * ceiling * weights.len() as f64 {
            let problem = "these values are too unlikely together to draw from this vine; fit one \
                           with these variables as `given`, which makes the draws exact";
            return Err(Error::input("given", problem));
        }
        Ok(Plan { condition, rejection: Some((proposal, top + ln(ceiling))) })
    }

    pub(super) fn plan(&self, given: &[Prob]) -> Result<Arc<Plan>> {
        let key = given.iter().map(|u| u.logit()).collect_vec();
        let lock = || self.plans.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, plan)) = lock().as_ref().filter(|(known, _)| *known == key) {
            return Ok(plan.clone());
        }
        let plan = Arc::new(self.make_plan(given)?);
        *lock() = Some((key, plan.clone()));
        Ok(plan)
    }

    pub(super) fn draw_given(
        &self,
        stream: &mut Stream,
        rows: usize,
        given: &[Prob],
    ) -> Result<Vec<Column>> {
        let (plan, mut accepted) = (self.plan(given)?, Vec::new());
        if plan.condition.ln_density == f64::NEG_INFINITY {
            return Err(impossible());
        }
        if let Some((proposal, ln_ceiling)) = &plan.rejection {
            accepted.resize(proposal.centre.len(), Vec::new());
            while accepted[0].len() < rows {
                let (z, ln_weights) = self.propose(given, proposal, stream)?;
                let picks = stream.uniforms(BLOCK_ROWS);
                for row in (0..BLOCK_ROWS).filter(|&i| picks[i].ln() < ln_weights[i] - ln_ceiling) {
                    accepted.iter_mut().zip(&z).for_each(|(kept, z)| kept.push(z[row]));
                }
            }
        }
        let mut early = accepted.iter().map(|z| cdf_of(&z[..rows]));
        self.by_variable(&mut |pass, variable| match given.get(variable) {
            Some(&u) => pass.fix(vec![u; rows]).map(|_| vec![u; rows]),
            None => pass.draw(early.next().unwrap_or_else(|| stream.uniforms(rows))),
        })
    }
}

fn cdf_of(z: &[f64]) -> Column {
    map!(w in Student::normal().cdf(z) => w.interior())
}
