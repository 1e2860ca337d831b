//! A copula among more variables than its own: copies and mirrors of them, and independent ones.

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;
use ndarray::{Array2, Axis};

use super::dynamic::{Branches, Dynamic};
use super::evaluate::check_variables;
use super::family::{Structure, Structured};
use super::latent::{Direction, Latent};
use super::measures::no_common_value;
use super::sequential::{Condition, impossible};
use crate::copula::{Copula, Independence, Rotated, Rotation};
use crate::numeric::simd::map;
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Error, Param, Result, Spec, limits};

pub(crate) const FAMILY: Structured =
    Structured::new("embedded", Structure::Embedded, |spec, load| {
        let mirrored = spec.indices("mirrored")?;
        let link = |(j, source)| Link { source, mirrored: mirrored.contains(&j) };
        let links = spec.indices("sources")?.into_iter().enumerate().map(link).collect_vec();
        check_variables("mirrored", &mirrored, links.len())?;
        Ok(Arc::new(Embedded::new(load(spec.nested("copula")?)?, links)?))
    });

/// Given values of one source may differ by this much in their logits, as margins that were fitted
/// apart make them do.
const SLACK: f64 = 1e-3;
/// The most sources with a mirror in a cdf, whose cost doubles with each.
const MOST_MIRRORS: usize = 12;

/// Where a variable takes its value from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Link {
    /// A variable of the inner copula, or past those, an independent one.
    pub source: usize,
    /// Whether it is 1 less that value.
    pub mirrored: bool,
}

/// The copula of a table with twins or cash. Its density is that of the first variable of each
/// source.
#[derive(Debug, Clone)]
pub(crate) struct Embedded {
    inner: Arc<dyn Copula>,
    links: Vec<Link>,
    /// The first variable of each source. Those of the inner copula's are in rising order.
    leaders: Vec<usize>,
}

fn flipped(u: &[Prob], flip: bool) -> Column {
    map!(u in u => u.flip_if(flip))
}

impl Embedded {
    fn new(inner: Arc<dyn Copula>, links: Vec<Link>) -> Result<Self> {
        limits::check_factor_dim(links.len(), 1)?;
        let count = links.iter().map(|link| link.source).unique().count().max(inner.dim());
        let firsts: HashMap<_, _> =
            links.iter().map(|link| link.source).zip(0..links.len()).rev().collect();
        match (0..count).map(|source| firsts.get(&source).copied()).collect::<Option<Vec<_>>>() {
            Some(leaders) if leaders[..inner.dim()].is_sorted() => {
                Ok(Self { inner, links, leaders })
            }
            _ => {
                Err(Error::input("sources", "must bring in each variable of the copula, in order"))
            }
        }
    }

    /// `inner` with these `links`, and with no wrapper if they change nothing.
    pub(crate) fn wrap(inner: Arc<dyn Copula>, links: Vec<Link>) -> Result<Arc<dyn Copula>> {
        let in_place = links.iter().map(|link| link.source).eq(0..inner.dim());
        match links[..] {
            _ if in_place && links.iter().all(|link| !link.mirrored) => Ok(inner),
            [a, b] if in_place => {
                Rotated::wrap(inner, Rotation::from_flips(a.mirrored, b.mirrored))
            }
            _ => Ok(Arc::new(Self::new(inner, links)?)),
        }
    }

    /// What `copula` embeds, or else itself.
    pub(crate) fn inside(copula: &Arc<dyn Copula>) -> &Arc<dyn Copula> {
        copula.downcast_ref::<Self>().map_or(copula, |embedded| &embedded.inner)
    }

    /// How each variable of `copula` follows from what is [inside](Self::inside) it.
    pub(crate) fn links_of(copula: &Arc<dyn Copula>) -> Vec<Link> {
        let plain = || (0..copula.dim()).map(|source| Link { source, mirrored: false }).collect();
        copula.downcast_ref::<Self>().map_or_else(plain, |embedded| embedded.links.clone())
    }

    /// The variable that variable `j` is a copy or a mirror (`true`) of, if any.
    pub(crate) fn original_of(&self, j: usize) -> Option<(usize, bool)> {
        let leader = self.leaders[self.links[j].source];
        (leader != j).then(|| (leader, self.links[j].mirrored != self.links[leader].mirrored))
    }

    /// The values of the inner copula's variables, as far as the leading columns `u` hold them.
    fn gather(&self, u: &[Column]) -> Vec<Column> {
        let leaders = self.leaders[..self.inner.dim()].iter().filter(|&&j| j < u.len());
        leaders.map(|&j| flipped(&u[j], self.links[j].mirrored)).collect()
    }

