# Georgescu's Gâlceag scheduled on a week of hourly prices (synthetic)
problem: ../problems/galceag/week.yaml
objectives: [net_income]  # or net_energy_mwh, unit_starts; several give a front
algorithm: {name: auto}
# stop: {time: 60s}  # or generations; the model's own budget applies otherwise
seed: 1
