//! The tests that make up a model's check. Each gives a p-value and says what it saw.

use itertools::Itertools;
use statrs::function::beta::checked_beta_reg;

use super::replay::{FALL, Period};
use crate::Result;
use crate::marginal::Marginal;
use crate::numeric::Prob;
use crate::numeric::simd::{dot, map, mean};
use crate::numeric::student::Student;
use crate::series::DAILY_DECAY;
use crate::stats::moments::{extremes, sorted};
use crate::text::short;

/// The tails in which values are counted.
const LEVELS: [f64; 3] = [0.05, 0.01, 0.002];
/// A smaller autocorrelation is not held against a model, however sure it is.
const MATERIAL: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Evidence {
    pub pvalue: f64,
    pub seen: String,
    /// Whether the model has too little risk, and not too much.
    pub understates: bool,
}

/// The strongest of several, with Bonferroni's allowance for their number.
pub(super) fn strongest<T>(all: Vec<(Evidence, T)>) -> Option<(Evidence, T)> {
    let count = all.len() as f64;
    let (best, tag) = all.into_iter().min_by(|a, b| a.0.pvalue.total_cmp(&b.0.pvalue))?;
    Some((Evidence { pvalue: (count * best.pvalue).min(1.0), ..best }, tag))
}

fn percent(share: f64) -> String {
    let rounded: f64 = format!("{:.1e}", 100.0 * share).parse().unwrap_or(100.0 * share);
    format!("{}%", short(rounded))
}

/// The exact binomial test of `count` events in `n` periods, each with this `chance`.
fn frequency(event: &str, count: usize, n: usize, chance: f64) -> Evidence {
    let at_least = |k: usize, p: f64| match k {
        0 => 1.0,
        _ => checked_beta_reg(k as f64, (n - k + 1) as f64, p.clamp(0.0, 1.0)).unwrap_or(1.0),
    };
    let (more, fewer) = (at_least(count, chance), at_least(n - count, 1.0 - chance));
    let (found, expected) = (percent(count as f64 / n as f64), percent(chance));
    Evidence {
        pvalue: (2.0 * more.min(fewer)).min(1.0),
        seen: format!(
            "{event} in {found} of the periods ({count} of {n}), and the model expects {expected}"
        ),
        understates: more < fewer,
    }
}

/// Whether the values `x` reach as far into both tails of `law` as they should. Unless they are the
/// `whole` record, only reaching too far counts.
pub(super) fn margin_tails(
    law: &dyn Marginal,
    x: &[f64],
    what: &str,
    whole: bool,
) -> Result<Option<Evidence>> {
    let (n, mut all) = (x.len(), Vec::new());
    for (&level, upper) in LEVELS[..2].iter().cartesian_product([false, true]) {
        let limit = law.ppf_block(&[Prob::from_tail(level, upper)])?[0];
        let count = x.iter().filter(|&&x| (x > limit) == upper).count();
        let event = format!(
            "its {what} is {} {}",
            if upper { "above" } else { "at or below" },
            short(limit)
        );
        let found = frequency(&event, count, n, law.cdf_block(&[limit])?[0].flip_if(upper).value());
        let pvalue = if whole || found.understates { found.pvalue } else { 1.0 };
        all.push((Evidence { pvalue, ..found }, ()));
    }
    let [least, most] = extremes(x);
    let ends = law.cdf_block(&[least, most.next_down()])?;
    for (value, chance) in [(least, ends[0].value()), (most, ends[1].complement())] {
        let seen = format!("its {what} of {} has a chance of {chance:.0e} a period", short(value));
        let pvalue = -libm::expm1(n as f64 * libm::log1p(-chance));
        all.push((Evidence { pvalue, seen, understates: true }, ()));
    }
    Ok(strongest(all).map(|(evidence, ())| evidence))
}

