//! The laws of counts: Bernoulli's, Poisson's and the negative binomial. The "density" of each is the
//! probability of a value.

use std::sync::{Arc, OnceLock};

use statrs::function::gamma::digamma;

use crate::marginal::Marginal;
use crate::marginal::family::{Domain, Estimated, Parametric};
use crate::numeric::gamma::{incomplete_beta, incomplete_gamma, ln_binomial, ln_poisson};
use crate::numeric::parameter::Parameter;
use crate::numeric::search::{self, Scale};
use crate::numeric::simd::{map, mean};
use crate::numeric::{Column, Prob};
use crate::stats::moments::{mean_and_sd, sorted};
use crate::{Param, Result, Spec, check};

const CHANCE: Parameter = Parameter::new("p", 1e-15, 1.0 - 1e-15).on(Scale::Logit);
/// With the largest n, a negative binomial law is as good as Poisson's.
const SIZES: [f64; 2] = [1e-8, 1e5];
/// The largest mean of a count. Whole numbers are exact up to 9e15.
const LARGEST: f64 = 1e12;
/// The most values whose cdf is kept, and the number of places from which a search among them starts.
const KEPT: f64 = 16_384.0;
const GUIDES: usize = 2_048;

pub(crate) const BERNOULLI: Parametric = Parametric {
    name: "bernoulli",
    parameters: &[CHANCE],
    member: |x| Ok(Arc::new(Bernoulli::new(x[0])?)),
    domain: Domain::Binary,
    in_default_list: false,
    estimate: |x| Ok(Estimated::new(Bernoulli::new(mean(x))?, true)),
};

pub(crate) const POISSON: Parametric = Parametric {
    name: "poisson",
    parameters: &[Parameter::new("rate", 1e-15, LARGEST).logarithmic()],
    member: |x| Ok(Arc::new(Poisson::new(x[0])?)),
    domain: Domain::Whole,
    in_default_list: false,
    estimate: |x| Ok(Estimated::new(Poisson::new(mean(x))?, true)),
};

pub(crate) const NEGATIVE_BINOMIAL: Parametric = Parametric {
    name: "negative_binomial",
    parameters: &[Parameter::new("n", SIZES[0], SIZES[1]).logarithmic(), CHANCE],
    member: |x| Ok(Arc::new(NegativeBinomial::new(x[0], x[1])?)),
    domain: Domain::Whole,
    in_default_list: false,
    estimate: |x| {
        let ((centre, sd), rising) = (mean_and_sd(x), sorted(x.to_vec()));
        let groups: Vec<&[f64]> = rising.chunk_by(f64::eq).collect();
        // The slope of the mean log-likelihood in n, where p gives the mean of the data.
        let mut slope = |ln_n: f64| {
            let n = libm::exp(ln_n);
            let gain = |own: &&[f64]| own.len() as f64 * (digamma(own[0] + n) - digamma(n));
            Ok(groups.iter().map(gain).sum::<f64>() / x.len() as f64 - libm::log1p(centre / n))
        };
        let [least, most] = SIZES.map(libm::log);
        let found =
            if sd * sd > centre { search::root_from(&mut slope, least, 2.0, most)? } else { None };
        let n = found.map_or(SIZES[1], libm::exp);
        let law = Estimated::new(NegativeBinomial::new(n, n / (n + centre))?, true);
        Ok(if found.is_some() { law } else { law.bounded("n") })
    },
};

/// The Bernoulli distribution, such as that of a borrower's default indicator.
///
/// ```text
/// P(X = 1) = p,  P(X = 0) = 1 − p
/// ```
///
/// `p` lies in [0, 1]. The "density" is the probability mass function.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Bernoulli, Marginal};
///
/// let quantiles = Bernoulli::new(0.02)?.ppf(ndarray::array![0.97, 0.99].view())?;
/// assert_eq!(quantiles, ndarray::array![0.0, 1.0]);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bernoulli {
    p: f64,
}

impl Bernoulli {
    /// 1 with the probability `p`, which lies in [0, 1].
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `p` is outside [0, 1].
    pub fn new(p: f64) -> Result<Self> {
        let rule = "a probability from 0 to 1, such as 0.01 for 1%";
        Ok(Self { p: check::number("p", p, (0.0..=1.0).contains(&p), rule)? })
    }
}

/// The middle of each jump of the cdf of `margin`, which is of counts.
fn middles(margin: &dyn Marginal, x: &[f64]) -> Result<Column> {
    let [below, at] = jumps(margin, x)?;
    Ok(map!(low in below, high in at => Prob::from_parts(
        0.5 * (low.value() + high.value()),
        0.5 * (low.complement() + high.complement()),
    )))
}

