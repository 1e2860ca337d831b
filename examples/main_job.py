"""The main job on the simulated funds: fit, measure risk, stress one asset, and save the model."""

import cotail as ct

returns = ct.simulated_funds()
model = ct.fit(returns)
print(model.summary(), end="\n\n")

weights = {"Simulated Event": 0.4, "Simulated Credit": 0.4, "Simulated Trend": 0.2}
print(model.risk(weights, level=0.99, n=1_000_000, seed=1), end="\n\n")

history = sum(weight * returns[name] for name, weight in weights.items())
for method in ("historical", "gaussian"):
    var, es = ct.risk.var(history, 0.99, method), ct.risk.es(history, 0.99, method)
    print(f"{method}: VaR {var:.4f}, ES {es:.4f}")

print()
print(model.risk(weights, level=0.99, seed=1, given={"Simulated Equity": -0.10}))

assert ct.from_json(model.to_json()) == model
