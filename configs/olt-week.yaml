# Five reversible plants on the Lower Olt under Popa's weekly programme
problem: ../problems/olt/week.yaml
objectives: [net_income]  # or net_energy_mwh, unit_starts, spill_hm3; several give a front
algorithm: {name: auto}  # popa-ga is the paper's algorithm
# stop: {time: 60s}  # or generations; the model's own budget applies otherwise
seed: 1
