//! The returns that a model is fitted to: which rows count, and which columns are twins or cash.

use itertools::Itertools;
use ndarray::{ArrayView2, Axis};

use crate::copula::base::embedded::Link;
use crate::fit::{Sample, row_weights};
use crate::label::label_of;
use crate::model::FitOptions;
use crate::numeric::simd::{dot, map, update};
use crate::numeric::{block, checkpoint};
use crate::stats::Missing;
use crate::stats::moments::{extremes, mean_and_sd, present};
use crate::{Error, Label, Result, check, limits};

/// The fewest values of an asset.
pub(crate) const MIN_ROWS: usize = 10;
/// Fewer rows than this may fall in the same order by chance.
const SURE_ORDER: usize = 30;
/// Two assets with fewer periods in common say nothing of each other.
const LEAST_OVERLAP: u32 = 5;

/// What a column is to the copula.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// A variable of its own.
    Distinct,
    Constant,
    /// It rises with the earlier column `of`, or falls if it is `mirrored`.
    Twin {
        of: usize,
        mirrored: bool,
    },
}

pub(super) struct Table {
    /// NaN marks a gap. A twin's gaps are filled from its fellows, where they have a value.
    pub columns: Vec<Vec<f64>>,
    pub roles: Vec<Role>,
    /// The place of each row in the table that was given.
    pub rows: Vec<usize>,
    pub n_dropped: usize,
    /// The columns that have a mirror.
    mirrored: Vec<usize>,
}

/// Refuses a return below the `floor`.
pub(crate) fn check_floor(returns: ArrayView2<f64>, floor: Option<f64>) -> Result<()> {
    let Some(floor) = floor else { return Ok(()) };
    let error = |x: f64| {
        let problem = format!("{x:?} is below the floor of {floor:?}; give both in one unit");
        Error::input("returns", problem)
    };
    check::cells(returns, |x| x.is_nan() || x >= floor, error)
}

/// The intercept and the slope of `y` on `x` where both have values, and the share of the variance
/// of `y` that is left.
pub(super) fn line(x: &[f64], y: &[f64]) -> [f64; 3] {
    let (x, y): (Vec<f64>, Vec<f64>) = x.iter().zip(y).filter(|(x, y)| !(*x + *y).is_nan()).unzip();
    let ((x0, dx), (y0, dy)) = (mean_and_sd(&x), mean_and_sd(&y));
    let (x, y): (Vec<f64>, Vec<f64>) =
        (map!(x in x => (x - x0) / dx), map!(y in y => (y - y0) / dy));
    let rho = dot(&x, &y) / x.len() as f64;
    let misses: Vec<f64> = map!(x in x, y in y => y - rho * x);
    let slope = if x.iter().zip(&y).all(|(x, y)| x.abs() == y.abs()) { rho.signum() } else { rho }
        * dy
        / dx;
    [y0 - slope * x0, slope, dot(&misses, &misses) / x.len() as f64]
}

/// Whether `y` is a mirror of `x`, if it is a twin of it at all. Neither has values before `from`.
fn twin(x: &[f64], y: &[f64], from: usize) -> Option<bool> {
    let pairs = || x[from..].iter().zip(&y[from..]).filter(|(x, y)| !(*x + *y).is_nan());
    let moves = pairs().tuple_windows().map(|((a, b), (c, d))| (c - a) * (d - b));
    let mirrored =
        moves.filter(|&both| both != 0.0).map(|both| both < 0.0).all_equal_value().ok()?;
    let count = pairs().count();
    if count >= MIN_ROWS && line(x, y)[2] < 1e-12 {
        return Some(mirrored);
    }
    let same_gaps = x.iter().zip(y).all(|(x, y)| x.is_nan() == y.is_nan());
    let rising = pairs()
        .map(|(&x, &y)| (x, if mirrored { -y } else { y }))
        .sorted_by(|a, b| a.0.total_cmp(&b.0));
    let mut steps = rising.tuple_windows();
    let in_step = steps.all(|(a, b)| a.0.partial_cmp(&b.0) == a.1.partial_cmp(&b.1));
    (same_gaps && count >= SURE_ORDER && in_step).then_some(mirrored)
}

/// Whether `x` rises, and whether it falls, at each of up to 128 steps that are evenly spread.
fn steps_of(x: &[f64]) -> [u128; 2] {
    let steps = x.windows(2).step_by(x.len().div_ceil(128));
    steps.fold([0; 2], |[up, down], x| {
        [up << 1 | u128::from(x[1] > x[0]), down << 1 | u128::from(x[1] < x[0])]
    })
}

