//! Convex programs of a few variables and very many hinge terms, by Mehrotra's predictor-corrector
//! method.
//!
//! Each term's own variables are eliminated from Newton's equations. So a step costs one weighted
//! product of the table of terms with itself, and memory is a few numbers for each term.

use itertools::{Itertools, izip};
use nalgebra::{DMatrix, DVector};
use ndarray::Array2;

use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::parallel;
use crate::numeric::score::combine;
use crate::numeric::simd::{dot, map, sum, update};
use crate::{Error, Result};

const MAX_STEPS: usize = 200;
/// The error at which the search stops, and the most that a stalled search may end with.
const ERRORS: [f64; 2] = [1e-12, 1e-8];

/// The function `row`·x − `limit`.
#[derive(Debug, Clone)]
pub(crate) struct Linear {
    pub row: Vec<f64>,
    pub limit: f64,
}

/// Minimises ½xᵀQx + cᵀx + `weight`·Σₛ max(0, aₛᵀx), with the `at_most` functions at most 0 and the
/// `equal` ones 0. It must have a minimum, and its numbers should be of size about 1.
#[derive(Default)]
pub(crate) struct Program {
    pub quadratic: Option<Array2<f64>>,
    pub linear: Vec<f64>,
    /// For each variable, its entry of every aₛ; or nothing, if there are no such terms.
    pub hinges: Vec<Vec<f64>>,
    pub weight: f64,
    pub at_most: Vec<Linear>,
    pub equal: Vec<Linear>,
}

pub(crate) struct Solution {
    pub x: Vec<f64>,
    /// The largest of the relative duality gap and the residuals, which proves the optimum.
    pub error: f64,
}

/// A point or a step. Slacks and their prices come in three runs: those of the constraints, then
/// t − aᵀx and then t for each hinge, where t stands for its value.
struct Point {
    x: Vec<f64>,
    y: Vec<f64>,
    slacks: Vec<f64>,
    prices: Vec<f64>,
}

/// The three runs of `values`, of which the first has `constraints`.
fn runs(values: &[f64], constraints: usize) -> [&[f64]; 3] {
    let (first, rest) = values.split_at(constraints);
    let (second, third) = rest.split_at(rest.len() / 2);
    [first, second, third]
}

/// The longest share of `step`, up to 1, that keeps `values` above 0 by this `margin`.
fn reach(values: &[f64], step: &[f64], margin: f64) -> f64 {
    let falls: Vec<f64> = map!(x in values, dx in step => -dx / x);
    margin / falls.into_iter().fold(margin, f64::max)
}

/// Newton's equations at a point.
struct System<'a> {
    program: &'a Program,
    at: &'a Point,
    /// The residuals of stationarity, of the inequalities and of the equalities.
    residuals: [Vec<f64>; 3],
    /// The weight of each hinge.
    weights: Vec<f64>,
    /// The inequalities that bind so hard that eliminating them would drown the rest. Like the
    /// equalities, each keeps a row of the matrix.
    stiff: Vec<usize>,
    matrix: DMatrix<f64>,
    factors: nalgebra::LU<f64, nalgebra::Dyn, nalgebra::Dyn>,
}

impl Program {
    fn terms(&self) -> usize {
        self.hinges.first().map_or(0, Vec::len)
    }

    /// aₛᵀx for each hinge.
    fn arguments(&self, x: &[f64]) -> Vec<f64> {
        combine(&x[..self.hinges.len()], &self.hinges, self.terms())
    }

    /// Adds Gᵀ·`of_constraints` + Aᵀ·`of_hinges` to `total`.
    fn pull(&self, total: &mut [f64], of_constraints: &[f64], of_hinges: &[f64]) {
        for (own, &z) in self.at_most.iter().zip(of_constraints) {
            update!(total in total, g in own.row => total + z * g);
        }
        total.iter_mut().zip(&self.hinges).for_each(|(total, a)| *total += dot(a, of_hinges));
    }

