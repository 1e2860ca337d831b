//! The main job with the crate alone: read returns, fit a model, and compare its VaR and ES with
//! the historical and Gaussian figures.
//!
//! `cargo run --release --example main_job -- returns.csv` takes a CSV file with a header, dates
//! in its first column and decimal returns in the others. With no file it uses simulated funds.
//! A copy in a crate of your own needs `cargo add csv` too.

use std::error::Error;

use cotail::model::{FitOptions, Model, RiskOptions, simulated_funds};
use cotail::ndarray::{Array1, Array2};
use cotail::risk::{self, Method};

const LEVEL: f64 = 0.99;

fn read(path: &str) -> Result<(Array2<f64>, Vec<String>), Box<dyn Error>> {
    let mut file = csv::Reader::from_path(path).map_err(|error| format!("{path}: {error}"))?;
    let names: Vec<String> = file.headers()?.iter().skip(1).map(str::to_owned).collect();
    let mut returns = Array2::zeros((0, names.len()));
    for (line, record) in (2..).zip(file.records()) {
        let number =
            |cell: &str| cell.parse().map_err(|_| format!("line {line}: {cell:?} is not a number"));
        let row: Array1<f64> = record?.iter().skip(1).map(number).collect::<Result<_, _>>()?;
        returns.push_row(row.view())?;
    }
    Ok((returns, names))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (returns, names) = match std::env::args().nth(1) {
        Some(path) => read(&path)?,
        None => simulated_funds().map(|funds| (funds.returns, funds.names))?,
    };
    let model = Model::fit(returns.view(), &FitOptions::default().names(names))?;
    let simulated = model.risk(LEVEL, &RiskOptions::new(0).n(1_000_000))?;
    println!("{model}\n\nLoss at level {LEVEL}, with equal weights");
    println!("  {:<12}{:>8}{:>8}", "method", "VaR", "ES");

    let show = |name: &str, var: f64, es: f64| {
        println!("  {name:<12}{:>7.2}%{:>7.2}%", 100.0 * var, 100.0 * es);
    };
    show("model", simulated.var, simulated.es);
    let history = returns.dot(&Array1::from(simulated.weights));
    for (name, method) in [("historical", Method::Historical), ("gaussian", Method::Gaussian)] {
        show(
            name,
            risk::var(history.view(), LEVEL, method)?,
            risk::es(history.view(), LEVEL, method)?,
        );
    }
    simulated.warnings.iter().for_each(|warning| println!("Warning: {warning}"));
    Ok(())
}
