//! A copula and a margin written outside the crate work wherever the crate's own do.

#[expect(dead_code, reason = "its main is run as the example")]
#[path = "../../../examples/own_copula.rs"]
mod example;
mod families;

use std::sync::Arc;

use approx::assert_relative_eq;
use cotail::copula::{
    Copula, Corner, Cube, Mixture, NestedCube, PairCopula, Rotated, Rotation, SampleOptions,
};
use cotail::marginal::Marginal;
use cotail::model::{Model, RiskOptions};
use cotail::numeric::{Column, Prob};
use cotail::{Error, Result, Spec};
use ndarray::array;

/// C = uv + θ·u(1 − u)²·v(1 − v) with θ = 1, which is not symmetric in its arguments.
#[derive(Debug, Clone, Copy)]
struct Lopsided {
    swapped: bool,
}

impl Lopsided {
    /// Each variable's bump and its slope.
    fn bumps(self, u: f64, v: f64) -> [[f64; 2]; 2] {
        let cubic = |x: f64| [x * (1.0 - x) * (1.0 - x), (1.0 - x) * (1.0 - 3.0 * x)];
        let quadratic = |x: f64| [x * (1.0 - x), 1.0 - 2.0 * x];
        if self.swapped { [quadratic(u), cubic(v)] } else { [cubic(u), quadratic(v)] }
    }

    fn each<T>(self, u: &[Prob], v: &[Prob], f: impl Fn(f64, f64, [[f64; 2]; 2]) -> T) -> Vec<T> {
        let at = |(u, v): (&Prob, &Prob)| f(u.value(), v.value(), self.bumps(u.value(), v.value()));
        u.iter().zip(v).map(at).collect()
    }
}

impl PairCopula for Lopsided {
    fn describe(&self) -> Spec {
        Spec::new("lopsided")
    }

    fn swapped(&self) -> Self {
        Self { swapped: !self.swapped }
    }

    fn logpdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        self.each(u, v, |_, _, [a, b]| (a[1] * b[1]).ln_1p())
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        self.each(u, v, |u, v, [a, b]| u * v + a[0] * b[0])
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        self.each(u, v, |_, v, [a, b]| Prob::new((v + a[1] * b[0]).clamp(0.0, 1.0)))
    }
}

const LOPSIDED: Lopsided = Lopsided { swapped: false };

/// The uniform distribution on (−1, 0).
#[derive(Debug)]
struct UniformLoss;

impl Marginal for UniformLoss {
    fn spec(&self) -> Spec {
        Spec::new("uniform_loss")
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        Ok(x.iter().map(|x| f64::from((-1.0..0.0).contains(x)).ln()).collect())
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        Ok(x.iter().map(|x| Prob::new((x + 1.0).clamp(0.0, 1.0))).collect())
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        Ok(p.iter().map(|p| -p.complement()).collect())
    }
}

#[test]
fn three_formulas_give_everything_else() -> Result<()> {
    // The bumps have the areas 1/12 and 1/6.
    assert_relative_eq!(LOPSIDED.spearman_rho()?, 12.0 / 72.0, epsilon = 1e-9);
    assert_relative_eq!(LOPSIDED.kendall_tau()?, 8.0 / 72.0, epsilon = 1e-9);
    let given_second = 0.3 + 0.3 * 0.49 * (1.0 - 1.2);
    assert_relative_eq!(LOPSIDED.cond_cdf(array![[0.3, 0.6]].view(), 1)?[0], given_second);
    let quantile = LOPSIDED.cond_ppf(array![[given_second, 0.6]].view(), 1)?[0];
    assert_relative_eq!(quantile, 0.3, epsilon = 1e-12);

    let u = LOPSIDED.sample_with(100_000, &SampleOptions::new(1).given(1, 0.1))?;
    assert_relative_eq!(u.column(0).mean().unwrap(), 0.5 - 0.8 / 12.0, epsilon = 4e-3);
    assert!(matches!(LOPSIDED.tail_dependence(None), Err(Error::Unsupported(_))));
    Ok(())
}

#[test]
fn rotation_keeps_the_arguments_apart() -> Result<()> {
    let cdf = |u: f64, v: f64| u * v + u * (1.0 - u) * (1.0 - u) * v * (1.0 - v);
    let wanted = [0.6 - cdf(0.7, 0.6), 0.3 + 0.6 - 1.0 + cdf(0.7, 0.4), 0.3 - cdf(0.3, 0.4)];
    for (degrees, wanted) in [90, 180, 270].into_iter().zip(wanted) {
        let rotated = Rotated::new(Arc::new(LOPSIDED), Rotation::from_degrees(degrees)?)?;
        assert_relative_eq!(rotated.cdf(array![[0.3, 0.6]].view())?[0], wanted, epsilon = 1e-15);
        let swapped = rotated.subset(&[1, 0])?;
        assert_relative_eq!(swapped.cdf(array![[0.6, 0.3]].view())?[0], wanted, epsilon = 1e-15);
    }
    Ok(())
}

#[test]
fn a_model_takes_them_and_refuses_to_save_what_it_could_not_load() -> Result<()> {
    let model = Model::new(Arc::new(LOPSIDED), vec![Arc::new(UniformLoss), Arc::new(UniformLoss)])?;
    let risk = model.risk(0.9, &RiskOptions::new(1).weights([0.0, 1.0]))?;
    assert_relative_eq!(risk.var, 0.9, epsilon = 4.0 * risk.var_stderr);
    assert_relative_eq!(risk.es, 0.95, epsilon = 4.0 * risk.es_stderr);
    assert!(model.to_json().unwrap_err().to_string().contains("cannot be saved"));
    Ok(())
}

#[test]
fn an_own_copula_goes_into_a_mixture_and_a_nested_cube() -> Result<()> {
    // Half of it and half of its mirror in v: the perturbations cancel, so the pair is independent.
    let mirror = Arc::new(Rotated::new(Arc::new(LOPSIDED), Rotation::Deg270)?);
    let mixture = Mixture::new(vec![Arc::new(LOPSIDED), mirror], vec![0.5, 0.5])?;
    let u = array![[0.2, 0.7]];
    assert_relative_eq!(mixture.cond_ppf(u.view(), 1)?[0], 0.2, max_relative = 1e-10);
    assert_relative_eq!(mixture.kendall_tau()?, 0.0, epsilon = 1e-9);

    // Given a value inside the corner, the other is there too with the chance a·q₂ = 0.8.
    let nested = NestedCube::new(Cube::pair(0.5, 1.6)?, Arc::new(LOPSIDED), Corner::Lower)?;
    for given in 0..2 {
        let inside = LOPSIDED.cond_cdf(u.view(), given)?[0];
        assert_relative_eq!(
            nested.cond_cdf((&u * 0.5).view(), given)?[0],
            0.8 * inside,
            max_relative = 1e-12
        );
    }
    Ok(())
}
