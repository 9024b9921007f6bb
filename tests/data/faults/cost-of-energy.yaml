# The 5 kW set serves half of the load: 43,800 kWh a year, on 10,950 of fuel.
problem:
  model: microgrid
  horizon: {start: "2024-01-01 00:00", step: 1h, steps: 24}
  load_kw: 10
  unserved_price_per_kwh: 0.6
  diesel: {rated_power_kw: 5, fuel_l_per_h: {b: 0.25}, fuel_price_per_l: 1}
objectives: [capital_cost, fuel_cost]
design:
  choose:
    problem.diesel.rated_power_kw: {values: [5, 10], costs: [10000, 20000]}
  economics: {discount_rate: 0, lifetime_years: 10}
