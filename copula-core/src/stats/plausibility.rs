//! Warnings that values are plainly not returns.
//!
//! No unit is guessed and no value is changed. Each rule must stay silent on sound returns, whether
//! decimals, percent or money. The hard cases are cash, which is positive and smooth like a price,
//! appraised returns, which wander, and crashes, which lie far outside a model's range.

use itertools::Itertools;
use ndarray::{ArrayView1, ArrayView2};

use crate::label::{Label, label_of};
use crate::text::short;

/// A column is judged by its extremes and this many of its first values, so the check costs little.
const SAMPLE: usize = 2000;
/// The highest monthly return of cash, in percent. US bills reached 1.35 in 1981.
const CASH_PERCENT: f64 = 1.5;
/// The same as a decimal.
const CASH_DECIMAL: f64 = CASH_PERCENT / 100.0;
/// Values that swing by more than this are amounts of money.
const MONEY: f64 = 25.0;
/// What Kenneth French's files, CRSP and many others write for a missing value.
const GAP_CODES: [f64; 9] = [-99.99, -99.9, -99.0, -88.0, -77.0, -66.0, -999.0, -999.99, -9999.0];

/// The least and the greatest finite value.
fn extremes(column: ArrayView1<f64>) -> (f64, f64) {
    column.fold((f64::INFINITY, f64::NEG_INFINITY), |(min, max), &x| match x.is_finite() {
        true => (if x < min { x } else { min }, if x > max { x } else { max }),
        false => (min, max),
    })
}

/// What the rules know of a column.
struct Profile {
    count: usize,
    min: f64,
    max: f64,
    mean: f64,
    root_mean_square: f64,
    /// The mean squared change over the variance: 2 for independent values, near 0 for a level.
    von_neumann: f64,
    /// The mean absolute change over the mean absolute value.
    relative_change: f64,
    /// Whether the first value is within a few changes of 0.
    starts_at_zero: bool,
    /// Whether more than a fifth of the values repeat the last, as a quoted rate does.
    sticky: bool,
    /// Whether its size is owed to more than a few outliers.
    mostly_large: bool,
    sorted: bool,
    whole: bool,
}

impl Profile {
    /// None for a column that is constant, or too short to judge.
    fn of(column: ArrayView1<f64>, (min, max): (f64, f64)) -> Option<Self> {
        let mut x = Vec::with_capacity(SAMPLE.min(column.len()));
        x.extend(column.iter().copied().filter(|x| x.is_finite()).take(SAMPLE));
        if x.len() < 8 || x.iter().all_equal() {
            return None;
        }
        let (n, changes) = (x.len() as f64, || x.windows(2).map(|two| two[1] - two[0]));
        let mean = x.iter().sum::<f64>() / n;
        let variance = x.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / n;
        let size = x.iter().map(|x| x.abs()).sum::<f64>() / n;
        let squared_change = changes().map(|d| d * d).sum::<f64>() / (n - 1.0);
        Some(Self {
            count: x.len(),
            min,
            max,
            mean,
            root_mean_square: (variance + mean * mean).sqrt(),
            von_neumann: squared_change / variance,
            relative_change: changes().map(f64::abs).sum::<f64>() / (n - 1.0) / size,
            starts_at_zero: x[0].abs() < 3.0 * squared_change.sqrt(),
            sticky: 5 * changes().filter(|&d| d == 0.0).count() > x.len(),
            mostly_large: size > 0.3 * (variance + mean * mean).sqrt(),
            sorted: changes().all(|d| d >= 0.0) || changes().all(|d| d <= 0.0),
            whole: x.iter().all(|x| x.fract() == 0.0),
        })
    }

    /// Whether it has losses and little memory, as the returns of a risky asset do.
    fn is_risky(&self) -> bool {
        self.min < 0.0 && self.von_neumann > 0.5
    }

    /// Whether it is a skewed sample in order of size. A price or a counter that only rises does
    /// not reach many times its mean.
    fn is_ranked(&self) -> bool {
        self.sorted && self.max > 5.0 * self.mean
    }

