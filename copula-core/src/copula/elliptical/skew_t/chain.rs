//! Rows of scores, split into their parts along the skew and across it.
//!
//! With L the Cholesky factor, the innovations are y = L⁻¹v and their skew is g = L⁻¹ζ. Far out in
//! the long tail, y is nearly a multiple of g, and the density depends on the little that is left.
//! So that remainder is accumulated by itself, by plane rotations, and never as a difference of
//! squares.

use super::SkewMargins;
use crate::numeric::Column;
use crate::numeric::bessel::Bessel;
use crate::numeric::math::{exp, exp_m1, ln, ln_1p, max};
use crate::numeric::root::{Root, Whitener};
use crate::numeric::score::Score;
use crate::numeric::simd::{map, update};

/// One variable's entry of g, and the length of g before that entry and with it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub skew: f64,
    pub before: f64,
    after: f64,
}

impl Step {
    pub(super) fn all(root: Root, zeta: &[f64]) -> Vec<Self> {
        let mut after = 0.0;
        let step = |skew: f64| {
            let before = after;
            after = libm::hypot(before, skew);
            Self { skew, before, after }
        };
        root.whitened(zeta).into_iter().map(step).collect()
    }

    /// The cosine and sine of the turn that g takes.
    fn turn(self) -> [f64; 2] {
        if self.after == 0.0 {
            [1.0, 0.0]
        } else {
            [self.before, self.skew].map(|x| x / self.after)
        }
    }
}

/// For each row, the component of y along g and the squared length of the rest; and g's length.
pub(crate) struct Projection<S> {
    pub along: Vec<S>,
    pub across: Vec<S>,
    pub length: Vec<f64>,
}

/// √(1 + |y|²) − `along`, with no cancellation.
#[inline(always)]
fn gap<S: Score>(along: S, across: S) -> S {
    let rest = S::from(1.0) + across;
    let far = (rest + along * along).sqrt() + S::from(along.sign()) * along;
    if along.sign() > 0.0 { rest / far } else { far }
}

impl<S: Score> Projection<S> {
    /// That of all the `scores`, which have the skews `zeta`.
    pub(crate) fn of(root: Root, zeta: &[f64], scores: &[&[S]]) -> Self {
        let steps = Step::all(root, zeta);
        let most = (0..zeta.len()).max_by(|&i, &j| zeta[i].abs().total_cmp(&zeta[j].abs()));
        let reference = most.filter(|&k| zeta[k] != 0.0).map(|k| (zeta[k], scores[k]));
        let mut chain = Chain::new(root, zeta, &steps, reference, scores[0].len());
        for v in scores {
            chain.push(v);
        }
        chain.projection()
    }

    /// ln(1 + |y|²), and the logarithm of the Bessel function's argument |g|·√(1 + |y|²).
    pub(crate) fn logarithms(&self) -> [Vec<f64>; 2] {
        let ln_chi: Vec<f64> = map!(p in self.along, q in self.across => (q + p * p).ln_1p());
        let ln_z = map!(ln_chi in ln_chi, n in self.length => ln(n) + 0.5 * ln_chi);
        [ln_chi, ln_z]
    }

    /// The joint log-density of d scores but for its constant, given the `bessel` of the order
    /// (df + d)/2.
    pub(crate) fn ln_kernel(&self, bessel: &Bessel) -> Vec<f64> {
        let ([ln_chi, ln_z], a) = (self.logarithms(), bessel.order());
        let mut values = bessel.ln_scaled(&ln_z);
        update!(m in values, ln_chi in ln_chi, p in self.along, q in self.across, n in self.length =>
            m - a * ln_chi - (S::from(n) * gap(p, q)).ordinary());
        values
    }

    /// The cdf of variable `k` given the projection of those before it, where its `step` leaves
    /// these `residuals` across g, and the components `along` it.
    pub(super) fn conditional_cdf(
        &self,
        margins: &SkewMargins,
        k: usize,
        step: Step,
        residuals: &[S],
        along: &[S],
    ) -> Column {
        let [cos, sin] = step.turn();
        let of_row = |(&p, &q, &residual, &after): (&S, &S, &S, &S)| {
            let squares = q + p * p;
            let scale = (S::from(1.0) + squares).sqrt();
            let law = margins.conditional(k, step, 0.5 * squares.ln_1p());
            let offset = match law.ln_zoom() {
                None => ((S::from(sin) * after + S::from(cos) * residual) / scale).asinh(),
                Some(ln_zoom) => {
                    // The offset δ solves sin·(cosh δ − 1) + sinh δ = e. Past the clamp, the cdf
                    // is 0 or 1.
                    let e = (residual + S::from(-sin) * gap(p, q)) * S::exp(ln_zoom) / scale;
                    let e = e.ordinary().clamp(-0.45, 0.45);
                    ln_1p(2.0 * e / (1.0 - e + (1.0 + e * (e + 2.0 * sin)).sqrt()))
                }
            };
            law.cdf_once(margins.bessel(k), offset)
        };
        itertools::izip!(&self.along, &self.across, residuals, along).map(of_row).collect()
    }
}

