//! The location-scale t distribution: with z = (x − loc)/scale, its density is proportional to
//! (1 + z²/df)^(−(df + 1)/2) / scale, for df and scale above 0.

use std::sync::Arc;

use crate::marginal::Marginal;
use crate::marginal::family::{Domain, Estimated, LOC, Parametric, Placement, SCALE};
use crate::numeric::math::ln_1p;
use crate::numeric::parameter::Parameter;
use crate::numeric::simd::{dot, map, mean, sum};
use crate::numeric::student::{Student, ln_gamma_ratio_slope};
use crate::numeric::{Column, Prob, checkpoint, search};
use crate::stats::moments::{median_and_spread, tie_counts};
use crate::{Error, Param, Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    name: "student_t",
    parameters: &[Parameter::new("df", DF_BOUNDS[0], DF_BOUNDS[1]).logarithmic(), LOC, SCALE],
    member: |x| Ok(Arc::new(StudentT::new(x[0], x[1], x[2])?)),
    domain: Domain::Real,
    in_default_list: true,
    estimate,
};

/// The degrees of freedom that a fit searches.
const DF_BOUNDS: [f64; 2] = [0.2, 10_000.0];

/// Student's t distribution with a location and a scale. Its tails are a power law.
///
/// ```text
/// f(x) ∝ (1 + z²/df)^(−(df + 1)/2),  z = (x − loc)/scale
/// ```
///
/// `df` and `scale` are positive. The scale is not the standard deviation, which is
/// scale·√(df/(df − 2)) for df > 2.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Marginal, StudentT};
/// use ndarray::array;
///
/// // With 2 degrees of freedom, the quantile is (2p − 1)/√(2p·(1 − p)).
/// let quantile = StudentT::new(2.0, 0.0, 1.0)?.ppf(array![0.9].view())?[0];
/// assert!((quantile - 0.8 / 0.18_f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct StudentT {
    law: Arc<Student>,
    placement: Placement,
}

impl StudentT {
    /// The distribution of `loc` + `scale`·T, where T has any `df` above 0.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless all three are finite, and `df` and `scale` are positive.
    pub fn new(df: f64, loc: f64, scale: f64) -> Result<Self> {
        let law = Student::new(check::positive("df", df)?);
        Ok(Self { law, placement: Placement::new(loc, scale)? })
    }
}

impl Marginal for StudentT {
    fn spec(&self) -> Spec {
        self.placement.add_to(Spec::new(FAMILY.name).with("df", Param::Number(self.law.df())))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        Ok(self.placement.logpdf(x, |z| self.law.logpdf(z)))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        Ok(self.law.cdf(&self.placement.standardize(x)))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        Ok(self.placement.ppf(p, |p| self.law.ppf(p)))
    }

    fn tail_index(&self) -> f64 {
        self.law.df()
    }
}

/// The likelihood as a function of df alone, with the best location and scale at each.
struct Profile {
    x: Vec<f64>,
    best: Placement,
    converged: bool,
}

impl Profile {
    /// Moves to the best location and scale at `df`, by the EM steps of Kent, Tyler and Vardi.
    fn settle(&mut self, df: f64) -> Result<()> {
        for _ in 0..5_000 {
            checkpoint()?;
            let (loc, scale) = (self.best.loc, self.best.scale);
            let inverse = 1.0 / scale;
            let z: Vec<f64> = map!(x in self.x => (x - loc) * inverse);
            let weights: Vec<f64> = map!(z in z => 1.0 / (df + z * z));
            let weighted: Vec<f64> = map!(z in z, w in weights => w * z);
            let total = sum(&weights);
            let shift = sum(&weighted) / total;
            let stretch = (dot(&weighted, &z) / total - shift * shift).sqrt();
            self.best = Placement::new(loc + scale * shift, scale * stretch).map_err(|_| {
                Error::fit("x", "the t's likelihood has no maximum on these values")
            })?;
            self.converged = shift.abs() + (stretch - 1.0).abs() < 1e-11;
            if self.converged {
                break;
            }
        }
        Ok(())
    }

    /// The derivative of the mean log-likelihood by df, times 2df² so that it has a limit.
    fn slope(&mut self, df: f64) -> Result<f64> {
        self.settle(df)?;
        let terms: Vec<f64> = map!(z in self.best.standardize(&self.x) => {
            let ratio = z * z / df;
            (1.0 + 1.0 / df) * ratio / (1.0 + ratio) - ln_1p(ratio)
        });
        Ok(df * df * (ln_gamma_ratio_slope(0.5 * df) + mean(&terms)))
    }
}

fn estimate(x: &[f64]) -> Result<Estimated> {
    let (centre, spread) = median_and_spread(x);
    let standard = Placement::new(centre, spread)?.standardize(x);
    let mut profile = Profile { x: standard, best: Placement::new(0.0, 1.0)?, converged: false };
    // If k of n values are equal, then below df = k/(n − k) the likelihood grows without end as
    // the scale shrinks onto them.
    let repeats = tie_counts(x).into_iter().max().unwrap_or(1);
    let safe_df = 1.25 * repeats as f64 / (x.len() - repeats) as f64;
    let least = safe_df.clamp(DF_BOUNDS[0], DF_BOUNDS[1]);

    let mut df = least.max(4.0);
    let rising = profile.slope(df)? > 0.0;
    let at_bound = loop {
        let next = (df * if rising { 2.5 } else { 0.5 }).clamp(least, DF_BOUNDS[1]);
        if next == df {
            break Some("df");
        }
        if (profile.slope(next)? > 0.0) != rising {
            df = search::root(&mut |df| profile.slope(df), df, next, 1e-9 * df)?;
            break None;
        }
        df = next;
    };
    if df <= safe_df {
        let problem = format!(
            "{repeats} of the {} values are equal, and the t's likelihood has no maximum; use \
             another family",
            x.len()
        );
        return Err(Error::fit("x", problem));
    }
    profile.settle(df)?;
    let margin =
        StudentT::new(df, centre + spread * profile.best.loc, spread * profile.best.scale)?;
    Ok(Estimated {
        at_bound: Vec::from_iter(at_bound),
        ..Estimated::new(margin, profile.converged)
    })
}
