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
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a variable is repeated or out of range. [`Error::Unsupported`] if the
    /// marginal copula has no closed form, as when the variables of a vine do not form a sub-vine.
    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>>;

    /// The log-density of a block.
    ///
    /// # Errors
    ///
    /// The input is taken as valid. An implementation returns [`Error::Unsupported`] for what its
    /// family cannot compute, and [`Error::Numeric`] if a numerical method fails.
    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>>;

    /// The cdf of a block.
    ///
    /// # Errors
    ///
    /// The input is taken as valid. An implementation returns [`Error::Unsupported`] for what its
    /// family cannot compute, and [`Error::Numeric`] if a numerical method fails.
    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>>;

    /// The Rosenblatt transform of a block.
    ///
    /// # Errors
    ///
    /// The input is taken as valid. An implementation returns [`Error::Unsupported`] for what its
    /// family cannot compute, and [`Error::Numeric`] if a numerical method fails.
    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>>;

    /// The inverse Rosenblatt transform of a block, except that the first `known` columns already
    /// hold the variables themselves. That is how draws are conditioned.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if the copula cannot be conditioned on its first variables, as in a
    /// vine whose order does not start with them. [`Error::Numeric`] if a numerical inversion
    /// fails.
    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>>;

    /// A block of draws; by default, the inverse Rosenblatt transform of uniforms.
    ///
    /// # Errors
    ///
    /// The input is taken as valid. An implementation returns [`Error::Unsupported`] for what its
    /// family cannot compute, and [`Error::Numeric`] if a numerical method fails.
    fn sample_block(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Column>> {
        sampling::by_inversion(self, stream, rows)
    }

    /// A block of draws in which the first variables have the `given` values; by default, through
    /// the inverse Rosenblatt transform.
    ///
    /// # Errors
    ///
    /// The default returns those of [`inverse_rosenblatt_block`](Self::inverse_rosenblatt_block).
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

    /// The cdf of a block, for this copula rotated by `rotation`.
    ///
    /// The default adds and subtracts cdfs. For a pair it integrates the conditional cdf where
    /// that would lose digits.
    ///
    /// # Errors
    ///
    /// Those of [`cdf_block`](Self::cdf_block). The default returns [`Error::Unsupported`] in high
    /// dimensions, where its inclusion-exclusion sum has too many terms.
    fn rotated_cdf_block(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        rotated_cdf::of_any(self, rotation, u)
    }

    /// Whether the copula is known to be the same in every order of its variables.
    fn is_exchangeable(&self) -> bool {
        false
    }

    /// The lower tail dependence coefficient, the limit of C(t, t)/t at 0, of this pair rotated by
    /// `rotation`.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if the family has no formula for the limit, which is the default.
    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        let _ = rotation;
        Err(Error::Unsupported(measures::NO_TAIL_LIMIT.to_owned()))
    }

    /// Kendall's tau of a pair, or of any two variables of an exchangeable copula.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless the copula is bivariate, or is exchangeable with more
    /// variables.
    fn kendall_tau(&self) -> Result<f64> {
        measures::of_the_pair(self, measures::tau_by_quadrature, Copula::kendall_tau)
    }

    /// Spearman's rho of a pair, or of any two variables of an exchangeable copula.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless the copula is bivariate, or is exchangeable with more
    /// variables.
    fn spearman_rho(&self) -> Result<f64> {
        measures::of_the_pair(self, measures::rho_by_quadrature, Copula::spearman_rho)
    }

    /// Blomqvist's beta, 4·C(½, ½) − 1, of a pair or of any two variables of an exchangeable
    /// copula.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless the copula is bivariate, or is exchangeable with more
    /// variables.
    fn blomqvist_beta(&self) -> Result<f64> {
        measures::of_the_pair(self, measures::beta, Copula::blomqvist_beta)
    }

    /// Gini's gamma, 2·E[|U + V − 1| − |U − V|], of a pair or of any two variables of an
    /// exchangeable copula.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless the copula is bivariate, or is exchangeable with more
    /// variables.
    fn gini_gamma(&self) -> Result<f64> {
        measures::of_the_pair(self, measures::gamma, Copula::gini_gamma)
    }

    /// Tail dependence of a pair, or of any two variables of an exchangeable copula.
    ///
    /// At a `level` up to ½, it is the probability that one variable is in its tail of that size,
    /// given that the other is. With no level it is the tail dependence coefficient: the limit as
    /// the level goes to 0.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `level` is outside [1e-150, 0.5]. [`Error::Unsupported`] if the copula
    /// is neither bivariate nor exchangeable, or if `level` is `None` and the family has no formula
    /// for the limit.
    fn tail_dependence(&self, level: Option<f64>) -> Result<TailDependence> {
        measures::tail_dependence(self, level)
    }

    /// The matrix of pairwise Kendall's tau.
    ///
    /// Two variables that a vine does not join in its first tree have no formula. This matrix and
    /// the others then take their entry from 65,536 fixed draws, to within about 0.01.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the dimension exceeds
    /// [`MAX_MATRIX_DIM`](crate::limits::MAX_MATRIX_DIM).
    fn kendall_tau_matrix(&self) -> Result<Array2<f64>> {
        measures::matrix(self, |pair| pair.kendall_tau(), &|| {
            simulated::matrix(self, stats::kendall_tau)
        })
    }

    /// The matrix of pairwise Spearman's rho.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the dimension exceeds
    /// [`MAX_MATRIX_DIM`](crate::limits::MAX_MATRIX_DIM).
    fn spearman_rho_matrix(&self) -> Result<Array2<f64>> {
        measures::matrix(self, |pair| pair.spearman_rho(), &|| {
            simulated::matrix(self, stats::spearman_rho)
        })
    }

    /// The matrix of pairwise Blomqvist's beta.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the dimension exceeds
    /// [`MAX_MATRIX_DIM`](crate::limits::MAX_MATRIX_DIM).
    fn blomqvist_beta_matrix(&self) -> Result<Array2<f64>> {
        measures::matrix(self, |pair| pair.blomqvist_beta(), &|| {
            simulated::matrix(self, stats::blomqvist_beta)
        })
    }

    /// The matrix of pairwise Gini's gamma.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the dimension exceeds
    /// [`MAX_MATRIX_DIM`](crate::limits::MAX_MATRIX_DIM).
    fn gini_gamma_matrix(&self) -> Result<Array2<f64>> {
        measures::matrix(self, |pair| pair.gini_gamma(), &|| {
            simulated::matrix(self, stats::gini_gamma)
        })
    }

    /// Kendall's function K(t) = P(C(U) ≤ t) at each of `t`.
    ///
    /// It is exact for an Archimedean copula that is not rotated. For any other it comes from a
    /// fixed set of draws, with a 99% bound on the error.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `t` holds NaN or a value outside [0, 1].
    fn kendall_function(&self, t: ArrayView1<f64>) -> Result<Array1<Estimate>> {
        kendall::function(self, t)
    }

    /// [Tail dependence](Self::tail_dependence) of every two variables.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `level` is outside [1e-150, 0.5]. [`Error::Unsupported`] if `level` is
    /// `None` and some pair has no formula for the limit. [`Error::TooLarge`] if the dimension
    /// exceeds [`MAX_MATRIX_DIM`](crate::limits::MAX_MATRIX_DIM).
    fn tail_dependence_matrix(&self, level: Option<f64>) -> Result<TailDependence<Array2<f64>>> {
        let corner = |rotation| {
            let drawn = || simulated::tail_matrix(self, rotation, level);
            measures::matrix(self, |pair| measures::tail(pair, rotation, level), &drawn)
        };
        Ok(TailDependence { lower: corner(Rotation::Deg0)?, upper: corner(Rotation::Deg180)? })
    }

    /// The log-density at each row of `u`. A value of 0 or 1 counts as 1e-300 from that edge.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    fn logpdf(&self, u: ArrayView2<f64>) -> Result<Array1<f64>> {
        evaluate::by_row(self.dim(), u, &|u| self.logpdf_block(u))
    }

    /// The density at each row of `u`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    fn pdf(&self, u: ArrayView2<f64>) -> Result<Array1<f64>> {
        evaluate::by_row(self.dim(), u, &|u| Ok(exponentials(&self.logpdf_block(u)?)))
    }

    /// The cdf at each row of `u`. It is exact on the edges of the cube.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    fn cdf(&self, u: ArrayView2<f64>) -> Result<Array1<f64>> {
        Ok(self.cdf_with_error(u)?.mapv(|estimate| estimate.value))
    }

    /// The cdf with a bound on the error of its method, which matters for Gaussian and t copulas
    /// and vines of more than two variables.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    fn cdf_with_error(&self, u: ArrayView2<f64>) -> Result<Array1<Estimate>> {
        evaluate::cdf(self, u)
    }

    /// The Rosenblatt transform: column k becomes P(Uₖ ≤ uₖ | the columns before it), so that draws
    /// of this copula become independent uniforms.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    fn rosenblatt(&self, u: ArrayView2<f64>) -> Result<Array2<f64>> {
        evaluate::transform("u", self.dim(), u, &|u| self.rosenblatt_block(u))
    }

    /// The inverse of [`rosenblatt`](Self::rosenblatt).
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `w` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    fn inverse_rosenblatt(&self, w: ArrayView2<f64>) -> Result<Array2<f64>> {
        evaluate::transform("w", self.dim(), w, &|w| self.inverse_rosenblatt_block(w, 1))
    }

    /// The h-function of a pair: the conditional cdf of the other column, given the value in column
    /// `given`.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless the copula is bivariate. [`Error::Input`] if `given` is not 0
    /// or 1, or if `u` does not have one column per variable, or holds NaN or a value outside
    /// [0, 1].
    fn cond_cdf(&self, u: ArrayView2<f64>, given: usize) -> Result<Array1<f64>> {
        evaluate::conditional(self, u, given, |pair, u| pair.rosenblatt_block(u))
    }

    /// The inverse h-function of a pair: the conditional quantile at the probability in the other
    /// column, given the value in column `given`.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless the copula is bivariate. [`Error::Input`] if `given` is not 0
    /// or 1, or if `u` does not have one column per variable, or holds NaN or a value outside
    /// [0, 1].
    fn cond_ppf(&self, u: ArrayView2<f64>, given: usize) -> Result<Array1<f64>> {
        evaluate::conditional(self, u, given, |pair, w| pair.inverse_rosenblatt_block(w, 1))
    }

    /// `n` draws strictly inside (0, 1): the first `n` rows of the sequence that `seed` fixes.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the sample does not fit in memory.
    fn sample(&self, n: usize, seed: u64) -> Result<Array2<f64>> {
        self.sample_with(n, &SampleOptions::new(seed))
    }

    /// `n` draws, with the offset, conditions and sampling method of `options`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a condition repeats a variable, names one out of range or has an invalid
    /// probability, if the conditions are jointly too rare to sample or the sampling method does
    /// not support them, or if `offset + n` overflows. [`Error::TooLarge`] if the sample does not
    /// fit in memory.
    fn sample_with(&self, n: usize, options: &SampleOptions) -> Result<Array2<f64>> {
        sampling::sample(self, n, options)
    }

    /// A 99% bound on the error of any probability under the conditional draws that `options` ask
    /// for. It is 0 unless the copula is a vine that cannot sample the given variables first.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if [`sample_with`](Self::sample_with) would reject the conditions or the
    /// sampling method.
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
