//! What a short series would have done in the periods that it missed, given the longer ones.
//!
//! Each series is regressed on the longer ones, or in a wide table on its factors, and the regression
//! is carried over the gaps with the series' own residuals. Those grow in periods that were wild for the longer series, as far as
//! they did in the periods that it saw.

use itertools::Itertools;

use crate::Result;
use crate::numeric::math::ln;
use crate::numeric::simd::{dot, map, mean, update};
use crate::numeric::{Stream, checkpoint, parallel};
use crate::stats::factors::{Analysis, OPEN_ROUNDS, Regression, needs_factors};
use crate::stats::incomplete::{Gaps, Scatter, Target};
use crate::stats::moments::{mean_and_sd, present, sorted};

/// About so many rows are drawn in all, so that the draws add little noise.
const DRAWN_ROWS: usize = 20_000;
/// A period's wildness is shrunk toward 1 as if so many more series had been ordinary in it.
const ORDINARY: f64 = 4.0;

/// The spread of the `residuals` in each period: the root of a + b·`wildness`, by quasi-likelihood.
fn spreads(residuals: &[f64], wildness: &[f64]) -> Vec<f64> {
    let pairs = residuals.iter().zip(wildness).filter(|(e, _)| !e.is_nan());
    let (squares, own): (Vec<f64>, Vec<f64>) = pairs.map(|(e, &v)| (e * e, v)).unzip();
    let usual = mean(&own);
    let variances = |b: f64, v: &[f64]| -> Vec<f64> { map!(v in v => 1.0 - b + b * v / usual) };
    let cost = |b: f64| {
        let h = variances(b, &own);
        mean(&map!(h in h => ln(h))) + ln(mean(&map!(x in squares, h in h => x / h)))
    };
    let costs = (0..=10).map(|k| 0.1 * f64::from(k)).map(|b| (cost(b), b));
    let b = costs.min_by(|x, y| x.0.total_cmp(&y.0)).map_or(0.0, |(_, b)| b);
    map!(h in variances(b, wildness) => h.sqrt())
}

type Table = Vec<Vec<f64>>;

/// How the columns of a table follow one another.
enum Links {
    Dense(Gaps, Scatter),
    /// The regression of each column on the factors.
    Factors(Vec<Regression>),
}

impl Links {
    fn of(table: &[Vec<f64>], normal: bool) -> Result<Self> {
        let (len, dim) = (table[0].len(), table.len());
        if !needs_factors(dim, len) {
            let (gaps, target) =
                (Gaps::of(table), Target { df: f64::INFINITY, centred: false, shrunk: !normal });
            let tolerance = (1e-10 * (len * dim.pow(2)) as f64).clamp(1e-10, 1e-3);
            let scatter = gaps.fit(table, target, None, tolerance)?.0;
            return Ok(Self::Dense(gaps, scatter));
        }
        let seen = table.iter().map(|x| map!(x in x => !x.is_nan())).collect_vec();
        let mut z =
            table.iter().map(|x| map!(x in x => if x.is_nan() { 0.0 } else { x })).collect_vec();
        let (mut analysis, mut shifts) = (Analysis::new([len, dim], &seen, None), vec![0.0; dim]);
        for _ in 0..OPEN_ROUNDS / 2 {
            analysis.fill(&mut z, true)?;
            for (z, shift) in z.iter_mut().zip(&mut shifts) {
                let centre = mean(z);
                update!(z in z => z - centre);
                *shift += centre;
            }
            analysis.step(&z)?;
        }
        let drawn = analysis.drawn(&z, true)?;
        let regression = |(j, (z, shift)): (usize, (Vec<f64>, f64))| {
            let own = drawn.regress(j, &z)?;
            Ok(Regression { fitted: map!(x in own.fitted => x + shift), ..own })
        };
        parallel::map(z.into_iter().zip(shifts).enumerate(), regression).map(Self::Factors)
    }

    /// What the regressions leave of `table`, over its standard deviation.
    fn residuals(&self, table: &[Vec<f64>]) -> Result<Table> {
        let left = |(own, x): (&Regression, &Vec<f64>)| map!(x in x, mean in own.fitted => (x - mean) / own.sd);
        match self {
            Self::Dense(gaps, scatter) => gaps.residuals(table, scatter),
            Self::Factors(each) => Ok(each.iter().zip(table).map(left).collect()),
        }
    }

