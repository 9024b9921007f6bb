# Kusakana's off-grid household on a summer day: the least diesel fuel
problem: ../problems/household/summer.yaml
objectives: [fuel_cost]  # add diesel_starts or diesel_hours for a front
algorithm: {name: auto}
# stop: {time: 10s}  # or generations; the model's own budget applies otherwise
seed: 1
