//! Peaks over a threshold: a generalised Pareto law for the losses beyond it, and the VaR and ES
//! that follow.

use ndarray::{Array1, ArrayView1};

use crate::fit::{Deferred, Fit, Fitted, MarginData};
use crate::marginal::families::shape_transform::from_reduced;
use crate::marginal::{Gpd, Marginal};
use crate::numeric::Prob;
use crate::numeric::search::{maximize, root_from};
use crate::numeric::simd::sum;
use crate::numeric::student::Student;
use crate::stats::moments::{extremes, sorted};
use crate::text::short;
use crate::{Error, Param, Result, Spec, check};

/// The least shape of a profile: at −1 itself the best scale is at the edge of its range.
const LEAST_XI: f64 = -1.0 + 1e-9;

/// A peaks-over-threshold model, with the excesses that it was fitted to: above the threshold t,
/// P(L > x) = share·(1 + ξ·(x − t)/scale)^(−1/ξ).
#[derive(Debug, Clone)]
pub struct Tail {
    law: Gpd,
    threshold: f64,
    /// The number of losses in all.
    n_obs: usize,
    excesses: Vec<f64>,
}

/// Fits a generalised Pareto law to the `losses` above `threshold`, by maximum likelihood. A loss
/// is positive, so pass minus the returns.
///
/// # Errors
///
/// [`Error::Input`] if a loss or `threshold` is not finite. Also if fewer than 10 losses exceed the
/// threshold, or those that do are all equal.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Marginal, StudentT};
///
/// let losses = StudentT::new(4.0, 0.0, 0.01)?.sample(5_000, 1)?;
/// let tail = cotail::risk::fit_tail(losses.view(), 0.02)?.model;
/// let [low, high] = tail.var_interval(0.999, 0.95)?;
/// assert!(low < 0.0717 && 0.0717 < high);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_tail(losses: ArrayView1<f64>, threshold: f64) -> Result<Fit<Tail>> {
    let excesses = excesses(losses, threshold)?;
    let advice = format!("use a lower threshold than {}, or more data", short(threshold));
    let law =
        Gpd::of_excesses(&excesses, "losses", &advice).map_err(|e| e.in_argument("losses"))?;
    let (loglik, sizes) = (sum(&law.logpdf_block(&excesses)?), [excesses.len(), 2]);
    let errors = match MarginData::new(&law, excesses.clone()) {
        Some(data) => Deferred::new(2, move || data.stderr()),
        None => Deferred::absent("the tail has no parameters"),
    };
    let tail = Tail { law, threshold, n_obs: losses.len(), excesses };
    let at_bound = Vec::from_iter(tail.law.is_at_bound().then(|| "xi".to_owned()));
    let warnings = Vec::from_iter(tail.es_warning());
    Ok(Fit { at_bound, warnings, ..Fit::by_likelihood(tail, "gpd", loglik, sizes, errors) }
        .with_warnings())
}

/// How far each loss above `threshold` is above it, in rising order.
pub(super) fn excesses(losses: ArrayView1<f64>, threshold: f64) -> Result<Vec<f64>> {
    check::finite_series("losses", losses)?;
    check::finite_number("threshold", threshold)?;
    Ok(sorted(losses.iter().map(|loss| loss - threshold).filter(|&excess| excess > 0.0).collect()))
}

impl Tail {
    /// The shape; above 0 is a heavy tail.
    pub fn xi(&self) -> f64 {
        self.law.xi()
    }

    /// The scale of the excesses.
    pub fn scale(&self) -> f64 {
        self.law.scale()
    }

    /// The loss at which the tail starts.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The share of the losses that were above the threshold.
    pub fn share(&self) -> f64 {
        self.excesses.len() as f64 / self.n_obs as f64
    }

    /// The law of a loss's excess over the threshold, given that it has one.
    pub fn excess_law(&self) -> &Gpd {
        &self.law
    }

