# What the household should build, over both seasons (use `design`). The costs are illustrative.
problem: ../problems/household/winter.yaml
objectives: [capital_cost, fuel_cost]
design:
  choose:
    problem.hydrokinetic.rated_power_kw: {values: "0:6:1", cost_per_unit: 4500, life_years: 15}
    problem.storage.capacity_kwh: {between: [0, 30], cost_per_unit: 170}
    machines:  # named options set several keys for one cost
      options:
        none: {cost: 0, set: {problem.storage.max_pump_kw: 0, problem.storage.max_turbine_kw: 0}}
        small: {cost: 1900, set: {problem.storage.max_pump_kw: 2, problem.storage.max_turbine_kw: 2}}
        large: {cost: 3800, set: {problem.storage.max_pump_kw: 4, problem.storage.max_turbine_kw: 4}}
    problem.diesel.rated_power_kw: {values: [4, 6, 8], costs: [2400, 3000, 3500], life_years: 10, salvage_fraction: 0.1}
  periods:
    - {name: winter, weight: 5, set: {problem.name: Rural household}}  # the first titles the report
    - name: summer
      weight: 7
      set:
        problem.horizon.start: "2015-01-15 00:00"
        problem.hydrokinetic.water_speed_m_s: 1.41
        problem.load_kw: [0.3, 0.2, 0.1, 0, 0.3, 0, 2.4, 0.6, 4.3, 5.6, 3.2, 1.6, 0.3, 2, 0.4, 0.8, 3.9, 1.8, 1.7, 1.9, 2.2, 0.9, 0.7, 0.3]
  economics:
    discount_rate: 0.08
    lifetime_years: 20
    price_escalation_per_year: 0.01  # of the fuel, beyond inflation
    upkeep_fraction_per_year: 0.02
    reference: {problem.diesel.rated_power_kw: 8}  # the diesel alone: the rest take their cheapest
  most_designs: 200
