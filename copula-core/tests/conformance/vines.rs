//! Every reference pair, on the edges of a vine and in a regime.

use std::sync::Arc;

use cotail::copula::{Copula, Gaussian, RegimeSwitching, Vine, from_spec};
use ndarray::{Axis, array};

use crate::support::each_copula;

#[test]
fn a_vine_keeps_the_pairs_of_its_first_tree() {
    each_copula(|copula, _, tally| {
        let pair = copula.subset(&[0, 1])?;
        let vine = Vine::drawable(&[2, 0, 1], vec![pair.clone(), pair.clone(), pair.clone()])?;
        let u = vine.sample(1_000, 1)?;
        for edge in &vine.structure().edges()[..2] {
            let w = pair.rosenblatt(u.select(Axis(1), edge).view())?;
            tally.uniform(format_args!("the first of {edge:?}"), w.column(0));
            tally.uniform(format_args!("the second of {edge:?}"), w.column(1));
        }
        let (ln_c, order) = (vine.logpdf(u.view())?, [1, 2, 0]);
        let turned = vine.subset(&order)?.logpdf(u.select(Axis(1), &order).view())?;
        let same = |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= 1e-9 * (1.0 + a.abs());
        tally.holds("the density depends on the order", ln_c.iter().zip(&turned).all(same));
        tally.holds("the spec loses something", from_spec(&vine.spec())?.logpdf(u.view())? == ln_c);
        Ok(())
    });
}

#[test]
fn regimes_that_forget_at_once_are_a_mixture() {
    each_copula(|copula, _, tally| {
        let copulas = vec![copula.subset(&[0, 1])?, Arc::new(Gaussian::pair(0.2)?)];
        let regimes = RegimeSwitching::new(copulas, array![[0.3, 0.7], [0.3, 0.7]].view())?;
        let u = regimes.sample(200, 1)?;
        let wanted = regimes.logpdf(u.view())?.sum();
        tally.within("the likelihood", regimes.loglik(u.view())?, wanted, 1e-9);
        Ok(())
    });
}
