problem:
  model: waterway
  horizon: {start: 2024-05-06 00:00, step: 1h, steps: 12}
  currency: EUR
  price_per_mwh: [30, 110, 50, 140]
  lakes:
  - name: upper
    level_volume:
    - [590, 0]
    - [610, 2]
    initial_level_m: 600
    min_end_level_m: 600
    inflow_m3s: 1.5
    spills: true
  - name: lower
    level_volume:
    - [395, 0]
    - [405, 5]
    initial_level_m: 400
  junctions: [foot]
  pipes:
  - {name: penstock, from: upper, to: foot, length_m: 1200, diameter_m: 2, roughness_mm: 0.5}
  turbines:
  - name: t
    from: foot
    to: lower
    governed: true
    min_flow_m3s: 4
    max_flow_m3s: 12
    efficiency:
    - [4, 0.78]
    - [9, 0.91]
    - [12, 0.88]
    start_cost: 100
  pumps:
  - name: p
    from: lower
    to: foot
    head_m:
      polynomial: [260, 0, -1.2]
    efficiency: 0.86
    min_flow_m3s: 3
    max_flow_m3s: 9
objectives: [net_income, unit_starts]
algorithm: {population: 4, archive: 8}
stop: {generations: 2}
seed: 1