/// Whether the portfolio passes the model's VaR as often as it should, at each level.
pub(super) fn portfolio_tail(periods: &[Period]) -> Option<Evidence> {
    let at = |level: f64| {
        let count = periods.iter().filter(|period| period.rank < level).count();
        let event = format!("the loss is beyond the VaR at level {}", short(1.0 - level));
        (frequency(&event, count, periods.len(), level), ())
    };
    strongest(LEVELS.map(at).into()).map(|(evidence, ())| evidence)
}

/// Whether many assets fall at once as often as they should. "Many" is as many as the model has in
/// about 5% of the periods, and in about 1%.
pub(super) fn joint_falls(periods: &[Period]) -> Option<Evidence> {
    let mut drawn = vec![0.0; periods.first()?.drawn_falls.len()];
    for period in periods {
        drawn.iter_mut().zip(&period.drawn_falls).for_each(|(all, &own)| *all += f64::from(own));
    }
    let (dim, total) = (drawn.len() - 1, drawn.iter().sum::<f64>());
    let chance = |many: usize| (drawn[many..].iter().sum::<f64>() + 1.0) / (total + 1.0);
    let many = |&level: &f64| (2..=dim).find_or_last(|&many| chance(many) <= level);
    let at = |many: usize| {
        let count = periods.iter().filter(|period| period.fallen >= many).count();
        let event =
            format!("{many} or more of {dim} assets are in their worst {} at once", percent(FALL));
        (frequency(&event, count, periods.len(), chance(many)), ())
    };
    strongest(LEVELS[..2].iter().filter_map(many).dedup().map(at).collect())
        .map(|(evidence, ())| evidence)
}

/// The average ranks of `x`, from −½ to ½.
fn centred_ranks(x: &[f64]) -> Vec<f64> {
    let (rising, n) = (sorted(x.to_vec()), x.len() as f64);
    let twice = |x: f64| rising.partition_point(|&y| y < x) + rising.partition_point(|&y| y <= x);
    x.iter().map(|&x| 0.5 * twice(x) as f64 / n - 0.5).collect()
}

/// The correlation of `x` with what was `known` before each value, and the chance of one as far
/// from 0 on its side. The variance of `x` may change with time.
fn predicted(x: &[f64], known: &[f64]) -> Option<[f64; 2]> {
    let products: Vec<f64> = map!(x in x, known in known => x * known);
    let t = Some(dot(x, known) / dot(&products, &products).sqrt()).filter(|t| t.is_finite())?;
    let rho = dot(x, known) / (dot(x, x) * dot(known, known)).sqrt();
    Some([rho, Student::normal().cdf(&[t])[0].tail()])
}

/// Whether each value of `x` follows the one before it.
pub(super) fn autocorrelation(x: &[f64]) -> Option<Evidence> {
    let ranks = centred_ranks(x);
    let [rho, chance] = predicted(ranks.get(1..)?, &ranks[..x.len() - 1])?;
    let pvalue = if rho.abs() < MATERIAL { 1.0 } else { 2.0 * chance };
    let seen = format!("one period's rank correlation with the last is {rho:.2}");
    Some(Evidence { pvalue, seen, understates: rho > 0.0 })
}

/// Whether large values of `x` follow large ones.
pub(super) fn clustering(x: &[f64]) -> Option<Evidence> {
    let squares: Vec<f64> = map!(rank in centred_ranks(x) => rank * rank);
    let usual = mean(&squares);
    let sizes: Vec<f64> = map!(square in squares => square - usual);
    let mut recent = 0.0;
    let before = |&size: &f64| {
        let next = DAILY_DECAY * recent + (1.0 - DAILY_DECAY) * size;
        std::mem::replace(&mut recent, next)
    };
    let [rho, chance] = predicted(&sizes, &sizes.iter().map(before).collect_vec())?;
    let seen = format!("the size of a move has a correlation of {rho:.2} with that of recent ones");
    Some(Evidence { pvalue: if rho < MATERIAL { 1.0 } else { chance }, seen, understates: true })
}
