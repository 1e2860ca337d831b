//! The macro by which a wrapper forwards the `Copula` methods to the copula inside it.

/// Implements `Copula` for a type with a copula in its field `inner` and a method `describe`.
/// With `, dynamic` after the type, the type's own `Dynamic` stands in for that of `inner`. With
/// a block after it, that holds the type's own `subset`, `condition` and `dynamic`.
macro_rules! forward_copula {
    (@methods $($method:ident($($argument:ident: $kind:ty),*) -> $output:ty;)+) => {
        $(fn $method(&self $(, $argument: $kind)*) -> $output {
            self.inner.$method($($argument),*)
        })+
    };
    (@impl $type:ty, $this:ident => $dynamic:expr) => {
        $crate::copula::base::forward::forward_copula!($type, {
            fn dynamic(&self) -> Option<&dyn Dynamic> {
                let $this = self;
                $dynamic
            }

            $crate::copula::base::forward::forward_copula! {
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

                $crate::copula::base::forward::forward_copula! {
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
        $crate::copula::base::forward::forward_copula!(@impl $type, this => this.inner.dynamic());
    };
    ($type:ty, dynamic) => {
        $crate::copula::base::forward::forward_copula!(@impl $type, this => Some(this));
    };
}

pub(crate) use forward_copula;

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::copula::{Copula, Gaussian, RegimeSwitching};
    use crate::{Result, Spec};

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
