//! Fits recover the copula that the data were drawn from.

use std::sync::Arc;

use cotail::copula::{self, Copula};
use cotail::fit::{CopulaFitOptions, Fit, Method, Target, fit_copula};
use cotail::{Param, Result};
use itertools::Itertools;
use ndarray::Array2;

use crate::support::{each_copula, family_name, parametric};

const N: usize = 2_000;

/// By Wilks's theorem twice the gain of a fit over the truth is χ² with `k` degrees of freedom.
/// This is a gain that is passed less than once in 100,000 fits.
pub fn largest_gain(k: usize) -> f64 {
    0.5 * k as f64 + (11.5 * k as f64).sqrt() + 11.5
}

/// Fits the family of `copula` by its name if it has one, holding the parameters called `held`.
fn refit(
    copula: &dyn Copula,
    u: &Array2<f64>,
    method: Method,
    held: &[&str],
) -> Result<Fit<Arc<dyn Copula>>> {
    let (name, spec) = (family_name(copula), copula.spec());
    let mut options = CopulaFitOptions::default().method(method);
    for (path, value) in spec.estimates() {
        if held.iter().any(|&held| path.rsplit('.').next() == Some(held)) {
            options = options.fixed(path, value.clone());
        }
    }
    // The name of the skew-t stands for one skew, and not for one for each variable.
    let skews = matches!(spec.get("skew"), Some(Param::Vector(_)));
    let unnamed = skews || name.starts_with("nested") || name.starts_with("mixture");
    fit_copula(
        u.view(),
        if unnamed { Target::Like(copula) } else { Target::Named(&name) },
        &options,
    )
}

#[test]
fn the_likelihood_fit_is_as_good_as_the_truth_and_no_better_than_chance_allows() {
    each_copula(|copula, _, tally| {
        let u = copula.sample(N, 9)?;
        let fit = refit(copula, &u, Method::Likelihood, &["a"])?;
        let own = fit.model.logpdf(u.view())?.sum();
        tally.within("the stated likelihood", fit.loglik, own, 1e-9 * own.abs().max(1.0));
        tally.holds("the fit did not converge", fit.converged);
        tally.holds(format_args!("it is called {}", fit.family), fit.family == family_name(copula));
        // A fit at a bound says that the truth may lie beyond it.
        let least = if fit.at_bound.is_empty() { -1e-6 } else { f64::NEG_INFINITY };
        let gain = fit.loglik - copula.logpdf(u.view())?.sum();
        let plausible = (least..largest_gain(fit.n_params)).contains(&gain);
        tally.holds(format_args!("{} gains {gain}", fit.model.spec()), plausible);
        if gain > -largest_gain(fit.n_params) {
            let (found, wanted) = (fit.model.subset(&[0, 1])?, copula.subset(&[0, 1])?);
            tally.within("beta", found.blomqvist_beta()?, wanted.blomqvist_beta()?, 0.08);
        }
        // Where the support moves with a parameter, the usual theory does not hold.
        // Two parts of one family may change places.
        let (truth, estimate) = (copula.spec(), fit.model.spec());
        let regular = fit.at_bound.is_empty()
            && !truth.to_string().contains("clayton(theta=-")
            && fit.family.split('+').all_unique();
        for ((name, wanted), (_, found)) in truth.estimates().into_iter().zip(estimate.estimates())
        {
            let ordinary = matches!(wanted, Param::Number(x) if (1e-3..1e3).contains(&x.abs()));
            if let (Param::Number(wanted), Param::Number(found), true) =
                (wanted, found, regular && ordinary && name != "a" && !name.ends_with(".a"))
            {
                let error = fit.stderr()?.number(&name).unwrap_or(f64::NAN);
                // Next to Frank's copula or to independence, the rows do not fix these one by one.
                let on_ridge = ["bb8", "tawn"].contains(&truth.family()) && error > 0.5 * found;
                if !on_ridge {
                    tally.within(
                        format_args!("the estimate of {name}"),
                        *found,
                        *wanted,
                        5.0 * error,
                    );
                }
            }
        }
        Ok(())
    });
}

#[test]
fn tau_inversion_matches_the_tau_of_the_data() {
    each_copula(|copula, _, tally| {
        if copula.dim() > 2
            || copula.spec().to_string().contains("cube")
            || copula.spec().to_string().contains("mixture")
        {
            return Ok(());
        }
        let u = copula.sample(N, 10)?;
        // Tau fixes one parameter, so all but the first are held.
        let parameters = parametric(copula).map_or(Vec::new(), |(family, _)| family.parameters(2));
        let held = parameters.iter().skip(1).map(|own| own.name()).collect_vec();
        let fit = refit(copula, &u, Method::TauInversion, &held);
        if family_name(copula).starts_with("skew_t") {
            tally
                .holds("tau fixes a skew-t", fit.is_err_and(|e| e.to_string().contains("use mpl")));
            return Ok(());
        }
        let fit = fit?;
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
        let Some((family, base)) = parametric(copula) else { return Ok(()) };
        let [only] = family.parameters(copula.dim())[..] else { return Ok(()) };
        let tau_at = |value: f64| family.member(&[value], copula.dim())?.kendall_tau();
        let positive = tau_at(base.number(only.name())?)? > 0.0;
        // Some families stop well short of perfect dependence.
        let reach = tau_at(only.bounds()[usize::from(positive)])?.abs();
        let (tau, far) = (copula.kendall_tau()?, if reach > 0.99 { 0.999 } else { 0.999 * reach });
        for tau in [tau, far.copysign(tau)].into_iter().filter(|_| tau != 0.0) {
            let made = copula::from_tau(&family_name(copula), tau, copula.dim())?;
            tally.within("tau", made.kendall_tau()?, tau, 1e-12);
        }
        Ok(())
    });
}
