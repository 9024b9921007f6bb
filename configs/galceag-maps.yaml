# Georgescu's 903 runs: an hour's energy, and the gain from pumping, by lake level (use `sweep`)
problem: ../problems/galceag/normal.yaml
objectives: [net_energy_mwh]
sweep:
  simulate: true
  vary:
    problem.lakes.oasa.initial_level_m: 1235:1255
    problem.lakes.tau.initial_level_m: 760:780
  cases:
    normal: {problem.running: [t1, t2]}
    simultaneous: {problem.running: [t1, t2, p1, p2]}
    pumping: {problem.running: [p1, p2], problem.lakes.tau.initial_level_m: 770}
  gain: {of: simultaneous, over: normal}
  lines_at: [770, 765, 760]
