# Kusakana's sensitivity analysis: winter fuel against the initial water level (use `sweep`)
problem: ../problems/household/winter.yaml
objectives: [fuel_cost]
sweep:
  vary:
    problem.storage.initial_fraction: 0:1:0.125  # the paper has 0, 0.5 and 1
  show: [fuel_l, diesel_hours]
