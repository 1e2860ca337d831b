//! Memory for large results.

/// A vector of `len` zeros, if the system grants the memory.
pub(crate) fn zeros(len: usize) -> Option<Vec<f64>> {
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
