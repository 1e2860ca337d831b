//! From a family's name or a copula's spec, and the parameters held, to an estimator.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array2;

use super::cube::CubeEstimator;
use super::elliptical::{EllipticalEstimator, FIRST_DF};
use super::mixture::MixtureEstimator;
use super::nested::NestedEstimator;
use super::nested_archimedean::NestedArchimedeanEstimator;
use super::parametric::ParametricEstimator;
use super::rotated::RotatedEstimator;
use super::simplex::Simplex;
use super::skew_t::SkewTEstimator;
use super::vine::VineEstimator;
use super::{Estimator, Held};
use crate::copula::base::family::{Structure, is_one_sided, name_of};
use crate::copula::base::rotated;
use crate::copula::cube::{self, nested};
use crate::copula::registry::{Candidate, Entry};
use crate::copula::{
    Cube, Family, Kind, NestedArchimedean, Rotation, SKEW_T_MARKET, SkewMargins, Tree, Vine,
    from_spec, mixture,
};
use crate::numeric::polytope::Constraint;
use crate::numeric::student::Student;
use crate::{Error, Param, Result, Spec, check, limits};

/// The levels of a nested Cube that is asked for by name, unless `levels` is held.
const LEVELS: [f64; 2] = [0.05, 0.01];

/// The structure that a name stands for, as a spec without estimates.
pub(crate) fn structure_named(name: &str, dim: usize) -> Result<Spec> {
    if name.contains('+') {
        let parts = name.split('+').map(|part| structure_named(part.trim(), dim)).try_collect()?;
        let mixture = Spec::new(mixture::NAME).with("copulas", Param::List(parts));
        return limits::check_nesting(&mixture).map(|()| mixture);
    }
    let (base, rotation) = Rotation::split_name(name);
    Candidate::named(name, dim)?;
    Ok(if rotation == Rotation::Deg0 {
        Spec::new(base)
    } else {
        rotated::spec(Spec::new(base), rotation)
    })
}