    /// The survival function: the probability of a loss above each of `losses`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a loss is NaN or below the threshold.
    pub fn sf(&self, losses: ArrayView1<f64>) -> Result<Array1<f64>> {
        if let Some(row) = losses.iter().position(|&loss| loss < self.threshold) {
            let problem = format!("{} is below the threshold, {}", losses[row], self.threshold);
            return Err(Error::input("x", problem).in_row(row));
        }
        Ok(self.law.sf((&losses - self.threshold).view())? * self.share())
    }

    /// How far beyond the threshold VaR or ES lies at `level`, in units of the scale, by the shape.
    fn reach(&self, level: f64, es: bool) -> Result<impl Fn(f64) -> f64> {
        let depth = libm::log(self.share() / (1.0 - check::level(level)?));
        if depth < -1e-12 {
            let problem = format!(
                "{level} is not in the tail, which starts at level {}; use a lower threshold",
                short(1.0 - self.share())
            );
            return Err(Error::input("level", problem));
        }
        Ok(move |xi: f64| match (from_reduced(xi, depth.max(0.0)), es) {
            (var, false) => var,
            (var, true) if xi < 1.0 => (var + 1.0) / (1.0 - xi),
            _ => f64::INFINITY,
        })
    }

    /// The value at risk: the loss that is exceeded with probability 1 − `level`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `level` is outside (0, 1), or is below the level at which the tail
    /// starts.
    pub fn var(&self, level: f64) -> Result<f64> {
        Ok(self.threshold + self.scale() * self.reach(level, false)?(self.xi()))
    }

    /// The expected shortfall: the mean loss beyond VaR. With ξ of 1 or more it is infinite; see
    /// [`Self::es_warning`].
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `level` is outside (0, 1), or is below the level at which the tail
    /// starts.
    pub fn es(&self, level: f64) -> Result<f64> {
        Ok(self.threshold + self.scale() * self.reach(level, true)?(self.xi()))
    }

    /// Why ES is infinite, if it is.
    pub fn es_warning(&self) -> Option<String> {
        let xi = short(self.xi());
        (self.xi() >= 1.0)
            .then(|| format!("the tail has xi = {xi}, so it has no finite mean and ES is infinite"))
    }

    /// The profile-likelihood confidence interval of the shape ξ. Its lower end is at least −1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `confidence` is outside (0, 1), or is so high that the interval has no
    /// upper end.
    pub fn xi_interval(&self, confidence: f64) -> Result<[f64; 2]> {
        Region::new(self, confidence)?.shapes()
    }

    /// The profile-likelihood interval of VaR. It takes the [share](Self::share) as known.
    ///
    /// # Errors
    ///
    /// Those of [`var`](Self::var) and [`xi_interval`](Self::xi_interval).
    pub fn var_interval(&self, level: f64, confidence: f64) -> Result<[f64; 2]> {
        Region::new(self, confidence)?.range(&self.reach(level, false)?)
    }

    /// The profile-likelihood interval of ES. Its upper end is infinite if that of ξ is 1 or more.
    ///
    /// # Errors
    ///
    /// Those of [`es`](Self::es) and [`xi_interval`](Self::xi_interval).
    pub fn es_interval(&self, level: f64, confidence: f64) -> Result<[f64; 2]> {
        Region::new(self, confidence)?.range(&self.reach(level, true)?)
    }

    /// The parameters and the data, by name.
    pub fn spec(&self) -> Spec {
        self.fitted_spec()
            .with("threshold", Param::Number(self.threshold))
            .with("n_obs", Param::Integer(self.n_obs))
            .with("excesses", Param::Vector(self.excesses.clone()))
    }

