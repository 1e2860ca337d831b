//! The dates of rows, and how far apart they are.

use std::fmt;
use std::str::FromStr;

use chrono::{DateTime, Datelike, NaiveDateTime, NaiveTime};
use itertools::Itertools;

use crate::{Error, Result};

/// A day, or a moment in one, on the clock of the market and with no time zone.
///
/// ```
/// let date: cotail::series::Date = "2008-10-31".parse()?;
/// assert_eq!(date.timestamp_micros(), 1_225_411_200_000_000);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(NaiveDateTime);

impl Date {
    /// The moment so many microseconds after the start of 1970.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the time is outside the calendar's range, about 262,000 years either
    /// side of year 0.
    pub fn from_timestamp_micros(micros: i64) -> Result<Self> {
        let moment = DateTime::from_timestamp_micros(micros);
        let problem = || format!("{micros} microseconds from 1970 is beyond the calendar");
        moment.map(|at| Self(at.naive_utc())).ok_or_else(|| Error::input("dates", problem()))
    }

    /// The microseconds since the start of 1970.
    pub fn timestamp_micros(self) -> i64 {
        self.0.and_utc().timestamp_micros()
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.time() == NaiveTime::MIN { self.0.date().fmt(f) } else { self.0.fmt(f) }
    }
}

impl FromStr for Date {
    type Err = Error;

    /// Reads `2008-10-31` or `2008-10-31 16:30:00`.
    fn from_str(text: &str) -> Result<Self> {
        let (day, time) = text.split_once([' ', 'T']).unwrap_or((text, "00:00:00"));
        let problem = || format!("'{text}' is not a date such as 2008-10-31");
        format!("{day}T{time}").parse().map(Self).map_err(|_| Error::input("dates", problem()))
    }
}

/// How long the period of a row is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frequency {
    /// `"intraday"`: less than a day.
    Intraday,
    /// `"daily"`, with or without weekends.
    Daily,
    /// `"weekly"`.
    Weekly,
    /// `"monthly"`.
    Monthly,
    /// `"quarterly"`.
    Quarterly,
    /// `"yearly"`.
    Yearly,
}

impl Frequency {
    /// By the median step between the distinct `dates`, in any order, if that is a usual one.
    pub(crate) fn of(dates: &[Date]) -> Option<Self> {
        let steps = dates.iter().sorted().dedup().tuple_windows();
        let hours = steps.map(|(a, b)| (b.0 - a.0).num_hours()).sorted().collect_vec();
        match (*hours.get(hours.len().checked_sub(1)? / 2)? + 6) / 24 {
            0 => Some(Self::Intraday),
            1..=4 => Some(Self::Daily),
            6..=8 => Some(Self::Weekly),
            27..=34 => Some(Self::Monthly),
            87..=95 => Some(Self::Quarterly),
            360..=371 => Some(Self::Yearly),
            _ => None,
        }
    }

    /// The number of the period that holds `date`.
    fn period(self, date: Date) -> i64 {
        let day = i64::from(date.0.num_days_from_ce());
        let month = 12 * i64::from(date.0.year()) + i64::from(date.0.month0());
        match self {
            Self::Intraday => date.timestamp_micros(),
            Self::Daily => day,
            Self::Weekly => (day - 1).div_euclid(7),
            Self::Monthly => month,
            Self::Quarterly => month.div_euclid(3),
            Self::Yearly => month.div_euclid(12),
        }
    }
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Intraday => "intraday",
            Self::Daily => "daily",
            Self::Weekly => "weekly",
            Self::Monthly => "monthly",
            Self::Quarterly => "quarterly",
            Self::Yearly => "yearly",
        })
    }
}

impl FromStr for Frequency {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        use Frequency::{Daily, Intraday, Monthly, Quarterly, Weekly, Yearly};
        Error::choose("frequency", name, [Intraday, Daily, Weekly, Monthly, Quarterly, Yearly])
    }
}

/// Refuses `dates` that run backward anywhere.
pub(crate) fn check_order(argument: &str, dates: &[Date]) -> Result<()> {
    let Some(row) = dates.windows(2).position(|pair| pair[1] < pair[0]) else { return Ok(()) };
    let (before, after) = (dates[row], dates[row + 1]);
    let problem = format!("{after} follows {before}; sort the rows from the oldest to the newest");
    Err(Error::input(argument, problem).in_row(row + 1))
}

/// Where in time a model stands, as far as that is known.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Calendar {
    pub last: Option<Date>,
    pub frequency: Option<Frequency>,
}

impl Calendar {
    /// The fewest new rows whose own frequency is clear.
    const CLEAR: usize = 4;

    /// After rows of these `dates`, which must be later than the last and as far apart as before.
    pub(crate) fn after(self, dates: &[Date]) -> Result<Self> {
        check_order("returns", dates)?;
        let own = Frequency::of(dates).filter(|_| dates.len() >= Self::CLEAR);
        let period = |date| self.frequency.unwrap_or(Frequency::Intraday).period(date);
        let seen = |date: &&Date| self.last.is_some_and(|last| period(**date) <= period(last));
        let problem = match (self.last, dates.iter().rfind(seen), self.frequency.zip(own)) {
            (Some(last), Some(&old), _) => {
                let rows = match old == dates[0] {
                    true => format!("the row of {old} is"),
                    false => format!("the rows from {} to {old} are", dates[0]),
                };
                format!(
                    "{rows} not later than the model's last period, {last}; pass only the rows \
                     after it"
                )
            }
            (.., Some((known, own))) if known != own => {
                format!("these rows are {own}, and the model is of {known} returns")
            }
            _ => {
                let last = dates.last().copied().or(self.last);
                return Ok(Self { last, frequency: self.frequency.or(own) });
            }
        };
        Err(Error::input("returns", problem))
    }
}
