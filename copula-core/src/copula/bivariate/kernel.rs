//! A pair whose density is given on a grid, and is bilinear between its knots.
//!
//! The knots are evenly spaced in their normal scores from −3.25 to 3.25, but that the outermost stand
//! at 0 and 1. They are the same from either end, so an upper tail is a lower one of the reversed grid.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::{Array2, ArrayView2, Axis, s};

use crate::copula::base::family::{Structure, Structured};
use crate::copula::{PairCopula, Rotation};
use crate::numeric::math::{ln, max, min};
use crate::numeric::simd::map;
use crate::numeric::student::Student;
use crate::numeric::{Column, Prob, Stream};
use crate::{Error, Param, Result, Spec, check};

pub(crate) const NAME: &str = "kernel";
pub(crate) const FAMILY: Structured = Structured::new(NAME, Structure::Kernel, |spec, _| {
    Ok(Arc::new(KernelCopula::new(spec.matrix("density")?.view())?))
});

const REACH: f64 = 3.25;
/// How near to 1 the integrals of the rows and columns are brought, and the most rounds for that.
const UNIFORM: f64 = 1e-13;
const MOST_ROUNDS: usize = 100_000;

/// A nonparametric bivariate copula whose density is interpolated on a grid, as the `"kernel"` fit
/// returns.
///
/// ```text
/// c(u, v) = Σᵢⱼ cᵢⱼ·hᵢ(u)·hⱼ(v)
/// ```
///
/// The cᵢⱼ are positive, and hᵢ is the piecewise linear function that is 1 at knot i and 0 at the
/// others. The knots have evenly spaced normal scores from −3.25 to 3.25, except that the outermost
/// are at 0 and 1. The density is bounded, so the limiting tail dependence is 0.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Clayton, Copula};
///
/// let u = Clayton::new(2.0, 2)?.sample(2_000, 1)?;
/// let fit = cotail::fit::fit_copula(u.view(), "kernel", &Default::default())?;
/// assert!((fit.model.kendall_tau()? - 0.5).abs() < 0.03);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct KernelCopula {
    knots: Arc<Knots>,
    /// The density, and the same with the second variable reversed.
    grids: Arc<[Grid; 2]>,
    /// The running total of the mass that each knot stands for, row by row.
    masses: Arc<[f64]>,
}

/// Where the values of a grid stand.
#[derive(Debug)]
pub(crate) struct Knots {
    /// Their normal scores, before the outermost are moved.
    pub scores: Vec<f64>,
    at: Column,
    widths: Vec<f64>,
}

/// A value's cell, and the shares of the way across it from its start and from its end.
#[derive(Clone, Copy)]
struct Place(usize, [f64; 2]);

impl Knots {
    pub(crate) fn new(count: usize) -> Self {
        let last = (count - 1) as f64;
        let scores = (0..count).map(|k| REACH * (2.0 * k as f64 - last) / last).collect_vec();
        let mut at = Student::normal().cdf(&scores);
        (at[0], at[count - 1]) = (Prob::new(0.0), Prob::new(1.0));
        Self { scores, widths: at.windows(2).map(|ends| ends[1].minus(ends[0])).collect(), at }
    }

    fn place(&self, u: Prob) -> Place {
        let cell = self.at[1..self.widths.len()].partition_point(|&knot| u.minus(knot) >= 0.0);
        self.place_in(cell, u)
    }

    #[inline(always)]
    fn place_in(&self, cell: usize, u: Prob) -> Place {
        let parts = [u.minus(self.at[cell]), self.at[cell + 1].minus(u)];
        Place(cell, parts.map(|part| part / self.widths[cell]))
    }

    /// The [place](Self::place) of each of `u`, from its normal score. At a knot it may be in either cell.
    fn places(&self, u: &[Prob]) -> Vec<Place> {
        let last = self.widths.len() as f64 - 1.0;
        let unit = 0.5 * (last + 1.0) / REACH;
        map!(u in u, z in Student::normal().ppf(u) =>
            self.place_in(min(max((z + REACH) * unit, 0.0), last) as usize, u))
    }

    /// The integral of the hat function of each knot.
    fn hats(&self) -> Vec<f64> {
        let padded = [0.0].into_iter().chain(self.widths.iter().copied()).chain([0.0]);
        padded.tuple_windows().map(|(a, b)| 0.5 * (a + b)).collect()
    }

    /// The quantile at `w` of the hat function of a `knot`.
    #[inline(always)]
    fn in_hat(&self, knot: usize, w: Prob) -> Prob {
        let [low, top, high] =
            [knot.saturating_sub(1), knot, (knot + 1).min(self.widths.len())].map(|k| self.at[k]);
        let (left, right) = (top.minus(low), high.minus(top));
        let rising = w.value() * (left + right) < left;
        let (end, area) =
            if rising { (low, w.value() * left) } else { (high, w.complement() * right) };
        let step = (area * (left + right)).sqrt().copysign(f64::from(rising) - 0.5);
        Prob::from_parts(end.value() + step, end.complement() - step)
    }

