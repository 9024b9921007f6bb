# Pumping back at Pangani Falls on a dry day: Wamalwa's four objectives
problem: ../problems/pangani/dry.yaml
objectives: [grid_energy_mwh, pump_starts, restored_volume_m3, hydrokinetic_energy_mwh]
# Or, in place of objectives, the paper's weighted sum:
# weights: {grid_energy_mwh: 0.25, pump_starts: 0.25, restored_volume_m3: 0.25, hydrokinetic_energy_mwh: 0.25}
algorithm: {name: auto}  # NSGA-II on whole arrays; or pymoo's nsga2, nsga3, sms-emoa
# stop: {time: 60s}  # or generations, or stall (150 suits weights); else the model decides
seed: 1