    /// Every variable, from the `inner` copula's. `other` gives each independent leader.
    fn spread(
        &self,
        mut inner: Vec<Column>,
        mut other: impl FnMut(usize) -> Column,
    ) -> Vec<Column> {
        for &j in &self.leaders[self.inner.dim()..] {
            inner.push(flipped(&other(j), self.links[j].mirrored));
        }
        self.links.iter().map(|link| flipped(&inner[link.source], link.mirrored)).collect()
    }

    /// The inner copula's share of the `given` values, which must agree with each other.
    fn gather_given(&self, given: &[Prob]) -> Result<Column> {
        for (j, u) in given.iter().enumerate() {
            if let Some((leader, flip)) = self.original_of(j)
                && (u.logit() - given[leader].flip_if(flip).logit()).abs() > SLACK
            {
                return Err(impossible());
            }
        }
        Ok(self.gather(&given.iter().map(|&u| vec![u]).collect_vec()).concat())
    }

    /// For a pair: 1 for a copy, −1 for a mirror, and 0 if the two are independent.
    fn sign(&self) -> Result<f64> {
        match self.links[..] {
            [a, b] if a.source == b.source => Ok(if a.mirrored == b.mirrored { 1.0 } else { -1.0 }),
            [_, _] if self.inner.dim() == 1 => Ok(0.0),
            _ => Err(no_common_value(self.dim())),
        }
    }

    fn inner_dynamic(&self) -> Result<&dyn Dynamic> {
        let problem = || Error::Unsupported("this copula does not change with time".to_owned());
        self.inner.dynamic().ok_or_else(problem)
    }
}

impl Copula for Embedded {
    fn dim(&self) -> usize {
        self.links.len()
    }

    fn spec(&self) -> Spec {
        Spec::new(FAMILY.name)
            .with("copula", Param::Nested(self.inner.spec()))
            .with("sources", Param::Indices(self.links.iter().map(|link| link.source).collect()))
            .with(
                "mirrored",
                Param::Indices(self.links.iter().positions(|link| link.mirrored).collect()),
            )
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, self.dim())?;
        let sources = variables.iter().map(|&j| self.links[j].source).unique();
        let (own, others): (Vec<_>, Vec<_>) = sources.partition(|&k| k < self.inner.dim());
        let inner: Arc<dyn Copula> = match own[..] {
            [] => Arc::new(Independence::new(others.len())?),
            [_] => Arc::new(Independence::new(1)?),
            _ => self.inner.subset(&own)?,
        };
        let places: HashMap<_, _> = own.iter().chain(&others).zip(0..).collect();
        let link = |&j: &usize| Link { source: places[&self.links[j].source], ..self.links[j] };
        Self::wrap(inner, variables.iter().map(link).collect())
    }

    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
        self.inner.logpdf_block(&self.gather(u))
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        // Each source lies above what its mirrors allow, and below what its copies do.
        let (rows, dim) = (u[0].len(), self.inner.dim());
        let mut ends =
            vec![[0.0, 1.0].map(|end| vec![Prob::new(end).interior(); rows]); self.leaders.len()];
        for (&Link { source, mirrored }, u) in self.links.iter().zip(u) {
            let end = &mut ends[source][usize::from(!mirrored)];
            *end = map!(end in end, u in u => {
                let u = u.flip_if(mirrored);
                if (u.minus(end) > 0.0) == mirrored { u } else { end }
            });
        }
        let bounded = self.links.iter().filter(|link| link.mirrored && link.source < dim);
        let bounded = bounded.map(|link| link.source).unique().collect_vec();
        if bounded.len() > MOST_MIRRORS {
            return Err(Error::TooLarge(format!("a cdf takes at most {MOST_MIRRORS} mirrors")));
        }
        let mut found = vec![Estimate::exact(0.0); rows];
        for lower in bounded.into_iter().powerset() {
            let corner = (0..dim).map(|k| ends[k][usize::from(!lower.contains(&k))].clone());
            let sign = if lower.len() % 2 == 0 { 1.0 } else { -1.0 };
            for (total, term) in found.iter_mut().zip(self.inner.cdf_block(&corner.collect_vec())?)
            {
                (total.value, total.error) =
                    (total.value + sign * term.value, total.error + term.error);
            }
        }
        for (row, total) in found.iter_mut().enumerate() {
            for (source, [low, high]) in ends.iter().enumerate() {
                let width = high[row].minus(low[row]).max(0.0);
                total.value = total.value.max(0.0)
                    * if source < dim { f64::from(width > 0.0) } else { width };
            }
        }
        Ok(found)
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        let mut w = self.spread(self.inner.rosenblatt_block(&self.gather(u))?, |j| u[j].clone());
        for (j, w) in w.iter_mut().enumerate() {
            if let Some((leader, flip)) = self.original_of(j) {
                *w = map!(u in u[j], at in u[leader] => Prob::new(f64::from(u.minus(at.flip_if(flip)) >= 0.0)));
            }
        }
        Ok(w)
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        let own = self.gather(&w[..known]).len().max(1);
        let inner = self.inner.inverse_rosenblatt_block(&self.gather(w), own)?;
        Ok(self.spread(inner, |j| w[j].clone()))
    }

    fn sample_block(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Column>> {
        Ok(self.spread(self.inner.sample_block(stream, rows)?, |_| stream.uniforms(rows)))
    }

    fn sample_given_block(
        &self,
        stream: &mut Stream,
        rows: usize,
        given: &[Prob],
    ) -> Result<Vec<Column>> {
        let inner = match &self.gather_given(given)?[..] {
            [] => self.inner.sample_block(stream, rows)?,
            own => self.inner.sample_given_block(stream, rows, own)?,
        };
        Ok(self.spread(inner, |j| {
            given.get(j).map_or_else(|| stream.uniforms(rows), |&u| vec![u; rows])
        }))
    }

    fn condition(&self, given: &[Prob]) -> Result<Condition> {
        match &self.gather_given(given)?[..] {
            [] | [_] => Ok(Condition::exact(0.0)),
            own => self.inner.condition(own),
        }
    }

    fn dynamic(&self) -> Option<&dyn Dynamic> {
        self.inner.dynamic().map(|_| self as _)
    }

    fn latent(&self) -> Option<&dyn Latent> {
        self.inner.latent().map(|_| self as _)
    }

    fn jumps(&self, variable: usize) -> Vec<Prob> {
        let Link { source, mirrored } = self.links[variable];
        if source < self.inner.dim() {
            flipped(&self.inner.jumps(source), mirrored)
        } else {
            Vec::new()
        }
    }

    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        let turn = if rotation.flips(0) == rotation.flips(1) { 1.0 } else { -1.0 };
        Ok(f64::from(turn * self.sign()? > 0.0))
    }

    fn kendall_tau(&self) -> Result<f64> {
        self.sign()
    }

    fn spearman_rho(&self) -> Result<f64> {
        self.sign()
    }
}