    /// Whether it moves by a small share of its size. A yield may dip just below 0.
    fn is_smooth(&self) -> bool {
        !self.is_ranked() && self.min > -0.05 * self.max && self.relative_change < 0.12
    }

    /// Whether it sets out from 0 like a random walk, whose ratio is below 50/n in 99% of samples.
    fn is_walk(&self) -> bool {
        let slow = self.von_neumann < (50.0 / self.count as f64).min(0.15);
        self.count >= 50 && self.starts_at_zero && slow && !self.sorted && !self.sticky
    }
}

/// What the other columns tell of the unit.
struct Context {
    /// The largest root mean square of a risky column, or 0.
    swing: f64,
    /// The highest mean that cash could have in this table.
    cash: f64,
    /// Whether there are several columns, and every one is a walk.
    all_walks: bool,
    /// The median root mean square of the columns that look like decimals, if those are most.
    decimals: Option<f64>,
}

impl Context {
    fn of(profiles: &[&Profile]) -> Self {
        let risky = profiles.iter().filter(|p| p.is_risky());
        let swing = risky.clone().map(|p| p.root_mean_square).fold(0.0, f64::max);
        // Bills in percent are as small as decimals, but their mean is much of their size.
        let small = |p: &&&Profile| p.min > -1.0 && p.root_mean_square < 0.15 && p.count >= 36;
        let small = risky.filter(small).filter(|p| p.mean.abs() < 0.4 * p.root_mean_square);
        let sizes = small.map(|p| p.root_mean_square).collect_vec();
        let decimals = quantile(sizes.clone(), 0.5).filter(|_| 2 * sizes.len() > profiles.len());
        let all_smooth = profiles.len() > 1 && profiles.iter().all(|p| p.is_smooth());
        let cash = match swing > 0.0 || all_smooth {
            true => (5.0 * swing).clamp(CASH_DECIMAL, CASH_PERCENT),
            false => CASH_PERCENT,
        };
        let all_walks = profiles.len() > 3 && profiles.iter().all(|p| p.is_walk());
        Self { swing, cash, all_walks, decimals }
    }
}

const COUNTER: &str = "dates or row numbers (whole numbers in order): make that the index, or \
                       leave it out";
const GROSS: &str = "gross returns, 1 + r (scattered around 1): subtract 1";
const CUMULATIVE: &str =
    "cumulative returns (wandering away from 0): pass each period's own return";
const LEVELS: &str = "prices, rates or other levels (far from 0, and changing slowly): pass their \
                      changes, such as p[1:] / p[:-1] - 1";
const AMOUNTS: &str = "amounts, such as losses or volumes (never negative): a loss must be a \
                       negative value, so change the sign of losses or pass losses=True, and leave \
                       out the rest";
const PROBABILITIES: &str = "probabilities or ranks (spread over 0 to 1): pass the returns \
                             themselves, or use fit_copula";
const PERCENT: &str = "percent among decimals (many times as large as the other columns, with \
                       losses beyond -1): divide by 100";

