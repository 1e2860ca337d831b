//! The mixed derivatives of a nested Archimedean copula, as sums with no negative term.
//!
//! Given its frailty V, a group's cdf is e^(−V·t), and a derivative of it is that times a polynomial in
//! V. The polynomial is held in powers of V for Clayton and Gumbel, and in falling factorials for Frank
//! and Joe, whose frailties are whole numbers. In those bases the same generalised Stirling numbers
//! carry it from a group's frailty to its parent's.

use super::{Kind, NestedArchimedean};
use crate::Result;
use crate::copula::archimedean::add_logs;
use crate::numeric::math::{ln, ln_add_exp, ln_exp_m1, max};
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob, checkpoint};

/// For each degree, the logarithm of the coefficient in each row; empty for a coefficient of 0.
type Polynomial = Vec<Vec<f64>>;

fn add_term(total: &mut Vec<f64>, term: Vec<f64>) {
    if total.is_empty() { *total = term } else { add_logs(total, &term) }
}

fn terms(polynomial: &Polynomial) -> impl Iterator<Item = (usize, &Vec<f64>)> {
    polynomial.iter().enumerate().filter(|(_, ln_c)| !ln_c.is_empty())
}

impl Kind {
    /// The logarithm of the factor that each derivative brings, in a group whose cdf is `c`.
    fn ln_factor(self, theta: f64, c: &[Prob]) -> Vec<f64> {
        let odds = |x: Vec<f64>| map!(x in x => ln_exp_m1(max(theta * x, f64::MIN_POSITIVE)));
        match self {
            Self::Clayton => map!(c in c => theta * c.ln()),
            Self::Gumbel => map!(c in c => -theta * ln(-c.ln())),
            Self::Frank => odds(map!(c in c => c.value())),
            Self::Joe => odds(map!(c in c => -c.flip().ln())),
        }
    }

    fn product(self, first: &Polynomial, second: &Polynomial) -> Polynomial {
        let mut product = vec![Vec::new(); first.len() + second.len() - 1];
        for ((j, a), (k, b)) in terms(first).flat_map(|a| terms(second).map(move |b| (a, b))) {
            // (V)ⱼ·(V)ₖ = Σᵢ C(j, i)·C(k, i)·i!·(V)ⱼ₊ₖ₋ᵢ
            let (shared, mut ways) = (if self.has_whole_frailty() { j.min(k) } else { 0 }, 0.0);
            for i in 0..=shared {
                add_term(&mut product[j + k - i], map!(a in a, b in b => a + b + ways));
                ways += ln(((j - i) * (k - i)) as f64 / (i + 1) as f64);
            }
        }
        product
    }

    /// The mean of the `polynomial` of a group with the parameter `inner` and the cdf `c`, given the
    /// frailty of a parent with `outer`.
    fn lifted(self, polynomial: &Polynomial, [inner, outer]: [f64; 2], c: &[Prob]) -> Polynomial {
        let (alpha, x, y) = (outer / inner, self.ln_factor(inner, c), self.ln_factor(outer, c));
        let (mut lifted, mut stirling) = (vec![Vec::new(); polynomial.len()], vec![0.0_f64]);
        for (k, ln_c) in polynomial.iter().enumerate() {
            let k = k as f64;
            for (j, &ln_s) in
                stirling.iter().enumerate().filter(|own| own.1.is_finite() && !ln_c.is_empty())
            {
                let term =
                    map!(ln_c in ln_c, x in x, y in y => ln_c + ln_s + (k * x - j as f64 * y));
                add_term(&mut lifted[j], term);
            }
            let next = |j: usize| {
                let at = |j: usize| stirling.get(j).copied().unwrap_or(f64::NEG_INFINITY);
                let kept = (k - j as f64) + j as f64 * ((inner - outer) / inner);
                ln_add_exp(ln(kept.max(0.0)) + at(j), ln(alpha) + at(j.wrapping_sub(1)))
            };
            stirling = (0..=stirling.len()).map(next).collect();
        }
        lifted
    }

    /// The logarithm of the mean of e^(−V·t) times a `polynomial` that has no constant term.
    fn ln_mean(self, polynomial: &Polynomial, theta: f64, c: &[Prob]) -> Vec<f64> {
        let (mut total, mut level) = (Vec::new(), -ln(theta));
        if let Self::Gumbel | Self::Joe = self {
            // At θ = 1 the frailty is 1, where every falling factorial past the first is 0.
            let most = if self == Self::Joe { 1 } else { usize::MAX };
            let lifted = self.lifted(polynomial, [theta, 1.0], c);
            terms(&lifted)
                .filter(|term| term.0 <= most)
                .for_each(|term| add_term(&mut total, term.1.clone()));
        } else {
            let x = self.ln_factor(theta, c);
            for (j, ln_c) in polynomial.iter().enumerate().skip(1) {
                if !ln_c.is_empty() {
                    add_term(&mut total, map!(ln_c in ln_c, x in x => ln_c + level + j as f64 * x));
                }
                level += ln(j as f64 + if self == Self::Clayton { 1.0 / theta } else { 0.0 });
            }
        }
        total.resize(c.len(), f64::NEG_INFINITY);
        if self == Self::Frank { total } else { map!(total in total, c in c => total + c.ln()) }
    }
}

impl NestedArchimedean {
    /// The cdf of the leading variables at `u`, and the logarithm of its derivative by the first `order`
    /// of them, which is empty for an order of 0.
    pub(super) fn derivative(&self, u: &[Column], order: usize) -> Result<(Column, Vec<f64>)> {
        let (kind, one) = (self.kind, vec![0.0; u[0].len()]);
        let theta = |group: usize| self.tree.thetas[group].max(Kind::WEAKEST);
        // For each group: ln t, which is empty if none of its variables is there, and its polynomial.
        let mut groups = vec![(Vec::new(), vec![one.clone()]); self.generators.len()];
        for (j, (u, &home)) in u.iter().zip(&self.tree.homes).enumerate() {
            checkpoint()?;
            let (ln_t, polynomial) = &mut groups[home];
            add_term(ln_t, self.generators[home].ln_inverses(u));
            if j < order {
                let slope = kind.ln_mean(&vec![Vec::new(), one.clone()], theta(home), u);
                *polynomial = kind.product(polynomial, &vec![Vec::new(), map!(x in slope => -x)]);
            }
        }
        for group in (1..groups.len()).rev() {
            checkpoint()?;
            let ((ln_t, own), parent) =
                (std::mem::take(&mut groups[group]), self.tree.parents[group]);
            if !ln_t.is_empty() {
                let c: Column = map!(c in self.generators[group].values(&ln_t) => c.interior());
                let (ln_t, polynomial) = &mut groups[parent];
                add_term(ln_t, self.generators[parent].ln_inverses(&c));
                *polynomial =
                    kind.product(polynomial, &kind.lifted(&own, [theta(group), theta(parent)], &c));
            }
        }
        let c = self.generators[0].values(&groups[0].0);
        let mean = || kind.ln_mean(&groups[0].1, theta(0), &map!(c in c => c.interior()));
        let derivative = if order > 0 { mean() } else { Vec::new() };
        Ok((c, derivative))
    }
}
