//! How the error of estimated margins reaches a sum over the rows, such as a copula's score.
//!
//! Where the terms are smooth in u, the effect is linear in that error. Where a Cube's density
//! jumps, rows cross the threshold, and more leave its dense side than enter it. That biases the
//! sum by about its own standard deviation, so the bias is counted as part of the error.

use std::f64::consts::FRAC_2_PI;

use itertools::Itertools;

use super::covariance::Table;
use crate::Result;
use crate::copula::base::sampling::Sampler;
use crate::copula::{Copula, SampleOptions};
use crate::fit::copula::estimator::rate;
use crate::fit::copula::observations::{Observations, Origin, sample_of};
use crate::numeric::score::combine;
use crate::numeric::simd::{dot, map, mean, update};
use crate::numeric::{Column, Prob, Stream, checkpoint};

/// From a block of points to each of several terms at them.
pub(super) type Terms<'a> = &'a dyn Fn(&[Column]) -> Result<Table>;

const STEP: f64 = 1e-4;

fn shifted(u: &[Column], j: usize, step: f64) -> Vec<Column> {
    let mut moved = u.to_vec();
    update!(u in moved[j] => Prob::from_logit(u.logit() + step).interior());
    moved
}

fn rates(low: Table, high: Table, span: f64) -> Table {
    let rate = |(low, high): (&Vec<f64>, &Vec<f64>)| rate(low, high, span);
    low.iter().zip(&high).map(rate).collect()
}

/// The derivative of each row's terms by the logit of variable `j`; 0 for a row on one of the
/// `jumps`.
pub(crate) fn by_logit(u: &[Column], j: usize, jumps: &[Prob], f: Terms) -> Result<Table> {
    checkpoint()?;
    let mut slopes = rates(f(&shifted(u, j, -STEP))?, f(&shifted(u, j, STEP))?, 2.0 * STEP);
    for (k, jump) in (0..slopes.len()).cartesian_product(jumps) {
        let at = jump.logit();
        update!(slope in slopes[k], u in u[j] =>
            if (u.logit() - at).abs() < 2.0 * STEP { 0.0 } else { slope });
    }
    Ok(slopes)
}

/// The mean change of each term as variable `j` rises across `jump`: for the rows that `model`
/// puts just below it, and for those just above.
fn crossing(model: &dyn Copula, j: usize, jump: Prob, f: Terms) -> Result<[Vec<f64>; 2]> {
    let sides = [-1e-6, 1e-6].map(|step| Prob::from_logit(jump.logit() + step));
    let mean_change = |from: Prob| -> Result<Vec<f64>> {
        let mut u = Sampler::new(model, vec![(j, from)], &SampleOptions::new(0))?
            .block(0, &mut Stream::new(0, j as u64))?;
        u.iter_mut().for_each(|u| update!(u in u => u.interior()));
        let [low, high] = sides.map(|side| {
            u[j].fill(side);
            f(&u)
        });
        Ok(rates(low?, high?, 1.0).iter().map(|change| mean(change)).collect())
    };
    Ok([mean_change(sides[0])?, mean_change(sides[1])?])
}

/// Adds to `terms` each row's effect on their sums through the estimate of one margin, where
/// `slopes` are the terms' derivatives by its logit, times the weights of rows whose mean is `unit`.
fn add_smooth(
    terms: &mut Table,
    slopes: Table,
    u: &Column,
    origin: &Origin,
    unit: f64,
) -> Result<()> {
    if let Origin::Fitted(margin) = origin {
        let (influence, shifts) = margin.influence()?;
        for (term, slope) in terms.iter_mut().zip(slopes) {
            let rates = shifts.iter().map(|shift| unit * dot(&slope, shift)).collect_vec();
            let effect = combine(&rates, influence, u.len());
            update!(term in term, effect in effect => term + effect);
        }
        return Ok(());
    }
    // A row raises the rank of every row above it by 1/n, and of those tied with it by half that.
    let (order, n) = (sample_of(&[u]).0.swap_remove(0), u.len() as f64);
    for (term, slope) in terms.iter_mut().zip(slopes) {
        let gain: Vec<f64> =
            map!(slope in slope, u in u => slope / (n * u.value() * u.complement()));
        let mut above = 0.0;
        for tied in order.chunk_by(|a, b| a.0 == b.0).rev() {
            let own: f64 = tied.iter().map(|&(_, row)| gain[row]).sum();
            tied.iter().for_each(|&(_, row)| term[row] += above + 0.5 * own);
            above += own;
        }
    }
    Ok(())
}

/// Each row's share in the number of rows that the margin's error lifts across `jump`.
fn lifted(u: &Column, origin: &Origin, jump: Prob, total: f64) -> Result<Vec<f64>> {
    let Origin::Fitted(margin) = origin else {
        return Ok(map!(u in u => f64::from(u.minus(jump) <= 0.0) - jump.value()));
    };
    let (influence, shifts) = margin.influence()?;
    let nearest =
        u.iter().map(|u| u.minus(jump).abs()).position_min_by(f64::total_cmp).unwrap_or(0);
    let scale = total * jump.value() * jump.complement();
    Ok(combine(
        &shifts.iter().map(|shift| scale * shift[nearest]).collect_vec(),
        influence,
        u.len(),
    ))
}

/// `terms`, the values of `f` at each row, plus that row's effect on their sums through the
/// margins; centred. Further rows stand for what the jumps of `model` add, so that the products of
/// the result's columns are the mean squared errors of the sums.
pub(crate) fn with_margins(
    mut terms: Table,
    data: &Observations,
    model: &dyn Copula,
    f: Terms,
) -> Result<Table> {
    let mut biases: Table = vec![Vec::new(); terms.len()];
    let rows = data.rows();
    let estimated =
        data.origins.iter().enumerate().filter(|(_, origin)| !matches!(origin, Origin::Known));
    for (j, origin) in estimated {
        let (u, mut jumps) = (&data.columns[j], model.jumps(j));
        jumps.sort_by(|a, b| a.logit().total_cmp(&b.logit()));
        jumps.dedup_by(|a, b| (a.logit() - b.logit()).abs() < 1e-6);
        add_smooth(
            &mut terms,
            rows.weigh(by_logit(&data.columns, j, &jumps, f)?),
            u,
            origin,
            data.unit,
        )?;
        for jump in jumps {
            let (shares, [below, above]) =
                (lifted(u, origin, jump, data.total())?, crossing(model, j, jump, f)?);
            let mean_size =
                (FRAC_2_PI * data.unit * rows.add_up(&map!(x in shares => x * x))).sqrt();
            for (term, biases, below, above) in
                itertools::izip!(&mut terms, &mut biases, below, above)
            {
                update!(term in term, share in shares => term + 0.5 * (below + above) * share);
                biases.push(0.5 * (below - above) * mean_size);
            }
        }
    }
    // The size of a normal error varies about its mean by this share of it.
    let scatter = (1.0 / FRAC_2_PI - 1.0).sqrt();
    for (term, biases) in terms.iter_mut().zip(biases) {
        let centre = rows.add_up(term) / term.len() as f64;
        update!(term in term => term - centre);
        term.extend((!biases.is_empty()).then(|| biases.iter().sum::<f64>()));
        term.extend(biases.iter().map(|bias| scatter * bias));
    }
    Ok(terms)
}