/// What a column looks like, if that is plainly not returns.
fn cause(p: &Profile, context: &Context) -> Option<&'static str> {
    let (size, long) = (p.max.max(-p.min), p.count >= 20);
    if long && p.sorted && p.whole && p.min >= 0.0 && (p.min > 0.0 || !p.sticky) {
        return Some(if p.is_ranked() { AMOUNTS } else { COUNTER });
    }
    let beside_decimals = context.decimals.is_some_and(|size| p.root_mean_square > 30.0 * size);
    if beside_decimals && p.is_risky() && p.min < -1.0 && p.mostly_large {
        return Some(PERCENT);
    }
    // Interest in money is positive and smooth, but small beside the profits on risky assets.
    if context.swing > MONEY && p.root_mean_square < 5.0 * context.swing {
        return None;
    }
    let near_one = (p.mean - 1.0).abs() < 0.04 && p.relative_change < 0.25;
    if long && p.min > 0.0 && near_one && p.von_neumann > 1.0 {
        return Some(GROSS);
    }
    // Appraised returns wander too, so a short walk counts only with more evidence.
    let too_large = size > 15.0 || (context.swing > 0.0 && size > 20.0 * context.swing);
    if p.is_walk() && size > 0.1 && (p.von_neumann < 0.02 || too_large || context.all_walks) {
        return Some(CUMULATIVE);
    }
    // In percent, house prices have gained a steady 2 to 5 a month for two years on end.
    let may_be_boom = p.count < 36 && p.mean < 6.0 && p.relative_change > 0.02;
    let smoother_than_cash = long && p.mean > 0.55 && p.relative_change < 0.035;
    if p.is_smooth() && ((p.mean > context.cash && !may_be_boom) || smoother_than_cash) {
        return Some(LEVELS);
    }
    let noisy = p.count >= 36 && p.von_neumann > 1.2;
    if p.min >= 0.0 && ((noisy && p.mean > CASH_PERCENT) || (long && p.mean > 20.0)) {
        return Some(AMOUNTS);
    }
    let spread_out = (p.mean - 0.5).abs() < 0.1 && p.relative_change > 0.5;
    (noisy && p.min >= 0.0 && p.max <= 1.0 && spread_out).then_some(PROBABILITIES)
}

/// What the one value of a column that plainly is no return looks like, with the way out.
fn stray_value(column: ArrayView1<f64>, (min, max): (f64, f64)) -> Option<String> {
    // A price that falls to a hundredth, as from pence to pounds, gives -0.99 or -99.
    let collapse = |unit: f64| (0.0085..0.0115).contains(&(1.0 + min / unit));
    if max < 3.0 && !GAP_CODES.contains(&min) && !collapse(1.0) && !collapse(100.0) {
        return None;
    }
    let x = column.iter().copied().filter(|x| x.is_finite()).collect_vec();
    let ordinary = x.iter().filter(|&&x| x != 0.0 && x != min && x != max).take(SAMPLE);
    let usual = quantile(ordinary.map(|x| x.abs()).collect(), 0.85).unwrap_or(0.0);
    if GAP_CODES.contains(&min) && usual > 0.0 && -min > 8.0 * usual {
        return Some(format!("{min}, which looks like a code for a missing value: make it NaN"));
    }
    // A slip in one price is a jump that the period before or after undoes.
    let peak = x.iter().position(|&x| x == max)?;
    let beside = [peak.checked_sub(1), Some(peak + 1)].map(|row| x.get(row?).copied());
    for unit in [1.0, 100.0] {
        let growth = |x: f64| 1.0 + x / unit;
        let undoes = |&&other: &&f64| (growth(max) * growth(other)).ln().abs() < 0.25;
        // Were the values percent, a fall of nearly 1 would be an ordinary one.
        let fits_unit = usual < 0.3 * unit && max > 15.0 * usual;
        let least = if x.len() < 30 { 8.0 } else { 4.0 };
        let undone = beside.iter().flatten().find(undoes);
        if let Some(&other) = undone.filter(|_| fits_unit && growth(max) >= least) {
            return Some(format!(
                "{} next to {}, which looks like a slip in one price, such as a misplaced decimal \
                 point: correct that price",
                short(max),
                short(other)
            ));
        }
        let digits = growth(max).log10();
        let leap = digits > 0.9 && (digits - digits.round()).abs() < 0.06 && max > 50.0 * usual;
        let fall = collapse(unit) && -min > 8.0 * usual && -min > 2.0 * max;
        if fits_unit && leap && x.len() >= 8 || fall && x.len() >= 20 {
            return Some(format!(
                "{}, which looks like a change in the unit of its prices, such as between pounds \
                 and pence, or like a split: adjust the prices",
                short(if leap { max } else { min })
            ));
        }
    }
    None
}

/// Some columns of a table, as they stand in a sentence.
fn listed(columns: &[usize], names: Option<&[Label]>) -> String {
    let names = names.filter(|names| columns.iter().all(|&column| column < names.len()));
    let first = columns.iter().take(5).map(|&column| label_of(names, column).quoted()).join(", ");
    match columns.len() {
        1 => format!("column {first}"),
        2..=5 => format!("columns {first}"),
        count => format!("columns {first} and {} more", count - 5),
    }
}

