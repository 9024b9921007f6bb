# A branching valley: unequal units, a forbidden zone, minimum up and down times, two plants on one
# lake, routed spill, a variable-speed pump, weirs, a water-value curve and a grid limit.
# Prices: Bundesnetzagentur, SMARD.de (CC BY 4.0). The plant is illustrative.
#
#   tarn <-> main -> deep plant -> pond -> weir -> fjord
#             |-- spill ------------------^         ^
#             '-- diversion plant ------------------'
model: cascade
name: A branching valley
horizon: {start: "2024-06-24 00:00", step: 1h, steps: 48}
currency: EUR
price_per_mwh: {file: prices.csv}
max_power_mw: 235  # the grid limit, on the net power of all plants together

unit_types:  # flows and powers are for one unit
  big:
    turbine:
      # Points [m3/s, MW to the grid]. A running unit stays between the first and the last.
      power_curve_mw: [[12, 27.55], [20, 51.21], [32, 87.58], [40, 107.13]]
      forbidden_flow_m3s: [[20, 27]]  # a rough zone: it may run at 20 or 27, but not between
  small:
    turbine: {power_curve_mw: [[4, 9.42], [10, 26.78], [14, 36.67]]}
  reversible:
    turbine: {power_curve_mw: [[10, 14.66], [22, 34.96]]}
    pump: {flow_m3s: 17, power_mw: 33.73}  # a fixed speed: all or nothing
  variable:  # with no turbine, it only pumps
    pump: {power_curve_mw: [[8, 16.6], [14, 27.4]]}  # a variable speed: any flow from 8 to 14
  kaplan:
    turbine: {power_curve_mw: [[10, 2.88], [45, 14.37], [70, 21.63]]}
  side:
    turbine: {power_curve_mw: [[3, 9.89], [9, 32.63]]}

lakes:
  - name: tarn  # pumped storage; with no key on its end, a lake ends as it began
    to: main  # the lake that it releases into and pumps from
    max_volume_hm3: 1.2  # power curves need no head, so volumes are enough
    initial_volume_hm3: 0.5
    inflow_m3s: 1
    plant:
      units:  # a list, where units differ; each name starts its columns in the schedule
        # Once started, r1 runs for 2 h or more. Once stopped, it rests for 1 h or more.
        - {name: r1, unit_type: reversible, start_cost: 250, min_up_h: 2, min_down_h: 1}
        - {name: p1, unit_type: variable, start_cost: 60}

  - name: main
    to: pond
    travel_time_h: 1.5  # half of an hour's water arrives after 1 h, and half after 2 h
    spill_to: weir  # the spill follows the old river bed, past the pond
    spill_travel_time_h: 4
    min_spill_m3s: 1.5  # which must never run dry
    min_volume_hm3: 2
    max_volume_hm3: 12
    initial_volume_hm3: 7
    inflow_m3s: 20
    # Points [hm3, EUR] of what all the water left at the end is worth. This frees the end volume.
    end_water_value: [[0, 0], [6, 570000], [7, 650750], [14, 1083000]]
    plants:  # several on one lake, each with a name
      - name: deep  # takes the lake's `to` and travel time
        units:
          - {name: g1, unit_type: big, start_cost: 600, min_up_h: 3, min_down_h: 2}
          - {name: g2, unit_type: small, start_cost: 150}
      - name: diversion
        to: fjord  # a route of its own
        travel_time_h: 0  # on purpose: left out, it would be the lake's 1.5 h
        units:
          - {name: d1, unit_type: side, start_cost: 100, min_up_h: 4}

  - name: pond
    to: weir
    travel_time_h: 1
    min_volume_hm3: 0.1
    max_volume_hm3: 0.7
    initial_volume_hm3: 0.4
    min_end_volume_hm3: 0.4  # end at least this full
    inflow_m3s: 3
    plant: {unit_type: kaplan, units: 1, start_cost: 80}  # a number, where units are identical

  - name: weir
    to: fjord
    max_volume_hm3: 0  # stores nothing: what arrives in an hour leaves in that hour
    inflow_m3s: 6
    min_spill_m3s: 4  # a fish pass
    plant: {unit_type: kaplan, units: 1}

  - {name: fjord, max_volume_hm3: 0}  # where the routes meet; with no `to`, the river ends here
