//! A registered family goes by its name wherever the crate's own do.
//!
//! The registries are shared by all tests here, so each test registers names of its own.

use std::sync::{Arc, Once};

use approx::assert_relative_eq;
use cotail::copula::{self, Copula, DefaultList, Gaussian, PairCopula, Parameter, Rotation, Vine};
use cotail::fit::{CopulaFitOptions, Criterion, Method, Selection, VineOptions};
use cotail::fit::{fit_copula, fit_margin, fit_vine, select_copula, select_margin};
use cotail::marginal::{self, Marginal};
use cotail::model::{FitOptions, Model, RiskOptions, Saved, Stages};
use cotail::numeric::{Column, Prob};
use cotail::stats::{Ties, kendall_tau, pseudo_obs};
use cotail::{Param, Result, Spec};
use ndarray::Array2;

use crate::LOPSIDED;
use crate::example::{Amh, AmhFamily, Secant, SecantFamily};

fn register_the_example() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        copula::register(AmhFamily).unwrap();
        marginal::register(SecantFamily).unwrap();
    });
}

fn ranks(copula: &dyn Copula, n: usize) -> Result<Array2<f64>> {
    pseudo_obs(copula.sample(n, 1)?.view(), Ties::Average)
}

fn tried<T>(selection: &Selection<T>, name: &str) -> bool {
    selection.fits().iter().any(|fit| fit.family == name)
}

fn amh_vine() -> Result<Vine> {
    let pairs: Vec<Arc<dyn Copula>> =
        vec![Arc::new(Amh(0.9)), Arc::new(Amh(0.9)), Arc::new(Gaussian::pair(0.0)?)];
    Vine::canonical(&[0, 1, 2], pairs)
}

#[test]
fn an_own_copula_is_fitted_by_likelihood_and_by_tau() -> Result<()> {
    register_the_example();
    let u = ranks(&Amh(0.8), 3_000)?;
    let fit = fit_copula(u.view(), "amh", &CopulaFitOptions::default())?;
    let (theta, error) = (fit.model.spec().number("theta")?, fit.stderr()?.number("theta"));
    assert!(fit.converged && fit.n_params == 1 && error.unwrap() < 0.03);
    assert_relative_eq!(theta, 0.8, epsilon = 4.0 * error.unwrap());
    for beside in [theta - 1e-4, theta + 1e-4] {
        assert!(Amh(beside).logpdf(u.view())?.sum() < fit.loglik);
    }

    let by_tau = CopulaFitOptions::default().method(Method::TauInversion);
    let theta = fit_copula(u.view(), "amh", &by_tau)?.model.spec().number("theta")?;
    let tau =
        1.0 - 2.0 * (theta + (1.0 - theta).powi(2) * (-theta).ln_1p()) / (3.0 * theta * theta);
    assert_relative_eq!(tau, kendall_tau(u.view())?[[0, 1]], epsilon = 1e-8);
    Ok(())
}

#[test]
fn an_own_copula_is_fitted_in_a_rotation_and_a_mixture() -> Result<()> {
    register_the_example();
    let (u, options) = (ranks(&Amh(0.8), 1_000)?, CopulaFitOptions::default());
    let plain = fit_copula(u.view(), "amh", &options)?.loglik;
    let rotated = fit_copula((1.0 - &u).view(), "amh180", &options)?;
    assert_relative_eq!(rotated.loglik, plain, epsilon = 1e-6);
    let mixed = fit_copula(u.view(), "amh+gumbel", &options)?;
    assert!(mixed.n_params == 3 && mixed.loglik > plain - 1e-3);
    Ok(())
}

#[test]
fn a_selection_shows_an_own_copula_that_states_no_tail_limit() -> Result<()> {
    register_the_example();
    let u = ranks(&Amh(0.8), 3_000)?;
    let selection = select_copula(u.view(), Some(&["gaussian", "amh", "gumbel"]), Criterion::Aic)?;
    assert_eq!(selection.best().family, "amh");
    let (dependence, theta) = (selection.dependence()?, selection.best().model.spec());
    assert!(dependence[0].limit.is_none() && dependence[1].limit.is_some());
    let lower = 0.05 / (1.0 - theta.number("theta")? * 0.95 * 0.95);
    assert_relative_eq!(dependence[0].at_5_percent.lower, lower, max_relative = 1e-12);
    assert!(selection.to_string().contains(&format!("{lower:.3}")));
    Ok(())
}

