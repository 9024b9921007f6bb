# Pumping back on hydrokinetic power that would otherwise be lost: Wamalwa's four objectives
problem: ../problems/tributary/dry-day.yaml
# The default objectives are grid_energy_mwh, pump_starts, restored_volume_m3 and hydrokinetic_energy_mwh.
algorithm: {name: auto}  # NSGA-II on whole arrays; or pymoo's nsga2, nsga3, sms-emoa
# stop: {time: 60s}  # or generations, or stall; else the model decides
seed: 1
