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
pub(crate) fn table<const N: usize>(
    f: &mut fmt::Formatter<'_>,
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    let titles = header.map(|title| title.trim_start_matches('>').to_owned());
    let rows: Vec<[String; N]> = std::iter::once(titles).chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|k| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0));
    for row in &rows {
        let cell = |k: usize| match header[k].starts_with('>') {
            true => format!("{:>1$}", row[k], widths[k].min(200)),
            false => format!("{:<1$}", row[k], widths[k].min(200)),
        };
        write!(f, "\n  {}", itertools::join((0..N).map(cell), "  ").trim_end())?;
    }
    Ok(())
}

/// Writes each warning on a new line.
pub(crate) fn warnings(f: &mut fmt::Formatter<'_>, warnings: &[String]) -> fmt::Result {
    warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
}
