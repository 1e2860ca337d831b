//! Plain-text layout for summaries.

use std::fmt;

/// A number to four significant digits, without trailing zeros.
pub(crate) fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-5..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// Writes `rows` under `header`, each row on a new line. A header that starts with `>` sets its
/// column to the right.
pub(crate) fn table(
    f: &mut fmt::Formatter<'_>,
    header: &[&str],
    rows: impl Iterator<Item: Into<Vec<String>>>,
) -> fmt::Result {
    let titles = header.iter().map(|title| title.trim_start_matches('>').to_owned()).collect();
    let rows: Vec<Vec<String>> = std::iter::once(titles).chain(rows.map(Into::into)).collect();
    let width = |k: usize| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..header.len()).map(width).collect();
    for row in &rows {
        let cell = |k: usize| match header[k].starts_with('>') {
            true => format!("{:>1$}", row[k], widths[k].min(200)),
            false => format!("{:<1$}", row[k], widths[k].min(200)),
        };
        write!(f, "\n  {}", itertools::join((0..header.len()).map(cell), "  ").trim_end())?;
    }
    Ok(())
}

/// Writes each warning on a new line.
pub(crate) fn warnings(f: &mut fmt::Formatter<'_>, warnings: &[String]) -> fmt::Result {
    warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
}

/// The most assets that a table lists in full, and that get a warning each.
pub(crate) const MOST_LISTED: usize = 40;

/// Warnings about single `things`, with a count in place of most of them if they are many.
pub(crate) fn first_few(mut warnings: Vec<String>, things: &str) -> Vec<String> {
    if warnings.len() > MOST_LISTED {
        let more = warnings.split_off(MOST_LISTED / 4).len();
        warnings.push(format!("and {more} more warnings about other {things}"));
    }
    warnings
}

/// A [`table`] with a row for each asset. Of many, it lists the first and counts the rest.
pub(crate) fn assets(
    f: &mut fmt::Formatter<'_>,
    header: &[&str],
    rows: impl Iterator<Item: Into<Vec<String>>>,
) -> fmt::Result {
    let mut rows: Vec<_> = rows.collect();
    let more = if rows.len() > MOST_LISTED { rows.split_off(MOST_LISTED / 4).len() } else { 0 };
    table(f, header, rows.into_iter())?;
    if more > 0 { write!(f, "\n  and {more} more") } else { Ok(()) }
}
