# Pangani Falls in the dry season, with a pumpback that has yet to be sized. Power is cheap at night,
# and stored water saves running diesel plant. The plant is published by Wamalwa et al. The load,
# the prices, the rotor and the start are illustrative.
model: pumpback
name: Pangani Falls, sizing the pumpback
horizon: {start: "2016-09-01 00:00", step: 1h, steps: 24}
currency: USD
pumping_price_per_mwh: [45, 45, 45, 45, 45, 45, 140, 140, 140, 140, 140, 140, 140, 140, 140, 140, 140, 140, 220, 220, 220, 220, 45, 45]
load_mw: [20, 20, 20, 20, 28, 28, 28, 28, 28, 28, 28, 28, 32, 32, 32, 32, 26, 26, 26, 26, 26, 26, 26, 26]
dam:
  level_volume: [[176.0, 0.9], [177.5, 1.7]]  # [m, hm3]
  initial_level_m: 176.7
  inflow_m3s: 14
  end_water_value_per_mwh: 160
turbine: {head_m: 170, efficiency: 0.93, max_flow_m3s: 45, max_power_mw: 68}
hydrokinetic:  # 14 m3/s at 2.5 m/s fill 5.6 m2 and carry 44 kW, so there is room for little
  water_speed_m_s: 2.5
  units: 1
  rotor: {area_m2: 3, power_coefficient: 0.45, efficiency: 0.765}
pumps:
  - {name: k1, flow_m3s: 5.5, head_m: 88, efficiency: 0.88}
  - {name: k2, flow_m3s: 5.5, head_m: 88, efficiency: 0.88}
tanks:
  - {name: r, radius_m: 10, min_level_m: 1, max_level_m: 8, initial_level_m: 4, min_end_level_m: 4}
