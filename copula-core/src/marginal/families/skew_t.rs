//! Hansen's skewed t distribution: two halves of a t with df above 2, of widths 1 − skew and
//! 1 + skew, moved and stretched to the mean `loc` and the standard deviation `scale`.

use std::sync::Arc;

use crate::marginal::Marginal;
use crate::marginal::family::{Domain, Estimated, LOC, Parametric, Placement, SCALE};
use crate::numeric::ascent::{Objective, maximum};
use crate::numeric::hansen::{DF_BOUNDS, Hansen, SKEW_BOUNDS};
use crate::numeric::parameter::Parameter;
use crate::numeric::search::Scale;
use crate::numeric::simd::{map, mean};
use crate::numeric::student::Student;
use crate::numeric::{Column, Prob};
use crate::stats::moments::{median_and_spread, tie_counts};
use crate::{Error, Param, Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    name: "skew_t",
    parameters: &[
        Parameter::new("df", DF_BOUNDS[0], DF_BOUNDS[1]).on(Scale::Variance),
        Parameter::new("skew", SKEW_BOUNDS[0], SKEW_BOUNDS[1]).on(Scale::Plain),
        LOC,
        SCALE,
    ],
    member: |x| Ok(Arc::new(SkewT::new(x[0], x[1], x[2], x[3])?)),
    domain: Domain::Real,
    in_default_list: true,
    estimate,
};

/// Hansen's skewed t distribution, with mean `loc` and standard deviation `scale`.
///
/// ```text
/// f(x) ∝ (1 + w²/(df − 2))^(−(df + 1)/2),  w = (b·z + a)/(1 ± skew),  z = (x − loc)/scale
/// ```
///
/// The sign is that of b·z + a, and the constants a and b give z mean 0 and variance 1. The domain
/// is df > 2, −1 < skew < 1 and scale > 0. Both tails are power laws, and a negative skew makes the
/// tail of losses the longer one.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Marginal, SkewT};
/// use ndarray::array;
///
/// let quantiles = SkewT::new(5.0, -0.3, 0.0, 1.0)?.ppf(array![0.01, 0.99].view())?;
/// assert!(-quantiles[0] > 1.4 * quantiles[1]);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct SkewT {
    shape: Hansen,
    law: Arc<Student>,
    placement: Placement,
}

impl SkewT {
    /// The distribution with the mean `loc` and the standard deviation `scale`, for `df` above 2
    /// and a `skew` strictly between −1 and 1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless all four are finite, `df` > 2, |`skew`| < 1 and `scale` > 0.
    pub fn new(df: f64, skew: f64, loc: f64, scale: f64) -> Result<Self> {
        check::number("df", df, df > 2.0, "finite and above 2, so that there is a variance")?;
        check::number("skew", skew, skew.abs() < 1.0, "strictly between -1 and 1")?;
        let placement = Placement::new(loc, scale)?;
        Ok(Self { shape: Hansen::new(df, skew), law: Student::new(df), placement })
    }

    /// The standard deviation of the t that the halves are cut from.
    fn spread(&self) -> f64 {
        (self.shape.df / (self.shape.df - 2.0)).sqrt()
    }
}

impl Marginal for SkewT {
    fn spec(&self) -> Spec {
        let spec = Spec::new(FAMILY.name).with("df", Param::Number(self.shape.df));
        self.placement.add_to(spec.with("skew", Param::Number(self.shape.skew)))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let (peak, power) = (self.shape.logpdf_at(0.0), 0.5 * (self.shape.df + 1.0));
        let standard = |z: &[f64]| self.shape.depths(z).iter().map(|d| peak - power * d).collect();
        Ok(self.placement.logpdf(x, standard))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        let (shape, spread, z) = (self.shape, self.spread(), self.placement.standardize(x));
        let t: Vec<f64> = map!(z in z => (shape.b * z + shape.a) * spread / shape.width(z));
        Ok(map!(z in z, t in t, p in self.law.cdf(&t) => {
            let beyond = shape.width(z) * p.tail();
            Prob::from_parts(beyond, 1.0 - beyond).flip_if(t >= 0.0)
        }))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let (Hansen { skew, a, b, .. }, spread) = (self.shape, self.spread());
        let halves: Column = map!(p in p => {
            let (lower, upper) = (p.value() / (1.0 - skew), p.complement() / (1.0 + skew));
            Prob::from_parts(lower, upper)
        });
        Ok(self.placement.ppf(&halves, |p| {
            map!(t in self.law.ppf(p) =>
                (t * if t < 0.0 { 1.0 - skew } else { 1.0 + skew } / spread - a) / b)
        }))
    }

    fn tail_index(&self) -> f64 {
        self.shape.df
    }
}

/// The likelihood, by df on its [scale](Scale::Variance), the skew, the mean, and the logarithm of
/// the standard deviation.
struct Likelihood {
    x: Vec<f64>,
    at: (Hansen, Placement),
    z: Vec<f64>,
    depths: Vec<f64>,
}

impl Objective for Likelihood {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        let shape = Hansen::new(Scale::Variance.value(x[0], DF_BOUNDS), x[1]);
        self.at = (shape, Placement::new(x[2], libm::exp(x[3]))?);
        self.z = self.at.1.standardize(&self.x);
        self.depths = shape.depths(&self.z);
        Ok(self.x.len() as f64 * (shape.logpdf_at(mean(&self.depths)) - x[3]))
    }

    fn scores(&mut self) -> Result<Vec<Vec<f64>>> {
        let (shape, Placement { scale, .. }) = self.at;
        let [by_z, mut by_df, by_skew] = shape.slopes(&self.z, &self.depths);
        by_df.iter_mut().for_each(|slope| *slope *= 0.5 * shape.df * (shape.df - 2.0));
        let by_scale = by_z.iter().zip(&self.z).map(|(slope, z)| -1.0 - slope * z).collect();
        Ok(vec![by_df, by_skew, by_z.iter().map(|slope| -slope / scale).collect(), by_scale])
    }
}

fn estimate(x: &[f64]) -> Result<Estimated> {
    // With df near 2, the likelihood grows without end if two values in three are equal.
    let repeats = tie_counts(x).into_iter().max().unwrap_or(1);
    if 5 * repeats > 3 * x.len() {
        let problem = format!(
            "{repeats} of the {} values are equal, and the skewed t's likelihood has no maximum; \
             use another family",
            x.len()
        );
        return Err(Error::fit("x", problem));
    }
    let (centre, spread) = median_and_spread(x);
    let standard = Placement::new(centre, 2.0 * spread)?;
    let at = (Hansen::new(5.0, 0.0), standard);
    let mut objective = Likelihood { x: standard.standardize(x), at, z: vec![], depths: vec![] };
    let dfs = DF_BOUNDS.map(|df| Scale::Variance.coordinate(df));
    let bounds = [dfs, SKEW_BOUNDS, [f64::MIN, f64::MAX], [-100.0, 100.0]];
    let start = vec![Scale::Variance.coordinate(5.0), 0.0, 0.0, 0.0];
    let converged = maximum(&mut objective, start, &bounds)?.converged;
    let (Hansen { df, skew, .. }, Placement { loc, scale }) = objective.at;
    let margin = SkewT::new(df, skew, centre + standard.scale * loc, standard.scale * scale)?;
    let ends = [("df", DF_BOUNDS.contains(&df)), ("skew", SKEW_BOUNDS.contains(&skew))];
    let at_bound = ends.iter().filter(|end| end.1).map(|end| end.0).collect();
    Ok(Estimated { at_bound, ..Estimated::new(margin, converged) })
}
