//! The functions of one copula against each other: derivatives and inverses.

use cotail::Result;
use cotail::copula::{Copula, Independence};
use ndarray::{Array2, ArrayView1, s};

use crate::support::{each_copula, point};

/// The difference quotient of `f` by variable `k` that comes nearest to `wanted`.
///
/// Strong dependence needs a short step and rounding a long one, so several are tried.
fn slope(
    f: impl Fn(&[f64]) -> Result<f64>,
    u: ArrayView1<f64>,
    k: usize,
    wanted: f64,
) -> Result<f64> {
    let mut best = f64::INFINITY;
    for share in [1e-4, 1e-6, 1e-8] {
        let (mut above, mut below) = (u.to_vec(), u.to_vec());
        above[k] += share * u[k].min(1.0 - u[k]);
        below[k] -= share * u[k].min(1.0 - u[k]);
        let quotient = (f(&above)? - f(&below)?) / (above[k] - below[k]);
        best = if (quotient - wanted).abs() < (best - wanted).abs() { quotient } else { best };
    }
    Ok(best)
}

/// A few points where the copula has its mass.
fn typical(copula: &dyn Copula) -> Result<Array2<f64>> {
    let w = Independence::new(copula.dim())?.sample(4, 3)?.mapv(|w| 0.05 + 0.9 * w);
    copula.inverse_rosenblatt(w.view())
}

#[test]
fn the_conditional_cdf_is_the_derivative_of_the_cdf() {
    each_copula(|copula, _, tally| {
        let pair = copula.subset(&[0, copula.dim() - 1])?;
        for (u, given) in itertools::iproduct!(typical(&*pair)?.outer_iter(), 0..2) {
            let wanted = pair.cond_cdf(point(&u.to_vec()).view(), given)?[0];
            let found = slope(|u| Ok(pair.cdf(point(u).view())?[0]), u, given, wanted)?;
            tally.within(format_args!("slope {given} at {u}"), found, wanted, 1e-5);
        }
        Ok(())
    });
}

#[test]
fn the_density_is_the_product_of_the_derivatives_of_the_conditional_cdfs() {
    each_copula(|copula, _, tally| {
        for u in typical(copula)?.outer_iter().take(if copula.dim() > 5 { 1 } else { 4 }) {
            let mut before = 0.0;
            for k in 1..copula.dim() {
                let leading = copula.subset(&Vec::from_iter(0..=k))?;
                let u = u.slice(s![..=k]);
                let ln_density = leading.logpdf(point(&u.to_vec()).view())?[0];
                let wanted = (ln_density - before).exp();
                let last = |u: &[f64]| Ok(leading.rosenblatt(point(u).view())?[[0, k]]);
                let found = slope(last, u, k, wanted)?;
                tally.within(format_args!("slope {k} at {u}"), found, wanted, 1e-5 * wanted);
                before = ln_density;
            }
            let whole = copula.logpdf(point(&u.to_vec()).view())?[0];
            tally.within(format_args!("logpdf at {u}"), whole, before, 1e-9);
        }
        Ok(())
    });
}

#[test]
fn the_cdf_with_a_variable_at_one_is_the_cdf_of_the_others() {
    each_copula(|copula, _, tally| {
        let last = copula.dim() - 1;
        let pair = copula.subset(&[0, last])?;
        for ends in typical(&*pair)?.outer_iter() {
            let mut u = vec![1.0 - 1e-13; last + 1];
            (u[0], u[last]) = (ends[0], ends[1]);
            let found = copula.cdf_with_error(point(&u).view())?[0];
            let wanted = pair.cdf(point(&ends.to_vec()).view())?[0];
            let tolerance = 1e-9 + 2.0 * found.error;
            tally.within(format_args!("cdf at {ends}"), found.value, wanted, tolerance);
        }
        Ok(())
    });
}

/// Whether the conditional cdf passes `w` between two points just either side of its quantile.
/// Where the cdf is steep, no `f64` has exactly the probability `w`.
pub fn inverts(copula: &dyn Copula, w: &[f64]) -> Result<bool> {
    let u = copula.inverse_rosenblatt(point(w).view())?.row(0).to_vec();
    let k = w.len() - 1;
    // The earlier variables have been rounded too, so the quantile is found again from them.
    let mut from_rounded = copula.rosenblatt(point(&u).view())?;
    from_rounded[[0, k]] = w[k];
    let quantile = copula.inverse_rosenblatt(from_rounded.view())?[[0, k]];
    let beside = |direction: f64| -> Result<f64> {
        let mut u = u.clone();
        let step = 1e-9 * quantile.min(1.0 - quantile) + 4.0 * f64::EPSILON * quantile + 1e-299;
        u[k] = (quantile + direction * step).clamp(0.0, 1.0);
        Ok(copula.rosenblatt(point(&u).view())?[[0, k]])
    };
    let slack = 1e-9 * w[k].min(1.0 - w[k]) + 4.0 * f64::EPSILON * w[k];
    Ok(beside(-1.0)? <= w[k] + slack && w[k] - slack <= beside(1.0)?)
}

#[test]
fn inverses_invert_out_to_the_extremes() {
    const LEVELS: [f64; 7] = [1e-10, 1e-4, 0.3, 0.5, 0.9, 1.0 - 1e-4, 1.0 - 1e-10];
    each_copula(|copula, _, tally| {
        for (first, last) in itertools::iproduct!(LEVELS, LEVELS) {
            let mut w = vec![0.4; copula.dim()];
            (w[0], w[copula.dim() - 1]) = (first, last);
            tally.holds(format_args!("the quantile at {w:?} is wrong"), inverts(copula, &w)?);
        }
        Ok(())
    });
}

#[test]
fn draws_make_a_round_trip_through_the_transforms() {
    each_copula(|copula, _, tally| {
        let u = copula.sample(200, 4)?;
        let back = copula.inverse_rosenblatt(copula.rosenblatt(u.view())?.view())?;
        let worst = (&back - &u).fold(0.0_f64, |worst, gap| worst.max(gap.abs()));
        tally.within("the largest gap", worst, 0.0, 1e-9);
        for given in (0..2).filter(|_| copula.dim() == 2) {
            let mut w = u.clone();
            w.column_mut(1 - given).assign(&copula.cond_cdf(u.view(), given)?);
            let gaps = copula.cond_ppf(w.view(), given)? - u.column(1 - given);
            let worst = gaps.fold(0.0_f64, |worst, gap| worst.max(gap.abs()));
            tally.within(format_args!("the largest gap given {given}"), worst, 0.0, 1e-9);
        }
        Ok(())
    });
}
