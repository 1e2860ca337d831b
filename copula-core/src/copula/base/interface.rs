//! The trait that every copula implements.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use super::dynamic::Dynamic;
use super::latent::Latent;
use super::sequential::{BySubsets, Condition, Sequential};
use super::{evaluate, kendall, measures, rotated_cdf, sampling, simulated};
use crate::copula::{Rotation, SampleOptions, TailDependence};
use crate::numeric::math::exponentials;
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Error, Result, Spec, stats};

/// A joint distribution of variables that are each uniform on (0, 1).
///
/// Call the methods on `ndarray` views, which take one point a row. They check the input, deal
/// with values of exactly 0 and 1, and share the work among threads.
///
/// A family implements the block methods. These get [`dim`](Self::dim) columns of one length, with
/// every value at least [`Prob::MIN_TAIL`](crate::numeric::Prob::MIN_TAIL) from 0 and 1. For two
/// variables, [`PairCopula`](crate::copula::PairCopula) is shorter to implement.
pub trait Copula: Any + Debug + Send + Sync {
    /// The number of variables.
    fn dim(&self) -> usize;

    /// The family's name and the parameters.
    fn spec(&self) -> Spec;

    /// The copula of the distinct `variables`, in that order.
    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>>;

    /// The log-density of a block.
    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>>;

    /// The cdf of a block.
    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>>;

    /// The Rosenblatt transform of a block.
    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>>;

    /// The inverse Rosenblatt transform of a block, except that the first `known` columns already
    /// hold the variables themselves. That is how draws are conditioned.
    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>>;

    /// A block of draws; by default, the inverse Rosenblatt transform of uniforms.
    fn sample_block(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Column>> {
        sampling::by_inversion(self, stream, rows)
    }

    /// A block of draws in which the first variables have the `given` values; by default, through
    /// the inverse Rosenblatt transform.
    fn sample_given_block(
        &self,
        stream: &mut Stream,
        rows: usize,
        given: &[Prob],
    ) -> Result<Vec<Column>> {
        let w = sampling::given_and_uniforms(stream, rows, given, self.dim());
        self.inverse_rosenblatt_block(&w, given.len())
    }

    /// The variables one at a time, for a mixture that holds this copula. Only this crate overrides
    /// it.
    #[doc(hidden)]
    fn sequential(&self, rows: usize) -> Box<dyn Sequential + '_> {
        Box::new(BySubsets::new(self, rows))
    }

    /// What follows from the first variables having the `given` values. Only this crate overrides
    /// it.
    #[doc(hidden)]
    fn condition(&self, given: &[Prob]) -> Result<Condition> {
        Condition::by_sequence(self.sequential(1), given)
    }

    /// Itself, if it changes from one period to the next. Only this crate overrides it.
    #[doc(hidden)]
    fn dynamic(&self) -> Option<&dyn Dynamic> {
        None
    }

    /// Itself, if importance sampling can steer it. Only this crate overrides it.
    #[doc(hidden)]
    fn latent(&self) -> Option<&dyn Latent> {
        None
    }

    /// [Kendall's function](Self::kendall_function) of a block, where it has a formula.
    fn kendall_block(&self, t: &[Prob]) -> Option<Vec<f64>> {
        let _ = t;
        None
    }

    /// The values of `variable` at which the density jumps. Integrals and standard errors allow for
    /// them.
    fn jumps(&self, variable: usize) -> Vec<Prob> {
        let _ = variable;
        Vec::new()
    }

    /// The cdf of a block, for this copula turned by `rotation`.
    ///
    /// The default adds and subtracts cdfs. For a pair it integrates the conditional cdf where
    /// that would lose digits.
    fn rotated_cdf_block(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        rotated_cdf::of_any(self, rotation, u)
    }

    /// Whether the copula is known to be the same in every order of its variables.
    fn is_exchangeable(&self) -> bool {
        false
    }