#[test]
fn an_own_margin_is_fitted_and_selected_in_any_unit() -> Result<()> {
    register_the_example();
    let x = Secant { loc: 0.005, scale: 0.02 }.sample(5_000, 1)?;
    let fit = fit_margin(x.view(), "secant")?;
    assert!(fit.converged && fit.n_params == 2);
    // The Fisher information of the location is 1/(2·scale²).
    let error = fit.stderr()?.number("loc").unwrap();
    assert_relative_eq!(error, 0.02 * (2.0 / 5_000.0_f64).sqrt(), max_relative = 0.05);
    assert_relative_eq!(fit.model.spec().number("loc")?, 0.005, epsilon = 4.0 * error);
    let scale = fit.model.spec().number("scale")?;
    assert_relative_eq!(scale, 0.02, max_relative = 0.05);
    for unit in [1e-8, 1e8] {
        let other = fit_margin((&x * unit).view(), "secant")?.model.spec();
        assert_relative_eq!(other.number("scale")?, unit * scale, max_relative = 1e-6);
    }
    let selection = select_margin(x.view(), Some(&["normal", "secant"]), Criterion::Aic)?;
    assert_eq!(selection.best().family, "secant");
    Ok(())
}

#[test]
fn a_model_of_own_families_is_fitted_saved_and_loaded() -> Result<()> {
    register_the_example();
    let margin: Arc<dyn Marginal> = Arc::new(Secant { loc: 0.005, scale: 0.02 });
    let returns = Model::new(Arc::new(amh_vine()?), vec![margin; 3])?.simulate(2_000, 2)?;
    let vine = VineOptions::default().families(["amh", "gaussian", "independence"]);
    let options = FitOptions::default().margins(["secant", "normal"]).copulas(["vine"]).vine(vine);
    let model = Model::fit(returns.view(), &options)?;
    assert!(model.margins().iter().all(|margin| margin.spec().family() == "secant"));
    let pairs = model.copula().downcast_ref::<Vine>().unwrap().pairs();
    assert!(pairs.take(2).all(|pair| pair.spec().family() == "amh"));

    let loaded = Model::from_json(&model.to_json()?)?;
    assert_eq!(loaded.to_string(), model.to_string());
    let run = RiskOptions::new(1).n(5_000);
    assert_eq!(loaded.risk(0.99, &run)?.es, model.risk(0.99, &run)?.es);
    Ok(())
}

#[test]
fn the_full_likelihood_takes_own_families() -> Result<()> {
    register_the_example();
    let margin: Arc<dyn Marginal> = Arc::new(Secant { loc: 0.0, scale: 0.02 });
    let returns = Model::new(Arc::new(Amh(0.7)), vec![margin; 2])?.simulate(500, 2)?;
    let loglik = |method: Stages| -> Result<f64> {
        let options = FitOptions::default().margins(["secant"]).copulas(["amh"]).method(method);
        Ok(Model::fit(returns.view(), &options)?.logpdf(returns.view())?.sum())
    };
    assert!(loglik(Stages::Full)? > loglik(Stages::Ifm)?);
    Ok(())
}

#[test]
fn a_document_is_checked_by_its_family() -> Result<()> {
    register_the_example();
    let text = Saved::Copula(Arc::new(Amh(0.5))).to_json()?;
    let error = Saved::from_json(&text.replace("0.5", "1.5")).unwrap_err();
    assert!(error.to_string().contains("must be from -1 to below 1"), "{error}");
    Ok(())
}

/// The Ali-Mikhail-Haq copula under another name. It is its own family, whose members differ in
/// `theta` alone.
#[derive(Debug, Clone)]
struct Alias {
    name: &'static str,
    parameters: Vec<Parameter>,
    guess: Vec<f64>,
    lists: &'static [DefaultList],
    theta: f64,
}

