//! A copula and a margin of your own: the Ali-Mikhail-Haq copula and the hyperbolic secant law.
//!
//! Three formulas make each a full distribution. A registered family then goes by its name in fits,
//! selections, vines, models and saved documents.
//! `cargo run --release --example own_copula`

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};
use std::sync::Arc;

use cotail::copula::{self, Copula, Gaussian, PairCopula, Parameter, Vine};
use cotail::fit::{CopulaFitOptions, Criterion, VineOptions, fit_copula, select_copula};
use cotail::marginal::{self, Marginal};
use cotail::model::{FitOptions, Model, RiskOptions};
use cotail::numeric::Prob;
use cotail::stats::{Ties, pseudo_obs};
use cotail::{Error, Param, Result, Spec};

/// Ali-Mikhail-Haq: C = uv / (1 − θ(1 − u)(1 − v)), with θ from −1 to below 1.
#[derive(Debug, Clone)]
pub struct Amh(pub f64);

impl Amh {
    /// `formula` of u, v and the denominator, at each point.
    fn each<T>(&self, u: &[Prob], v: &[Prob], formula: impl Fn(f64, f64, f64) -> T) -> Vec<T> {
        let at = |(u, v): (&Prob, &Prob)| {
            formula(u.value(), v.value(), 1.0 - self.0 * u.complement() * v.complement())
        };
        u.iter().zip(v).map(at).collect()
    }
}

impl PairCopula for Amh {
    fn describe(&self) -> Spec {
        Spec::new("amh").with("theta", Param::Number(self.0))
    }

    fn swapped(&self) -> Self {
        self.clone()
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        self.each(u, v, |u, v, below| u * v / below)
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<Prob> {
        self.each(u, v, |_, v, below| {
            Prob::new((v * (1.0 - self.0 * (1.0 - v)) / below.powi(2)).min(1.0))
        })
    }

    fn logpdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        self.each(u, v, |u, v, below| {
            (((1.0 - self.0) * below + 2.0 * self.0 * u * v) / below.powi(3)).ln()
        })
    }
}

/// The family of the [`Amh`] copulas.
pub struct AmhFamily;

impl copula::Family for AmhFamily {
    fn name(&self) -> &str {
        "amh"
    }

    fn parameters(&self, _dim: usize) -> Vec<Parameter> {
        vec![Parameter::new("theta", -1.0, 0.9999)]
    }

    /// A saved document is loaded through this, so it checks the domain.
    fn member(&self, values: &[f64], _dim: usize) -> Result<Arc<dyn Copula>> {
        match *values {
            [theta] if (-1.0..1.0).contains(&theta) => Ok(Arc::new(Amh(theta))),
            _ => Err(Error::input("theta", format!("must be from -1 to below 1, got {values:?}"))),
        }
    }
}

/// The hyperbolic secant law: cdf (2/π)·atan(eᶻ), with z = (x − loc)/scale.
#[derive(Debug)]
pub struct Secant {
    /// The median.
    pub loc: f64,
    /// The standard deviation over π/2.
    pub scale: f64,
}

impl Secant {
    /// `formula` of z, at each value.
    fn each<T>(&self, x: &[f64], formula: impl Fn(f64) -> T) -> Result<Vec<T>> {
        Ok(x.iter().map(|x| formula((x - self.loc) / self.scale)).collect())
    }
}

impl Marginal for Secant {
    fn spec(&self) -> Spec {
        Spec::new("secant")
            .with("loc", Param::Number(self.loc))
            .with("scale", Param::Number(self.scale))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        self.each(x, |z| (FRAC_2_PI / self.scale).ln() - z.abs() - (-2.0 * z.abs()).exp().ln_1p())
    }

    /// Each probability is given by its nearer tail, so that the upper tail keeps its digits.
    fn cdf_block(&self, x: &[f64]) -> Result<Vec<Prob>> {
        self.each(x, |z| Prob::from_tail((-z.abs()).exp().atan() / FRAC_PI_2, z > 0.0))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let quantile = |p: &Prob| {
            let lower = (FRAC_PI_2 * p.tail()).tan().ln();
            self.loc + self.scale * if p.is_upper() { -lower } else { lower }
        };
        Ok(p.iter().map(quantile).collect())
    }
}

/// The family of the [`Secant`] margins.
pub struct SecantFamily;

impl marginal::Family for SecantFamily {
    fn name(&self) -> &str {
        "secant"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::location("loc"), Parameter::scale("scale")]
    }

    fn member(&self, values: &[f64]) -> Result<Arc<dyn Marginal>> {
        match *values {
            [loc, scale] if scale > 0.0 => Ok(Arc::new(Secant { loc, scale })),
            _ => Err(Error::input("scale", format!("must be above 0, got {values:?}"))),
        }
    }
}

fn main() -> Result<()> {
    copula::register(AmhFamily)?;
    marginal::register(SecantFamily)?;

    // Fit the copula, and rank it among others.
    let u = pseudo_obs(Amh(0.8).sample(3_000, 1)?.view(), Ties::Average)?;
    println!("{}\n", fit_copula(u.view(), "amh", &CopulaFitOptions::default())?);
    let families = ["amh", "gaussian", "frank", "gumbel"];
    println!("{}\n", select_copula(u.view(), Some(&families), Criterion::Aic)?);

    // Draw the returns of three assets from a vine that holds it.
    let pairs: Vec<Arc<dyn Copula>> =
        vec![Arc::new(Amh(0.9)), Arc::new(Amh(0.8)), Arc::new(Gaussian::pair(0.2)?)];
    let margin: Arc<dyn Marginal> = Arc::new(Secant { loc: 0.005, scale: 0.02 });
    let truth = Model::new(Arc::new(Vine::canonical(&[0, 1, 2], pairs)?), vec![margin; 3])?;
    let returns = truth.simulate(3_000, 2)?;

    // Fit a model that may choose both families.
    let options = FitOptions::default()
        .margins(["secant", "normal"])
        .copulas(["vine"])
        .vine(VineOptions::default().families(families));
    let model = Model::fit(returns.view(), &options)?;
    println!("{model}\n");

    // Any process that has registered the families can load it.
    let loaded = Model::from_json(&model.to_json()?)?;
    assert_eq!(loaded.simulate(100, 3)?, model.simulate(100, 3)?);
    println!("{}", loaded.risk(0.99, &RiskOptions::new(1))?);
    Ok(())
}