    /// Values for the gaps of `table`, under these `shocks` in place of its residuals.
    fn draw(&self, table: &[Vec<f64>], shocks: Table) -> Result<Table> {
        let drawn = |(own, e): (&Regression, Vec<f64>)| map!(e in e, mean in own.fitted => mean + own.sd * e);
        match self {
            Self::Dense(gaps, scatter) => gaps.draw(table, scatter, &shocks),
            Self::Factors(each) => Ok(each.iter().zip(shocks).map(drawn).collect()),
        }
    }
}

/// For each column of `table`, a value for each of its gaps, in rising order. They stand for the
/// gaps as a whole, and not each for one period.
///
/// With `normal`, the completed columns have the means and variances of the normal law's
/// maximum-likelihood estimate, unless the table is too wide to have one.
pub(crate) fn backfill(table: &[Vec<f64>], normal: bool) -> Result<Vec<Vec<f64>>> {
    let units = table.iter().map(|x| mean_and_sd(&present(x))).collect_vec();
    let scaled =
        |(x, &(centre, sd)): (&Vec<f64>, _)| -> Vec<f64> { map!(x in x => (x - centre) / sd) };
    let table = table.iter().zip(&units).map(scaled).collect_vec();
    let (links, len) = (Links::of(&table, normal)?, table[0].len());
    let residuals = links.residuals(&table)?;
    let missed =
        residuals.iter().map(|e| e.iter().positions(|e| e.is_nan()).collect_vec()).collect_vec();

    // For each column: its residuals at a spread of 1, and its spread in each period.
    let mut sources = vec![Default::default(); table.len()];
    let (mut squares, mut counts) = (vec![ORDINARY; len], vec![ORDINARY; len]);
    let order = (0..table.len()).sorted_by_key(|&j| missed[j].len()).collect_vec();
    for alike in order.chunk_by(|&i, &j| missed[i].len() == missed[j].len()) {
        let wildness: Vec<f64> =
            map!(x in squares, n in counts => if normal { 1.0 } else { x / n });
        for (&j, e) in alike.iter().map(|j| (j, &residuals[*j])) {
            update!(total in squares, e in e => total + if e.is_nan() { 0.0 } else { e * e });
            update!(total in counts, e in e => total + f64::from(!e.is_nan()));
            if !missed[j].is_empty() {
                let spread = spreads(e, &wildness);
                let pool = present(&map!(e in e, spread in spread => e / spread));
                let (centre, sd) = mean_and_sd(&pool);
                let pool: Vec<f64> =
                    map!(e in pool => if sd > 0.0 { (e - centre) / sd } else { 0.0 });
                sources[j] = (pool, spread);
            }
        }
    }

    let copies = (DRAWN_ROWS / len).clamp(3, 100);
    let (mut pooled, mut stream) = (vec![Vec::new(); table.len()], Stream::new(0, 14));
    for _ in 0..copies {
        checkpoint()?;
        let shocks = |(pool, spread): &(Vec<f64>, Vec<f64>)| {
            let pick = |w: f64| pool[((w * pool.len() as f64) as usize).min(pool.len() - 1)];
            stream
                .uniforms(spread.len())
                .iter()
                .zip(spread)
                .map(|(w, s)| s * pick(w.value()))
                .collect()
        };
        let drawn = links.draw(&table, sources.iter().map(shocks).collect())?;
        for ((pooled, drawn), missed) in pooled.iter_mut().zip(drawn).zip(&missed) {
            pooled.extend(missed.iter().map(|&row| drawn[row]));
        }
    }

    let moments = match &links {
        Links::Dense(gaps, scatter) if normal => Some(gaps.moments(scatter)?),
        _ => None,
    };
    let column = |(j, pooled): (usize, Vec<f64>)| {
        let mut x = sorted(pooled).chunks(copies).map(mean).collect_vec();
        if let Some((means, matrix)) = moments.as_ref().filter(|_| x.len() > 1) {
            let seen = present(&table[j]).iter().map(|x| x - means[j]).collect_vec();
            let (missing, (centre, sd)) = (x.len() as f64, mean_and_sd(&x));
            let shift = -mean(&seen) * seen.len() as f64 / missing;
            let variance =
                (len as f64 * matrix[[j, j]] - dot(&seen, &seen)) / missing - shift * shift;
            let (stretch, middle) = (variance.max(0.0).sqrt() / sd.max(1e-300), means[j] + shift);
            update!(x in x => middle + stretch * (x - centre));
        }
        let (centre, sd) = units[j];
        map!(x in x => centre + sd * x)
    };
    Ok(pooled.into_iter().enumerate().map(column).collect())
}