    /// AᵀDA, below its diagonal, summed over stretches of terms that stay in the cache.
    fn curvature(&self, weights: &[f64]) -> Result<Vec<f64>> {
        let (size, terms, task) = (self.hinges.len(), weights.len(), 32 * BLOCK_ROWS);
        let of_task = |start: usize| {
            let mut total = vec![0.0; size * size];
            for from in (start..terms.min(start + task)).step_by(BLOCK_ROWS) {
                let rows = from..terms.min(from + BLOCK_ROWS);
                for (i, a) in self.hinges.iter().enumerate() {
                    let left: Vec<f64> =
                        map!(a in a[rows.clone()], w in weights[rows.clone()] => a * w);
                    (0..=i).for_each(|j| {
                        total[i * size + j] += dot(&left, &self.hinges[j][rows.clone()])
                    });
                }
            }
            Ok(total)
        };
        let parts = parallel::map((0..terms).step_by(task), of_task)?;
        Ok(parts.into_iter().reduce(|a, b| map!(a in a, b in b => a + b)).unwrap_or_default())
    }

    /// The residuals at a point, and the error of the point.
    fn residuals(&self, at: &Point) -> ([Vec<f64>; 3], f64) {
        let ([z, lambda, _], t) =
            (runs(&at.prices, self.at_most.len()), runs(&at.slacks, self.at_most.len())[2]);
        let mut value = dot(&self.linear, &at.x) + self.weight * sum(t);
        let mut slope = self.linear.clone();
        if let Some(q) = &self.quadratic {
            let bent = q.dot(&ndarray::aview1(&at.x)).to_vec();
            value += 0.5 * dot(&bent, &at.x);
            update!(slope in slope, bent in bent => slope + bent);
        }
        self.pull(&mut slope, z, lambda);
        for (own, &y) in self.equal.iter().zip(&at.y) {
            update!(slope in slope, e in own.row => slope + y * e);
        }
        let miss = |own: &Linear| dot(&own.row, &at.x) - own.limit;
        let over = izip!(&self.at_most, &at.slacks).map(|(own, slack)| miss(own) + slack);
        let residuals = [slope, over.collect(), self.equal.iter().map(miss).collect()];
        let largest = |x: &[f64]| {
            x.iter().fold(0.0, |most: f64, x| if x.abs() <= most { most } else { x.abs() })
        };
        let sizes = [largest(&at.y), largest(&at.x), largest(&at.x)];
        let gap = dot(&at.slacks, &at.prices) / (1e-3 + value.abs());
        let errors =
            izip!(&residuals, sizes).map(|(residual, size)| largest(residual) / (1.0 + size));
        let error = largest(&errors.chain([gap]).collect_vec());
        (residuals, error)
    }

    fn start(&self) -> Point {
        let (size, terms) = (self.linear.len(), self.terms());
        let slacks = self.at_most.iter().map(|own| own.limit.max(1.0)).collect_vec();
        let prices = slacks.iter().map(|slack| 1.0 / slack).collect();
        Point {
            x: vec![0.0; size],
            y: vec![0.0; self.equal.len()],
            slacks: [slacks, vec![1.0; 2 * terms]].concat(),
            prices: [prices, vec![0.5 * self.weight; 2 * terms]].concat(),
        }
    }

    /// Leaves out each equality that follows from those before it.
    fn drop_implied(&mut self) {
        let mut basis: Vec<Vec<f64>> = Vec::new();
        self.equal.retain(|own| {
            let mut rest = own.row.clone();
            for unit in basis.iter().chain(&basis) {
                let share = dot(unit, &rest);
                update!(x in rest, unit in unit => x - share * unit);
            }
            let size = dot(&rest, &rest).sqrt();
            let is_new = size > 1e-10 * dot(&own.row, &own.row).sqrt();
            basis.extend(is_new.then(|| map!(x in rest => x / size)));
            is_new
        });
    }