fn alias(name: &'static str) -> Alias {
    let parameters = vec![Parameter::new("theta", -1.0, 0.9999)];
    Alias { name, parameters, guess: vec![0.5], lists: &[], theta: 0.0 }
}

impl PairCopula for Alias {
    fn describe(&self) -> Spec {
        Spec::new(self.name).with("theta", Param::Number(self.theta))
    }

    fn swapped(&self) -> Self {
        self.clone()
    }

    fn logpdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        Amh(self.theta).logpdf_pair(u, v)
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        Amh(self.theta).cdf_pair(u, v)
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        Amh(self.theta).cond_cdf_pair(u, v)
    }
}

impl copula::Family for Alias {
    fn name(&self) -> &str {
        self.name
    }

    fn parameters(&self, _: usize) -> Vec<Parameter> {
        self.parameters.clone()
    }

    fn member(&self, values: &[f64], _: usize) -> Result<Arc<dyn Copula>> {
        Ok(Arc::new(Self { theta: values[0], ..self.clone() }))
    }

    fn guess(&self, _: f64, _: usize) -> Vec<f64> {
        self.guess.clone()
    }

    fn rotations(&self, _: usize) -> &[Rotation] {
        &[Rotation::Deg180]
    }

    fn default_lists(&self) -> &[DefaultList] {
        self.lists
    }
}

#[test]
fn a_copula_family_is_only_in_the_default_lists_that_it_names() -> Result<()> {
    let u = ranks(&Amh(0.85), 4_000)?;
    let chosen_for_a_vine = || -> Result<String> {
        let vine = fit_vine(u.view(), &VineOptions::default())?.model.spec();
        Ok(vine.list("pairs")?[0].family().to_owned())
    };
    copula::register(alias("in_none"))?;
    copula::register(Alias { lists: &[DefaultList::Selection], ..alias("in_selection") })?;
    copula::register(Alias { lists: &[DefaultList::Model], ..alias("in_model") })?;
    assert!(!chosen_for_a_vine()?.starts_with("in_"));
    copula::register(Alias { lists: &[DefaultList::Vine], ..alias("in_vine") })?;
    assert_eq!(chosen_for_a_vine()?, "in_vine");

    let few = ranks(&Amh(0.85), 200)?;
    let selection = select_copula(few.view(), None, Criterion::Aic)?;
    let model = Model::fit(few.view(), &FitOptions::default().margins(["normal"]))?;
    for name in ["in_none", "in_selection", "in_model", "in_vine"] {
        assert_eq!(tried(&selection, name), name == "in_selection");
        assert_eq!(tried(&model.estimation().unwrap().copula, name), name == "in_model");
        assert!(copula::parametric_families().iter().any(|family| family.name() == name));
    }
    assert!(tried(&selection, "in_selection180") && !tried(&selection, "in_selection90"));
    assert!(!copula::families(3).contains(&"in_selection".to_owned()));
    Ok(())
}

/// The family of [`LOPSIDED`], whose spec hides the order of its variables.
struct LopsidedFamily;

impl copula::Family for LopsidedFamily {
    fn name(&self) -> &str {
        "lopsided"
    }

    fn parameters(&self, _: usize) -> Vec<Parameter> {
        Vec::new()
    }

    fn member(&self, _: &[f64], _: usize) -> Result<Arc<dyn Copula>> {
        Ok(Arc::new(LOPSIDED))
    }
}