fn roles_of(columns: &[Vec<f64>]) -> Result<Vec<Role>> {
    let starts = columns.iter().map(|x| x.iter().take_while(|x| x.is_nan()).count()).collect_vec();
    let (mut roles, steps) = (Vec::new(), columns.iter().map(|x| steps_of(x)).collect_vec());
    for (j, y) in columns.iter().enumerate() {
        checkpoint()?;
        let may_be_twin = |&of: &usize| {
            let ([a, b], [c, d]) = (steps[of], steps[j]);
            (a & c) | (b & d) == 0 || (a & d) | (b & c) == 0
        };
        let as_twin = |of: usize| {
            twin(&columns[of], y, starts[of].max(starts[j]))
                .map(|mirrored| Role::Twin { of, mirrored })
        };
        let role = match y.iter().filter(|y| !y.is_nan()).all_equal() {
            true => Some(Role::Constant),
            false => roles
                .iter()
                .positions(|&role| role == Role::Distinct)
                .filter(may_be_twin)
                .find_map(as_twin),
        };
        roles.push(role.unwrap_or(Role::Distinct));
    }
    Ok(roles)
}

impl Table {
    pub(super) fn new(returns: ArrayView2<f64>, options: &FitOptions) -> Result<Self> {
        options.missing.check("returns", returns)?;
        if returns.ncols() == 0 {
            return Err(Error::input("returns", "the table has no columns"));
        }
        limits::check_factor_dim(returns.ncols(), 1)?;
        options.floor.map(|floor| check::finite_number("floor", floor)).transpose()?;
        check_floor(returns, options.floor)?;
        let counts = |&row: &usize| match options.missing {
            Missing::Drop => returns.row(row).iter().all(|x| !x.is_nan()),
            _ => true,
        };
        if let Some(censored) = options.censored.as_ref().filter(|own| own.dim() != returns.dim()) {
            let problem = format!(
                "must have the table's shape, {:?}, got {:?}",
                returns.dim(),
                censored.dim()
            );
            return Err(Error::input("censored", problem));
        }
        let weighty = match &options.row_weights {
            Some(weights) => row_weights::counted(weights, "returns", returns.nrows())?,
            None => (0..returns.nrows()).collect(),
        };
        let rows = weighty.iter().copied().filter(counts).collect_vec();
        let n_dropped = weighty.len() - rows.len();
        let purpose = if n_dropped > 0 {
            "after dropping those with missing values, a model"
        } else if rows.len() < returns.nrows() {
            "without those whose row_weights are 0, a model"
        } else {
            "a model"
        };
        check::rows("returns", rows.len(), MIN_ROWS, purpose)?;
        let columns = match returns.nrows() - rows.len() {
            0 => block::read(returns),
            _ => block::read(returns.select(Axis(0), &rows).view()),
        };
        for (j, x) in columns.iter().enumerate() {
            let count = x.iter().filter(|x| !x.is_nan()).count();
            if count < MIN_ROWS {
                let problem =
                    format!("has {count} values, and an asset needs {MIN_ROWS}; leave it out");
                return Err(Error::input("returns", problem).in_column(j));
            }
        }
        let roles = roles_of(&columns)?;
        let original = |role: &Role| {
            if let Role::Twin { of, mirrored: true } = role { Some(*of) } else { None }
        };
        let mirrored = roles.iter().filter_map(original).collect();
        let mut table = Self { roles, columns, rows, n_dropped, mirrored };
        if table.distinct().is_empty() {
            let first = present(&table.columns[0]);
            check::varies("returns", first.as_slice().into())
                .map_err(|error| error.in_column(0))?;
        }
        table.share_among_twins();
        Ok(table)
    }

    /// The weight of each of its rows, if they have any.
    pub(super) fn weights(&self, options: &FitOptions) -> Option<Vec<f64>> {
        options.row_weights.as_ref().map(|all| self.rows.iter().map(|&row| all[row]).collect())
    }

    /// The values `x` of `column`, gaps and all, with what the `options` say of them.
    pub(super) fn sample(&self, x: &[f64], column: usize, options: &FitOptions) -> Sample {
        let of_rows =
            |all: &ndarray::Array2<bool>| self.rows.iter().map(|&row| all[[row, column]]).collect();
        Sample::new(x.to_vec(), self.weights(options), options.censored.as_deref().map(of_rows))
    }

