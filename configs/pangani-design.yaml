# Which pumps, tank and rotor pay at Pangani Falls (use `design`). The costs are illustrative.
problem: ../problems/pangani/retrofit.yaml
objectives: [capital_cost, net_income]
design:
  choose:
    pumps:  # each with its pipes, a sump between the two, and the connection to the grid. Large ones need a new line
      options:
        none: {cost: 0, set: {problem.grid.max_to_pumps_mw: 0}}
        small: {cost: 4000000, set: {problem.pumps.k1.flow_m3s: 1.5, problem.pumps.k2.flow_m3s: 1.5}}
        medium: {cost: 6000000, set: {problem.pumps.k1.flow_m3s: 3, problem.pumps.k2.flow_m3s: 3}}
        large: {cost: 13000000, set: {problem.pumps.k1.flow_m3s: 5.5, problem.pumps.k2.flow_m3s: 5.5}}
    problem.tanks.r.radius_m: {values: [10, 35.6], costs: [0, 1200000]}  # the sump, or the paper's tank
    rotor:
      options:
        none: {cost: 0, set: {problem.hydrokinetic.max_output_mw: 0}}
        one: {cost: 120000, set: {problem.hydrokinetic.units: 1}}
  periods:
    - {name: dry, weight: 7}
    - name: rainy  # the dam spills, and its water saves only the cheapest power
      weight: 5
      set: {problem.dam.inflow_m3s: 25, problem.dam.initial_level_m: 177.5, problem.dam.end_water_value_per_mwh: 45}
  economics:
    discount_rate: 0.08
    lifetime_years: 25
    upkeep_fraction_per_year: 0.02
    reference: {pumps: none}  # building nothing: the rest take their cheapest
