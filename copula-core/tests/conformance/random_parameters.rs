//! Properties of copulas with parameters and points that no one chose.

use std::sync::Arc;

use cotail::Result;
use cotail::copula::{self, Copula, Corner, Cube, Family, Gaussian, Mixture, NestedCube};
use cotail::copula::{Parameter, Rotated, Rotation, StudentT};
use itertools::Itertools;
use ndarray::array;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::Union;
use proptest::test_runner::RngSeed;

use crate::calculus::inverts;

/// A probability, as often far out in a tail as in the middle.
fn probability() -> impl Strategy<Value = f64> {
    (-23.0..23.0_f64).prop_map(|logit| 1.0 / (1.0 + (-logit).exp()))
}

/// A value anywhere between the bounds: even in itself, in its asinh, or in its logarithm.
fn value(parameter: &Parameter) -> impl Strategy<Value = f64> + use<> {
    let [least, most] = parameter.bounds();
    (0..3_u8, 0.0..1.0).prop_map(move |(scale, share): (u8, f64)| {
        let between = |f: fn(f64) -> f64| f(least) + share * (f(most) - f(least));
        let value = match scale {
            0 => between(|x| x),
            1 if least > 0.0 => between(f64::ln).exp(),
            _ => between(f64::asinh).sinh(),
        };
        value.clamp(least, most)
    })
}

fn parametric(family: &'static dyn Family) -> BoxedStrategy<Arc<dyn Copula>> {
    let values = family.parameters(2).iter().map(value).collect_vec();
    let member = move |values: Vec<f64>| family.member(&values, 2).expect("within the bounds");
    values.prop_map(member).boxed()
}

fn cube(share: f64, ln_odds: f64) -> Result<Cube> {
    let a = 1.0 / (1.0 + ln_odds.exp());
    let (least, most) = Cube::q_range(a, 2, 2)?.into_inner();
    Cube::pair(a, least + share.abs() * (most - least))
}

/// A pair of a family whose parameters are more than a few numbers.
fn structured(name: String) -> BoxedStrategy<Arc<dyn Copula>> {
    let make = move |rho: f64, ln_df: f64, corner: Corner| -> Result<Arc<dyn Copula>> {
        Ok(match name.as_str() {
            "gaussian" => Arc::new(Gaussian::pair(rho)?),
            "student_t" => Arc::new(StudentT::pair(rho, ln_df.exp())?),
            "cube" => Arc::new(cube(rho, ln_df)?),
            "cube_gaussian" => {
                let inner = copula::from_tau("clayton", rho, 2)?;
                let nested = Arc::new(NestedCube::new(cube(rho, ln_df)?, inner, corner)?);
                let gaussian = Arc::new(Gaussian::pair(rho)?);
                Arc::new(Mixture::new(vec![nested, gaussian], vec![0.7, 0.3])?)
            }
            name => panic!("{name} is no parametric family, so it needs a case here"),
        })
    };
    (-0.995..0.995, -2.0..8.0, select(vec![Corner::Lower, Corner::Upper]))
        .prop_map(move |(rho, ln_df, corner)| make(rho, ln_df, corner).expect("within the domain"))
        .boxed()
}

/// A pair of any family, in any rotation.
fn pair() -> impl Strategy<Value = Arc<dyn Copula>> {
    let (families, listed) = (copula::parametric_families(), copula::families(2));
    let is_other = |name: &&String| {
        !["90", "180", "270"].iter().any(|degrees| name.ends_with(degrees))
            && !families.iter().any(|family| family.name() == *name)
    };
    let others = listed.iter().filter(is_other).cloned().map(structured);
    let bases = Union::new(families.iter().copied().map(parametric).chain(others));
    (bases, 0..4_usize).prop_map(|(base, quarter)| {
        let rotation = Rotation::from_degrees(90 * quarter).unwrap();
        Arc::new(Rotated::new(base, rotation).unwrap()) as Arc<dyn Copula>
    })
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
