//! Margins against high-precision values, their own draws, and fits to those draws.

use cotail::fit::fit_margin;
use cotail::marginal::{self, Marginal};
use ndarray::array;
use serde_json::Value;

use crate::fits::largest_gain;
use crate::support::{MARGINS, Tally, each, number};

const ACCURACY: f64 = 1e-11;

fn each_margin(check: impl Fn(&dyn Marginal, &Value, &mut Tally) -> cotail::Result<()>) {
    each(&MARGINS, |m| m.spec().to_string(), |m, record, tally| check(&**m, record, tally));
}

#[test]
fn every_family_with_a_density_has_cases() {
    for name in marginal::families().into_iter().filter(|&name| {
        !["empirical", "kernel_gaussian", "bernoulli", "poisson", "negative_binomial"]
            .contains(&name)
    }) {
        let found = MARGINS.iter().any(|case| case.subject.spec().family() == name);
        assert!(found, "{name} has no case in reference/cases.py");
    }
}

#[test]
fn density_and_both_tails() {
    each_margin(|margin, record, tally| {
        for at in record["points"].as_array().unwrap() {
            let (x, ln_f) = (array![number(&at["x"])], number(&at["logpdf"]));
            let tolerance = ACCURACY * ln_f.abs().max(1.0);
            tally.within(format_args!("logpdf{x}"), margin.logpdf(x.view())?[0], ln_f, tolerance);
            for (name, found) in [("cdf", margin.cdf(x.view())?), ("sf", margin.sf(x.view())?)] {
                let wanted = number(&at[name]);
                tally.within(
                    format_args!("{name}{x}"),
                    found[0],
                    wanted,
                    ACCURACY * wanted + 1e-299,
                );
            }
        }
        Ok(())
    });
}

#[test]
fn quantiles() {
    each_margin(|margin, record, tally| {
        for at in record["quantiles"].as_array().unwrap() {
            let (p, wanted) = (array![number(&at["p"])], number(&at["x"]));
            let found = margin.ppf(p.view())?[0];
            tally.within(format_args!("ppf{p}"), found, wanted, ACCURACY * wanted.abs());
        }
        let ends = margin.cdf(margin.ppf(array![0.0, 1.0].view())?.view())?;
        tally.holds(format_args!("the cdf at the ends is {ends}"), ends == array![0.0, 1.0]);
        Ok(())
    });
}

#[test]
fn draws_match_the_cdf() {
    each_margin(|margin, _, tally| {
        tally.uniform("the cdf of the draws", margin.cdf(margin.sample(50_000, 1)?.view())?.view());
        Ok(())
    });
}

#[test]
fn fits_are_as_good_as_the_truth_in_any_unit() {
    each_margin(|margin, _, tally| {
        let (x, spec) = (margin.sample(3_000, 2)?, margin.spec());
        let fit = fit_margin(x.view(), spec.family())?;
        if spec.get("data").is_none() {
            let least = if fit.at_bound.is_empty() { -1e-6 } else { f64::NEG_INFINITY };
            let gain = fit.loglik - margin.logpdf(x.view())?.sum();
            let plausible = fit.converged && (least..largest_gain(fit.n_params)).contains(&gain);
            tally.holds(format_args!("{} gains {gain}", fit.model.spec()), plausible);
            for (name, _) in spec.params().filter(|_| fit.at_bound.is_empty()) {
                // A df beyond the reach of these rows has an error, but no normal estimate.
                let far = name == "df" && spec.number(name)? > 20.0;
                for [low, high] in fit.confint(name, 0.9999)?.into_iter().flatten().filter(|_| !far)
                {
                    let held = (low..high).contains(&spec.number(name)?);
                    tally.holds(format_args!("{name} is in {low} to {high}"), held);
                }
            }
        }

        let p = array![0.01, 0.9];
        let quantiles = fit.model.ppf(p.view())?;
        for unit in [1e-6, 100.0] {
            let rescaled = fit_margin((&x * unit).view(), spec.family())?.model.ppf(p.view())?;
            for (found, wanted) in rescaled.iter().zip(&quantiles) {
                tally.within("a rescaled quantile", found / unit, *wanted, 1e-7 * wanted.abs());
            }
        }
        Ok(())
    });
}