    /// The limit of C(t, t)/t at 0, for this pair turned by `rotation`.
    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        let _ = rotation;
        Err(Error::Unsupported(measures::NO_TAIL_LIMIT.to_owned()))
    }

    /// Kendall's tau of a pair, or of any two variables of an exchangeable copula.
    fn kendall_tau(&self) -> Result<f64> {
        measures::of_the_pair(self, measures::tau_by_quadrature, Copula::kendall_tau)
    }

    /// Spearman's rho of a pair, or of any two variables of an exchangeable copula.
    fn spearman_rho(&self) -> Result<f64> {
        measures::of_the_pair(self, measures::rho_by_quadrature, Copula::spearman_rho)
    }

    /// Blomqvist's beta, 4·C(½, ½) − 1, of a pair or of any two variables of an exchangeable
    /// copula.
    fn blomqvist_beta(&self) -> Result<f64> {
        measures::of_the_pair(self, measures::beta, Copula::blomqvist_beta)
    }

    /// Gini's gamma, 2·E[|U + V − 1| − |U − V|], of a pair or of any two variables of an
    /// exchangeable copula.
    fn gini_gamma(&self) -> Result<f64> {
        measures::of_the_pair(self, measures::gamma, Copula::gini_gamma)
    }

    /// Tail dependence of a pair, or of any two variables of an exchangeable copula.
    ///
    /// At a `level` up to ½, it is the chance that one variable is in its tail of that size, given
    /// that the other is. With no level it is the limit as the tail shrinks.
    fn tail_dependence(&self, level: Option<f64>) -> Result<TailDependence> {
        measures::tail_dependence(self, level)
    }

    /// Kendall's tau of every two variables.
    ///
    /// Two variables that a vine does not join in its first tree have no formula. This matrix and
    /// the others then take their entry from 65,536 fixed draws, to within about 0.01.
    fn kendall_tau_matrix(&self) -> Result<Array2<f64>> {
        measures::matrix(self, |pair| pair.kendall_tau(), &|| {
            simulated::matrix(self, stats::kendall_tau)
        })
    }

    /// Spearman's rho of every two variables.
    fn spearman_rho_matrix(&self) -> Result<Array2<f64>> {
        measures::matrix(self, |pair| pair.spearman_rho(), &|| {
            simulated::matrix(self, stats::spearman_rho)
        })
    }

    /// Blomqvist's beta of every two variables.
    fn blomqvist_beta_matrix(&self) -> Result<Array2<f64>> {
        measures::matrix(self, |pair| pair.blomqvist_beta(), &|| {
            simulated::matrix(self, stats::blomqvist_beta)
        })
    }

    /// Gini's gamma of every two variables.
    fn gini_gamma_matrix(&self) -> Result<Array2<f64>> {
        measures::matrix(self, |pair| pair.gini_gamma(), &|| {
            simulated::matrix(self, stats::gini_gamma)
        })
    }

    /// Kendall's function K(t) = P(C(U) ≤ t) at each of `t`.
    ///
    /// It is exact for an Archimedean copula that is not rotated. For any other it comes from a
    /// fixed set of draws, with a 99% bound on the error.
    fn kendall_function(&self, t: ArrayView1<f64>) -> Result<Array1<Estimate>> {
        kendall::function(self, t)
    }

    /// [Tail dependence](Self::tail_dependence) of every two variables.
    fn tail_dependence_matrix(&self, level: Option<f64>) -> Result<TailDependence<Array2<f64>>> {
        let corner = |rotation| {
            let drawn = || simulated::tail_matrix(self, rotation, level);
            measures::matrix(self, |pair| measures::tail(pair, rotation, level), &drawn)
        };
        Ok(TailDependence { lower: corner(Rotation::Deg0)?, upper: corner(Rotation::Deg180)? })
    }

    /// The log-density at each row of `u`. A value of 0 or 1 counts as 1e-300 from that edge.
    fn logpdf(&self, u: ArrayView2<f64>) -> Result<Array1<f64>> {
        evaluate::by_row(self.dim(), u, &|u| self.logpdf_block(u))
    }

    /// The density at each row of `u`.
    fn pdf(&self, u: ArrayView2<f64>) -> Result<Array1<f64>> {
        evaluate::by_row(self.dim(), u, &|u| Ok(exponentials(&self.logpdf_block(u)?)))
    }

    /// The cdf at each row of `u`. It is exact on the edges of the cube.
    fn cdf(&self, u: ArrayView2<f64>) -> Result<Array1<f64>> {
        Ok(self.cdf_with_error(u)?.mapv(|estimate| estimate.value))
    }

    /// The cdf with a bound on the error of its method, which matters for Gaussian and t copulas
    /// and vines of more than two variables.
    fn cdf_with_error(&self, u: ArrayView2<f64>) -> Result<Array1<Estimate>> {
        evaluate::cdf(self, u)
    }

    /// Column k becomes P(Uₖ ≤ uₖ | the columns before it), so that draws of this copula become
    /// independent uniforms.
    fn rosenblatt(&self, u: ArrayView2<f64>) -> Result<Array2<f64>> {
        evaluate::transform("u", self.dim(), u, &|u| self.rosenblatt_block(u))
    }

    /// The inverse of [`rosenblatt`](Self::rosenblatt).
    fn inverse_rosenblatt(&self, w: ArrayView2<f64>) -> Result<Array2<f64>> {
        evaluate::transform("w", self.dim(), w, &|w| self.inverse_rosenblatt_block(w, 1))
    }

    /// For a pair: the cdf of the other column, given the value in column `given`.
    fn cond_cdf(&self, u: ArrayView2<f64>, given: usize) -> Result<Array1<f64>> {
        evaluate::conditional(self, u, given, |pair, u| pair.rosenblatt_block(u))
    }

    /// For a pair: the quantile at the probability in the other column, given the value in column
    /// `given`.
    fn cond_ppf(&self, u: ArrayView2<f64>, given: usize) -> Result<Array1<f64>> {
        evaluate::conditional(self, u, given, |pair, w| pair.inverse_rosenblatt_block(w, 1))
    }

    /// `n` draws strictly inside (0, 1): the first `n` rows of the sequence that `seed` fixes.
    fn sample(&self, n: usize, seed: u64) -> Result<Array2<f64>> {
        self.sample_with(n, &SampleOptions::new(seed))
    }

    /// `n` draws, from any row of a seed's sequence on and given the values of any variables.
    fn sample_with(&self, n: usize, options: &SampleOptions) -> Result<Array2<f64>> {
        sampling::sample(self, n, options)
    }

    /// A bound, at 99% confidence, on the error of any probability under the draws that `options`
    /// ask for. It is 0 unless they are given variables that a vine cannot take first.
    fn conditional_error(&self, options: &SampleOptions) -> Result<f64> {
        sampling::sampler(self, options)?.error()
    }
}

