//! Results have the same bits on any threads and any instruction set, and from release to release.

use std::sync::Mutex;

use cotail::copula::{self, Copula, Cube, Gaussian, SampleOptions, StudentT};
use cotail::model::{FitOptions, Model, RiskOptions, simulated_funds};
use cotail::numeric::{InstructionSet, instruction_set, set_instruction_set};
use cotail::{Result, set_threads};

/// The settings belong to the whole process, so the tests that change them take turns.
static SETTINGS: Mutex<()> = Mutex::new(());

/// The results of every kind of computation, as one list.
fn everything() -> Result<Vec<f64>> {
    let funds = simulated_funds()?.returns;
    let model = Model::fit(funds.view(), &FitOptions::default())?;
    let risk = model.risk(0.99, &RiskOptions::new(1).n(1_100_000))?;
    let mut all = vec![risk.var, risk.es, risk.var_stderr, risk.es_stderr];
    all.extend(model.simulate_with(9_000, &SampleOptions::new(2).given(1, -0.05))?);
    all.extend(cotail::stats::kendall_tau(funds.view())?);
    let loadings =
        ndarray::Array2::from_shape_fn((300, 2), |(j, k)| 0.5 - 0.3 * (j % 3 * k) as f64);
    let u = copula::FactorCopula::new(loadings.view(), Some(6.0))?.sample(900, 4)?;
    for family in ["factor", "shrunk"] {
        let fit = cotail::fit::fit_copula(u.view(), family, &Default::default())?;
        all.extend(fit.model.sample(20, 5)?.into_iter().chain([fit.loglik]));
    }
    let steered = RiskOptions::new(1).sampling(copula::Sampling::Importance);
    all.push(model.risk(0.999, &steered)?.es);
    let forecast = FitOptions::default().forecast(true);
    let moving = Model::fit(funds.view(), &forecast)?;
    all.extend(moving.paths(20, &SampleOptions::new(6), 40)?);
    let backtest = cotail::model::BacktestOptions::new(forecast, 7).window(200);
    all.extend(backtest.segment(funds.slice(ndarray::s![..210, ..]), 0)?.forecasts.concat());
    for dim in [2, 3] {
        let u = cotail::stats::pseudo_obs(funds.slice(ndarray::s![.., ..dim]), Default::default())?;
        let mut families = copula::families(dim);
        families.extend(["skew_t", "skew_t_market"].map(String::from));
        let families: Vec<&str> = families.iter().map(String::as_str).collect();
        let selection = cotail::fit::select_copula(u.view(), Some(&families), Default::default())?;
        for fit in selection.fits() {
            let draws = fit.model.sample(17_000, 3)?;
            all.push(fit.loglik);
            all.extend(fit.stderr()?.number("theta"));
            all.extend(fit.model.logpdf(draws.view())?);
            all.extend(fit.model.rosenblatt(draws.view())?);
            all.extend(fit.model.inverse_rosenblatt(u.view())?);
            all.extend(fit.model.cdf(draws.slice(ndarray::s![..3, ..]))?);
            all.extend(draws);
        }
    }
    Ok(all)
}

#[test]
fn threads_change_nothing() -> Result<()> {
    let _turn = SETTINGS.lock();
    set_threads(1)?;
    let alone = everything()?;
    for threads in [2, 8] {
        set_threads(threads)?;
        assert!(everything()? == alone, "{threads} threads give other bits");
    }
    Ok(())
}

#[test]
fn instruction_sets_change_nothing() -> Result<()> {
    let _turn = SETTINGS.lock();
    let (widest, results) = (instruction_set(), everything()?);
    for set in [InstructionSet::Plain, InstructionSet::Avx2].into_iter().filter(|&s| s < widest) {
        set_instruction_set(set)?;
        assert!(everything()? == results, "{set:?} gives other bits");
    }
    set_instruction_set(widest)
}

/// Prints a digest of the bits, to compare between processors: see `benches/neon.sh`.
#[test]
#[ignore = "prints a digest"]
fn digest() -> Result<()> {
    let mix =
        |digest: u64, x: &f64| (digest ^ x.to_bits()).wrapping_mul(0x100_0000_01b3).rotate_left(17);
    println!("digest {:016x}", everything()?.iter().fold(0, mix));
    Ok(())
}

/// These are the crate's own draws, pinned: a change here changes what users' seeds give.
#[test]
fn seeded_draws_stay_the_same() -> Result<()> {
    let last = |copula: &dyn Copula| Ok(copula.sample(600, 42)?[[599, copula.dim() - 1]]);
    let corr = ndarray::array![[1.0, 0.5, 0.2], [0.5, 1.0, 0.3], [0.2, 0.3, 1.0]];
    let mut found: Vec<f64> = vec![
        last(&Gaussian::pair(0.5)?)?,
        last(&Gaussian::new(corr.view())?)?,
        last(&StudentT::pair(0.5, 4.0)?)?,
        last(&StudentT::new(corr.view(), 4.0)?)?,
    ];
    for (family, dim) in itertools::iproduct!(["clayton", "gumbel", "frank"], [2, 3]) {
        found.push(last(&*copula::from_tau(family, 0.5, dim)?)?);
    }
    let (cube, clayton) = (Cube::pair(0.25, 3.0)?, copula::from_tau("clayton", 0.5, 2)?);
    found.extend([
        last(&copula::Joe::new(2.0, 2)?)?,
        last(&copula::Joe::new(2.0, 3)?)?,
        last(&copula::Plackett::new(6.0)?)?,
        last(&copula::Bb1::new(0.5, 1.5)?)?,
        last(&copula::Bb7::new(1.5, 0.8)?)?,
        last(&copula::Sjc::new(0.5, 0.2)?)?,
        last(&cube)?,
        last(&copula::NestedCube::new(cube.clone(), clayton.clone(), copula::Corner::Upper)?)?,
        last(&copula::Mixture::new(vec![clayton, std::sync::Arc::new(cube)], vec![0.5, 0.5])?)?,
    ]);
    let pinned = [
        0.2782053193901338,
        0.16531334734350134,
        0.5392798715241898,
        0.17686041704708305,
        0.5534233416851484,
        0.04386338651747593,
        0.7773239785574941,
        0.12881737713558286,
        0.4945557588350211,
        0.14845585141649695,
        0.49025729550399777,
        0.8648678380928854,
        0.5165847797726685,
        0.527373818448619,
        0.5492741787210871,
        0.14005643269076098,
        0.67287840403998,
        0.4801164289810843,
        0.19857549822711573,
    ];
    approx::assert_relative_eq!(found[..], pinned[..], max_relative = 1e-12);
    Ok(())
}
