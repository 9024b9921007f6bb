problem:
  model: cascade
  name: Planned in windows
  horizon: {start: 2024-05-06 00:00, step: 2h, steps: 12}
  currency: EUR
  price_per_mwh: [30, 20, 25, 80, 90, 50, 40, 45, 100, 120, 70, 35]
  unit_types:
    francis:
      installed_flow_m3s: 10
      turbine: {efficiency: 0.9, min_flow_m3s: 4, max_flow_m3s: 10}
  lakes:
  - name: upper
    tailwater_level_m: 50
    level_volume:
    - [100, 1]
    - [110, 3]
    initial_level_m: 105
    inflow_m3s: 8
    plant: {unit_type: francis, units: 3}
objectives: [net_income]
backtest:
  look_ahead: 12h
  commit: 6h
  forecast:
    problem.price_per_mwh: [35, 25, 20, 60, 95, 70, 35, 40, 90, 100, 90, 40]
algorithm: {population: 4}
stop: {generations: 2}
seed: 1
