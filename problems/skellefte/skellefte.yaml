# The 15 plants of Sweden's Skellefte river in the first week of 2019, from Spine's case study A5
# (spine-tools/spine-cs-a5; data under PDDL 1.0). Hour 0, which the source fixes, is left out.
# The river is written in volumes and power curves alone, so it needs no levels or heads.
model: cascade
name: Skellefte river
horizon: {start: "2019-01-01 01:00", step: 1h, steps: 167}
currency: SEK
price_per_mwh: {file: prices.csv}  # from the same source

# Points [m3/s, MW to the grid]. Each plant is one unit, whose flow ends at its curve's last point.
unit_types:
  Rebnis: {turbine: {power_curve_mw: [[0, 0], [60, 48.607595]]}}
  Sadva: {turbine: {power_curve_mw: [[0, 0], [52.5, 23.544304]]}}
  Bergnäs: {turbine: {power_curve_mw: [[0, 0], [120, 6.075949]]}}
  Slagnäs: {turbine: {power_curve_mw: [[0, 0], [120, 5.316456]]}}
  Bastusel: {turbine: {power_curve_mw: [[0, 0], [127.5, 73.670886]]}}
  Grytfors: {turbine: {power_curve_mw: [[0, 0], [123.75, 23.544304]]}}
  Gallejaur: {turbine: {power_curve_mw: [[0, 0], [228.75, 167.088608]]}}
  Vargfors: {turbine: {power_curve_mw: [[0, 0], [232.5, 79.746835]]}}
  Rengård: {turbine: {power_curve_mw: [[0, 0], [165, 27.341772]]}}
  Båtfors: {turbine: {power_curve_mw: [[0, 0], [210, 31.139241]]}}
  Finnfors: {turbine: {power_curve_mw: [[0, 0], [176.25, 31.898734]]}}
  Granfors: {turbine: {power_curve_mw: [[0, 0], [180, 29.620253]]}}
  Krångfors: {turbine: {power_curve_mw: [[0, 0], [180, 49.367089]]}}
  Selsfors: {turbine: {power_curve_mw: [[0, 0], [225, 47.088608]]}}
  Kvistforsen: {turbine: {power_curve_mw: [[0, 0], [225, 106.329114]]}}

lakes:  # in any order: `to` joins them
  - name: Rebnis  # Rebnis and Sadva head the two branches that meet in Bergnäs
    to: Bergnäs  # the lake that its turbine flow and spill reach
    travel_time_h: 48  # how long they take
    max_volume_hm3: 740.016  # 1 hm3 is a million m3; min_volume_hm3 is 0 unless given
    initial_volume_hm3: 252.876633
    end_volume_hm3: 214.286842  # leave out to end as it began
    inflow_m3s: 3.68  # its own, without what lakes above release; or a list, or {file: ...}
    initial_release_m3s: 21.5  # the flow before the start, which is still on its way
    plant: {unit_type: Rebnis}  # add `units: 2` for two such units

  - name: Sadva
    to: Bergnäs
    travel_time_h: 48
    max_volume_hm3: 604.8
    initial_volume_hm3: 356.608
    end_volume_hm3: 337.792
    inflow_m3s: 5.43
    initial_release_m3s: 34.6
    plant: {unit_type: Sadva}

  - name: Bergnäs
    to: Slagnäs
    travel_time_h: 1
    max_volume_hm3: 778.032
    initial_volume_hm3: 412.35696
    end_volume_hm3: 381.23568
    inflow_m3s: 22.29
    initial_release_m3s: 105
    plant: {unit_type: Bergnäs}

  - name: Slagnäs
    to: Bastusel
    travel_time_h: 4
    max_volume_hm3: 2.7648
    initial_volume_hm3: 1.3824
    end_volume_hm3: 1.93536
    inflow_m3s: 0
    initial_release_m3s: 106.6
    plant: {unit_type: Slagnäs}

  - name: Bastusel
    to: Grytfors
    travel_time_h: 1
    max_volume_hm3: 29.5488
    initial_volume_hm3: 20.093184
    end_volume_hm3: 19.502208
    inflow_m3s: 0.2579768519
    initial_release_m3s: 110.7
    plant: {unit_type: Bastusel}

  - name: Grytfors
    to: Gallejaur
    travel_time_h: 0.25  # a quarter of each hour's water arrives in the next hour
    max_volume_hm3: 4.4928
    initial_volume_hm3: 3.81888
    end_volume_hm3: 3.998592
    inflow_m3s: 3.78
    initial_release_m3s: 117.2
    plant: {unit_type: Grytfors}

  - name: Gallejaur
    to: Vargfors
    travel_time_h: 0.5
    max_volume_hm3: 12.96
    initial_volume_hm3: 4.4064
    end_volume_hm3: 10.1088
    inflow_m3s: -15.356962963  # negative is a loss
    initial_release_m3s: 118.2
    plant: {unit_type: Gallejaur}

  - name: Vargfors
    to: Rengård
    travel_time_h: 3
    max_volume_hm3: 14.4288
    initial_volume_hm3: 12.192336
    end_volume_hm3: 13.851648
    inflow_m3s: 3.5584953704
    initial_release_m3s: 119.6
    plant: {unit_type: Vargfors}

  - name: Rengård
    to: Båtfors
    travel_time_h: 3
    max_volume_hm3: 5.04
    initial_volume_hm3: 3.6792
    end_volume_hm3: 2.772
    inflow_m3s: 10.37
    initial_release_m3s: 141.5
    plant: {unit_type: Rengård}

  - name: Båtfors
    to: Finnfors
    travel_time_h: 3
    max_volume_hm3: 4.788
    initial_volume_hm3: 4.02192
    end_volume_hm3: 3.20796
    inflow_m3s: 2
    initial_release_m3s: 150.2
    plant: {unit_type: Båtfors}

  - name: Finnfors
    to: Granfors
    travel_time_h: 3
    max_volume_hm3: 1.08
    initial_volume_hm3: 0.8424
    end_volume_hm3: 0.8424
    inflow_m3s: 0
    initial_release_m3s: 155.3
    plant: {unit_type: Finnfors}

  - name: Granfors
    to: Krångfors
    travel_time_h: 3
    max_volume_hm3: 1.008
    initial_volume_hm3: 0.83664
    end_volume_hm3: 0.76608
    inflow_m3s: 0
    initial_release_m3s: 155.6
    plant: {unit_type: Granfors}

  - name: Krångfors
    to: Selsfors
    travel_time_h: 3
    max_volume_hm3: 1.188
    initial_volume_hm3: 0.72468
    end_volume_hm3: 0.74844
    inflow_m3s: 0
    initial_release_m3s: 156
    plant: {unit_type: Krångfors}

  - name: Selsfors
    to: Kvistforsen
    travel_time_h: 3
    max_volume_hm3: 1.8
    initial_volume_hm3: 0.144
    end_volume_hm3: 0.72
    inflow_m3s: 0
    initial_release_m3s: 158.4
    plant: {unit_type: Selsfors}

  - name: Kvistforsen  # the last lake has no `to`
    max_volume_hm3: 4.032
    initial_volume_hm3: 2.76864
    end_volume_hm3: 2.016
    inflow_m3s: 1.3273809524
    initial_release_m3s: 158.5
    plant: {unit_type: Kvistforsen}