pub(crate) struct Builder<'a> {
    dim: usize,
    fixed: &'a [(String, Param)],
    /// The threshold of a Cube that is given none.
    threshold: f64,
    /// Whether that threshold was used.
    pub profiled: bool,
    /// Whether some correlation matrix is free.
    pub has_corr: bool,
    /// Whether a family that has rotations for negative dependence keeps to the positive. A
    /// negative Clayton gives some points no density, and new data would fall on them.
    pub positive: bool,
    /// The full name of every parameter met.
    known: Vec<String>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(dim: usize, fixed: &'a [(String, Param)], threshold: f64) -> Self {
        Self {
            dim,
            fixed,
            threshold,
            profiled: false,
            has_corr: false,
            positive: false,
            known: Vec::new(),
        }
    }

    /// The estimator of `spec`, whose estimates, if it has any, are the first values.
    pub(crate) fn build(&mut self, spec: &Spec) -> Result<Box<dyn Estimator>> {
        let estimator = self.estimator(spec, "")?;
        if let Some((name, _)) = self.fixed.iter().find(|(name, _)| !self.known.contains(name)) {
            let problem =
                format!("{} has no parameter '{name}'; it has {:?}", name_of(spec), self.known);
            return Err(Error::input("fixed", problem));
        }
        estimator.copula().map(|_| estimator)
    }

    /// A spec of the one parameter `name`, held or else as in `spec`; and its full name if it is
    /// free.
    fn parameter(
        &mut self,
        spec: &Spec,
        path: &str,
        name: &str,
    ) -> (Option<Spec>, Option<Arc<str>>) {
        let full = format!("{path}{name}");
        let held = self.fixed.iter().find(|(held, _)| *held == full).map(|(_, value)| value);
        let value =
            held.or(spec.get(name)).map(|value| Spec::new(spec.family()).with(name, value.clone()));
        self.known.push(full.clone());
        (value, held.is_none().then(|| full.into()))
    }

    fn estimator(&mut self, spec: &Spec, path: &str) -> Result<Box<dyn Estimator>> {
        let name = spec.family();
        let structure = match Entry::fitted_as(name) {
            Some(Entry::Parametric(family)) => {
                return Ok(Box::new(self.parametric(family, spec, path)?));
            }
            Some(Entry::Structured(family)) => family.structure,
            None => {
                let problem = format!("{name} is not one that can be fitted; register its family");
                return Err(Error::input("family", problem));
            }
        };
        Ok(match structure {
            Structure::Elliptical(df) => Box::new(self.elliptical(df, spec, path)?),
            Structure::SkewT => Box::new(self.skew_t(spec, path)?),
            Structure::Cube => Box::new(self.cube(spec, path)?),
            Structure::CubeGaussian => Box::new(self.cube_gaussian(spec, path)?),
            Structure::Rotated => {
                let rotation = Rotation::from_degrees(spec.integer("degrees")?)?;
                Box::new(RotatedEstimator(self.estimator(spec.nested("copula")?, path)?, rotation))
            }
            Structure::Mixture => Box::new(self.mixture(spec, path)?),
            Structure::NestedCube if spec.get("outer").is_none() => {
                let chain = self.chain(spec, path)?;
                Box::new(self.nested(&chain, path)?)
            }
            Structure::NestedCube => Box::new(self.nested(spec, path)?),
            Structure::NestedArchimedean => Box::new(self.nested_archimedean(spec, path)?),
            Structure::Vine => Box::new(self.vine(spec, path)?),
            Structure::Embedded => {
                let problem = "has copies among its variables; fit the copula that it embeds";
                return Err(Error::input("family", problem));
            }
            Structure::Kernel | Structure::Empirical if spec.params().next().is_some() => {
                Box::new(Held(from_spec(spec)?))
            }
            Structure::Factor | Structure::Kernel | Structure::Empirical => {
                let problem =
                    format!("{name} is fitted by itself, and not as a part of another copula");
                return Err(Error::input("family", problem));
            }
            Structure::Dynamic => {
                let problem = format!("{name} changes with time; use fit_regimes or fit_dcc");
                return Err(Error::input("family", problem));
            }
        })
    }

    fn parametric(
        &mut self,
        family: &'static dyn Family,
        spec: &Spec,
        path: &str,
    ) -> Result<ParametricEstimator> {
        let (dim, positive) = (self.dim, self.positive && is_one_sided(family));
        let (mut parameters, mut values) = (family.parameters(dim), family.guess(0.1, dim));
        check::each_parameter("guess", values.len(), parameters.len())?;
        let mut free = Vec::new();
        for (k, own) in parameters.iter_mut().enumerate() {
            let (value, name) = self.parameter(spec, path, own.name);
            values[k] = value.map_or(Ok(values[k]), |value| value.number(own.name))?;
            free.extend(name.map(|name| (k, name)));
            if positive && own.bounds[1] > 0.0 {
                own.bounds[0] = own.bounds[0].max(0.0);
            }
        }
        Ok(ParametricEstimator { family, dim, parameters, values, free })
    }

    fn elliptical(
        &mut self,
        df_bounds: Option<[f64; 2]>,
        spec: &Spec,
        path: &str,
    ) -> Result<EllipticalEstimator> {
        let (corr, free_corr) = self.parameter(spec, path, "corr");
        let corr = corr.map_or(Ok(Array2::eye(self.dim)), |corr| corr.matrix("corr").cloned())?;
        check::width("corr", corr.view(), self.dim)?;
        self.has_corr |= free_corr.is_some();
        let (mut df, mut free_df) = (f64::INFINITY, None);
        if let Some(bounds) = df_bounds {
            let (value, name) = self.parameter(spec, path, "df");
            df = check::positive("df", value.map_or(Ok(FIRST_DF), |df| df.number("df"))?)?;
            free_df = name.map(|name| (name, bounds));
        }
        Ok(EllipticalEstimator { corr, law: Student::new(df), free_corr, free_df })
    }

    fn skew_t(&mut self, spec: &Spec, path: &str) -> Result<SkewTEstimator> {
        let EllipticalEstimator { corr, free_corr, .. } = self.elliptical(None, spec, path)?;
        let [(df, free_df), (skew, free_skew)] =
            ["df", "skew"].map(|name| self.parameter(spec, path, name));
        let df = check::positive("df", df.map_or(Ok(FIRST_DF), |df| df.number("df"))?)?;
        let skew = skew.map_or(Ok(Param::Number(0.0)), |skew| SkewMargins::skew_of(&skew))?;
        let margins = SkewMargins::new(df, skew, self.dim)?;
        let market = spec.family() == SKEW_T_MARKET;
        if market && free_skew.is_none() {
            let problem = format!("{SKEW_T_MARKET} estimates its skews; hold them in a skew_t");
            return Err(Error::input("fixed", problem));
        }
        Ok(SkewTEstimator::new(corr, margins, [free_corr, free_df, free_skew], market))
    }

    fn cube(&mut self, spec: &Spec, path: &str) -> Result<CubeEstimator> {
        let [(a, _), (q, free_q), (law, free_law)] =
            ["a", "q", "count_probs"].map(|name| self.parameter(spec, path, name));
        self.profiled |= a.is_none();
        let a = a.map_or(Ok(vec![self.threshold]), |a| a.numbers("a"))?;
        let given = if free_law.is_none() { law } else { q.or(law) };
        let name = free_q.filter(|_| free_law.is_some());
        // A first value that was made for another threshold is of no use.
        let given = given.filter(|_| name.is_none() || spec.numbers("a").is_ok_and(|own| own == a));
        let first = match given {
            Some(_) if self.profiled => {
                return Err(Error::input(
                    "fixed",
                    "q means nothing without its threshold; hold a too",
                ));
            }
            Some(given) => Cube::from_spec(&given.with("a", Param::Vector(a)))?,
            None => Cube::new(&a, &vec![1.0; self.dim + 1])?,
        };
        if first.a().len() != self.dim {
            let problem =
                format!("q is for {} variables, and there are {}", first.a().len(), self.dim);
            return Err(Error::input("fixed", problem));
        }
        Ok(CubeEstimator::new(first, name))
    }

    fn cube_gaussian(&mut self, spec: &Spec, path: &str) -> Result<MixtureEstimator> {
        let parts: Vec<Box<dyn Estimator>> =
            vec![Box::new(self.cube(spec, path)?), Box::new(self.elliptical(None, spec, path)?)];
        let (weight, name) = self.parameter(spec, path, "weight");
        let weight = weight.map_or(Ok(0.1), |weight| weight.number("weight"))?;
        check::number("weight", weight, (0.0..=1.0).contains(&weight), "from 0 to 1")?;
        let weights = Simplex::new(vec![weight, 1.0 - weight], vec![Constraint::simplex(2)], name);
        Ok(MixtureEstimator { parts, weights, cube_gaussian: true })
    }

    fn mixture(&mut self, spec: &Spec, path: &str) -> Result<MixtureEstimator> {
        let parts = spec.list("copulas")?.iter().enumerate();
        let parts: Vec<_> =
            parts.map(|(k, part)| self.estimator(part, &format!("{path}{k}."))).try_collect()?;
        let (count, (weights, name)) = (parts.len(), self.parameter(spec, path, "weights"));
        let weights =
            weights.map_or(Ok(vec![1.0 / count as f64; count]), |w| w.numbers("weights"))?;
        mixture::check_weights(&weights, count)?;
        let weights = Simplex::new(weights, vec![Constraint::simplex(count)], name);
        Ok(MixtureEstimator { parts, weights, cube_gaussian: false })
    }

    fn vine(&mut self, spec: &Spec, path: &str) -> Result<VineEstimator> {
        let Ok(pairs) = spec.list("pairs") else {
            let problem = "a vine is chosen by itself; to rotate or mix one, build that copula \
                           from a fitted vine and pass it as the family";
            return Err(Error::input("family", problem));
        };
        let outer = (self.dim, self.has_corr, self.positive);
        (self.dim, self.positive) = (2, true);
        let pairs = pairs.iter().enumerate();
        let pairs =
            pairs.map(|(k, pair)| self.estimator(pair, &format!("{path}{k}."))).try_collect()?;
        (self.dim, self.has_corr, self.positive) = outer;
        Ok(VineEstimator {
            structure: Arc::new(Vine::structure_of(spec)?),
            pairs,
            names: Vine::names_of(spec)?,
        })
    }

    fn nested_archimedean(
        &mut self,
        spec: &Spec,
        path: &str,
    ) -> Result<NestedArchimedeanEstimator> {
        let (thetas, free) = self.parameter(spec, path, "thetas");
        let Some(thetas) = thetas else {
            let named = spec.family().trim_start_matches("nested_");
            let own = Kind::ALL.into_iter().find(|kind| kind.family().name() == named);
            let open = own.map_or(Kind::ALL.to_vec(), |kind| vec![kind]);
            let tree = Tree::flat(open[0].least() + 1.0, self.dim);
            return Ok(NestedArchimedeanEstimator { kind: open[0], tree, free, open });
        };
        if spec.get("holders").is_none() {
            let problem =
                "thetas mean nothing without their tree; pass a NestedArchimedean as the family";
            return Err(Error::input("fixed", problem));
        }
        let given = spec.replaced("thetas", &Param::Vector(thetas.numbers("thetas")?))?;
        let NestedArchimedean { kind, tree, .. } = NestedArchimedean::from_spec(&given)?;
        check::paired(
            "thetas",
            tree.thetas.len(),
            "the tree's groups",
            spec.numbers("thetas")?.len(),
        )?;
        Ok(NestedArchimedeanEstimator { kind, tree, free, open: Vec::new() })
    }

    /// Cubes inside Cubes, at the levels held.
    fn chain(&mut self, spec: &Spec, path: &str) -> Result<Spec> {
        let levels = self.parameter(spec, path, "levels").0;
        let mut levels = levels.map_or(Ok(LEVELS.to_vec()), |levels| levels.numbers("levels"))?;
        levels.sort_by(|x, y| y.total_cmp(x));
        let cube = |a: f64| Spec::new(cube::FAMILY.name).with("a", Param::Number(a));
        let cubes = nested::thresholds_of(&levels)?.into_iter().map(cube).collect();
        Ok(nested::chain(cubes, self.dim))
    }

    fn nested(&mut self, spec: &Spec, path: &str) -> Result<NestedEstimator> {
        let (outer, outer_path) = (spec.nested("outer")?, format!("{path}outer."));
        let mut estimator = match outer.family() {
            nested::NAME => self.nested(outer, &outer_path)?,
            _ => NestedEstimator { outer: self.cube(outer, &outer_path)?, corners: Vec::new() },
        };
        let inner = self.estimator(spec.nested("inner")?, &format!("{path}inner."))?;
        estimator.corners.push((spec.text("corner")?.parse()?, inner));
        Ok(estimator)
    }
}
