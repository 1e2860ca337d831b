//! A kernel estimate in the middle, and a generalised Pareto law in each tail.
//!
//! Each tail starts at an observed value, and has the probability of the values beyond that.

use std::sync::Arc;

use ndarray::ArrayView1;

use crate::marginal::family::{Estimated, Nonparametric};
use crate::marginal::{Gpd, Kernel, KernelShape, Marginal};
use crate::numeric::parameter::Parameter;
use crate::numeric::{Column, Prob};
use crate::{Error, Param, Result, Spec, check};

pub(crate) const FAMILY: Nonparametric = Nonparametric {
    name: "semiparametric",
    placed: &[
        Parameter::location("data"),
        Parameter::scale("bandwidth"),
        Parameter::scale(SCALE[0]),
        Parameter::scale(SCALE[1]),
    ],
    load: |spec| {
        let law = |side: usize| match (spec.optional(XI[side])?, spec.optional(SCALE[side])?) {
            (None, None) => Ok(None),
            _ => Gpd::new(spec.number(XI[side])?, 0.0, spec.number(SCALE[side])?)
                .map(Some)
                .map_err(|e| e.renamed("xi", XI[side]).renamed("scale", SCALE[side])),
        };
        let (data, laws) = (spec.vector("data")?.into(), [law(0)?, law(1)?]);
        let body = Kernel::new(data, KernelShape::Gaussian, spec.optional("bandwidth")?)?;
        Ok(Arc::new(SemiParametric::join(body, spec.number("tail")?, laws)?))
    },
    estimate: |x| {
        let margin = SemiParametric::new(x.into(), TAIL).map_err(|e| e.in_argument("x"))?;
        let at_bound = (0..2).filter(|&k| margin.tails[k].law.is_at_bound()).map(|k| XI[k]);
        Ok(Estimated { at_bound: at_bound.collect(), ..Estimated::new(margin.clone(), true) })
    },
};

/// The share of the values that a fit puts in each tail.
const TAIL: f64 = 0.1;
const XI: [&str; 2] = ["lower_xi", "upper_xi"];
const SCALE: [&str; 2] = ["lower_scale", "upper_scale"];
const SIGNS: [f64; 2] = [-1.0, 1.0];

#[derive(Debug, Clone)]
struct Side {
    threshold: f64,
    /// The probability beyond the threshold.
    mass: f64,
    /// The law of the distance beyond it.
    law: Gpd,
    /// The kernel estimate's own cdf at it.
    body_cdf: f64,
}

/// A kernel estimate in the middle with a generalised Pareto distribution in each tail, which
/// extrapolates beyond the data.
///
/// ```text
/// P(X < x) = p·(1 + ξ·(t − x)/scale)^(−1/ξ)  below the lower threshold t
/// ```
///
/// The upper tail has the mirrored form, with its own parameters. Each threshold is an observed
/// value, and p is the share of the data beyond it: about `tail`, which lies in (0, 0.5).
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Marginal, SemiParametric, StudentT};
///
/// let x = StudentT::new(3.0, 0.0, 0.01)?.sample(2_000, 1)?;
/// let margin = SemiParametric::new(x.view(), 0.1)?;
/// assert!(x.iter().all(|&seen| margin.ppf(ndarray::array![1e-7].view()).unwrap()[0] < seen));
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct SemiParametric {
    body: Kernel,
    tail: f64,
    tails: [Side; 2],
}