/// One warning for all the columns of `x` that are plainly not returns, with the likely causes.
///
/// It knows prices and other levels, gross and cumulative returns, dates and row numbers, amounts
/// that are never negative, probabilities, and percent among decimals, from 8 values on. Among
/// returns it knows a slip in a price, a change in the unit of prices, and a code for a missing
/// value. Gaps are skipped.
///
/// ```
/// use cotail::stats::not_returns_warning;
///
/// let prices = ndarray::Array2::from_shape_fn((30, 1), |(t, _)| 100.0 + (t as f64).sin());
/// assert!(not_returns_warning(prices.view(), None).unwrap().contains("prices"));
/// assert_eq!(not_returns_warning((prices / 100.0 - 1.0).view(), None), None);
/// ```
pub fn not_returns_warning(x: ArrayView2<f64>, names: Option<&[Label]>) -> Option<String> {
    let columns = x.columns().into_iter().map(|column| (column, extremes(column))).collect_vec();
    let strays = columns.iter().map(|&(column, ends)| stray_value(column, ends)).collect_vec();
    // A stray value would distort its column's profile, and what that tells of the others.
    let profile = |(&(column, ends), stray): (&_, &Option<String>)| match stray {
        Some(_) => None,
        None => Profile::of(column, ends),
    };
    let profiles = columns.iter().zip(&strays).map(profile).collect_vec();
    let context = Context::of(&profiles.iter().flatten().collect_vec());
    let causes = profiles.iter().map(|p| cause(p.as_ref()?, &context)).collect_vec();
    let parts = causes.iter().flatten().unique().map(|&found| {
        let columns = causes.iter().positions(|&own| own == Some(found)).collect_vec();
        let verb = if columns.len() == 1 { "looks" } else { "look" };
        format!("{} {verb} like {found}", listed(&columns, names))
    });
    let holders = strays.iter().positions(Option::is_some).collect_vec();
    let stray = strays.iter().flatten().next().map(|first| {
        let (own, others) = holders.split_at(1);
        let also = (!others.is_empty()).then(|| format!(", and check {}", listed(others, names)));
        format!("{} holds {first}{}", listed(own, names), also.unwrap_or_default())
    });
    let text = parts.chain(stray).join("; ");
    (!text.is_empty()).then(|| format!("these may not be returns: {text}"))
}

/// The size of each asset's usual return under a model.
struct Scales {
    /// For a normal law of mean 0 it is the standard deviation.
    each: Vec<f64>,
    /// Whether returns of ±1 would be extreme for most assets.
    decimal: bool,
}

impl Scales {
    fn of(ranges: &[[f64; 2]]) -> Option<Self> {
        let each = ranges.iter().map(|[low, high]| low.abs().max(high.abs()) / 1.645).collect_vec();
        let typical = quantile(each.clone(), 0.5)?;
        // The scale of cash or of a pegged currency says little about what it can do next.
        let each = each.iter().map(|scale| scale.max(typical / 5.0)).collect();
        (typical > 0.0).then_some(Self { each, decimal: typical < 0.2 })
    }

    /// Whether no crash or rally explains a return of `x` in this column.
    fn rule_out(&self, column: usize, x: f64) -> bool {
        let Some(scale) = self.each.get(column).filter(|_| x.is_finite()) else { return false };
        match self.decimal {
            true => !(-1.0..=2.0).contains(&x) && x.abs() > 10.0 * scale,
            false => x.abs() > 200.0 * scale,
        }
    }
}

fn quantile(mut x: Vec<f64>, p: f64) -> Option<f64> {
    let place = (p * x.len() as f64) as usize;
    (place < x.len()).then(|| *x.select_nth_unstable_by(place, f64::total_cmp).1)
}

/// The warning for `columns` that are far too large, with an `example` from the first.
fn too_large(columns: &[usize], example: f64, range: [f64; 2], names: Option<&[Label]>) -> String {
    format!(
        "the values of {} are far too large for this model, such as {} where 90% of its returns lie \
         from {} to {}: they may be percent for decimals (-10% is -0.1), or prices; pass returns in \
         the model's unit",
        listed(columns, names),
        short(example),
        short(range[0]),
        short(range[1]),
    )
}