    pub(crate) fn from_spec(spec: &Spec) -> Result<Self> {
        let law = Gpd::new(spec.number("xi")?, 0.0, spec.number("scale")?)?;
        let (threshold, n_obs) = (spec.number("threshold")?, spec.integer("n_obs")?);
        let tail = Self { law, threshold, n_obs, excesses: spec.vector("excesses")?.to_vec() };
        check::series("excesses", tail.excesses.as_slice().into(), 2, "a tail")?;
        check::positive("excesses", extremes(&tail.excesses)[0])?;
        check::rows("n_obs", n_obs, tail.excesses.len(), "a tail of these excesses")?;
        spec.check_all_used(&tail.spec())?;
        Ok(tail)
    }
}

impl Fitted for Tail {
    fn fitted_spec(&self) -> Spec {
        Spec::new("tail")
            .with("xi", Param::Number(self.xi()))
            .with("scale", Param::Number(self.scale()))
    }
}

/// The shapes and scales whose likelihood is within a given fall of the highest.
///
/// A scale is held as the logarithm of how far it is above the least that the shape allows.
struct Region<'a> {
    tail: &'a Tail,
    floor: f64,
}

impl<'a> Region<'a> {
    fn new(tail: &'a Tail, confidence: f64) -> Result<Self> {
        let outside = 0.5 - 0.5 * check::share("confidence", confidence, 0.95)?;
        let z = Student::normal().ppf(&[Prob::new(outside)])[0];
        Ok(Self { tail, floor: sum(&tail.law.logpdf_block(&tail.excesses)?) - 0.5 * z * z })
    }

    fn scale(&self, xi: f64, place: f64) -> f64 {
        (-xi).max(0.0) * extremes(&self.tail.excesses)[1] + self.tail.scale() * libm::exp(place)
    }

    /// The log-likelihood, less the floor.
    fn height(&self, xi: f64, place: f64) -> Result<f64> {
        let ln_f = Gpd::new(xi, 0.0, self.scale(xi, place))?.logpdf_block(&self.tail.excesses)?;
        Ok(sum(&ln_f).max(-1e300) - self.floor)
    }

    /// The best scale for the shape `xi`, and the height there.
    fn peak(&self, xi: f64) -> Result<(f64, f64)> {
        let place = maximize(&mut |place| self.height(xi, place), 0.0, PLACES, 0.5, 1e-7)?.0;
        Ok((place, self.height(xi, place)?))
    }

    fn shapes(&self) -> Result<[f64; 2]> {
        let start = self.tail.xi().max(LEAST_XI);
        let end = |stride, limit| root_from(&mut |xi| Ok(self.peak(xi)?.1), start, stride, limit);
        let problem = "is too high for these data: the interval of xi has no upper end";
        let high = end(0.1, 1e3)?.ok_or_else(|| Error::input("confidence", problem))?;
        Ok([end(-0.1, LEAST_XI)?.unwrap_or(-1.0), high])
    }

    /// The least and the most of the threshold plus the scale times `reach` of the shape.
    fn range(&self, reach: &dyn Fn(f64) -> f64) -> Result<[f64; 2]> {
        let [low, high] = self.shapes()?;
        let end = |side: usize| {
            let (sign, low) = (if side == 0 { -1.0 } else { 1.0 }, low.max(LEAST_XI));
            if reach(if side == 0 { low } else { high }).is_infinite() {
                return Ok(f64::INFINITY);
            }
            let mut outward = |xi: f64| {
                let (best, height) = self.peak(xi)?;
                let at = &mut |place| self.height(xi, place);
                let place = match height > 0.0 {
                    true => root_from(at, best, 0.2 * sign, PLACES[side])?.unwrap_or(PLACES[side]),
                    false => best,
                };
                Ok(sign * self.scale(xi, place) * reach(xi))
            };
            let high = if reach(high).is_finite() { high } else { high.min(1.0 - 1e-12) };
            let xi = maximize(&mut outward, 0.5 * (low + high), [low, high], 0.05, 1e-7)?.0;
            Ok::<_, Error>(self.tail.threshold + sign * outward(xi)?)
        };
        Ok([end(0)?, end(1)?])
    }
}

const PLACES: [f64; 2] = [-30.0, 30.0];