#[track_caller]
fn assert_refused(result: Result<()>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_copula_family_that_could_not_be_fitted_or_loaded_is_refused() -> Result<()> {
    let with = |parameters: &[Parameter]| Alias { parameters: parameters.into(), ..alias("amiss") };
    let theta = Parameter::new("theta", 0.0, 0.9);
    for (family, words) in [
        (alias("clayton"), "'clayton' is taken"),
        (alias("vine"), "'vine' is taken"),
        (alias(""), "must be made of a to z"),
        (alias("one+two"), "must be made of a to z"),
        (alias("amiss90"), "would be read as a rotation"),
        (with(&[Parameter::new("theta", 0.9, 0.0)]), "cannot be searched"),
        (with(&[Parameter::new("theta", 0.0, f64::INFINITY)]), "cannot be searched"),
        (with(&[theta.logarithmic()]), "cannot be searched"),
        (with(&[theta, theta]), "name 'theta' is taken"),
        (with(&[Parameter::new("family", 0.0, 0.9)]), "name 'family' is taken"),
        (with(&[Parameter::new("alpha", 0.0, 0.9)]), "describes itself as"),
        (Alias { guess: Vec::new(), ..alias("amiss") }, "one value for each of 1 parameters"),
    ] {
        assert_refused(copula::register(family), words);
    }
    assert_refused(copula::register(LopsidedFamily), "with its variables swapped");

    // A refusal leaves the name free.
    copula::register(alias("amiss"))?;
    assert_refused(copula::register(alias("amiss")), "'amiss' is taken");
    Ok(())
}

/// The law on (0, 1) with the cdf x^tail, which has no location or scale. It is its own family.
#[derive(Debug, Clone, Copy)]
struct Power {
    name: &'static str,
    parameter: Parameter,
    listed: bool,
    tail: f64,
}

fn power(name: &'static str) -> Power {
    let parameter = Parameter::new("tail", 0.01, 50.0).logarithmic();
    Power { name, parameter, listed: false, tail: 3.0 }
}

impl Marginal for Power {
    fn spec(&self) -> Spec {
        Spec::new(self.name).with("tail", Param::Number(self.tail))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let at = |x: &f64| match (0.0..=1.0).contains(x) {
            true => self.tail.ln() + (self.tail - 1.0) * x.ln(),
            false => f64::NEG_INFINITY,
        };
        Ok(x.iter().map(at).collect())
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        Ok(x.iter().map(|x| Prob::new(x.clamp(0.0, 1.0).powf(self.tail))).collect())
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        Ok(p.iter().map(|p| p.value().powf(1.0 / self.tail)).collect())
    }
}

impl marginal::Family for Power {
    fn name(&self) -> &str {
        self.name
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![self.parameter]
    }

    fn member(&self, values: &[f64]) -> Result<Arc<dyn Marginal>> {
        Ok(Arc::new(Self { tail: values[0], ..*self }))
    }

    fn in_default_list(&self) -> bool {
        self.listed
    }
}

#[test]
fn an_own_margin_with_a_shape_alone_meets_its_closed_form() -> Result<()> {
    marginal::register(power("power"))?;
    let x = power("power").sample(1_000, 1)?;
    let (fit, tail) = (fit_margin(x.view(), "power")?, -1_000.0 / x.mapv(f64::ln).sum());
    assert_relative_eq!(fit.model.spec().number("tail")?, tail, max_relative = 1e-5);
    let error = fit.stderr()?.number("tail").unwrap();
    assert_relative_eq!(error, tail / 1_000.0_f64.sqrt(), max_relative = 1e-3);
    assert_eq!(fit.n_params, 1);

    assert_eq!(fit_margin(x.mapv(|x| x.powf(1e-3)).view(), "power")?.at_bound, ["tail"]);
    assert_refused(fit_margin((-x).view(), "power").map(drop), "rules out some values");
    Ok(())
}

#[test]
fn a_margin_family_is_in_the_default_list_only_if_it_says_so() -> Result<()> {
    marginal::register(power("unlisted"))?;
    marginal::register(Power { listed: true, ..power("listed") })?;
    let selection = select_margin(power("listed").sample(200, 1)?.view(), None, Criterion::Aic)?;
    assert!(tried(&selection, "listed") && !tried(&selection, "unlisted"));
    assert!(marginal::families().contains(&"unlisted"));
    Ok(())
}

#[test]
fn a_margin_family_that_could_not_be_fitted_or_loaded_is_refused() {
    let with = |parameter: Parameter| Power { parameter, ..power("amiss") };
    for (family, words) in [
        (power("normal"), "'normal' is taken"),
        (power("Power"), "must be made of a to z"),
        (with(Parameter::new("tail", 1.0, 1.0)), "cannot be searched"),
        (with(Parameter::new("shape", 1.0, 2.0)), "describes itself as"),
    ] {
        assert_refused(marginal::register(family), words);
    }
}
