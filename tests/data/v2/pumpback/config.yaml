problem:
  model: pumpback
  horizon: {start: 2024-09-02 00:00, step: 1h, steps: 8}
  load_mw: [20, 28, 32, 26]
  dam:
    level_volume:
    - [176, 0.9]
    - [177.5, 1.7]
    initial_level_m: 177
    inflow_m3s: 12.5
  turbine: {head_m: 170, efficiency: 0.93}
  hydrokinetic:
    power_mw: [2, 9, 3, 6]
  pumps:
  - {name: low, flow_m3s: 7, head_m: 60, efficiency: 0.88}
  - {name: high, flow_m3s: 5, head_m: 110, efficiency: 0.9, min_run_h: 2}
  tanks:
  - {name: middle, area_m2: 4000, max_level_m: 30, initial_level_m: 10}
algorithm: {population: 4, archive: 8}
stop: {generations: 2}
objectives: [grid_energy_mwh, pump_starts, restored_volume_m3, hydrokinetic_energy_mwh]
seed: 1