    pub(crate) fn solve(mut self) -> Result<Solution> {
        self.drop_implied();
        let (mut at, mut stalled) = (self.start(), 0);
        let mut best = Solution { x: Vec::new(), error: f64::INFINITY };
        for _ in 0..MAX_STEPS {
            let (residuals, error) = self.residuals(&at);
            stalled =
                if error < 0.9 * best.error || best.error > ERRORS[1] { 0 } else { stalled + 1 };
            if error < best.error {
                best = Solution { x: at.x.clone(), error };
            }
            if error.is_nan() || error < ERRORS[0] || stalled == 3 {
                break;
            }
            let Some(next) = System::new(&self, &at, residuals)?.advance() else { break };
            at = next;
        }
        if best.error > ERRORS[1] {
            let problem = "the search could not prove an optimum; the constraints may leave next \
                           to no room, or the assets' returns differ in size by too much";
            return Err(Error::Numeric(problem.to_owned()));
        }
        Ok(best)
    }
}

impl<'a> System<'a> {
    fn new(program: &'a Program, at: &'a Point, residuals: [Vec<f64>; 3]) -> Result<Self> {
        let (size, constraints) = (at.x.len(), program.at_most.len());
        let ([s, r, t], [z, lambda, mu]) =
            (runs(&at.slacks, constraints), runs(&at.prices, constraints));
        let weights =
            map!(r in r, t in t, lambda in lambda, mu in mu => 1.0 / (t / mu + r / lambda));
        let (curvature, width) = (program.curvature(&weights)?, program.hinges.len());
        let used = |k: usize| program.at_most[k].row.iter().positions(|&g| g != 0.0).collect_vec();
        let (stiff, soft): (Vec<usize>, Vec<usize>) =
            (0..constraints).partition(|&k| z[k] > 1e3 * s[k] && used(k).len() > 1);
        let kept =
            program.equal.iter().chain(stiff.iter().map(|&k| &program.at_most[k])).collect_vec();
        let mut matrix = DMatrix::from_fn(size + kept.len(), size + kept.len(), |i, j| {
            let (i, j) = (i.max(j), i.min(j));
            match (i.checked_sub(size), &program.quadratic) {
                (Some(k), _) => kept[k].row.get(j).copied().unwrap_or(0.0),
                (None, Some(q)) => q[[i, j]],
                (None, None) => curvature.get(i * width + j).copied().unwrap_or(0.0),
            }
        });
        for (place, &k) in (size + at.y.len()..).zip(&stiff) {
            matrix[(place, place)] = -s[k] / z[k];
        }
        for k in soft {
            let row = &program.at_most[k].row;
            for j in used(k) {
                let (column, rate) =
                    (&mut matrix.as_mut_slice()[j * (size + kept.len())..], z[k] / s[k] * row[j]);
                update!(entry in column[..size], g in row => entry + rate * g);
            }
        }
        // A slight lift keeps the factors regular beside copied assets or repeated constraints.
        let mut lifted = matrix.clone();
        for k in 0..lifted.nrows() {
            lifted[(k, k)] += if k < size { 1e-14 * (1.0 + matrix[(k, k)]) } else { -1e-18 };
        }
        Ok(Self { program, at, residuals, weights, stiff, matrix, factors: lifted.lu() })
    }

