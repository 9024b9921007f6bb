problem:
  model: cascade
  name: Water with a value
  horizon: {start: 2024-05-06 00:00, step: 2h, steps: 12}
  currency: EUR
  price_per_mwh: [30, 20, 25, 80, 90, 50, 40, 45, 100, 120, 70, 35]
  unit_types:
    francis:
      installed_flow_m3s: 10
      turbine: {efficiency: 0.9, min_flow_m3s: 4, max_flow_m3s: 10}
      installed_head_loss_m: 2
  lakes:
  - name: upper
    tailwater_level_m: 50
    level_volume:
    - [100, 1]
    - [110, 3]
    initial_level_m: 105
    inflow_m3s: 8
    plant: {unit_type: francis, units: 3, penstock_loss_s2_per_m5: 0.004}
    end_water_value_per_mwh: 55
objectives: [net_income, unit_starts]
algorithm: {population: 4, archive: 6}
stop: {generations: 2}
seed: 1
