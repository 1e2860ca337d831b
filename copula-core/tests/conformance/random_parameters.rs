//! Properties of copulas with parameters and points that no one chose.

use std::sync::Arc;

use cotail::copula::{self, Copula, Gaussian, Rotated, Rotation, StudentT};
use ndarray::array;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::calculus::inverts;

/// A probability, as often far out in a tail as in the middle.
fn probability() -> impl Strategy<Value = f64> {
    (-23.0..23.0_f64).prop_map(|logit| 1.0 / (1.0 + (-logit).exp()))
}

fn pair() -> impl Strategy<Value = Arc<dyn Copula>> {
    let names = proptest::sample::select(copula::families(2));
    let make = |(name, tau, ln_df, quarter): (String, f64, f64, usize)| {
        let base: Arc<dyn Copula> = match name.as_str() {
            "gaussian" => Arc::new(Gaussian::pair(tau).ok()?),
            "student_t" => Arc::new(StudentT::pair(tau, ln_df.exp()).ok()?),
            name => copula::from_tau(name, tau, 2).ok()?,
        };
        let rotated = Rotated::new(base, Rotation::from_degrees(90 * quarter).ok()?).ok()?;
        Some(Arc::new(rotated) as Arc<dyn Copula>)
    };
    (names, -0.995..0.995, -2.0..8.0, 0..4_usize).prop_filter_map("a tau that it has", make)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_rectangle_has_negative_mass(copula in pair(), ends in [probability(), probability(), probability(), probability()]) {
        let [a, b, c, d] = ends;
        let (left, right, low, high) = (a.min(b), a.max(b), c.min(d), c.max(d));
        let cdf = copula.cdf(array![[right, high], [left, high], [right, low], [left, low]].view())?;
        prop_assert!(cdf[0] - cdf[1] - cdf[2] + cdf[3] >= -1e-9 * cdf[0] - 1e-290, "{cdf}");
    }

    #[test]
    fn a_copula_and_its_mirror_share_out_the_margin(copula in pair(), u in probability(), v in probability()) {
        // With u rounded like this, 1 − u is exact.
        let u = 1.0 - (1.0 - u);
        let mirror = Rotated::new(copula.clone(), Rotation::Deg90)?;
        let total = copula.cdf(array![[u, v]].view())? + mirror.cdf(array![[1.0 - u, v]].view())?;
        prop_assert!((total[0] - v).abs() <= 1e-9 * v, "{total}");
    }

    #[test]
    fn the_conditional_quantile_inverts(copula in pair(), u in probability(), w in probability()) {
        prop_assert!(inverts(&*copula, &[u, w])?);
    }
}
