# Pangani Falls on a rainy day, when the pumps can stay off
problem: ../problems/pangani/rainy.yaml
# The river refills the dam, so restoring it is no aim. As an objective it would start the pumps.
objectives: [grid_energy_mwh, pump_starts]
algorithm: {name: auto}  # NSGA-II on whole arrays; or pymoo's nsga2, nsga3, sms-emoa
# stop: {time: 60s}  # or generations, or stall (150 suits weights); else the model decides
seed: 1
