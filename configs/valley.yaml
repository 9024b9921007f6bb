# A branching valley with unequal units, pumps, weirs, routed spill and a grid limit
problem: ../problems/valley/valley.yaml
objectives: [net_income]  # or net_energy_mwh, unit_starts, spill_hm3; several give a front
algorithm: {name: auto}
# stop: {time: 60s}  # or generations; the model's own budget applies otherwise
seed: 1
