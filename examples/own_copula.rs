//! A copula of your own: Ali, Mikhail and Haq's, C = uv / (1 − θ(1 − u)(1 − v)).
//!
//! Three formulas make it a full [`Copula`], which can then stand in a vine and in a model.
//! `cargo run --release --example own_copula`

use std::sync::Arc;

use cotail::copula::{Copula, Gaussian, PairCopula, Vine};
use cotail::marginal::StudentT;
use cotail::model::{Model, RiskOptions};
use cotail::numeric::Prob;
use cotail::{Param, Spec};

/// θ is from −1 to below 1.
#[derive(Debug, Clone)]
struct Amh(f64);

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

fn main() -> cotail::Result<()> {
    let theta = 0.8_f64;
    let exact =
        1.0 - 2.0 * (theta + (1.0 - theta).powi(2) * (-theta).ln_1p()) / (3.0 * theta * theta);
    let (own, tau) = (Arc::new(Amh(theta)), Amh(theta).kendall_tau()?);
    assert!((tau - exact).abs() < 1e-8, "tau is {tau}, and its formula gives {exact}");

    let vine = Vine::canonical(&[0, 1, 2], vec![own.clone(), own, Arc::new(Gaussian::pair(0.2)?)])?;
    println!("{vine}\n");
    let margin = Arc::new(StudentT::new(4.0, 0.005, 0.02)?);
    let model = Model::new(Arc::new(vine), vec![margin.clone(), margin.clone(), margin])?;
    println!("{}", model.risk(0.99, &RiskOptions::new(1))?);
    Ok(())
}
