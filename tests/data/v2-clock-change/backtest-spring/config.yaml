problem:
  model: microgrid
  horizon: {start: 2024-03-30 00:00, step: 1h, steps: 119, timezone: Europe/Berlin}
  currency: EUR
  load_kw:
    daily: [2, 2, 4, 4, 6, 6]
  diesel:
    rated_power_kw: 10
    min_up_h: 3
    fuel_l_per_h: {b: 0.25, c: 1}
    fuel_price_per_l: 1
backtest: {look_ahead: 48h, commit: 24h, perfect_foresight: false}
stop: {generations: 1}
objectives: [fuel_cost]
seed: 1
