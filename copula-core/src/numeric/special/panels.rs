//! The cdf and quantile of a smooth density with one peak, from polynomials on adjoining panels.
//!
//! Panels run outward from the peak, and masses are added up from the far end, so a tail keeps its
//! digits however small it is. Where the panels cannot be built, the results are NaN.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use super::math::{exp, ln};
use crate::numeric::Prob;
use crate::numeric::simd::{map, vectorize};

const NODES: usize = 24;
/// The largest size of a panel's last Chebyshev coefficients, relative to its density.
const TOLERANCE: f64 = 1e-13;
/// The most that the tolerance is raised to, where rounding turns out to be above its bound.
const LOOSEST: f64 = 1e-9;
/// A density this far below another, in logarithms, adds nothing to its mass.
const NEGLIGIBLE: f64 = 34.0;
/// Densities are scaled to start at e to this power, so that the deepest do not underflow.
const HEADROOM: f64 = 200.0;
const MAX_TRIALS: usize = 5_000;

/// An unnormalised density.
pub(super) trait Density {
    /// Its logarithm at each of `x`, and a bound on the rounding error in those.
    fn ln_density_with_error(&self, x: &[f64]) -> (Vec<f64>, f64);

    /// A point near the peak, and the rough width of the peak.
    fn peak(&self) -> [f64; 2];

    /// The least rate at which the logarithm falls in a tail, or 1 if that is less.
    fn slowest_decay(&self) -> f64;
}

/// Chebyshev's extreme points from −1 to 1, and what the value at each adds to each coefficient.
struct Basis {
    nodes: [f64; NODES],
    weights: [[f64; NODES]; NODES],
}

static BASIS: LazyLock<Basis> = LazyLock::new(|| {
    let n = NODES - 1;
    let cos = |k: usize, j: usize| libm::cos(PI * (k * (n - j) % (2 * n)) as f64 / n as f64);
    let end = |k: usize| if k == 0 || k == n { 0.5 } else { 1.0 };
    let weights = from_fn(|j| from_fn(|k| 2.0 * end(j) * end(k) * cos(k, j) / n as f64));
    Basis { nodes: from_fn(|j| cos(1, j)), weights }
});

#[derive(Debug)]
struct Panel {
    /// The end nearer the peak, which is x = −1.
    from: f64,
    /// Negative on the left of the peak.
    width: f64,
    /// The Chebyshev series of the mass per unit of x, and of the mass from x to 1.
    series: [[f64; 2]; NODES + 1],
    /// Its own mass, and that of the panels past it.
    mass: f64,
    beyond: f64,
}

impl Panel {
    fn new(from: f64, width: f64, density: &[f64; NODES]) -> Self {
        let c = |k: usize| density.get(k).map_or(0.0, |c| 0.5 * width.abs() * c);
        let mut series: [[f64; 2]; NODES + 1] = from_fn(|k| match k {
            0 => [c(0), 0.0],
            1 => [c(1), 0.5 * c(2) - c(0)],
            _ => [c(k), (c(k + 1) - c(k - 1)) / (2 * k) as f64],
        });
        series[0][1] = -series.iter().rev().map(|c| c[1]).sum::<f64>();
        let mass = -2.0 * series.iter().skip(1).step_by(2).rev().map(|c| c[1]).sum::<f64>();
        Self { from, width, series, mass, beyond: 0.0 }
    }

    /// All the mass past `x`, by Clenshaw's recurrence.
    fn mass_past(&self, x: f64) -> f64 {
        clenshaw(&self.series.map(|c| [c[1]]), [x])[0] + self.beyond
    }
}

/// The sums of `N` Chebyshev series, each at its own `x`.
#[inline(always)]
fn clenshaw<const N: usize>(series: &[[f64; N]; NODES + 1], x: [f64; N]) -> [f64; N] {
    let (mut last, mut before) = ([0.0; N], [0.0; N]);
    for c in series[1..].iter().rev() {
        for k in 0..N {
            (last[k], before[k]) = ((c[k] - before[k]) + 2.0 * x[k] * last[k], last[k]);
        }
    }
    for k in 0..N {
        last[k] = (series[0][k] - before[k]) + x[k] * last[k];
    }
    last
}

/// The point of each panel past which lies its `mass`, by Newton's method on the logarithm. One
/// search is a long chain of dependent steps, so several side by side take little longer.
fn solve<const N: usize>(panels: [&Panel; N], mass: [f64; N]) -> [f64; N] {
    let (mut densities, mut masses) = ([[0.0; N]; NODES + 1], [[0.0; N]; NODES + 1]);
    for (k, panel) in panels.iter().enumerate() {
        for (density, mass, c) in itertools::izip!(&mut densities, &mut masses, &panel.series) {
            [density[k], mass[k]] = *c;
        }
    }
    let (own, beyond) = (panels.map(|panel| panel.mass), panels.map(|panel| panel.beyond));
    let (mut x, mut steps) = ([0.0; N], [0.0; N]);
    vectorize(
        #[inline(always)]
        || {
            for k in 0..N {
                let whole = own[k] + beyond[k];
                x[k] = (2.0 * ln(mass[k] / whole) / ln(beyond[k] / whole) - 1.0).clamp(-1.0, 1.0);
            }
            for _ in 0..30 {
                let (density, past) = (clenshaw(&densities, x), clenshaw(&masses, x));
                for k in 0..N {
                    let past = past[k] + beyond[k];
                    steps[k] = ln(past / mass[k]) * past / density[k];
                    x[k] = (x[k] + steps[k]).clamp(-1.0, 1.0);
                }
                if steps.iter().all(|step| step.abs() < 2e-8) {
                    break;
                }
            }
        },
    );
    from_fn(|k| panels[k].from + 0.5 * panels[k].width * (1.0 + x[k]))
}