/// The cdf of `margin`, which is of counts, just below each of `x` and at it.
pub(crate) fn jumps(margin: &dyn Marginal, x: &[f64]) -> Result<[Column; 2]> {
    Ok([margin.cdf_block(&map!(x in x => x.ceil() - 1.0))?, margin.cdf_block(x)?])
}

impl Marginal for Bernoulli {
    fn spec(&self) -> Spec {
        Spec::new(BERNOULLI.name).with("p", Param::Number(self.p))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let (one, zero) = (libm::log(self.p), libm::log1p(-self.p));
        Ok(map!(x in x => if x == 1.0 { one } else if x == 0.0 { zero } else { f64::NEG_INFINITY }))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        let zero = Prob::new(self.p).flip();
        Ok(
            map!(x in x => if (0.0..1.0).contains(&x) { zero } else { Prob::new(f64::from(x > 0.0)) }),
        )
    }

    fn transform_block(&self, x: &[f64]) -> Result<Column> {
        middles(self, x)
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let one = self.p;
        Ok(map!(p in p => f64::from((p.complement() < one) | (one == 1.0))))
    }
}

/// A law on all the whole numbers from 0.
trait Count {
    fn ln_mass(&self, k: f64) -> f64;

    /// The cdf at a whole, finite `k`.
    fn up_to(&self, k: f64) -> Prob;

    fn mean(&self) -> f64;

    fn table(&self) -> &OnceLock<Table>;

    fn ln_masses(&self, x: &[f64]) -> Vec<f64> {
        let is_count = |k: f64| k >= 0.0 && k.fract() == 0.0;
        remembering(x, |k| if is_count(k) { self.ln_mass(k) } else { f64::NEG_INFINITY })
    }

    fn cdfs(&self, x: &[f64]) -> Column {
        remembering(x, |x| match x {
            ..0.0 => Prob::new(0.0),
            ..1e100 => self.up_to(x.floor()),
            _ => Prob::new(1.0),
        })
    }

    /// By bisection.
    fn quantile(&self, p: Prob) -> f64 {
        if p.tail() == 0.0 {
            return if p.is_upper() && self.mean() > 0.0 { f64::INFINITY } else { 0.0 };
        }
        let (mut low, mut high) = (-1.0, self.mean().ceil());
        while self.up_to(high).minus(p) < 0.0 {
            (low, high) = (high, 2.0 * high + 1.0);
        }
        loop {
            match (0.5 * (low + high)).floor() {
                middle if middle <= low || middle >= high => return high,
                middle if self.up_to(middle).minus(p) < 0.0 => low = middle,
                middle => high = middle,
            }
        }
    }

    fn quantiles(&self, p: &[Prob]) -> Vec<f64> {
        if p.len() < 16 {
            return p.iter().map(|&p| self.quantile(p)).collect();
        }
        let Table { first, cdf, guides } = self.table().get_or_init(|| {
            let ends = [false, true].map(|upper| self.quantile(Prob::from_tail(1e-9, upper)));
            let first = ends[0].max(self.quantile(Prob::new(0.5)) - 0.5 * KEPT);
            let values = (0..=(ends[1] - first).min(KEPT) as u32).map(|k| first + f64::from(k));
            let cdf: Column = values.map(|k| self.up_to(k)).collect();
            let guide = |k| cdf.partition_point(|own| own.value() * (GUIDES as f64) < k as f64);
            Table { first, guides: (0..=GUIDES).map(guide).collect(), cdf }
        });
        let look_up = |&p: &Prob| {
            let slot = ((p.value() * GUIDES as f64) as u32 as usize).min(GUIDES - 1);
            let mut place = guides[slot];
            if place == guides[slot + 1]
                && (1..GUIDES - 1).contains(&slot)
                && (1..cdf.len()).contains(&(place + usize::from(*first == 0.0)))
            {
                return first + place as f64;
            }
            while cdf.get(place).is_some_and(|own| own.minus(p) < 0.0) {
                place += 1;
            }
            let inside = place < cdf.len() && (place > 0 || *first == 0.0);
            if inside { first + place as f64 } else { self.quantile(p) }
        };
        p.iter().map(look_up).collect()
    }
}

/// The cdf of the likeliest counts.
#[derive(Debug, Clone)]
struct Table {
    first: f64,
    cdf: Column,
    /// For each of evenly spaced probabilities, the first place whose cdf reaches it.
    guides: Vec<usize>,
}

