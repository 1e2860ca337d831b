"""The package needs only NumPy."""

from helpers import output_of


def test_the_main_job_runs_without_pandas_or_scipy():
    printed = output_of("""
        import contextlib, pickle, sys
        sys.modules.update(pandas=None, scipy=None)
        import cotail as ct
        from cotail._cli import main

        fitted = ct.fit(ct.simulated_funds()[:, :2])
        model = pickle.loads(pickle.dumps(ct.Model(fitted.copula, fitted.margins, ["a", "b"])))
        risk = model.risk({"b": 1.0}, seed=1, given={"a": -0.05})
        print(type(model.simulate(3)).__name__, risk.weights.tolist(), 0 < risk.var < risk.es)
        try:
            ct.read_returns("returns.csv")
        except ImportError as error:
            print(error)
        sys.modules.update({"matplotlib": None, "matplotlib.pyplot": None})
        try:
            ct.plot.scatter(fitted.copula)
        except ImportError as error:
            print(error)
        with contextlib.redirect_stderr(sys.stdout):
            print(main(["report"]))
    """)
    result, reader, plot, command, status = printed.splitlines()
    assert result == "ndarray [0.0, 1.0] True"
    assert all("'report' extra" in message for message in (reader, plot))
    assert ("'report' extra" in command, status) == (True, "2")


def test_models_in_time_run_without_pandas_or_scipy():
    printed = output_of("""
        import sys, warnings
        sys.modules.update(pandas=None, scipy=None)
        warnings.simplefilter("ignore")
        import cotail as ct

        x = ct.simulated_funds()[:, :3]
        u = ct.pseudo_obs(x)
        model = ct.fit(x, garch=True, dynamic=True, unsmooth="geltner").update(x[0])
        regimes = ct.fit_regimes(u, ["clayton", "gaussian"]).model
        print(model.paths(2, horizon=4).shape, regimes.smoothed(u).shape, ct.stats.acf(x, 2).shape)
        print(ct.fit_vine(u).model.matrix.shape, ct.fit_tail(-x[:, 0], 0.02).model.es(0.99) > 0)
        results = [
            ct.optimize(x, "min_es"), ct.frontier(x, 3), ct.risk.contributions(x), model.risk(),
            ct.backtest(x, window=300), ct.fit(x).risk_interval(n_boot=20), ct.risk.compare(x),
            model.with_copula(ct.Clayton(1.0, 3)).sweep("theta", [1, 2]),
            ct.risk.omega_curve(x[:, 0]),
        ]
        print(all(map(repr, results)))
    """)
    assert printed.splitlines() == ["(2, 4, 3) (360, 2) (3, 3)", "(3, 3) True", "True"]


def test_importing_the_package_does_not_import_pandas():
    assert output_of("import sys, cotail; print('pandas' in sys.modules)") == "False"
