problem:
  model: cascade
  name: Three price days
  horizon: {start: 2024-05-06 00:00, step: 2h, steps: 12}
  currency: EUR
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
  price_scenarios_per_mwh:
    usual: [30, 20, 25, 80, 90, 50, 40, 45, 100, 120, 70, 35]
    late: [35, 70, 120, 100, 45, 40, 50, 90, 80, 25, 20, 30]
    flat: [50, 52, 48, 55, 60, 50, 45, 50, 58, 62, 55, 47]
objectives: [net_income, cvar_income]
algorithm: {population: 4, archive: 6}
stop: {generations: 2}
seed: 1
