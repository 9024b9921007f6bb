# A week of the 15 plants on Sweden's Skellefte river, from Spine's case study A5
problem: ../problems/skellefte/skellefte.yaml
objectives: [net_income]  # or net_energy_mwh, unit_starts, spill_hm3; several give a front
algorithm: {name: auto}
# stop: {time: 60s}  # or generations; the model's own budget applies otherwise
seed: 1