/// The warning that returns which a stress is `given`, by column, are not in a model's unit.
///
/// `ranges` holds the 5% and the 95% quantile of each asset's return under the model. A crash of
/// any size down to −100% passes.
///
/// ```
/// use cotail::stats::given_returns_warning;
///
/// assert!(given_returns_warning(&[(0, -10.0)], &[[-0.02, 0.02]], None).is_some());
/// assert!(given_returns_warning(&[(0, -0.9)], &[[-0.02, 0.02]], None).is_none());
/// assert!(given_returns_warning(&[(0, -10.0)], &[[-2.0, 2.0]], None).is_none());
/// ```
pub fn given_returns_warning(
    given: &[(usize, f64)],
    ranges: &[[f64; 2]],
    names: Option<&[Label]>,
) -> Option<String> {
    let scales = Scales::of(ranges)?;
    // A stress of 1 or 2 on decimals is more likely percent, or 1 + r, than a doubling.
    let doubles = |column: usize, x: f64| {
        scales.decimal && x >= 1.0 && scales.each.get(column).is_some_and(|scale| x > 20.0 * scale)
    };
    let wrong =
        given.iter().filter(|&&(j, x)| scales.rule_out(j, x) || doubles(j, x)).collect_vec();
    let &&(first, example) = wrong.first()?;
    let columns = wrong.iter().map(|(column, _)| *column).unique().collect_vec();
    Some(too_large(&columns, example, ranges[first], names))
}

/// The warning that the rows `x` are not new returns in a model's unit.
///
/// It is that of [`not_returns_warning`], or else says that the rows are far too large or too small
/// for `ranges`, which are as in [`given_returns_warning`].
pub fn new_returns_warning(
    x: ArrayView2<f64>,
    ranges: &[[f64; 2]],
    names: Option<&[Label]>,
) -> Option<String> {
    let scales = Scales::of(ranges).filter(|_| x.ncols() == ranges.len())?;
    if let Some(warning) = not_returns_warning(x, names) {
        return Some(warning);
    }
    // A stale price says nothing about the unit.
    let moves = |column: usize| {
        x.column(column).into_iter().copied().filter(|x| x.is_finite() && *x != 0.0).take(SAMPLE)
    };
    let sizes = |column: usize| {
        let scale = scales.each[column];
        moves(column).map(move |x| x.abs() / scale)
    };
    let all = (0..x.ncols()).flat_map(sizes).collect_vec();
    // Percent for decimals puts the median size near 67. A crash can reach 30, but does not last.
    let lasting =
        |j: usize| sizes(j).count() >= 5 && quantile(sizes(j).collect(), 0.4) > Some(20.0);
    let several = all.len() >= 3 || (all.len() == 2 && all.iter().all(|&size| size > 15.0));
    // One row with the same move everywhere is a crash that was made up, as a stress is.
    let made_up = x.nrows() == 1 && x.iter().map(|x| x.abs()).all_equal();
    let at_once = several && !made_up && quantile(all.clone(), 0.5) > Some(35.0);
    let wrong = |&j: &usize| at_once || lasting(j) || moves(j).any(|x| scales.rule_out(j, x));
    let columns = (0..x.ncols()).filter(wrong).filter(|&j| moves(j).next().is_some()).collect_vec();
    if let Some(&first) = columns.first() {
        let example = moves(first).max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        return Some(too_large(&columns, example, ranges[first], names));
    }
    // The return of cash can fall to a hundredth of what it was.
    let risky = ranges.iter().any(|[low, _]| *low < 0.0);
    let tiny = !scales.decimal && risky && all.len() >= 6 && quantile(all, 0.9)? < 0.04;
    tiny.then(|| {
        format!(
            "the values of {} are far too small for this model: they may be decimals where it was \
             fitted to percent; pass returns in the model's unit",
            listed(&(0..x.ncols()).collect_vec(), names)
        )
    })
}
