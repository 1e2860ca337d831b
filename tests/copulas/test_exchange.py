"""Vines to and from pyvinecopulib, their matrices, and parameters as attributes."""

import numpy as np
import pandas as pd
import pytest
import pyvinecopulib as pv

import cotail as ct
from helpers import close, data_file, each

U = ct.Independence(4).sample(50, seed=1)
SMOOTH = ct.fit_copula(ct.Tawn(3.0, 0.5, 0.9).sample(500, seed=1), "kernel").model
PAIRS = [
    *(ct.Independence(), ct.Gaussian(0.5), ct.StudentT(0.5, 4), ct.Clayton(2.0), ct.Gumbel(2.0)),
    *(ct.Frank(3.0), ct.Joe(2.0), ct.BB1(0.5, 1.5), ct.BB6(2, 1.5), ct.BB7(1.5, 0.8)),
    *(ct.BB8(2, 0.8), ct.Tawn(2.0, 0.6, 0.9), SMOOTH),
]


@each("pair", {pair.family: pair for pair in PAIRS})
def test_a_vine_has_the_same_density_on_both_sides(pair):
    turned = [ct.Rotated(pair, degrees) if degrees else pair for degrees in (0, 90, 180, 270)]
    for vine in (
        ct.Vine.canonical([2, 0, 3, 1], turned[1:]),
        ct.Vine.drawable(range(4), turned + turned[1:3]),
    ):
        peer = vine.to_pyvinecopulib()
        # The peer clips conditional cdfs at 1e-10, which changes the least likely rows.
        usual = U[vine.logpdf(U) > -12]
        assert np.log(peer.pdf(usual)) == close(vine.logpdf(usual), abs=1e-6)
        assert ct.Vine.from_pyvinecopulib(peer).logpdf(U) == close(vine.logpdf(U), abs=1e-9)
        assert ct.Vine.from_matrix(vine.matrix, vine.pairs).logpdf(U) == close(
            vine.logpdf(U), abs=1e-12
        )


def test_the_peers_own_fit_converts():
    u = ct.pseudo_obs(ct.simulated_funds().to_numpy()[:, :4])
    for families, tolerance in ((pv.families.parametric, 1e-7), ([pv.BicopFamily.tll], 0.02)):
        peer = pv.Vinecop.from_data(u, controls=pv.FitControlsVinecop(families))
        found = ct.Vine.from_pyvinecopulib(peer, list("abcd"))
        assert found.logpdf(u) == close(np.log(peer.pdf(u)), abs=tolerance)
    assert (ct.Vine.from_pyvinecopulib(pv.Vinecop(4)).logpdf(u) == 0).all()


def test_what_the_other_side_lacks_is_named():
    with pytest.raises(ct.InputError, match="'b' and 'a' is sjc, a family that pyvinecopulib"):
        ct.Vine([(0, 1)], [ct.SJC(0.5, 0.2)], names=["a", "b"]).to_pyvinecopulib()
    with pytest.raises(ct.InputError, match=r"is StudentT.*df=1\), which pyvinecopulib refuses"):
        ct.Vine([(0, 1)], [ct.StudentT(0.5, 1)]).to_pyvinecopulib()
    with pytest.raises(ct.InputError, match="discrete"):
        ct.Vine.from_pyvinecopulib(
            pv.Vinecop.from_structure(pv.RVineStructure(2), var_types=["d", "c"])
        )
    with pytest.raises(ct.InputError, match="got int"):
        ct.Vine.from_pyvinecopulib(3)


def test_the_densities_of_r_vinecopula():
    found = [
        own.logpdf([0.17, 0.23]) for own in (ct.BB6(2, 1.5), ct.BB8(2, 0.8), ct.Tawn(2, 0.6, 1))
    ]
    assert found == close([0.649588637883887, 0.254742854494106, 0.452499158873306], 1e-13)


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
def test_all_families_fit_uranium_as_well_as_the_peers_default():
    u = ct.pseudo_obs(pd.read_csv(data_file("uranium.csv")))
    assert ct.fit_vine(u, families="all").aic < 0.995 * -1_763


def test_parameters_are_attributes():
    copula = ct.StudentT(0.5, 4)
    assert (copula.df, copula.corr[0, 1], ct.margins.Normal(1, 2).scale) == (4, 0.5, 2)
    assert "df" in dir(copula)
    with pytest.raises(AttributeError, match="no attribute 'theta'; its parameters are corr, df"):
        _ = copula.theta
