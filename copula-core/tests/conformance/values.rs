//! Copulas against high-precision values, and on the edges of the cube.

use cotail::copula::{self, Copula};
use cotail::model::Saved;
use ndarray::{Array2, s};
use serde_json::Value;

use crate::support::{COPULAS, Tally, each_copula, family_name, number, numbers, point};

/// The promised accuracy: relative for a probability, absolute for a logarithm of ordinary size.
const ACCURACY: f64 = 1e-9;

fn each_point(check: impl Fn(&dyn Copula, &[f64], &Value, &mut Tally) -> cotail::Result<()>) {
    each_copula(|copula, record, tally| {
        let mut points = record["points"].as_array().unwrap().iter();
        points.try_for_each(|at| check(copula, &numbers(&at["u"]), at, tally))
    });
}

#[test]
fn every_family_and_rotation_has_cases() {
    for dim in [2, 3] {
        // A family need not be in the default list.
        let mut names = copula::families(dim);
        for family in copula::parametric_families() {
            if dim == 2 || !family.pairs_only() {
                let degrees = family.rotations(dim).iter().map(|rotation| rotation.degrees());
                let possible = degrees.filter(|&degrees| dim == 2 || degrees == 180);
                names.extend(possible.map(|degrees| format!("{}{degrees}", family.name())));
                names.push(family.name().to_owned());
            }
        }
        for name in names {
            let mut subjects = COPULAS.iter().map(|case| &*case.subject);
            let found = subjects.any(|copula| copula.dim() == dim && family_name(copula) == name);
            assert!(found, "{name} has no case of dimension {dim} in reference/cases.py");
        }
    }
}

#[test]
fn log_density() {
    each_point(|copula, u, at, tally| {
        let (found, wanted) = (copula.logpdf(point(u).view())?[0], number(&at["logpdf"]));
        // Past 1,000 the density itself is out of range, and the logarithm's own digits count.
        let tolerance = ACCURACY * (wanted.abs() / 1e3).max(1.0);
        tally.within(format_args!("logpdf{u:?}"), found, wanted, tolerance);
        Ok(())
    });
}

#[test]
fn cdf() {
    each_point(|copula, u, at, tally| {
        let Some(wanted) = at.get("cdf").map(number) else { return Ok(()) };
        let found = copula.cdf_with_error(point(u).view())?[0];
        let mut tolerance = ACCURACY * wanted + 1e-290;
        if u.len() > 2 && copula.spec().estimates().iter().any(|(name, _)| name.ends_with("corr")) {
            // Quasi-Monte Carlo states a 99% bound, and twice that holds in every case.
            tolerance = 2.0 * found.error + 1e-7 * wanted;
            tally.within(format_args!("the stated error at {u:?}"), found.error, 0.0, 1e-4);
        }
        tally.within(format_args!("cdf{u:?}"), found.value, wanted, tolerance);
        Ok(())
    });
}

#[test]
fn conditional_cdfs() {
    each_point(|copula, u, at, tally| {
        let found = copula.rosenblatt(point(u).view())?;
        for (k, (&found, wanted)) in found.iter().zip(numbers(&at["rosenblatt"])).enumerate() {
            let tolerance = ACCURACY * wanted + 1e-290;
            tally.within(format_args!("rosenblatt{u:?}[{k}]"), found, wanted, tolerance);
        }
        if let [first, second] = *u {
            let direct = copula.cond_cdf(point(u).view(), 0)?[0];
            tally.within(format_args!("cond_cdf{u:?}"), direct, found[[0, 1]], 0.0);
            let swapped = copula.subset(&[1, 0])?.cond_cdf(point(&[second, first]).view(), 1)?[0];
            tally.within(format_args!("swapped cond_cdf{u:?}"), swapped, direct, 0.0);
        }
        Ok(())
    });
}

#[test]
fn tau_rho_and_gamma() {
    each_copula(|copula, record, tally| {
        if let (Some(tau), Some(rho)) = (record.get("tau"), record.get("rho")) {
            tally.within("tau", copula.kendall_tau()?, number(tau), ACCURACY);
            tally.within("rho", copula.spearman_rho()?, number(rho), ACCURACY);
        }
        if let Some(gamma) = record.get("gamma") {
            tally.within("gamma", copula.gini_gamma()?, number(gamma), ACCURACY);
        }
        Ok(())
    });
}

#[test]
fn tail_dependence_follows_the_cdf_to_its_limit() {
    each_copula(|copula, _, tally| {
        let pair = copula.subset(&[0, 1])?;
        let (at_level, level) = (copula.tail_dependence_matrix(Some(0.125))?, 0.125);
        let cdf = pair.cdf(ndarray::array![[level, level], [1.0 - level, 1.0 - level]].view())?;
        tally.within("lower", at_level.lower[[0, 1]], cdf[0] / level, ACCURACY);
        tally.within("upper", at_level.upper[[0, 1]], (cdf[1] - 1.0) / level + 2.0, ACCURACY);

        // Some limits are reached very slowly, so each need only be near or be drawing nearer.
        let [far, farther, limit] = [Some(1e-30), Some(1e-140), None].map(|level| {
            let tails = pair.tail_dependence(level).unwrap();
            [tails.lower, tails.upper]
        });
        for side in 0..2 {
            let tolerance = 1e-9 + 0.95 * (far[side] - limit[side]).abs();
            tally.within(format_args!("tail {side}"), farther[side], limit[side], tolerance);
        }
        Ok(())
    });
}

#[test]
fn on_the_edges_the_cdf_is_exact_and_nothing_is_nan() {
    each_copula(|copula, _, tally| {
        let dim = copula.dim();
        for (k, level) in itertools::iproduct!([0, dim - 1], [0.0, 1e-10, 0.3, 1.0]) {
            let mut u = Array2::from_elem((2, dim), 1.0);
            u.row_mut(1).fill(0.0);
            u.column_mut(k).fill(level);
            let cdf = copula.cdf(u.view())?;
            tally.within(format_args!("margin {k} at {level}"), cdf[0], level, 0.0);
            tally.within(format_args!("the cdf beside 0 at {level}"), cdf[1], 0.0, 0.0);
        }
        let levels = [0.0, 5e-324, 1e-300, 1e-17, 0.5, 1.0 - f64::EPSILON / 2.0, 1.0];
        let u = Array2::from_shape_fn((49, dim), |(i, j)| levels[[i % 7, i / 7][j % 2]]);
        tally.holds("a density is NaN", copula.pdf(u.view())?.iter().all(|&c| c >= 0.0));
        for w in [copula.rosenblatt(u.view())?, copula.inverse_rosenblatt(u.view())?] {
            tally.holds("a transform leaves [0, 1]", w.iter().all(|w| (0.0..=1.0).contains(w)));
        }
        let cdf = copula.subset(&[0, 1])?.cdf(u.slice(s![.., ..2]))?;
        tally.holds("a cdf leaves [0, 1]", cdf.iter().all(|c| (0.0..=1.0).contains(c)));
        Ok(())
    });
}

#[test]
fn a_saved_copula_gives_the_same_bits() {
    each_copula(|copula, _, tally| {
        let text = Saved::Copula(copula::from_spec(&copula.spec())?).to_json()?;
        let Saved::Copula(loaded) = Saved::from_json(&text)? else { panic!("not a copula") };
        let u = copula.sample(20, 1)?;
        tally.holds("the draws differ", loaded.sample(20, 1)? == u);
        tally.holds("the densities differ", loaded.logpdf(u.view())? == copula.logpdf(u.view())?);
        Ok(())
    });
}