    /// The function with these `values` at the knots, at each point.
    pub(crate) fn interpolate(&self, values: &Array2<f64>, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        map!(across in self.places(u), Place(j, [to, from]) in self.places(v) =>
            from * across.mix(values, j) + to * across.mix(values, j + 1))
    }

    /// The integrals of each row of `values` up to each knot.
    fn running(&self, values: ArrayView2<f64>) -> Array2<f64> {
        let mut sums = Array2::zeros(values.dim());
        for (mut sums, row) in sums.outer_iter_mut().zip(values.outer_iter()) {
            for (k, width) in self.widths.iter().enumerate() {
                sums[k + 1] = sums[k] + 0.5 * width * (row[k] + row[k + 1]);
            }
        }
        sums
    }

    /// Scales the rows and the columns of `density` in turn, until each integrates to 1.
    fn make_uniform(&self, density: &mut Array2<f64>) -> Option<()> {
        let weights = self.hats();
        let totals = |density: &Array2<f64>, axis: usize| {
            let total = |lane: ndarray::ArrayView1<f64>| {
                lane.iter().zip(&weights).map(|(x, w)| x * w).sum()
            };
            density.axis_iter(Axis(axis)).map(total).collect::<Vec<f64>>()
        };
        for _ in 0..MOST_ROUNDS {
            let mut settled = true;
            for axis in 0..2 {
                let totals = totals(density, axis);
                if totals.iter().any(|total| (total - 1.0).abs() > UNIFORM || total.is_nan()) {
                    density
                        .axis_iter_mut(Axis(axis))
                        .zip(totals)
                        .for_each(|(mut lane, total)| lane /= total);
                    settled = false;
                }
            }
            if settled {
                return Some(());
            }
        }
        None
    }
}

impl Place {
    /// The value here of one `column` of `values`, which is linear between the rows.
    #[inline(always)]
    fn mix(self, values: &Array2<f64>, column: usize) -> f64 {
        let Self(row, [to, from]) = self;
        from * values[[row, column]] + to * values[[row + 1, column]]
    }
}

#[derive(Debug)]
struct Grid {
    density: Array2<f64>,
    /// The integrals of its rows up to each knot.
    running: Array2<f64>,
}

impl Grid {
    /// The integral over the second variable up to `v`, where the first is at `u`.
    fn below(&self, knots: &Knots, u: Place, v: Prob) -> f64 {
        let Place(j, [to, from]) = knots.place(v);
        let mean =
            0.5 * ((1.0 + from) * u.mix(&self.density, j) + to * u.mix(&self.density, j + 1));
        u.mix(&self.running, j) + to * knots.widths[j] * mean
    }

    /// The `v` at which that is `mass`.
    fn quantile(&self, knots: &Knots, u: Place, mass: f64) -> Prob {
        let cells = knots.widths.len();
        let (mut j, mut end) = (0, cells);
        while j + 1 < end {
            let middle = (j + end) / 2;
            (j, end) =
                if u.mix(&self.running, middle) <= mass { (middle, end) } else { (j, middle) };
        }
        let (width, left) = (knots.widths[j], mass - u.mix(&self.running, j));
        let [start, stop] = [j, j + 1].map(|k| u.mix(&self.density, k));
        let reached = (start * start + 2.0 * (stop - start) * left / width).max(0.0).sqrt();
        let (step, knot) = ((2.0 * left / (start + reached)).min(width), knots.at[j]);
        Prob::from_parts(knot.value() + step, (knot.complement() - step).max(0.0))
    }
}

impl KernelCopula {
    /// The copula with this square grid of positive values for its `density`, with a row for each knot
    /// of the first variable. The rows and the columns are scaled so that the margins are uniform.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless `density` is square with 2 to 500 rows and finite positive entries,
    /// and can be scaled to uniform margins.
    pub fn new(density: ArrayView2<f64>) -> Result<Self> {
        let count = check::count("the size of density", density.nrows(), 2..=500)?;
        check::width("density", density, count)?;
        let outside =
            |x: f64| Error::input("density", format!("must be finite and above 0, got {x:?}"));
        check::cells(density, |x| x > 0.0 && x.is_finite(), outside)?;
        let (knots, mut density) = (Knots::new(count), density.to_owned());
        let uneven = || Error::input("density", "is too uneven to be given uniform margins");
        knots.make_uniform(&mut density).ok_or_else(uneven)?;
        Ok(Self::of(Arc::new(knots), density.view()))
    }