    /// The step that raises each product of a slack and its price by `rises`, to first order.
    fn step(&self, rises: &[f64]) -> Option<Point> {
        let (program, size, constraints) =
            (self.program, self.at.x.len(), self.program.at_most.len());
        let ([s, r, t], [z, lambda, mu]) =
            (runs(&self.at.slacks, constraints), runs(&self.at.prices, constraints));
        let ([k, p, q], [slope, over, off]) = (runs(rises, constraints), &self.residuals);
        let lean: Vec<f64> = map!(p in p, q in q, lambda in lambda, mu in mu, d in self.weights =>
            d * (p / lambda - q / mu));
        let (mut side, mut pushes) =
            (slope.clone(), map!(k in k, z in z, over in over, s in s => (k + z * over) / s));
        self.stiff.iter().for_each(|&row| pushes[row] = 0.0);
        program.pull(&mut side, &pushes, &lean);
        side.extend(
            off.iter().copied().chain(self.stiff.iter().map(|&row| over[row] + k[row] / z[row])),
        );
        let side = -DVector::from_vec(side);
        let mut solved = self.factors.solve(&side)?;
        for _ in 0..2 {
            solved += self.factors.solve(&(&side - &self.matrix * &solved))?;
        }
        let (x, rest) = solved.as_slice().split_at(size);
        let (y, of_stiff) = rest.split_at(off.len());
        let mut ds =
            izip!(&program.at_most, over).map(|(own, over)| -over - dot(&own.row, x)).collect_vec();
        let mut dz = map!(k in k, z in z, ds in ds, s in s => (k - z * ds) / s);
        for (&row, &step) in self.stiff.iter().zip(of_stiff) {
            (dz[row], ds[row]) = (step, (k[row] - s[row] * step) / z[row]);
        }
        let moved = program.arguments(x);
        let dlambda: Vec<f64> = map!(a in moved, d in self.weights, lean in lean => d * a + lean);
        // Of a hinge's two slacks, the one with the larger price gives its step without loss.
        let by_t: Vec<f64> = map!(q in q, t in t, dl in dlambda, mu in mu => (q + t * dl) / mu);
        let by_r: Vec<f64> = map!(p in p, r in r, dl in dlambda, l in lambda => (p - r * dl) / l);
        let dt = map!(t in by_t, r in by_r, a in moved, l in lambda, mu in mu =>
            if mu > l { t } else { r + a });
        let dr = map!(t in by_t, r in by_r, a in moved, l in lambda, mu in mu =>
            if mu > l { t - a } else { r });
        let dmu = map!(dl in dlambda => -dl);
        Some(Point {
            x: x.to_vec(),
            y: y.to_vec(),
            slacks: [ds, dr, dt].concat(),
            prices: [dz, dlambda, dmu].concat(),
        })
    }

    /// The shares of `step` that the primal and the dual variables can take.
    fn shares(&self, step: &Point, margin: f64) -> [f64; 2] {
        let own = [
            reach(&self.at.slacks, &step.slacks, margin),
            reach(&self.at.prices, &step.prices, margin),
        ];
        if self.program.quadratic.is_some() { [own[0].min(own[1]); 2] } else { own }
    }

    /// The next point, unless the equations are singular.
    fn advance(&self) -> Option<Point> {
        let Point { x, y, slacks, prices } = self.at;
        let mut rises: Vec<f64> = map!(s in slacks, z in prices => -s * z);
        let (gap, affine) = (-sum(&rises), self.step(&rises)?);
        let [a, b] = self.shares(&affine, 1.0);
        let left = sum(&map!(s in slacks, ds in affine.slacks, z in prices, dz in affine.prices =>
            (s + a * ds) * (z + b * dz)));
        let centre = (left / gap).powi(3).clamp(1e-6, 1.0) * gap / rises.len() as f64;
        // The second-order term is trusted as far as the step that gave it can go.
        let trust = if a.min(b) < 0.1 { a * b } else { 1.0 };
        update!(rise in rises, ds in affine.slacks, dz in affine.prices =>
            rise + centre - trust * ds * dz);
        drop(affine);
        let step = self.step(&rises)?;
        let [a, b] = self.shares(&step, 0.995);
        let moved =
            |from: &[f64], step: &[f64], share: f64| map!(x in from, dx in step => x + share * dx);
        Some(Point {
            x: moved(x, &step.x, a),
            y: moved(y, &step.y, b),
            slacks: moved(slacks, &step.slacks, a),
            prices: moved(prices, &step.prices, b),
        })
    }
}
