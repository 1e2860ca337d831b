//! Kendall's function K(t) = P(C(U) ≤ t) of any copula.

use ndarray::{Array1, ArrayView1};

use crate::copula::Copula;
use crate::numeric::block::{self, BLOCK_ROWS};
use crate::numeric::simd::map;
use crate::numeric::{Column, Estimate, Prob, Stream, checkpoint};
use crate::stats::empirical::{Sample, share_up_to};
use crate::{Result, check};

/// `n` draws, or the next whole number of blocks above that.
pub(crate) fn draws<C: Copula + ?Sized>(
    copula: &C,
    stream: &mut Stream,
    n: usize,
) -> Result<Sample> {
    let mut columns = vec![Vec::new(); copula.dim()];
    for _ in 0..n.div_ceil(BLOCK_ROWS) {
        checkpoint()?;
        let drawn = copula.sample_block(stream, BLOCK_ROWS)?;
        block::check_shape(&drawn, BLOCK_ROWS, copula.dim())?;
        columns.iter_mut().zip(drawn).for_each(|(all, u)| all.extend(u.iter().map(|u| u.value())));
    }
    Ok(Sample::new(&columns))
}

/// K at each of `t`: by the copula's formula, or else from `n` draws.
pub(crate) fn evaluate<C: Copula + ?Sized>(
    copula: &C,
    t: &[f64],
    stream: &mut Stream,
    n: usize,
) -> Result<Vec<Estimate>> {
    at_levels(t, &|t| copula.kendall_block(t), &mut || draws(copula, stream, n))
}

type Formula<'a> = &'a dyn Fn(&[Prob]) -> Option<Vec<f64>>;

fn at_levels(
    t: &[f64],
    formula: Formula,
    draws: &mut dyn FnMut() -> Result<Sample>,
) -> Result<Vec<Estimate>> {
    let inside: Column = map!(t in t => Prob::new(t).interior());
    let found: Vec<Estimate> = match formula(&inside) {
        Some(values) => values.into_iter().map(Estimate::exact).collect(),
        None => {
            let levels = draws()?.kendall_levels()?;
            let n = levels.len() as f64;
            // Dvoretzky, Kiefer and Wolfowitz's bound at 99%, plus the mass within the error of a
            // level.
            let estimate = |&t: &f64| {
                let blur = 2.0 * (t * (1.0 - t) / n).sqrt() + 2.0 / n;
                let near = share_up_to(&levels, t + blur) - share_up_to(&levels, t - blur);
                Estimate { value: share_up_to(&levels, t), error: 1.63 / n.sqrt() + 0.5 * near }
            };
            t.iter().map(estimate).collect()
        }
    };
    // C(U) is never above U's first variable, and with a density it is never 0.
    let bounded = |(&t, found): (&f64, Estimate)| match t {
        0.0 | 1.0 => Estimate::exact(t.abs()),
        _ => Estimate { value: found.value.clamp(t, 1.0), ..found },
    };
    Ok(t.iter().zip(found).map(bounded).collect())
}

pub(crate) fn function<C: Copula + ?Sized>(
    copula: &C,
    t: ArrayView1<f64>,
) -> Result<Array1<Estimate>> {
    check::probabilities("t", t)?;
    let n = if copula.dim() == 2 { 1 << 18 } else { 1 << 15 };
    Ok(evaluate(copula, &t.to_vec(), &mut Stream::new(0, 0), n)?.into())
}
