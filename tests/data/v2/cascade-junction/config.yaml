problem:
  model: cascade
  name: Two plants and a junction
  horizon: {start: 2024-05-06 00:00, step: 2h, steps: 12}
  currency: EUR
  price_per_mwh: [30, -20, -25, 80, 90, 50, -40, 45, 100, 120, 70, 35]
  unit_types:
    francis:
      installed_flow_m3s: 10
      turbine: {efficiency: 0.9, min_flow_m3s: 4, max_flow_m3s: 10}
  lakes:
  - name: upper
    level_volume:
    - [100, 1]
    - [110, 1.4]
    initial_level_m: 105
    inflow_m3s: 14
    plant: {unit_type: francis, units: 2, outlet_level_m: 50}
    to: fork
  - {name: fork, max_volume_hm3: 0, inflow_m3s: 2, to: lower}
  - name: lower
    tailwater_level_m: 10
    level_volume:
    - [40, 0.1]
    - [45, 0.3]
    initial_level_m: 43
    plant: {unit_type: francis, units: 2}
objectives: [net_income, spill_hm3]
algorithm: {population: 4, archive: 6}
stop: {generations: 2}
seed: 1
