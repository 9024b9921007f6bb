# Firming up 23,000 MW of wind with the Zambezi's 11 plants: Gebretsadik's seasonal targets
problem: ../problems/zambezi/zambezi.yaml
objectives: [firm_power_mw]  # for a front, add unmet_basin_demand_gwh, coal_cycling or irrigation_deficit_hm3
algorithm: {name: auto}
# stop: {time: 60s}  # or generations; the model's own budget applies otherwise
seed: 1
