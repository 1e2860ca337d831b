//! Properties of copulas with parameters and points that no one chose.

use std::sync::Arc;

use cotail::copula::{self, Bb1, Bb7, Copula, Corner, Cube, Gaussian, Mixture, NestedCube};
use cotail::copula::{Rotated, Rotation, Sjc, StudentT};
use ndarray::array;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::calculus::inverts;

/// A probability, as often far out in a tail as in the middle.
fn probability() -> impl Strategy<Value = f64> {
    (-23.0..23.0_f64).prop_map(|logit| 1.0 / (1.0 + (-logit).exp()))
}

fn cube(share: f64, ln_odds: f64) -> Option<Cube> {
    let a = 1.0 / (1.0 + ln_odds.exp());
    let (least, most) = Cube::q_range(a, 2, 2).ok()?.into_inner();
    Cube::pair(a, least + share.abs() * (most - least)).ok()
}

fn pair() -> impl Strategy<Value = Arc<dyn Copula>> {
    let names = proptest::sample::select(copula::families(2));
    let make = |(name, tau, ln_df, quarter): (String, f64, f64, usize)| {
        let base: Arc<dyn Copula> = match name.as_str() {
            "gaussian" => Arc::new(Gaussian::pair(tau).ok()?),
            "student_t" => Arc::new(StudentT::pair(tau, ln_df.exp()).ok()?),
            "bb1" => Arc::new(Bb1::new(ln_df.exp() / 20.0, 1.0 / (1.0 - tau.abs())).ok()?),
            "bb7" => Arc::new(Bb7::new(1.0 / (1.0 - tau.abs()), ln_df.exp() / 20.0).ok()?),
            "sjc" => Arc::new(Sjc::new(tau.abs(), (ln_df + 2.0) / 10.1).ok()?),
            "cube" => Arc::new(cube(tau, ln_df)?),
            "cube_gaussian" => {
                let inner = copula::from_tau("clayton", tau, 2).ok()?;
                let corner = if quarter % 2 == 0 { Corner::Lower } else { Corner::Upper };
                let nested = Arc::new(NestedCube::new(cube(tau, ln_df)?, inner, corner).ok()?);
                Arc::new(
                    Mixture::new(vec![nested, Arc::new(Gaussian::pair(tau).ok()?)], vec![0.7, 0.3])
                        .ok()?,
                )
            }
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
    fn no_rectangle_has_negative_mass(
        copula in pair(),
        ends in [probability(), probability(), probability(), probability()],
    ) {
        let [a, b, c, d] = ends;
        let (left, right, low, high) = (a.min(b), a.max(b), c.min(d), c.max(d));
        let corners = array![[right, high], [left, high], [right, low], [left, low]];
        let cdf = copula.cdf(corners.view())?;
        prop_assert!(cdf[0] - cdf[1] - cdf[2] + cdf[3] >= -1e-9 * cdf[0] - 1e-290, "{cdf}");
    }

    #[test]
    fn a_copula_and_its_mirror_share_out_the_margin(
        copula in pair(),
        u in probability(),
        v in probability(),
    ) {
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
