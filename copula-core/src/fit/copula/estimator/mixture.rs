//! A mixture. From each of several starts, rounds of EM find a hill, and a search in all the
//! coordinates at once finds its top.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array2;

use super::simplex::Simplex;
use super::{Coordinate, Effort, Estimator, Rows, climb, relative};
use crate::Result;
use crate::copula::{Copula, Cube, CubeGaussian, Gaussian, Mixture, ln_sum};
use crate::numeric::math::ln;
use crate::numeric::search::Ending;
use crate::numeric::simd::{map, sum, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, parallel};

/// Up to this many coordinates, each start is climbed to its top. Above it only the best one is.
pub(crate) const FEW: usize = 12;
/// Above this many, EM alone goes to the top: the parts then overlap little, and it is quick.
pub(crate) const MANY: usize = 150;

#[derive(Clone)]
pub(super) struct MixtureEstimator {
    pub parts: Vec<Box<dyn Estimator>>,
    pub weights: Simplex,
    /// Whether the parts are a Cube and a Gaussian that make the family of that name.
    pub cube_gaussian: bool,
}

/// For each part, the weight that it gives each row at first.
pub(crate) type Allotment = Vec<Vec<f64>>;

/// The mean and the variance of each row's normal scores.
pub(crate) fn level_and_scatter(u: &[Column]) -> [Vec<f64>; 2] {
    let (rows, dim) = (u[0].len(), u.len() as f64);
    let (mut level, mut scatter) = (vec![0.0; rows], vec![0.0; rows]);
    for z in u.iter().map(|u| Student::normal().ppf(u)) {
        update!(level in level, z in z => level + z / dim);
        update!(squares in scatter, z in z => squares + z * z / dim);
    }
    update!(squares in scatter, level in level => squares - level * level);
    [level, scatter]
}

/// Gives most of the rows with the lowest `feature` to part `shift`, the next to the next, and so
/// on around the `parts`.
pub(crate) fn divided(feature: &[f64], parts: usize, shift: usize) -> Allotment {
    let rows = feature.len();
    let mut shares = vec![vec![0.1 / parts as f64; rows]; parts];
    let order = (0..rows).sorted_by(|&i, &j| feature[i].total_cmp(&feature[j]));
    for (place, row) in order.enumerate() {
        shares[(place * parts / rows + shift) % parts][row] += 0.9;
    }
    shares
}

impl MixtureEstimator {
    fn ln_densities(&self, u: &[Column]) -> Result<Vec<Vec<f64>>> {
        self.parts.iter().map(|part| part.copula()?.logpdf_block(u)).collect()
    }

    /// The log-likelihood, and each row's chance to be from each part.
    fn allot(&self, rows: Rows) -> Result<(f64, Allotment)> {
        let mut terms = self.ln_densities(rows.columns)?;
        for (term, &weight) in terms.iter_mut().zip(&self.weights.p) {
            update!(ln_f in term => ln_f + ln(weight));
        }
        let total = ln_sum(&terms);
        Ok((rows.add_up(&total), terms.iter().map(|term| relative(term, &total)).collect()))
    }

    /// Fits the weights and the parts to the rows allotted to them.
    fn refit(&mut self, rows: Rows, mut allotment: Allotment) -> Result<()> {
        for (shares, weights) in allotment.iter_mut().zip(rows.weights.iter().cycle()) {
            update!(share in shares, weight in weights => share * weight);
        }
        let totals: Vec<f64> = allotment.iter().map(|shares| sum(shares)).collect();
        self.weights.move_to(totals.iter().map(|total| total / sum(&totals)).collect());
        for (part, shares, total) in itertools::izip!(&mut self.parts, &allotment, totals) {
            if total > 1e-6 {
                part.improve(Rows { weights: Some(shares), ..rows }, Effort::Step)?;
            }
        }
        Ok(())
    }

    /// Up to `rounds` of EM, and whether the last one gained less than `tolerance`.
    fn iterate(&mut self, rows: Rows, rounds: usize, tolerance: f64) -> Result<Ending> {
        let mut last = f64::NEG_INFINITY;
        for _ in 0..rounds {
            let (loglik, allotment) = self.allot(rows)?;
            if loglik - last < tolerance + 1e-14 * loglik.abs() {
                return Ok(Ending::Converged);
            }
            last = loglik;
            self.refit(rows, allotment)?;
        }
        Ok(Ending::Unfinished)
    }

