# Gebretsadik's Fig. 4: firm power against the base-load share, with α optimised (use `sweep`)
problem: ../problems/zambezi/zambezi.yaml
objectives: [firm_power_mw]
stop: {generations: 15}  # for each point
sweep:
  vary:
    problem.base_load_share: 0:1:0.1  # 1 − β; from 0.5 up the reservoirs end lower than they began
  show: [firm_power_mw, wind_penetration]
