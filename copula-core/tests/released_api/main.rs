//! A client of each release that uses every public item, so that a break fails to compile.
//!
//! `generate.py` writes one module for each release. Nothing calls its functions, so the compiler
//! checks their types and emits no code for them.

#[rustfmt::skip]
mod release_35be22f;

/// Rustdoc's JSON leaves out the methods of `impl dyn Trait`, so they are pinned by hand.
#[expect(dead_code)]
fn downcast_ref<T: cotail::copula::Copula>(copula: &dyn cotail::copula::Copula) -> Option<&T> {
    copula.downcast_ref()
}