    /// Equal shares; then, in each order of the parts, the rows from low to high, and the rows
    /// from near the diagonal to far from it.
    fn allotments(&self, u: &[Column]) -> Vec<Allotment> {
        let (parts, features) = (self.parts.len(), level_and_scatter(u));
        let equal = vec![vec![1.0 / parts as f64; u[0].len()]; parts];
        let others = features.iter().cartesian_product(0..parts).map(|(x, k)| divided(x, parts, k));
        std::iter::once(equal).chain(others).collect()
    }

    fn search(&mut self, rows: Rows) -> Result<Ending> {
        let size = self.coordinates().len();
        // The current values are a start too.
        let starts =
            self.allotments(rows.columns).into_iter().map(Some).chain([None]).collect_vec();
        let ends = parallel::map(starts.into_iter(), |allotment| {
            let mut mixed = self.clone();
            allotment.map_or(Ok(()), |allotment| mixed.refit(rows, allotment))?;
            let mut ending = mixed.iterate(rows, if size > FEW { 50 } else { 3 }, 0.02)?;
            if size <= FEW {
                ending = climb(&mut mixed, rows)?;
            }
            let sound = !mixed.is_degenerate() && (size > FEW || ending == Ending::Converged);
            Ok((sound, mixed.allot(rows)?.0, ending, mixed))
        })?;
        let best = ends.into_iter().max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let Some((_, _, ending, best)) = best else { return Ok(Ending::Unfinished) };
        *self = best;
        match size {
            ..=FEW => Ok(ending),
            _ if size <= MANY => climb(self, rows),
            _ => self.iterate(rows, 2_000, 1e-7),
        }
    }
}

impl Estimator for MixtureEstimator {
    fn boxed_clone(&self) -> Box<dyn Estimator> {
        Box::new(self.clone())
    }

    fn copula(&self) -> Result<Arc<dyn Copula>> {
        let parts: Vec<_> = self.parts.iter().map(|part| part.copula()).try_collect()?;
        if !self.cube_gaussian {
            return Ok(Arc::new(Mixture::of(parts, self.weights.p.clone())));
        }
        let (cube, gaussian) = (Cube::from_spec(&parts[0].spec())?, parts[1].spec());
        let gaussian = Gaussian::new(gaussian.matrix("corr")?.view())?;
        Ok(Arc::new(CubeGaussian::new(cube, gaussian, self.weights.p[0].min(1.0))?))
    }

    fn coordinates(&self) -> Vec<Coordinate> {
        self.parts
            .iter()
            .flat_map(|part| part.coordinates())
            .chain(self.weights.coordinates())
            .collect()
    }

    fn set(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool {
        self.parts.iter_mut().all(|part| part.set(x)) && self.weights.set(x)
    }

    fn recentre(&mut self) {
        self.parts.iter_mut().for_each(|part| part.recentre());
        self.weights.recentre();
    }

    fn slopes(&self, u: &[Column], ln_scale: &[f64]) -> Result<Vec<Vec<f64>>> {
        let mut slopes = Vec::new();
        for (part, &weight) in self.parts.iter().zip(&self.weights.p) {
            slopes.extend(part.slopes(u, &map!(ln_scale in ln_scale => ln_scale - ln(weight)))?);
        }
        let by_weight =
            self.ln_densities(u)?.iter().map(|ln_f| relative(ln_f, ln_scale)).collect_vec();
        slopes.extend(self.weights.slopes(&by_weight));
        Ok(slopes)
    }

    fn start(&mut self, score_corr: &Array2<f64>) {
        self.parts.iter_mut().for_each(|part| part.start(score_corr));
    }

    fn improve(&mut self, rows: Rows, effort: Effort) -> Result<Ending> {
        let ending = match effort {
            Effort::Step => return self.iterate(rows, 3, 0.0),
            Effort::Near | Effort::Full => self.search(rows)?,
        };
        self.recentre();
        Ok(if self.is_degenerate() { Ending::Unbounded } else { ending })
    }

    fn is_degenerate(&self) -> bool {
        self.parts
            .iter()
            .zip(&self.weights.p)
            .any(|(part, &weight)| weight > 0.0 && part.is_degenerate())
    }

    fn roughness(&self) -> Option<&'static str> {
        self.parts.iter().find_map(|part| part.roughness())
    }

    fn warnings(&self, rows: Rows) -> Vec<String> {
        self.parts.iter().flat_map(|part| part.warnings(rows)).collect()
    }
}
