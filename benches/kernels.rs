//! The pair kernels from Rust, on one thread: `cargo bench`. `compare.py` has the peers.

use std::hint::black_box;
use std::sync::Arc;

use cotail::copula::{self, Copula, Gaussian, StudentT};
use criterion::{Criterion, Throughput};

const ROWS: usize = 100_000;

fn main() -> cotail::Result<()> {
    cotail::set_threads(1)?;
    let mut criterion = Criterion::default().configure_from_args();
    let mut pairs: Vec<Arc<dyn Copula>> =
        vec![Arc::new(Gaussian::pair(0.7)?), Arc::new(StudentT::pair(0.7, 4.0)?)];
    for family in ["clayton", "gumbel", "frank"] {
        pairs.push(copula::from_tau(family, 0.5, 2)?);
    }
    for pair in pairs {
        let u = pair.sample(ROWS, 1)?;
        let mut group = criterion.benchmark_group(pair.spec().family());
        group.throughput(Throughput::Elements(ROWS as u64));
        group.bench_function("logpdf", |b| b.iter(|| pair.logpdf(black_box(u.view()))));
        group.bench_function("cond_cdf", |b| b.iter(|| pair.cond_cdf(black_box(u.view()), 0)));
        group.bench_function("cond_ppf", |b| b.iter(|| pair.cond_ppf(black_box(u.view()), 0)));
        group.bench_function("sample", |b| b.iter(|| pair.sample(ROWS, black_box(1))));
    }
    criterion.final_summary();
    Ok(())
}