    fn of(knots: Arc<Knots>, density: ArrayView2<f64>) -> Self {
        let grid = |density: ArrayView2<f64>| Grid {
            density: density.as_standard_layout().into_owned(),
            running: knots.running(density),
        };
        let (hats, mut total) = (knots.hats(), 0.0);
        let running = |((i, j), x): ((usize, usize), &f64)| {
            total += x * hats[i] * hats[j];
            total
        };
        let masses = density.indexed_iter().map(running).collect();
        Self { grids: Arc::new([density, density.slice(s![.., ..;-1])].map(grid)), knots, masses }
    }
}

impl PairCopula for KernelCopula {
    fn describe(&self) -> Spec {
        Spec::new(NAME).with("density", Param::Matrix(self.grids[0].density.clone()))
    }

    fn swapped(&self) -> Self {
        Self::of(self.knots.clone(), self.grids[0].density.t())
    }

    fn logpdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        map!(density in self.knots.interpolate(&self.grids[0].density, u, v) => ln(density))
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (knots, grid) = (&*self.knots, &self.grids[0]);
        let at = |(&u, &v): (&Prob, &Prob)| {
            // The conditional cdf is linear in u between the knots.
            let place @ Place(cell, [to, _]) = knots.place(u);
            let starts = (0..=cell).map(|k| grid.below(knots, Place(k, [0.0, 1.0]), v));
            let values = starts.chain([grid.below(knots, place, v)]);
            let widths = knots.widths[..cell].iter().copied().chain([to * knots.widths[cell]]);
            values.tuple_windows().zip(widths).map(|((a, b), width)| 0.5 * width * (a + b)).sum()
        };
        u.iter().zip(v).map(at).collect()
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        let at = |(&u, &v): (&Prob, &Prob)| {
            let (knots, u) = (&*self.knots, self.knots.place(u));
            match self.grids[0].below(knots, u, v) {
                lower @ ..=0.5 => Prob::new(lower),
                _ => Prob::new(self.grids[1].below(knots, u, v.flip())).flip(),
            }
        };
        u.iter().zip(v).map(at).collect()
    }

    fn cond_ppf_pair(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        let at = |(&u, &w): (&Prob, &Prob)| {
            let grid = &self.grids[usize::from(w.is_upper())];
            grid.quantile(&self.knots, self.knots.place(u), w.tail()).flip_if(w.is_upper())
        };
        Ok(u.iter().zip(w).map(at).collect())
    }

    /// The density is a mixture, with a product of two hat functions for each knot.
    fn sample_pair(&self, stream: &mut Stream, rows: usize) -> Result<[Column; 2]> {
        let (count, masses) = (self.knots.at.len() as u32, &self.masses[..self.masses.len() - 1]);
        let pick = |w: &Prob| masses.partition_point(|&mass| mass < w.value()) as u32;
        let picked = stream.uniforms(rows).iter().map(pick).collect_vec();
        let picked: Vec<[u32; 2]> = map!(k in picked => [k / count, k % count]);
        let knots = &*self.knots;
        Ok([0, 1].map(|side| map!(k in picked, w in stream.uniforms(rows) => knots.in_hat(k[side] as usize, w))))
    }

    /// 4·E(C) − 1. In each cell that is a cubic in each variable, which Simpson's rule takes exactly.
    fn tau_formula(&self) -> Option<f64> {
        let (nodes, weights) = self.knots.simpson();
        let row = |(&u, weight): (&Prob, &f64)| {
            let u = vec![u; nodes.len()];
            let density = self.knots.interpolate(&self.grids[0].density, &u, &nodes);
            let terms = itertools::izip!(self.cdf_pair(&u, &nodes), density, &weights);
            weight * terms.map(|(cdf, density, weight)| cdf * density * weight).sum::<f64>()
        };
        Some(4.0 * nodes.iter().zip(&weights).map(row).sum::<f64>() - 1.0)
    }

    fn tail_formula(&self, _: Rotation) -> Option<f64> {
        Some(0.0)
    }
}

impl Knots {
    /// The nodes and the weights of Simpson's rule in each cell.
    fn simpson(&self) -> (Column, Vec<f64>) {
        let (mut nodes, mut weights) = (vec![self.at[0]], vec![0.0]);
        for (ends, width) in self.at.windows(2).zip(&self.widths) {
            let middle =
                Prob::from_parts(ends[0].value() + 0.5 * width, ends[1].complement() + 0.5 * width);
            weights.last_mut().into_iter().for_each(|weight| *weight += width / 6.0);
            nodes.extend([middle, ends[1]]);
            weights.extend([width / 1.5, width / 6.0]);
        }
        (nodes, weights)
    }
}
