//! The reference cases, and ways to compare.

use std::fmt::Display;
use std::sync::{Arc, LazyLock};

use cotail::Spec;
use cotail::copula::{self, Copula, Family, name_of};
use cotail::marginal::Marginal;
use cotail::model::Saved;
use ndarray::{Array2, ArrayView1};
use serde_json::{Value, json};

/// A distribution with its record in the reference file.
pub struct Case<T> {
    pub subject: T,
    pub record: Value,
}

fn load<T>(text: &str, kind: &str, unpack: fn(Saved) -> Option<T>) -> Vec<Case<T>> {
    let case = |record: Value| {
        let document = json!({"format": "cotail", "version": 1, kind: record[kind]});
        let subject = unpack(Saved::from_json(&document.to_string()).unwrap()).unwrap();
        Case { subject, record }
    };
    serde_json::from_str::<Vec<Value>>(text).unwrap().into_iter().map(case).collect()
}

pub static COPULAS: LazyLock<Vec<Case<Arc<dyn Copula>>>> = LazyLock::new(|| {
    load(include_str!("../reference/copulas.json"), "copula", |saved| match saved {
        Saved::Copula(copula) => Some(copula),
        _ => None,
    })
});

pub static MARGINS: LazyLock<Vec<Case<Arc<dyn Marginal>>>> = LazyLock::new(|| {
    load(include_str!("../reference/margins.json"), "margin", |saved| match saved {
        Saved::Margin(margin) => Some(margin),
        _ => None,
    })
});

pub fn number(value: &Value) -> f64 {
    if value == "-inf" { f64::NEG_INFINITY } else { value.as_f64().unwrap() }
}

pub fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(number).collect()
}

pub fn point(u: &[f64]) -> Array2<f64> {
    Array2::from_shape_vec((1, u.len()), u.to_vec()).unwrap()
}

/// The name by which `fit_copula` knows the copula's family and rotation.
pub fn family_name(copula: &dyn Copula) -> String {
    name_of(&copula.spec())
}

/// The copula's [`Family`], if it has one, and its spec before any rotation.
pub fn parametric(copula: &dyn Copula) -> Option<(&'static dyn Family, Spec)> {
    let spec = copula.spec();
    let base = spec.nested("copula").unwrap_or(&spec);
    let found = copula::parametric_families().into_iter().find(|own| own.name() == base.family());
    Some((found?, base.clone()))
}

/// Collects every failure of a test, so that one run shows the whole kind.
#[derive(Default)]
pub struct Tally {
    subject: String,
    checks: usize,
    failures: Vec<String>,
}

impl Tally {
    pub fn holds(&mut self, what: impl Display, passed: bool) {
        self.checks += 1;
        if !passed {
            self.failures.push(format!("{}: {what}", self.subject));
        }
    }

    pub fn within(&mut self, what: impl Display, found: f64, wanted: f64, tolerance: f64) {
        let passed = found == wanted || (wanted.is_finite() && (found - wanted).abs() <= tolerance);
        self.holds(format_args!("{what} is {found:e}, not {wanted:e} ± {tolerance:.1e}"), passed);
    }

    /// Checks that `values` are uniform, by Kolmogorov and Smirnov's test at the level 3e-6.
    pub fn uniform(&mut self, what: impl Display, values: ArrayView1<f64>) {
        let (mut sorted, n) = (values.to_vec(), values.len() as f64);
        sorted.sort_unstable_by(f64::total_cmp);
        let gap = |(k, u): (usize, &f64)| (u - (k as f64 + 0.5) / n).abs() + 0.5 / n;
        let distance = sorted.iter().enumerate().map(gap).fold(0.0, f64::max);
        let what = format_args!("the distance of {what} from uniform");
        self.within(what, distance, 0.0, 2.6 / n.sqrt());
    }

    /// Checks that `hits` of `n` trials agree with the `chance`, to five standard deviations.
    pub fn share(&mut self, what: impl Display, hits: usize, n: usize, chance: f64) {
        let expected = n as f64 * chance;
        self.within(what, hits as f64, expected, 5.0 * (expected * (1.0 - chance)).sqrt() + 3.0);
    }
}

/// Runs `check` on each case, which `name` describes, and fails with all that it found wrong.
pub fn each<T>(
    cases: &[Case<T>],
    name: impl Fn(&T) -> String,
    check: impl Fn(&T, &Value, &mut Tally) -> cotail::Result<()>,
) {
    let mut tally = Tally::default();
    for case in cases {
        tally.subject = name(&case.subject);
        if let Err(error) = check(&case.subject, &case.record, &mut tally) {
            tally.holds(format_args!("error: {error}"), false);
        }
    }
    let Tally { checks, failures, .. } = tally;
    assert!(checks > 0, "no case reached a check");
    assert!(failures.is_empty(), "{} of {checks} failed:\n{}", failures.len(), failures.join("\n"));
}

pub fn each_copula(check: impl Fn(&dyn Copula, &Value, &mut Tally) -> cotail::Result<()>) {
    let name = |copula: &Arc<dyn Copula>| copula.spec().to_string();
    each(&COPULAS, name, |copula, record, tally| check(&**copula, record, tally));
}
