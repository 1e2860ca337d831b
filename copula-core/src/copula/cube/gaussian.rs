//! The Cube-Gaussian copula: a Cube with some weight in [0, 1], and otherwise a Gaussian copula.

use std::sync::Arc;

use ndarray::ArrayView2;

use crate::copula::base::family::{DefaultList, Structure, Structured};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, Cube, Gaussian, Mixture};
use crate::stats::check_unit_matrix;
use crate::text::short;
use crate::{Error, Param, Result, Spec, check};

pub(crate) const FAMILY: Structured = Structured {
    // Its rotations are left out: they are close to each other, and the best of four would often
    // win by chance.
    default_lists: DefaultList::NO_VINE,
    ..Structured::new("cube_gaussian", Structure::CubeGaussian, |spec, _| {
        let (cube, gaussian) =
            (Cube::from_spec(spec)?, Gaussian::new(spec.matrix("corr")?.view())?);
        Ok(Arc::new(CubeGaussian::new(cube, gaussian, spec.number("weight")?)?))
    })
};

/// A mixture of a [`Cube`], for joint losses, and a [`Gaussian`] copula, for ordinary times.
///
/// ```text
/// C = weight·C_cube + (1 − weight)·C_gaussian
/// ```
///
/// The weight lies in [0, 1], and the two parts have the same dimension.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Cube, CubeGaussian, Gaussian};
///
/// let mild = CubeGaussian::new(Cube::pair(0.05, 2.0)?, Gaussian::pair(0.5)?, 0.3)?;
/// let heavy = mild.with_tail(Cube::pair(0.05, 20.0)?, 0.3)?;
/// assert!((heavy.spearman_rho()? - mild.spearman_rho()?).abs() < 1e-15);
/// assert!(heavy.tail_dependence(Some(0.05))?.lower > 0.4);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct CubeGaussian {
    cube: Cube,
    gaussian: Arc<Gaussian>,
    weight: f64,
    inner: Mixture,
}

fn check_dims(argument: &str, cube: &Cube, dim: usize) -> Result<()> {
    if cube.dim() == dim {
        return Ok(());
    }
    Err(Error::input(argument, format!("has dimension {dim}, but the Cube has {}", cube.dim())))
}

impl CubeGaussian {
    /// The mixture that draws from `cube` with probability `weight`, and otherwise from `gaussian`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the two copulas differ in dimension, or `weight` is outside [0, 1].
    pub fn new(cube: Cube, gaussian: Gaussian, weight: f64) -> Result<Self> {
        check_dims("corr", &cube, gaussian.dim())?;
        check::number("weight", weight, (0.0..=1.0).contains(&weight), "from 0 to 1")?;
        let gaussian = Arc::new(gaussian);
        let inner =
            Mixture::of(vec![Arc::new(cube.clone()), gaussian.clone()], vec![weight, 1.0 - weight]);
        Ok(Self { cube, gaussian, weight, inner })
    }

    /// The copula with this `cube` and `weight` whose matrix of Spearman's rho is `rho`. The
    /// Gaussian part makes up what the Cube does not give.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `rho` is not a symmetric matrix of the Cube's dimension with a unit
    /// diagonal, `weight` is outside [0, 1), or no positive definite Gaussian part attains `rho`.
    pub fn from_rho(rho: ArrayView2<f64>, cube: Cube, weight: f64) -> Result<Self> {
        let (rho, own) = (check_unit_matrix("rho", rho)?, cube.spearman_rho_matrix()?);
        check_dims("rho", &cube, rho.nrows())?;
        check::number("weight", weight, (0.0..1.0).contains(&weight), "at least 0 and below 1")?;
        let mut needed = (&rho - &own * weight) / (1.0 - weight);
        needed.diag_mut().fill(1.0);
        if let Some(((i, j), _)) =
            needed.indexed_iter().find(|&((i, j), x)| i != j && x.abs() >= 1.0)
        {
            let [low, high] =
                [-1.0, 1.0].map(|end| short(weight * own[[i, j]] + end * (1.0 - weight)));
            let problem = format!(
                "{} is not attainable: with this Cube and weight, rho lies between {low} and \
                 {high}; lower the weight",
                short(rho[[i, j]])
            );
            return Err(Error::input("rho", problem).in_row(i).in_column(j));
        }
        let gaussian = Gaussian::from_rho(needed.view())?;
        if gaussian.change > 0.0 {
            let problem = "is not attainable: beside this Cube and weight, the Gaussian part \
                           would need correlations that are not positive definite; lower \
                           the weight";
            return Err(Error::input("rho", problem));
        }
        Self::new(cube, gaussian.value, weight)
    }

    /// The copula with another `cube` and `weight`, and the same Spearman's rho for every pair.
    ///
    /// # Errors
    ///
    /// Those of [`from_rho`](Self::from_rho), with this copula's matrix of Spearman's rho.
    pub fn with_tail(&self, cube: Cube, weight: f64) -> Result<Self> {
        Self::from_rho(self.spearman_rho_matrix()?.view(), cube, weight)
    }

    /// The part for joint losses.
    pub fn cube(&self) -> &Cube {
        &self.cube
    }

    /// The part for ordinary times.
    pub fn gaussian(&self) -> &Gaussian {
        &self.gaussian
    }

    /// The mixture weight of the Cube.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    fn describe(&self) -> Spec {
        self.cube
            .add_to(Spec::new(FAMILY.name))
            .with("corr", Param::Matrix(self.gaussian.corr().to_owned()))
            .with("weight", Param::Number(self.weight))
    }
}

forward_copula!(CubeGaussian);
