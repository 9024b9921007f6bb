# The Lower Olt cascade on a week of hourly day-ahead prices (synthetic)
problem: ../problems/olt/market.yaml
objectives: [net_income]  # or net_energy_mwh, unit_starts, spill_hm3; several give a front
algorithm: {name: auto}  # popa-ga is the paper's algorithm
# stop: {time: 60s}  # or generations; the model's own budget applies otherwise
seed: 1
