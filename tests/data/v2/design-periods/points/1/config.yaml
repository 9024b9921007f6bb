problem:
  model: microgrid
  horizon: {start: 2024-05-06 00:00, step: 1h, steps: 24}
  currency: USD
  load_kw: [2, 9, 5, 14]
  other_renewable_kw: [0, 6, 8, 0]
  hydrokinetic: {rated_power_kw: 0, rated_speed_m_s: 1.6, water_speed_m_s: 1.5}
  storage: {volume_m3: 400, head_m: 30, initial_fraction: 0.5, end_fraction: 0.5, pump_efficiency: 
      0.75, turbine_efficiency: 0.8, max_pump_kw: 8, max_turbine_kw: 8}
  diesel:
    rated_power_kw: 12
    min_power_kw: 3
    fuel_l_per_h: {b: 0.25, c: 1.0}
    fuel_price_per_l: 1.4
objectives: [fuel_cost]
algorithm: {population: 4}
stop: {generations: 2}
seed: 1
