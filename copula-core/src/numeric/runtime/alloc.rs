//! Memory for large results.

use ndarray::Array2;

use crate::limits::MAX_RESULT_BYTES;
use crate::{Error, Result};

/// What `request` gives for `rows` × `columns` values, or an error if memory cannot hold them.
pub(crate) fn allocate(
    rows: usize,
    columns: usize,
    request: fn(usize) -> Option<Vec<f64>>,
) -> Result<Vec<f64>> {
    let bytes = rows as f64 * columns as f64 * 8.0;
    rows.checked_mul(columns)
        .filter(|_| bytes <= MAX_RESULT_BYTES as f64)
        .and_then(request)
        .ok_or_else(|| {
            Error::TooLarge(format!(
                "a result of {rows} × {columns} values needs {:.0} GB, which is too large to \
                 allocate in memory; ask for fewer rows at a time",
                bytes / 1e9
            ))
        })
}

/// A row-major matrix that `fill` writes, or an error if memory cannot hold it.
pub(crate) fn matrix(
    rows: usize,
    columns: usize,
    fill: impl FnOnce(&mut [f64]) -> Result<()>,
) -> Result<Array2<f64>> {
    let mut values = allocate(rows, columns, zeros)?;
    fill(&mut values)?;
    Array2::from_shape_vec((rows, columns), values).map_err(|e| Error::TooLarge(e.to_string()))
}

/// A vector of `len` zeros, if the system grants the memory.
fn zeros(len: usize) -> Option<Vec<f64>> {
    let mut values = bytemuck::try_zeroed_vec(len).ok()?;
    ask_for_huge_pages(&mut values);
    Some(values)
}

/// An empty vector with room for `len` values, if the system grants the memory.
pub(crate) fn room(len: usize) -> Option<Vec<f64>> {
    let mut values = Vec::new();
    values.try_reserve_exact(len).ok()?;
    ask_for_huge_pages(values.spare_capacity_mut());
    Some(values)
}

/// As `collect`, for what may be as long as a column of a large table.
pub(crate) fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut values = Vec::with_capacity(items.len());
    ask_for_huge_pages(values.spare_capacity_mut());
    values.extend(items);
    values
}

/// The first touch of a small page can cost more than computing the values on it.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages<T>(values: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = values.as_ptr().align_offset(HUGE_PAGE).min(values.len());
    let aligned = &mut values[skipped..];
    let bytes = size_of_val(aligned) / HUGE_PAGE * HUGE_PAGE;
    if bytes > 0 {
        // SAFETY: the range lies inside `values`, and the advice changes none of its contents.
        unsafe { libc::madvise(aligned.as_mut_ptr().cast(), bytes, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &mut [T]) {}