    fn share_among_twins(&mut self) {
        let twin = |(j, role): (usize, &Role)| {
            if let Role::Twin { of, .. } = role { Some([j, *of]) } else { None }
        };
        let twins = self.roles.iter().enumerate().filter_map(twin).collect_vec();
        for [from, to] in twins.iter().copied().chain(twins.iter().map(|&[j, of]| [of, j])) {
            let source = self.columns[from].clone();
            let [intercept, slope, _] = line(&source, &self.columns[to]);
            update!(y in self.columns[to], x in source => if y.is_nan() { intercept + slope * x } else { y });
        }
    }

    /// The columns that are variables of the copula.
    pub(super) fn distinct(&self) -> Vec<usize> {
        self.roles.iter().positions(|&role| role == Role::Distinct).collect()
    }

    /// Whether `column` is a mirror, or has one.
    pub(super) fn is_mirrored(&self, column: usize) -> bool {
        let original = if let Role::Twin { of, .. } = self.roles[column] { of } else { column };
        self.mirrored.contains(&original)
    }

    /// How each column follows from the copula of the [distinct](Self::distinct) ones.
    pub(super) fn links(&self) -> Vec<Link> {
        let distinct = self.distinct();
        let (place, mut others) =
            (|j: usize| distinct.partition_point(|&own| own < j), distinct.len() - 1);
        let link = |(j, role): (usize, &Role)| match *role {
            Role::Distinct => Link { source: place(j), mirrored: false },
            Role::Twin { of, mirrored } => Link { source: place(of), mirrored },
            Role::Constant => {
                others += 1;
                Link { source: others, mirrored: false }
            }
        };
        self.roles.iter().enumerate().map(link).collect()
    }

    /// The least return.
    pub(super) fn lowest(&self) -> f64 {
        self.columns.iter().map(|x| extremes(x)[0]).fold(f64::INFINITY, f64::min)
    }

    /// A warning of assets that have too few periods in common. It is an error if no other assets
    /// link them.
    pub(super) fn check_overlap(&self, names: Option<&[Label]>) -> Result<Option<String>> {
        let distinct = self.distinct();
        let word = |x: &[f64]| x.iter().fold(0_u64, |word, x| word << 1 | u64::from(!x.is_nan()));
        let seen = distinct
            .iter()
            .map(|&j| self.columns[j].chunks(64).map(word).collect_vec())
            .collect_vec();
        let common = |i: usize, j: usize| -> u32 {
            seen[i].iter().zip(&seen[j]).map(|(a, b)| (a & b).count_ones()).sum()
        };
        // Two assets whose values outnumber the rows by enough must overlap.
        let counts = (0..seen.len()).map(|j| common(j, j)).collect_vec();
        let enough = self.rows.len() as u32 + LEAST_OVERLAP;
        let mut apart = (0..seen.len())
            .flat_map(|i| (i + 1..seen.len()).map(move |j| [i, j]))
            .filter(|&[i, j]| counts[i] + counts[j] < enough && common(i, j) < LEAST_OVERLAP);
        let Some([i, j]) = apart.next() else { return Ok(None) };
        let (mut linked, mut left) = (vec![0], (1..seen.len()).collect_vec());
        while let Some(k) = linked.pop() {
            linked.extend(left.extract_if(.., |other| common(k, *other) >= LEAST_OVERLAP));
        }
        let overlap = |i, j| match common(i, j) {
            0 => "never overlap".to_owned(),
            rows => format!("overlap in only {rows} of the rows"),
        };
        if let Some(&cut) = left.first() {
            let problem = format!(
                "these {}, and no other asset links them, so nothing is known of how they move \
                 together; add an asset that overlaps both, or fit them apart",
                overlap(0, cut)
            );
            return Err(Error::input("returns", problem)
                .in_column(distinct[0])
                .in_column(distinct[cut]));
        }
        let [first, second] = [i, j].map(|k| label_of(names, distinct[k]).quoted());
        let more = match apart.count() {
            0 => String::new(),
            more => format!("; so it is with {more} more pairs"),
        };
        Ok(Some(format!(
            "{first} and {second} {}, so they are taken to move together only as far as the other \
             assets explain{more}",
            overlap(i, j)
        )))
    }
}