/// The names of a tail's shape and scale, their law, and the excesses that it was fitted to.
type FittedTail = ([&'static str; 2], Gpd, Vec<f64>);

/// The threshold with the share `tail` of the `sorted` values beyond it, and their excesses.
fn cut(sorted: &[f64], tail: f64, side: usize) -> (f64, Vec<f64>) {
    let count = ((tail * sorted.len() as f64 + 1e-9) as usize).min(sorted.len() - 1);
    let threshold = sorted[if side == 0 { count } else { sorted.len() - 1 - count }];
    let excesses = sorted.iter().map(|x| SIGNS[side] * (x - threshold));
    (threshold, excesses.filter(|&excess| excess > 0.0).collect())
}

impl SemiParametric {
    /// The estimate from `data`, with the share `tail` of them, such as 0.1, in each tail. The
    /// middle has Gaussian bumps of Silverman's bandwidth.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `tail` is outside (0, 0.5), `data` has a non-finite value, or the values
    /// between the tails are all equal. Also if a tail has fewer than 10 exceedances, or only equal
    /// ones.
    pub fn new(data: ArrayView1<f64>, tail: f64) -> Result<Self> {
        Self::join(Kernel::new(data, KernelShape::Gaussian, None)?, tail, [None, None])
    }

    /// A tail's law is fitted unless it is given.
    fn join(body: Kernel, tail: f64, mut laws: [Option<Gpd>; 2]) -> Result<Self> {
        check::number("tail", tail, tail > 0.0 && tail < 0.5, "strictly between 0 and 0.5")?;
        let mut side = |k: usize| {
            let (threshold, excesses) = cut(&body.sorted, tail, k);
            let advice = format!("a share of {tail} is in each, so use more data or a larger tail");
            let law = match laws[k].take().filter(|_| !excesses.is_empty()) {
                Some(law) => law,
                None => Gpd::of_excesses(&excesses, "data", &advice)?,
            };
            let mass = excesses.len() as f64 / body.sorted.len() as f64;
            Ok(Side { threshold, mass, law, body_cdf: body.cdf_block(&[threshold])?[0].value() })
        };
        let tails = [side(0)?, side(1)?];
        if tails[0].body_cdf >= tails[1].body_cdf {
            let problem = "the values between the two tails are all equal; use another family";
            return Err(Error::input("data", problem));
        }
        Ok(Self { body, tail, tails })
    }

    pub(crate) fn tails(spec: &Spec) -> Result<Vec<FittedTail>> {
        let tail = |k: usize| {
            let law = Gpd::new(spec.number(XI[k])?, 0.0, spec.number(SCALE[k])?)?;
            Ok(([XI[k], SCALE[k]], law, cut(spec.vector("data")?, spec.number("tail")?, k).1))
        };
        (0..2).map(tail).collect()
    }

    /// The probability of the middle for each unit of the kernel estimate's.
    fn stretch(&self) -> f64 {
        let [lower, upper] = &self.tails;
        (1.0 - lower.mass - upper.mass) / (upper.body_cdf - lower.body_cdf)
    }

    /// The results at `points`, which `part_of` sorts into the tails 0 and 1 and the middle, 2.
    fn by_part<P: Copy, R: Copy>(
        points: &[P],
        part_of: impl Fn(P) -> usize,
        results: impl Fn(usize, Vec<P>) -> Result<Vec<R>>,
    ) -> Result<Vec<R>> {
        let (parts, mut split): (Vec<usize>, [Vec<P>; 3]) =
            (points.iter().map(|&point| part_of(point)).collect(), Default::default());
        parts.iter().zip(points).for_each(|(&part, &point)| split[part].push(point));
        let found = split.into_iter().enumerate().map(|(k, own)| Ok(results(k, own)?.into_iter()));
        let mut found = found.collect::<Result<Vec<_>>>()?;
        Ok(parts.iter().filter_map(|&part| found[part].next()).collect())
    }

    fn part_of(&self, x: f64) -> usize {
        (0..2).find(|&k| SIGNS[k] * (x - self.tails[k].threshold) > 0.0).unwrap_or(2)
    }

    fn excesses(&self, side: usize, x: Vec<f64>) -> Vec<f64> {
        x.into_iter().map(|x| SIGNS[side] * (x - self.tails[side].threshold)).collect()
    }
}

impl Marginal for SemiParametric {
    fn spec(&self) -> Spec {
        let spec = Spec::new(FAMILY.name)
            .with("data", Param::Vector(self.body.sorted.clone()))
            .with("tail", Param::Number(self.tail))
            .with("bandwidth", Param::Number(self.body.bandwidth));
        (0..2).fold(spec, |spec, k| {
            let law = &self.tails[k].law;
            spec.with(XI[k], Param::Number(law.xi())).with(SCALE[k], Param::Number(law.scale()))
        })
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let of_part = |k: usize, x: Vec<f64>| {
            let (ln_f, weight) = match self.tails.get(k) {
                Some(side) => (side.law.logpdf_block(&self.excesses(k, x))?, side.mass),
                None => (self.body.logpdf_block(&x)?, self.stretch()),
            };
            let ln_weight = libm::log(weight);
            Ok(ln_f.into_iter().map(|ln_f| ln_f + ln_weight).collect())
        };
        Self::by_part(x, |x| self.part_of(x), of_part)
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        let (lower, stretch) = (&self.tails[0], self.stretch());
        let of_part = |k: usize, x: Vec<f64>| match self.tails.get(k) {
            Some(side) => {
                let beyond = |p: Prob| Prob::from_tail(side.mass * p.complement(), k == 1);
                Ok(side.law.cdf_block(&self.excesses(k, x))?.into_iter().map(beyond).collect())
            }
            None => {
                let own = |p: Prob| Prob::new(lower.mass + stretch * (p.value() - lower.body_cdf));
                Ok(self.body.cdf_block(&x)?.into_iter().map(own).collect())
            }
        };
        Self::by_part(x, |x| self.part_of(x), of_part)
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let (lower, stretch) = (&self.tails[0], self.stretch());
        let part_of = |p: Prob| {
            let side = usize::from(p.is_upper());
            if p.tail() < self.tails[side].mass { side } else { 2 }
        };
        let of_part = |k: usize, p: Vec<Prob>| match self.tails.get(k) {
            Some(side) => {
                let own: Column =
                    p.iter().map(|p| Prob::new(p.tail() / side.mass).flip()).collect();
                let excesses = side.law.ppf_block(&own)?.into_iter();
                Ok(excesses.map(|excess| side.threshold + SIGNS[k] * excess).collect())
            }
            None => {
                let own = |p: &Prob| Prob::new(lower.body_cdf + (p.value() - lower.mass) / stretch);
                self.body.ppf_block(&p.iter().map(own).collect::<Column>())
            }
        };
        Self::by_part(p, part_of, of_part)
    }

    fn tail_index(&self) -> f64 {
        self.tail_indices().into_iter().fold(f64::INFINITY, f64::min)
    }

    fn tail_indices(&self) -> [f64; 2] {
        [0, 1].map(|k| self.tails[k].law.tail_index())
    }
}
