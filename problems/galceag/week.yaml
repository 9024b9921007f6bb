# Gâlceag (Romania) for a week against hourly prices, with governed turbines.
# Pipes, machine curves and full volumes are from Georgescu et al.
# Levels, inflows, the shapes of the capacity curves, flow ranges, costs and prices are illustrative.
model: waterway
name: Gâlceag, day-ahead market
horizon: {start: "2024-05-06 00:00", step: 1h, steps: 168, timezone: Europe/Bucharest}
currency: EUR
# Synthetic, from make_prices.py. Point this at your own download, as it came.
price_per_mwh: {file: prices.csv}
# pumping_price_per_mwh: 45  # if power for pumping is bought at another price

lakes:  # level_volume is [level m, volume hm3]; its ends are the default limits
  - name: oasa
    level_volume: [[1205, 0], [1215, 12], [1225, 32], [1235, 59], [1245, 93.8], [1254, 131.7], [1256, 140.7]]
    initial_level_m: 1250
    min_level_m: 1235
    max_level_m: 1255
    spills: true  # when full; otherwise max_level_m is a limit
    # spill_to: tau  # otherwise the spill leaves the system
    inflow_m3s: 8
    min_end_level_m: 1250  # or price the water: end_water_value_per_hm3: 110000
  - name: cugir
    level_volume: [[995, 0], [999, 0.2], [1003, 0.48], [1007, 0.85]]
    initial_level_m: 1004
    min_level_m: 1001
    spills: true
    inflow_m3s: 1.8
    min_end_level_m: 1004
  - name: tau
    level_volume: [[745, 0], [760, 3.9], [770, 8.3], [780, 14.1], [790, 21.3]]
    initial_level_m: 775
    min_level_m: 770
    max_level_m: 780
    inflow_m3s: 1.5
    withdrawal_m3s: 11  # by the next plant downstream

junctions: [n, inlet, outlet, pump_inlet, pump_outlet]  # n is the top of the penstock

pipes:  # the lengths include the minor losses
  - {name: headrace, from: oasa, to: n, length_m: 8500, diameter_m: 3.7, roughness_mm: 1}
  - {name: suction, from: cugir, to: pump_inlet, length_m: 6500, diameter_m: 2.8, roughness_mm: 1}
  - {name: discharge, from: pump_outlet, to: n, length_m: 340, diameter_m: 1.3, roughness_mm: 1}
  - {name: penstock, from: n, to: inlet, length_m: 750, diameter_m: 2.8, roughness_mm: 1}
  - {name: tailrace, from: outlet, to: tau, length_m: 1000, diameter_m: 2.8, roughness_mm: 1}
# valves:
#   - {name: bypass, from: n, to: tau, diameter_m: 0.5, loss_coefficient: 40, open: false}

turbines:  # polynomials in the flow, from the constant up; or points [[flow, value], ...]
  - name: t1
    from: inlet
    to: outlet
    governed: true  # the schedule sets the flow, and the network the head
    efficiency: {polynomial: [0, 0.152, -0.00884, 0.00017]}
    min_flow_m3s: 9
    max_flow_m3s: 22.8
    start_cost: 300
  - name: t2
    from: inlet
    to: outlet
    governed: true
    efficiency: {polynomial: [0, 0.152, -0.00884, 0.00017]}
    min_flow_m3s: 9
    max_flow_m3s: 22.8
    start_cost: 300
    # outages: [{start: "2024-05-08 06:00", end: "2024-05-08 18:00"}]
    # initially_running: true

pumps:
  - name: p1
    from: pump_inlet
    to: pump_outlet
    head_m: {polynomial: [277.5, 24, -15.87]}
    efficiency: {polynomial: [0, 0.565, -0.0977]}
    min_flow_m3s: 1
    max_flow_m3s: 3.5
    start_cost: 60
  - name: p2
    from: pump_inlet
    to: pump_outlet
    head_m: {polynomial: [277.5, 24, -15.87]}
    efficiency: {polynomial: [0, 0.565, -0.0977]}
    min_flow_m3s: 1
    max_flow_m3s: 3.5
    start_cost: 60

# never_together: [[t1, p1], [t2, p2]]  # if each pair were one reversible unit
