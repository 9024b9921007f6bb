# Whether another reversible unit or a higher dam pays (use `design`). The costs are illustrative.
problem: ../problems/tarn/daily.yaml
objectives: [capital_cost, net_income]
design:
  choose:
    problem.lakes.tarn.plant.units:
      values: [2, 3, 4]
      costs: [0, 40000000, 80000000]
      life_years: 25
      replacement_fraction: 0.4  # an overhaul: the cavern stays
    problem.lakes.tarn.max_volume_hm3:
      values: [1.8, 2.4, 3.0, 3.6]
      costs: [0, 6000000, 14000000, 24000000]
      life_years: 80  # so half of it is left at the end
  periods:
    - {name: midweek}
    - {name: the weekend, set: {problem.horizon.start: "2024-06-14 00:00"}}
  economics:
    discount_rate: 0.06
    lifetime_years: 40
    upkeep_fraction_per_year: 0.01
    reference: {problem.lakes.tarn.plant.units: 2, problem.lakes.tarn.max_volume_hm3: 1.8}  # building nothing