/// The panels from `start` outward, in the direction and at first of the size of `width`. The
/// density is over e^`level`, and keeps its relative accuracy until it has fallen by `depth`.
fn march(law: &impl Density, start: f64, width: f64, level: f64, depth: f64) -> Option<Vec<Panel>> {
    let (basis, mut panels, mut from, mut width) = (&*BASIS, Vec::<Panel>::new(), start, width);
    let floor = exp(HEADROOM - depth);
    let end = floor * exp(-NEGLIGIBLE) * law.slowest_decay();
    let (mut tolerance, narrow) = (TOLERANCE, 0.01 * width.abs());
    for _ in 0..MAX_TRIALS {
        let points = basis.nodes.map(|x| from + 0.5 * width * (1.0 + x));
        let (ln_f, noise) = law.ln_density_with_error(&points);
        let f: Vec<f64> = map!(ln_f in ln_f => exp(ln_f - level));
        let series = vectorize(
            #[inline(always)]
            || {
                let mut series = [0.0; NODES];
                for (f, weights) in f.iter().zip(&basis.weights) {
                    series.iter_mut().zip(weights).for_each(|(c, weight)| *c += f * weight);
                }
                series
            },
        );
        let (first, last) = (f[0], f[NODES - 1]);
        let size = first.max(last).min(50.0 * first.min(last)).max(floor);
        let error = series[NODES - 1].abs() + series[NODES - 2].abs();
        // On a narrow panel where the density is almost level, the error can only be rounding.
        if width.abs() < narrow && (last - first).abs() < 0.1 * first {
            tolerance = tolerance.max(2.0 * error / size).min(LOOSEST);
        }
        // Rounding is allowed for only where the panel is narrow enough for its bound to hold.
        let allowed = if last > 1e-6 * first { tolerance.max(noise) } else { tolerance };
        let excess = error / (allowed * size);
        if excess.is_nan() {
            return None;
        } else if excess <= 1.0 {
            panels.push(Panel::new(from, width, &series));
            from += width;
            if last < end {
                let mut beyond = 0.0;
                for panel in panels.iter_mut().rev() {
                    (panel.beyond, beyond) = (beyond, beyond + panel.mass);
                }
                return Some(panels);
            }
        }
        width *= (0.85 * exp(-ln(excess) / 14.0)).clamp(0.2, 2.5);
    }
    None
}

/// The cdf at one point `x` of `law`, whose whole mass is e^`ln_mass`.
pub(super) fn cdf_at(law: &impl Density, ln_mass: f64, x: f64) -> Prob {
    let ([peak, width], ln_f) = (law.peak(), law.ln_density_with_error(&[x]).0[0]);
    let (upper, level) = (x > peak, ln_f - HEADROOM);
    if ln_f - ln_mass < -800.0 {
        return Prob::from_tail(0.0, upper);
    }
    let panels = march(law, x, if upper { 1.5 * width } else { -1.5 * width }, level, 0.0);
    let mass = panels.map_or(f64::NAN, |panels| panels[0].mass + panels[0].beyond);
    Prob::new(exp(ln(mass) + level - ln_mass).clamp(0.0, 1.0)).flip_if(upper)
}

/// A whole distribution, down to tails of some size.
#[derive(Debug)]
pub(super) struct Panels {
    /// Below the peak, and above it.
    sides: [Vec<Panel>; 2],
    masses: [f64; 2],
}

impl Panels {
    /// Accurate for tails down to e^−`depth`.
    pub(super) fn new(law: &impl Density, depth: f64) -> Self {
        let [peak, width] = law.peak();
        let level = law.ln_density_with_error(&[peak]).0[0] - HEADROOM;
        let sides = [-1.5, 1.5]
            .map(|way| march(law, peak, way * width, level, depth + 2.0).unwrap_or_default());
        let masses = from_fn(|k| sides[k].first().map_or(f64::NAN, |own| own.mass + own.beyond));
        Self { sides, masses }
    }

    fn total(&self) -> f64 {
        self.masses[0] + self.masses[1]
    }

    pub(super) fn cdf(&self, x: f64) -> Prob {
        let upper = self.sides[1].first().is_some_and(|first| x > first.from);
        let side = &self.sides[usize::from(upper)];
        let place = |panel: &Panel| (x - panel.from) / panel.width;
        let mass = match side.get(side.partition_point(|panel| place(panel) > 1.0)) {
            Some(panel) => panel.mass_past(2.0 * place(panel) - 1.0),
            None => 0.0,
        };
        Prob::new((mass / self.total()).clamp(0.0, 1.0)).flip_if(upper)
    }

    pub(super) fn quantiles<const N: usize>(&self, p: [Prob; N]) -> [f64; N] {
        if self.total().is_nan() {
            return [f64::NAN; N];
        }
        let found = p.map(|p| {
            let upper = p.value() * self.total() > self.masses[0];
            let (side, mass) =
                (&self.sides[usize::from(upper)], p.flip_if(upper).value() * self.total());
            // Nothing lies beyond the last panel, so the search ends within the side.
            (&side[side.partition_point(|panel| panel.beyond > mass)], mass)
        });
        solve(found.map(|own| own.0), found.map(|own| own.1))
    }
}