impl Projection<f64> {
    /// That of scores v whose skews are `zeta`·b, from vᵀR⁻¹v, bᵀR⁻¹v and bᵀR⁻¹b in each row. It
    /// subtracts squares, so it serves a likelihood but not the far tail.
    pub(crate) fn of_forms(squares: &[f64], products: &[f64], lengths: &[f64], zeta: f64) -> Self {
        let along: Vec<f64> = map!(p in products, n in lengths => zeta.sign() * p / n.sqrt());
        let across = map!(q in squares, p in along => max(q - p * p, 0.0));
        Self { along, across, length: map!(n in lengths => zeta.abs() * n.sqrt()) }
    }

    /// δ = E[1/W′] and η = E[W′] for each row of `dim` scores. They are tied by
    /// (1 + |y|²)·δ − |g|²·η = df + `dim`.
    pub(crate) fn mixing_means(&self, margins: &SkewMargins, dim: usize) -> [Vec<f64>; 2] {
        let [ln_chi, ln_z] = self.logarithms();
        let [own, next] = [dim, dim + 2].map(|k| margins.bessel(k).ln_scaled(&ln_z));
        let count = margins.df() + dim as f64;
        let delta =
            map!(own in own, next in next, ln_chi in ln_chi => count * exp(next - own - ln_chi));
        // Under so slight a skew η has lost its digits, and nothing depends on it.
        let eta = map!(own in own, next in next, n in self.length =>
            if n < 1e-7 { 0.0 } else { count * exp_m1(next - own) / (n * n) });
        [delta, eta]
    }
}

/// Walks through the variables in order.
pub(super) struct Chain<'a, S> {
    zeta: &'a [f64],
    steps: &'a [Step],
    /// One variable's ζ and scores. The multiple of ζ that matches those scores is taken out of all
    /// the scores before they are whitened, which is exact where the skews are equal.
    reference: Option<(f64, &'a [S])>,
    whitener: Whitener<'a, S>,
    along: Vec<S>,
    across: Vec<S>,
}

impl<'a, S: Score> Chain<'a, S> {
    pub(super) fn new(
        root: Root<'a>,
        zeta: &'a [f64],
        steps: &'a [Step],
        reference: Option<(f64, &'a [S])>,
        rows: usize,
    ) -> Self {
        let (along, across) = (vec![S::default(); rows], vec![S::default(); rows]);
        Self { zeta, steps, reference, whitener: Whitener::new(root, rows), along, across }
    }

    /// `x` plus the reference's scores, scaled to the skew `zeta`.
    fn shifted(&self, x: &[S], zeta: f64) -> Vec<S> {
        let Some((unit, scores)) = self.reference else { return x.to_vec() };
        let ratio = S::from(zeta / unit);
        map!(x in x, v in scores => x + ratio * v)
    }

    /// Passes the next variable, whose scores are `v`, and gives what it adds across g.
    pub(super) fn push(&mut self, v: &[S]) -> Vec<S> {
        let k = self.whitener.passed();
        let y = self.whitener.innovation(&self.shifted(v, -self.zeta[k]));
        let [cos, sin] = self.steps[k].turn();
        let (cos, sin, minus_sin) = (S::from(cos), S::from(sin), S::from(-sin));
        let residuals: Vec<S> = map!(y in y, p in self.along => cos * y + minus_sin * p);
        update!(p in self.along, y in y => cos * p + sin * y);
        update!(q in self.across, r in residuals => q + r * r);
        self.whitener.push(y);
        residuals
    }

    /// That of the variables passed.
    pub(super) fn projection(&self) -> Projection<S> {
        let length = self.steps[..self.whitener.passed()].last().map_or(0.0, |step| step.after);
        let (along, across) = (self.shifted(&self.along, length), self.across.clone());
        Projection { length: vec![length; along.len()], along, across }
    }
}
