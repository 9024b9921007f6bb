problem:
  model: cascade
  horizon: {start: 2024-04-02 00:00, step: 1h, steps: 48, timezone: Europe/Berlin}
  currency: EUR
  price_scenarios_per_mwh: {file: inputs/peak-at-18.csv, past_days: 4}
  unit_types:
    t:
      turbine:
        power_curve_mw:
        - [5, 5]
        - [10, 10]
  lakes:
  - name: a
    max_volume_hm3: 10
    initial_volume_hm3: 5
    end_water_value_per_hm3: 0
    max_spill_m3s: 0
    plant: {unit_type: t, units: 1}
stop: {generations: 2}
objectives: [net_income, unit_starts]
seed: 1
