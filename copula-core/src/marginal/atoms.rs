//! Margins that give one value a probability of its own.

use std::sync::Arc;

use super::Marginal;
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob};
use crate::{Param, Result, Spec, check};

/// A point mass at any finite value, such as the return of cash: P(X = value) = 1.
///
/// Its "density" is the probability of that value.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Constant, Marginal};
///
/// assert_eq!(Constant::new(0.001)?.sample(2, 1)?, ndarray::array![0.001, 0.001]);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Constant {
    value: f64,
}

impl Constant {
    pub(crate) const NAME: &str = "constant";

    /// The distribution with all its mass at `value`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `value` is not finite.
    pub fn new(value: f64) -> Result<Self> {
        Ok(Self { value: check::finite_number("value", value)? })
    }
}

impl Marginal for Constant {
    fn spec(&self) -> Spec {
        Spec::new(Self::NAME).with("value", Param::Number(self.value))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        Ok(map!(x in x => if x == self.value { 0.0 } else { f64::NEG_INFINITY }))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        Ok(map!(x in x => Prob::new(f64::from(x >= self.value))))
    }

    fn transform_block(&self, x: &[f64]) -> Result<Column> {
        Ok(map!(x in x => Prob::new(if x == self.value { 0.5 } else { f64::from(x > self.value) })))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        Ok(vec![self.value; p.len()])
    }
}

/// A return that is exactly 0 in a share of the periods, as under a stale price, and otherwise has
/// the continuous cdf G.
///
/// ```text
/// F(x) = share·1{x ≥ 0} + (1 − share)·G(x)
/// ```
///
/// The share lies in (0, 1). The "density" at 0 is the probability of 0.
///
/// # Examples
///
/// ```
/// use std::sync::Arc;
/// use cotail::marginal::{Marginal, Normal, ZeroInflated};
///
/// let margin = ZeroInflated::new(Arc::new(Normal::new(0.0, 0.01)?), 0.3)?;
/// assert!((margin.cdf(ndarray::array![0.0].view())?[0] - 0.65).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ZeroInflated {
    margin: Arc<dyn Marginal>,
    share: f64,
    /// The cdf of `margin` at 0.
    at_zero: Prob,
}

impl ZeroInflated {
    pub(crate) const NAME: &str = "zero_inflated";

    /// 0 with the probability `share`, and otherwise a draw from `margin`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `share` is outside (0, 1).
    pub fn new(margin: Arc<dyn Marginal>, share: f64) -> Result<Self> {
        let (share, at_zero) = (check::share("share", share, 0.1)?, margin.cdf_block(&[0.0])?[0]);
        Ok(Self { margin, share, at_zero })
    }

    /// The cdf, with the part `counted` of the atom at 0 itself.
    fn cdf_with(&self, x: &[f64], counted: f64) -> Result<Column> {
        let (share, rest) = (self.share, 1.0 - self.share);
        Ok(map!(x in x, p in self.margin.cdf_block(x)? => {
            let below = if x == 0.0 { counted } else { f64::from(x > 0.0) };
            let above = rest * p.complement() + share * (1.0 - below);
            Prob::from_parts(rest * p.value() + share * below, above)
        }))
    }
}

impl Marginal for ZeroInflated {
    fn spec(&self) -> Spec {
        Spec::new(Self::NAME)
            .with("margin", Param::Nested(self.margin.spec()))
            .with("share", Param::Number(self.share))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let (atom, rest) = (libm::log(self.share), libm::log1p(-self.share));
        Ok(map!(x in x, ln_f in self.margin.logpdf_block(x)? =>
            if x == 0.0 { atom } else { rest + ln_f }))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        self.cdf_with(x, 1.0)
    }

    /// The cdf, and at 0 the middle of its jump.
    fn transform_block(&self, x: &[f64]) -> Result<Column> {
        self.cdf_with(x, 0.5)
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let (rest, at_zero) = (1.0 - self.share, self.at_zero);
        let (below, above) = (rest * at_zero.value(), rest * at_zero.complement());
        let lower = move |p: Prob| below > 0.0 && p.value() <= below;
        let upper = move |p: Prob| p.complement() < above;
        let own = map!(p in p => match (lower(p), upper(p)) {
            (true, _) => Prob::new((p.value() / rest).min(1.0)),
            (_, true) => Prob::new(p.complement() / rest).flip(),
            _ => Prob::new(0.5),
        });
        Ok(map!(p in p, x in self.margin.ppf_block(&own)? =>
            if lower(p) || upper(p) { x } else { 0.0 }))
    }

    fn tail_index(&self) -> f64 {
        self.margin.tail_index()
    }

    fn tail_indices(&self) -> [f64; 2] {
        self.margin.tail_indices()
    }

    fn support(&self) -> Result<[f64; 2]> {
        let [least, most] = self.margin.support()?;
        Ok([least.min(0.0), most.max(0.0)])
    }
}

/// The distribution of max(X, floor), where X has the cdf G and the floor is finite.
///
/// ```text
/// F(x) = G(x)·1{x ≥ floor}
/// ```
///
/// The "density" at the floor is the probability of the floor.
///
/// # Examples
///
/// ```
/// use std::sync::Arc;
/// use cotail::marginal::{Floored, Marginal, Normal};
/// use ndarray::array;
///
/// // A simple return cannot fall below −100%.
/// let margin = Floored::new(Arc::new(Normal::new(0.0, 1.0)?), -1.0)?;
/// assert_eq!(margin.ppf(array![0.01].view())?[0], -1.0);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Floored {
    margin: Arc<dyn Marginal>,
    floor: f64,
}

impl Floored {
    pub(crate) const NAME: &str = "floored";

    /// The distribution of max(X, `floor`), where X follows `margin`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `floor` is not finite.
    pub fn new(margin: Arc<dyn Marginal>, floor: f64) -> Result<Self> {
        Ok(Self { margin, floor: check::finite_number("floor", floor)? })
    }

    fn cut(&self, x: &[f64], p: Column) -> Column {
        map!(x in x, p in p => if x < self.floor { Prob::new(0.0) } else { p })
    }
}

impl Marginal for Floored {
    fn spec(&self) -> Spec {
        Spec::new(Self::NAME)
            .with("margin", Param::Nested(self.margin.spec()))
            .with("floor", Param::Number(self.floor))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let (floor, atom) = (self.floor, self.margin.cdf_block(&[self.floor])?[0].ln());
        Ok(map!(x in x, ln_f in self.margin.logpdf_block(x)? =>
            if x > floor { ln_f } else if x == floor { atom } else { f64::NEG_INFINITY }))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        Ok(self.cut(x, self.margin.cdf_block(x)?))
    }

    fn transform_block(&self, x: &[f64]) -> Result<Column> {
        Ok(self.cut(x, self.margin.transform_block(x)?))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        Ok(map!(x in self.margin.ppf_block(p)? => if x < self.floor { self.floor } else { x }))
    }

    fn tail_index(&self) -> f64 {
        self.margin.tail_indices()[1]
    }

    fn tail_indices(&self) -> [f64; 2] {
        [f64::INFINITY, self.margin.tail_indices()[1]]
    }

    fn support(&self) -> Result<[f64; 2]> {
        Ok(self.margin.support()?.map(|end| end.max(self.floor)))
    }
}
