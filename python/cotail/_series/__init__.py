"""One series at a time, or a few: moments, autocorrelation, GARCH, unsmoothing, tests."""
