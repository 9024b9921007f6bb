# Gâlceag (Romania) for one hour: both turbines and both pumps at once.
# Pipes, machine curves, levels and full volumes are from Georgescu et al.
# The shapes of the capacity curves, the least flows, the pumps' greatest and the price are illustrative.
model: waterway
name: Gâlceag, one hour
horizon: {start: "2024-05-06 19:00", step: 1min, steps: 60}
running: [t1, t2, p1, p2]  # the machines that `simulate` runs throughout
currency: EUR
price_per_mwh: 100

lakes:  # level_volume is [level m, volume hm3]; its ends are the default limits
  - name: oasa
    level_volume: [[1205, 0], [1215, 12], [1225, 32], [1235, 59], [1245, 93.8], [1254, 131.7], [1256, 140.7]]
    initial_level_m: 1255
  - name: cugir
    level_volume: [[995, 0], [999, 0.2], [1003, 0.48], [1007, 0.85]]
    initial_level_m: 1007
  - name: tau
    level_volume: [[745, 0], [760, 3.9], [770, 8.3], [780, 14.1], [790, 21.3]]
    initial_level_m: 770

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
    head_m: {polynomial: [464, 0.18, -0.036]}
    efficiency: {polynomial: [0, 0.152, -0.00884, 0.00017]}
    min_flow_m3s: 2
    max_flow_m3s: 22.8
  - name: t2
    from: inlet
    to: outlet
    head_m: {polynomial: [464, 0.18, -0.036]}
    efficiency: {polynomial: [0, 0.152, -0.00884, 0.00017]}
    min_flow_m3s: 2
    max_flow_m3s: 22.8

pumps:
  - name: p1
    from: pump_inlet
    to: pump_outlet
    head_m: {polynomial: [277.5, 24, -15.87]}
    efficiency: {polynomial: [0, 0.565, -0.0977]}
    min_flow_m3s: 1
    max_flow_m3s: 3.5
  - name: p2
    from: pump_inlet
    to: pump_outlet
    head_m: {polynomial: [277.5, 24, -15.87]}
    efficiency: {polynomial: [0, 0.565, -0.0977]}
    min_flow_m3s: 1
    max_flow_m3s: 3.5
