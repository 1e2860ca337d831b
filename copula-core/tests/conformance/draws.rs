//! Draws against the functions of their copula.

use cotail::copula::SampleOptions;
use cotail::stats;
use ndarray::{Axis, s};

use crate::support::{each_copula, point};

const N: usize = 20_000;

#[test]
fn draws_lie_inside_and_have_uniform_margins() {
    each_copula(|copula, _, tally| {
        let u = copula.sample(N, 1)?;
        tally.holds("a draw is not inside (0, 1)", u.iter().all(|&u| u > 0.0 && u < 1.0));
        tally.holds("a draw has no density", copula.logpdf(u.view())?.sum().is_finite());
        for (k, column) in u.columns().into_iter().enumerate() {
            tally.uniform(format_args!("column {k}"), column);
        }
        Ok(())
    });
}

#[test]
fn draws_match_the_cdf() {
    each_copula(|copula, _, tally| {
        let u = copula.sample(N, 2)?;
        for levels in [[0.02, 0.02], [0.02, 0.98], [0.98, 0.1], [0.4, 0.6], [0.97, 0.97]] {
            let corner: Vec<f64> = (0..copula.dim()).map(|k| levels[k % 2]).collect();
            let below = u.outer_iter().filter(|u| u.iter().zip(&corner).all(|(u, c)| u <= c));
            let chance = copula.cdf(point(&corner).view())?[0];
            tally.share(format_args!("the count below {levels:?}"), below.count(), N, chance);
        }
        Ok(())
    });
}

#[test]
fn draws_match_the_conditional_cdfs() {
    each_copula(|copula, _, tally| {
        let w = copula.rosenblatt(copula.sample(N / 4, 3)?.view())?;
        for (k, column) in w.columns().into_iter().enumerate().skip(1) {
            tally.uniform(format_args!("column {k}"), column);
            let low = w.outer_iter().filter(|w| w[k - 1] < 0.25 && w[k] < 0.25).count();
            tally.share(format_args!("the joint count of column {k}"), low, N / 4, 1.0 / 16.0);
        }
        Ok(())
    });
}

#[test]
fn draws_match_the_measures_of_concordance() {
    each_copula(|copula, _, tally| {
        let ends = [0, copula.dim() - 1];
        let (u, pair) = (copula.sample(N, 4)?.select(Axis(1), &ends), copula.subset(&ends)?);
        for (name, found, wanted) in [
            ("tau", stats::kendall_tau(u.view())?, pair.kendall_tau()?),
            ("rho", stats::spearman_rho(u.view())?, pair.spearman_rho()?),
            ("beta", stats::blomqvist_beta(u.view())?, pair.blomqvist_beta()?),
            ("gamma", stats::gini_gamma(u.view())?, pair.gini_gamma()?),
        ] {
            // No statistic here has a variance above 2/n.
            tally.within(name, found[[0, 1]], wanted, 4.5 * (2.0 / N as f64).sqrt());
        }
        Ok(())
    });
}

#[test]
fn the_cdf_of_draws_follows_the_formula_of_kendalls_function() {
    each_copula(|copula, _, tally| {
        if copula.kendall_block(&[]).is_some() {
            let levels = copula.cdf(copula.sample(N / 4, 11)?.view())?;
            tally.uniform(
                "K(C(U))",
                copula.kendall_function(levels.view())?.mapv(|k| k.value).view(),
            );
        }
        Ok(())
    });
}

#[test]
fn conditional_draws_follow_the_conditional_law() {
    each_copula(|copula, _, tally| {
        let last = copula.dim() - 1;
        let seen = copula.sample(1, 5)?;
        let two = [(last, seen[[0, last]]), (0, seen[[0, 0]])];
        for given in [&[(last, 0.05)][..], &two].into_iter().filter(|given| given.len() <= last) {
            let options = given.iter().fold(SampleOptions::new(6), |o, &(k, u)| o.given(k, u));
            let u = copula.sample_with(1_000, &options)?;
            let held = given.iter().all(|&(k, value)| u.column(k).iter().all(|&u| u == value));
            tally.holds("a given value moved", held);
            // The free variables are taken in another order than they were drawn in.
            let free = (0..=last).rev().filter(|k| given.iter().all(|given| given.0 != *k));
            let order: Vec<usize> = given.iter().map(|given| given.0).chain(free).collect();
            let w = copula.subset(&order)?.rosenblatt(u.select(Axis(1), &order).view())?;
            for k in given.len()..=last {
                tally.uniform(format_args!("column {k} given {given:?}"), w.column(k));
            }
        }
        Ok(())
    });
}

#[test]
fn an_offset_gives_rows_of_one_endless_sample() {
    each_copula(|copula, _, tally| {
        let whole = copula.sample(1_200, 7)?;
        for (offset, n) in [(0, 1), (511, 2), (500, 700)] {
            let part = copula.sample_with(n, &SampleOptions::new(7).offset(offset as u64))?;
            let rows = whole.slice(s![offset..offset + n, ..]);
            tally.holds(format_args!("the rows from {offset} differ"), part == rows);
        }
        tally.holds("two seeds agree", copula.sample(1, 8)? != whole.slice(s![..1, ..]));
        Ok(())
    });
}
