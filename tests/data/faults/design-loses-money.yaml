# No design pays, so building nothing is right.
problem:
  model: microgrid
  horizon: {start: "2024-01-01 00:00", step: 1h, steps: 24}
  load_kw: 10
  other_renewable_kw: [0, 1, 1, 0]
  diesel: {rated_power_kw: 10, fuel_l_per_h: {b: 0.25}, fuel_price_per_l: 1}
objectives: [capital_cost, fuel_cost]
design:
  choose:
    problem.other_renewable_kw.scale: {values: [0, 5, 10], cost_per_unit: 20000}
  economics: {discount_rate: 0.1, lifetime_years: 20, reference: {problem.other_renewable_kw.scale: 0}}