impl dyn Copula {
    /// The copula as its concrete type, such as the [`Vine`](crate::copula::Vine) that a fit
    /// returned.
    pub fn downcast_ref<T: Copula>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }
}

/// Implements [`Copula`] for a type with a copula in its field `inner` and a method `describe`.
/// With `, dynamic` after the type, the type's own [`Dynamic`] stands in for that of `inner`. With
/// a block after it, that holds the type's own `subset`, `condition` and `dynamic`.
macro_rules! forward_copula {
    (@methods $($method:ident($($argument:ident: $kind:ty),*) -> $output:ty;)+) => {
        $(fn $method(&self $(, $argument: $kind)*) -> $output {
            self.inner.$method($($argument),*)
        })+
    };
    (@impl $type:ty, $this:ident => $dynamic:expr) => {
        $crate::copula::base::interface::forward_copula!($type, {
            fn dynamic(&self) -> Option<&dyn Dynamic> {
                let $this = self;
                $dynamic
            }

            $crate::copula::base::interface::forward_copula! {
                @methods
                subset(variables: &[usize]) -> Result<Arc<dyn Copula>>;
                condition(given: &[Prob]) -> Result<Condition>;
            }
        });
    };
    ($type:ty, { $($own:tt)* }) => {
        const _: () = {
            use std::sync::Arc;

            use $crate::copula::{Copula, Rotation};
            use $crate::copula::base::dynamic::Dynamic;
            use $crate::copula::base::latent::Latent;
            use $crate::copula::base::sequential::{Condition, Sequential};
            use $crate::numeric::{Column, Estimate, Prob, Stream};
            use $crate::{Result, Spec};

            impl Copula for $type {
                fn spec(&self) -> Spec {
                    self.describe()
                }

                $($own)*

                $crate::copula::base::interface::forward_copula! {
                    @methods
                    dim() -> usize;
                    logpdf_block(u: &[Column]) -> Result<Vec<f64>>;
                    cdf_block(u: &[Column]) -> Result<Vec<Estimate>>;
                    rosenblatt_block(u: &[Column]) -> Result<Vec<Column>>;
                    inverse_rosenblatt_block(w: &[Column], known: usize) -> Result<Vec<Column>>;
                    sample_block(stream: &mut Stream, rows: usize) -> Result<Vec<Column>>;
                    rotated_cdf_block(rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>>;
                    sample_given_block(stream: &mut Stream, rows: usize, given: &[Prob])
                        -> Result<Vec<Column>>;
                    sequential(rows: usize) -> Box<dyn Sequential + '_>;
                    latent() -> Option<&dyn Latent>;
                    kendall_block(t: &[Prob]) -> Option<Vec<f64>>;
                    jumps(variable: usize) -> Vec<Prob>;
                    is_exchangeable() -> bool;
                    tail_limit(rotation: Rotation) -> Result<f64>;
                    kendall_tau() -> Result<f64>;
                    spearman_rho() -> Result<f64>;
                }
            }
        };
    };
    ($type:ty) => {
        $crate::copula::base::interface::forward_copula!(@impl $type, this => this.inner.dynamic());
    };
    ($type:ty, dynamic) => {
        $crate::copula::base::interface::forward_copula!(@impl $type, this => Some(this));
    };
}

pub(crate) use forward_copula;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::copula::{Gaussian, RegimeSwitching};

    #[derive(Debug)]
    struct Wrapper {
        inner: Arc<dyn Copula>,
    }

    impl Wrapper {
        fn describe(&self) -> Spec {
            self.inner.spec()
        }
    }

    forward_copula!(Wrapper);

    #[test]
    fn a_wrapper_of_a_dynamic_copula_draws_its_path() -> Result<()> {
        let regimes: Vec<Arc<dyn Copula>> =
            vec![Arc::new(Gaussian::pair(0.9)?), Arc::new(Gaussian::pair(-0.9)?)];
        let transition = ndarray::array![[0.9, 0.1], [0.1, 0.9]];
        let inner = Arc::new(RegimeSwitching::new(regimes, transition.view())?);
        assert_eq!(Wrapper { inner: inner.clone() }.sample(50, 1)?, inner.sample(50, 1)?);
        Ok(())
    }
}
