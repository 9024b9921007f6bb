# Five reversible plants on hourly day-ahead prices, some negative; any mode at any hour.
# Unit counts, ratings and lake volumes follow the Lower Olt (Romania).
# Levels, curves, inflow and prices are illustrative: Popa et al. publish no data.
model: cascade
name: Lower Olt, day-ahead market
horizon: {start: "2024-05-06 00:00", step: 1h, steps: 168, timezone: Europe/Berlin}
currency: EUR
# Synthetic, from make_prices.py. Point this at your own download, as it came, for example
# {file: entsoe-de-2024.csv, column: "Day-ahead Price [EUR/MWh]"}
price_per_mwh: {file: prices.csv}
# pumping_price_per_mwh: 45  # if power for pumping is bought at another price
level_tolerance_m: 0.001  # on the end levels

unit_types:
  bulb:  # flows and powers are for one unit
    installed_flow_m3s: 125
    installed_head_loss_m: 0.3  # at the installed flow; it grows with the flow squared
    generator_efficiency: 0.975
    motor_efficiency: 0.975
    turbine:  # with no table, write turbine: {efficiency: 0.9}
      flow_m3s: [40, 60, 80, 100, 125]
      head_m: [10, 12, 14, 16]
      power_mw:  # one row per head
        - [3.26, 5.24, 7.19, 9.03, 11.04]
        - [3.96, 6.36, 8.71, 10.95, 13.39]
        - [4.61, 7.42, 10.16, 12.77, 15.62]
        - [5.21, 8.38, 11.49, 14.44, 17.66]
      min_flow_m3s: [[10, 40], [16, 46]]  # [head, flow]
      max_flow_m3s: [[10, 112], [13, 125], [16, 104]]
    pump:  # leave out for units that cannot pump
      flow_m3s: [[10, 72], [16, 54]]  # [head, flow]
      power_mw: [[10, 9.1], [16, 10.2]]  # [head, power]

lakes:  # in any order; each ends at its initial level unless told otherwise
  - name: ipotesti
    to: draganesti
    level_volume: [[96.0, 78.0], [98.0, 110.0]]  # [m, hm3], lowest to highest operating level
    initial_level_m: 97.75
    inflow_m3s: 80  # or a list, or {file: flows.csv, column: Q}
    max_daily_level_change_m: 0.5
    max_spill_m3s: 0  # unlimited if left out
    # min_release_m3s: 20           # turbine flow plus spill; it may need some spill allowed
    # max_ramp_m3s_per_h: 150
    # withdrawal_m3s: 5
    # travel_time_h: 1.5
    # end_water_value_per_hm3: 12000  # in place of the return; or end_level_m
    plant: &plant  # the lakes below reuse this block as *plant
      unit_type: bulb
      units: 4
      tailwater_rise_m: [[0, 0], [250, 0.15], [500, 0.45]]  # [plant flow, m]
      suction_drop_m: [[0, 0], [300, 0.15]]
      # start_cost: 40
      # outages: [{start: "2024-05-08 06:00", end: "2024-05-09 18:00", units: 1}]
  - name: draganesti
    to: frunzaru
    level_volume: [[82.5, 54.6], [84.5, 76.0]]
    initial_level_m: 84.0
    max_daily_level_change_m: 0.5
    max_spill_m3s: 0
    plant: *plant
  - name: frunzaru
    to: rusanesti
    level_volume: [[69.0, 70.4], [71.0, 96.0]]
    initial_level_m: 70.5
    max_daily_level_change_m: 0.5
    max_spill_m3s: 0
    plant: *plant
  - name: rusanesti
    to: izbiceni
    level_volume: [[55.5, 56.0], [57.5, 78.0]]
    initial_level_m: 57.0
    max_daily_level_change_m: 0.5
    max_spill_m3s: 0
    plant: *plant
  - name: izbiceni
    tailwater_level_m: 30.0  # the last lake has this in place of `to`
    level_volume: [[42.0, 53.0], [44.0, 74.0]]
    initial_level_m: 43.5
    max_daily_level_change_m: 0.5
    max_spill_m3s: 0
    plant: *plant
