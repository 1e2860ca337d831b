//! Fits recover the copula that the data were drawn from.

use cotail::copula;
use cotail::fit::{CopulaFitOptions, Method, fit_copula};

use crate::support::{each_copula, family_name};

const N: usize = 2_000;

/// By Wilks's theorem twice the gain of a fit over the truth is χ² with `k` degrees of freedom.
/// This is a gain that is passed less than once in 100,000 fits.
pub fn largest_gain(k: usize) -> f64 {
    0.5 * k as f64 + (11.5 * k as f64).sqrt() + 11.5
}

#[test]
fn the_likelihood_fit_is_as_good_as_the_truth_and_no_better_than_chance_allows() {
    each_copula(|copula, _, tally| {
        let u = copula.sample(N, 9)?;
        let options = CopulaFitOptions::default().method(Method::Likelihood);
        let fit = fit_copula(u.view(), &family_name(copula), &options)?;
        let own = fit.model.logpdf(u.view())?.sum();
        tally.within("the stated likelihood", fit.loglik, own, 1e-9 * own.abs().max(1.0));
        tally.holds("the fit did not converge", fit.converged);
        // A fit at a bound says that the truth may lie beyond it.
        let least = if fit.at_bound.is_empty() { -1e-6 } else { f64::NEG_INFINITY };
        let gain = fit.loglik - copula.logpdf(u.view())?.sum();
        let plausible = (least..largest_gain(fit.n_params)).contains(&gain);
        tally.holds(format_args!("{} gains {gain}", fit.model.spec()), plausible);
        if gain > -largest_gain(fit.n_params) {
            let (found, wanted) = (fit.model.kendall_tau_matrix()?, copula.kendall_tau_matrix()?);
            tally.within("tau", found[[0, 1]], wanted[[0, 1]], 0.08);
        }
        Ok(())
    });
}

#[test]
fn tau_inversion_matches_the_tau_of_the_data() {
    each_copula(|copula, _, tally| {
        if copula.dim() > 2 {
            return Ok(());
        }
        let u = copula.sample(N, 10)?;
        let options = CopulaFitOptions::default().method(Method::TauInversion);
        let fit = fit_copula(u.view(), &family_name(copula), &options)?;
        if fit.n_params > 0 && fit.at_bound.is_empty() {
            let wanted = cotail::stats::kendall_tau(u.view())?[[0, 1]];
            tally.within("tau", fit.model.kendall_tau()?, wanted, 1e-10);
        }
        Ok(())
    });
}

#[test]
fn construction_from_tau_makes_a_round_trip() {
    each_copula(|copula, _, tally| {
        let spec = copula.spec();
        if let [("theta", _)] = spec.estimates()[..] {
            let tau = copula.kendall_tau()?;
            for tau in [tau, 0.999_f64.copysign(tau)].into_iter().filter(|_| tau != 0.0) {
                let made = copula::from_tau(&family_name(copula), tau, copula.dim())?;
                tally.within("tau", made.kendall_tau()?, tau, 1e-12);
            }
        }
        Ok(())
    });
}