/// `f` at each of `x`, which is called once for each small whole number.
fn remembering<T: Copy>(x: &[f64], f: impl Fn(f64) -> T) -> Vec<T> {
    let mut known = [None; 256];
    let at = |&x: &f64| match x as u8 {
        k if f64::from(k) == x => *known[usize::from(k)].get_or_insert_with(|| f(x)),
        _ => f(x),
    };
    x.iter().map(at).collect()
}

macro_rules! margin_of_counts {
    ($type:ty, $this:ident => $spec:expr) => {
        impl Marginal for $type {
            fn spec(&self) -> Spec {
                let $this = self;
                $spec
            }

            fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
                Ok(self.ln_masses(x))
            }

            fn cdf_block(&self, x: &[f64]) -> Result<Column> {
                Ok(self.cdfs(x))
            }

            fn transform_block(&self, x: &[f64]) -> Result<Column> {
                middles(self, x)
            }

            fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
                Ok(self.quantiles(p))
            }
        }
    };
}

/// The Poisson distribution.
///
/// ```text
/// P(X = k) = rateᵏ·e^(−rate) / k!,  k = 0, 1, …
/// ```
///
/// The rate lies in [0, 10¹²], and is both the mean and the variance. The "density" is the
/// probability mass function.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Marginal, Poisson};
///
/// assert_eq!(Poisson::new(3.0)?.ppf(ndarray::array![0.995].view())?[0], 8.0);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Poisson {
    rate: f64,
    table: OnceLock<Table>,
}

impl Poisson {
    /// The law whose mean is `rate`, from 0 to 10¹².
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `rate` is outside [0, 10¹²].
    pub fn new(rate: f64) -> Result<Self> {
        check::number("rate", rate, (0.0..=LARGEST).contains(&rate), "from 0 to 1e12")?;
        Ok(Self { rate, table: OnceLock::new() })
    }
}

impl Count for Poisson {
    fn ln_mass(&self, k: f64) -> f64 {
        ln_poisson(k, self.rate)
    }

    fn up_to(&self, k: f64) -> Prob {
        incomplete_gamma(k + 1.0, self.rate).flip()
    }

    fn mean(&self) -> f64 {
        self.rate
    }

    fn table(&self) -> &OnceLock<Table> {
        &self.table
    }
}

margin_of_counts!(Poisson, own => Spec::new(POISSON.name).with("rate", Param::Number(own.rate)));

/// The negative binomial distribution, for overdispersed counts.
///
/// ```text
/// P(X = k) = Γ(n + k) / (Γ(n)·k!) · pⁿ·(1 − p)ᵏ,  k = 0, 1, …
/// ```
///
/// The domain is n > 0 and 0 < p ≤ 1, with a mean n·(1 − p)/p of at most 10¹². The variance is the
/// mean divided by p. The "density" is the probability mass function.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Marginal, NegativeBinomial};
///
/// let none = NegativeBinomial::new(2.0, 0.5)?.pdf(ndarray::array![0.0].view())?[0];
/// assert!((none - 0.25).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct NegativeBinomial {
    n: f64,
    p: f64,
    table: OnceLock<Table>,
}

impl NegativeBinomial {
    /// The number of failures before the `n`th success, where each trial succeeds with the probability
    /// `p`. `n` need not be whole, and the mean, n·(1 − p)/p, is at most 10¹².
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `n` is finite and positive, `p` lies in (0, 1],
    /// and the mean is at most 10¹².
    pub fn new(n: f64, p: f64) -> Result<Self> {
        check::positive("n", n)?;
        let valid = p > 0.0 && p <= 1.0 && n * (1.0 - p) <= LARGEST * p;
        check::number("p", p, valid, "above 0 and at most 1, and give a mean of at most 1e12")?;
        Ok(Self { n, p, table: OnceLock::new() })
    }
}

impl Count for NegativeBinomial {
    fn ln_mass(&self, k: f64) -> f64 {
        ln_binomial(self.n, k, Prob::new(self.p)) - libm::log1p(k / self.n)
    }

    fn up_to(&self, k: f64) -> Prob {
        incomplete_beta(self.n, k + 1.0, Prob::new(self.p))
    }

    fn mean(&self) -> f64 {
        self.n * (1.0 - self.p) / self.p
    }

    fn table(&self) -> &OnceLock<Table> {
        &self.table
    }
}

margin_of_counts!(NegativeBinomial, own => Spec::new(NEGATIVE_BINOMIAL.name)
    .with("n", Param::Number(own.n))
    .with("p", Param::Number(own.p)));