/// Only for an inner copula that is latent itself.
impl Latent for Embedded {
    fn df(&self) -> f64 {
        self.inner.latent().map_or(f64::INFINITY, Latent::df)
    }

    fn direction(&self, weights: &[f64]) -> Direction {
        let mut own = vec![0.0; self.leaders.len()];
        for (link, weight) in self.links.iter().zip(weights) {
            own[link.source] += if link.mirrored { -weight } else { *weight };
        }
        let inner = self.inner.latent().map(|inner| inner.direction(&own[..self.inner.dim()]));
        inner.unwrap_or_else(|| Direction::new(&[], &[]))
    }

    fn draws(
        &self,
        stream: &mut Stream,
        direction: &Direction,
        along: &[f64],
        ln_gammas: &[f64],
    ) -> Result<Vec<Column>> {
        let none = || Error::Unsupported("this copula cannot be steered".to_owned());
        let inner =
            self.inner.latent().ok_or_else(none)?.draws(stream, direction, along, ln_gammas)?;
        Ok(self.spread(inner, |_| stream.uniforms(along.len())))
    }
}

impl Dynamic for Embedded {
    fn after(&self, u: &[Column]) -> Result<Arc<dyn Copula>> {
        Ok(Arc::new(Self { inner: self.inner_dynamic()?.after(&self.gather(u))?, ..self.clone() }))
    }

    fn path(&self, n: usize, seed: u64, offset: u64) -> Result<Array2<f64>> {
        let mut sources = self.inner_dynamic()?.path(n, seed, offset)?;
        if let others @ 1.. = self.leaders.len() - self.inner.dim() {
            let options = crate::copula::SampleOptions::new(!seed).offset(offset);
            let drawn = Independence::new(others)?.sample_with(n, &options)?;
            sources.append(Axis(1), drawn.view()).map_err(|e| Error::TooLarge(e.to_string()))?;
        }
        Ok(Array2::from_shape_fn((n, self.dim()), |(row, j)| {
            let Link { source, mirrored } = self.links[j];
            Prob::new(sources[[row, source]]).flip_if(mirrored).open_value()
        }))
    }

    fn branch(&self, first: &[Column], stream: &mut Stream) -> Result<Box<dyn Branches + '_>> {
        Ok(Box::new((self, self.inner_dynamic()?.branch(&self.gather(first), stream)?)))
    }
}

impl Branches for (&Embedded, Box<dyn Branches + '_>) {
    fn next(&mut self, stream: &mut Stream) -> Result<Vec<Column>> {
        let inner = self.1.next(stream)?;
        let rows = inner[0].len();
        Ok(self.0.spread(inner, |_| stream.uniforms(rows)))
    }
}
