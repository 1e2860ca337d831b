//! Runs a loop with the widest vector instructions that the processor has.
//!
//! A formula is written once, as branch-free scalar code over [`math`](crate::numeric::math). The
//! macros here compile its loop for each instruction set, and the optimiser vectorises each copy.
//! It fuses and reorders nothing by itself, so every instruction set gives the same bits.

use std::sync::atomic::{AtomicU8, Ordering};

use crate::{Error, Result};

/// The vector instructions that kernels run with. All give the same results, to the bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum InstructionSet {
    /// What every processor of the architecture has: SSE2 on x86-64, NEON on ARM.
    Plain,
    /// 256-bit vectors on x86-64.
    Avx2,
    /// 512-bit vectors on x86-64.
    Avx512,
}

static WIDEST_ALLOWED: AtomicU8 = AtomicU8::new(InstructionSet::Avx512 as u8);

fn widest_present() -> InstructionSet {
    #[cfg(target_arch = "x86_64")]
    if pulp::x86::V4::is_available() {
        return InstructionSet::Avx512;
    } else if pulp::x86::V3::is_available() {
        return InstructionSet::Avx2;
    }
    InstructionSet::Plain
}

/// The instruction set in use: the widest present, unless [`set_instruction_set`] chose another.
pub fn instruction_set() -> InstructionSet {
    match WIDEST_ALLOWED.load(Ordering::Relaxed) {
        0 => InstructionSet::Plain,
        1 => InstructionSet::Avx2,
        _ => widest_present(),
    }
}

/// Makes the whole process use the instruction `set`, to compare speeds.
///
/// # Errors
///
/// [`Error::Unsupported`] if the processor lacks `set`.
pub fn set_instruction_set(set: InstructionSet) -> Result<()> {
    if set > widest_present() {
        return Err(Error::Unsupported(format!("this processor does not have {set:?}")));
    }
    WIDEST_ALLOWED.store(set as u8, Ordering::Relaxed);
    Ok(())
}

/// Calls `work`, which must be `#[inline(always)]`, compiled for the instruction set in use.
#[inline(always)]
pub(crate) fn vectorize<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    match instruction_set() {
        InstructionSet::Avx512 => {
            if let Some(simd) = pulp::x86::V4::try_new() {
                return simd.vectorize(work);
            }
        }
        InstructionSet::Avx2 => {
            if let Some(simd) = pulp::x86::V3::try_new() {
                return simd.vectorize(work);
            }
        }
        InstructionSet::Plain => {}
    }
    work()
}

/// `rows.map(formula).collect()`, as one vectorised loop that writes its memory only once.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn collect<R, T>(
    rows: impl ExactSizeIterator<Item = R>,
    formula: impl Fn(R) -> T,
) -> Vec<T> {
    let mut out = Vec::with_capacity(rows.len());
    let slots = out.spare_capacity_mut().iter_mut().zip(rows);
    let written = vectorize(
        #[inline(always)]
        move || {
            let mut written = 0;
            for (slot, row) in slots {
                slot.write(formula(row));
                written += 1;
            }
            written
        },
    );
    // SAFETY: the loop initialised the first `written` slots of the spare capacity.
    unsafe { out.set_len(written) };
    out
}

/// The pattern `((a, b), c)` for the items of iterators that are zipped in turn.
macro_rules! zipped {
    ($all:pat) => { $all };
    ($first:pat, $second:pat $(, $rest:pat)*) => {
        $crate::numeric::simd::zipped!(($first, $second) $(, $rest)*)
    };
}

/// `update!(y in ys, x in xs => y + x)` replaces each of `ys`, in a vectorised loop.
macro_rules! update {
    ($y:pat in $ys:expr $(, $x:pat in $xs:expr)* => $formula:expr) => {{
        let rows = $ys.iter_mut()$(.zip($xs.iter()))*;
        $crate::numeric::simd::vectorize(
            #[inline(always)]
            move || {
                for $crate::numeric::simd::zipped!(slot $(, &$x)*) in rows {
                    let $y = *slot;
                    *slot = $formula;
                }
            },
        )
    }};
}

/// `map!(x in xs, y in ys => x * y)` makes a `Vec`, in a vectorised loop.
///
/// A long formula runs faster as several short loops, of one or two exponentials or logarithms
/// each: the processor can then overlap successive rounds of a loop.
macro_rules! map {
    ($x:pat in $xs:expr $(, $y:pat in $ys:expr)* => $formula:expr) => {
        $crate::numeric::simd::collect(
            $xs.iter()$(.zip($ys.iter()))*,
            #[inline(always)]
            move |$crate::numeric::simd::zipped!(&$x $(, &$y)*)| $formula,
        )
    };
}

pub(crate) use {map, update, zipped};

/// Partial sums kept by a reduction. The number is the same for every instruction set, so that
/// all add in the same order.
const LANES: usize = 32;

/// The sum of `term` over the pairs of `x` and `y`.
#[inline(always)]
fn reduce(x: &[f64], y: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let rest = x_rest.iter().zip(y_rest).map(|(&x, &y)| term(x, y));
    if x.is_empty() {
        return rest.fold(0.0, |sum, term| sum + term);
    }
    let lanes = vectorize(
        #[inline(always)]
        || {
            let mut lanes = [0.0; LANES];
            for (x, y) in x.iter().zip(y) {
                for k in 0..LANES {
                    lanes[k] += term(x[k], y[k]);
                }
            }
            lanes
        },
    );
    lanes.into_iter().chain(rest).sum()
}

pub(crate) fn sum(x: &[f64]) -> f64 {
    reduce(x, x, |x, _| x)
}

pub(crate) fn mean(x: &[f64]) -> f64 {
    sum(x) / x.len() as f64
}

/// The inner product of two slices of one length.
pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    reduce(x, y, |x, y| x * y)
}

/// The `N` sums of the `terms` of the pairs of `x` and `y`, in one pass.
#[inline(always)]
pub(crate) fn sums<const N: usize>(
    x: &[f64],
    y: &[f64],
    terms: impl Fn(f64, f64) -> [f64; N],
) -> [f64; N] {
    const WIDE: usize = 4 * LANES;
    let lanes = vectorize(
        #[inline(always)]
        move || {
            let mut lanes = [[0.0; WIDE]; N];
            for (x, y) in x.chunks(WIDE).zip(y.chunks(WIDE)) {
                for k in 0..WIDE.min(x.len()).min(y.len()) {
                    let terms = terms(x[k], y[k]);
                    for j in 0..N {
                        lanes[j][k] += terms[j];
                    }
                }
            }
            lanes
        },
    );
    lanes.map(|lanes| sum(&lanes))
}

/// The largest absolute value among finite numbers.
pub(crate) fn largest_size(x: &[f64]) -> f64 {
    // Sizes are in the order of their bits, and a maximum of whole numbers vectorises.
    let bits = vectorize(
        #[inline(always)]
        || x.iter().fold(0, |largest, x| (x.abs().to_bits() as i64).max(largest)),
    );
    f64::from_bits(bits as u64)
}

/// Whether every one of `x` passes `test`. It never stops early, which lets it vectorise.
#[inline(always)]
pub(crate) fn all<T: Copy>(x: &[T], test: impl Fn(T) -> bool) -> bool {
    vectorize(
        #[inline(always)]
        || x.iter().fold(0_u64, |failed, &x| failed | u64::from(!test(x))) == 0,
    )
}
