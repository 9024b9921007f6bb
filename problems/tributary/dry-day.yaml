# A small dam on a tributary, on a dry day. The plant and all its data are illustrative.
# Rotors stand in the main river below it, whose current follows a power station upstream.
# Their power may not be exported, so what the pumps do not take is lost. That is why pumping pays.
model: pumpback
name: A tributary's dam on a dry day
horizon: {start: "2024-09-02 00:00", step: 30min, steps: 48}
# One day's values repeat on a longer horizon; {file, column} reads a file.
load_mw: [0.5, 0.5, 0.7, 0.8, 0.8, 0.7, 0.9, 0.6]
dam:
  level_volume: [[310, 0.02], [314, 0.1]]  # [m, hm3]; water above the top is spilt
  initial_level_m: 312.5
  inflow_m3s: 1.0
  # end_water_value_per_mwh: 150  # this or the tariff below adds the objective net_income
# pumping_price_per_mwh: [50, 120, 120, 180]
# With tailwater_level_m in place of head_m, the head follows the dam's level.
turbine: {head_m: 60, efficiency: 0.88, max_power_mw: 1}
hydrokinetic:
  power_mw: [0.01, 0.01, 0.01, 0.02, 0.03, 0.13, 0.24, 0.26, 0.24, 0.13, 0.06, 0.03,
             0.02, 0.02, 0.05, 0.03, 0.1, 0.2, 0.28, 0.28, 0.24, 0.12, 0.03, 0.01]
  river_flow_m3s: [200, 200, 200, 250, 290, 470, 570, 590, 570, 470, 360, 290,
                   250, 250, 340, 290, 430, 540, 600, 600, 570, 460, 290, 200]
  max_to_grid_mw: 0
pumps:  # from the river upwards; the last one fills the dam
  - {name: low, flow_m3s: 0.3, head_m: 32, efficiency: 0.8}
  - {name: high, flow_m3s: 0.3, head_m: 32, efficiency: 0.8}
tanks:  # one between each two pumps
  - {name: middle, area_m2: 500, min_level_m: 0.5, max_level_m: 5, initial_level_m: 2, min_end_level_m: 2}
