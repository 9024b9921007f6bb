# The Lower Olt cascade: income against unit starts
problem: ../problems/olt/market.yaml
objectives: [net_income, unit_starts]
algorithm: {name: auto}  # or nsga2, nsga3, sms-emoa
# stop: {time: 60s}  # or generations; the model's own budget applies otherwise
seed: 1
