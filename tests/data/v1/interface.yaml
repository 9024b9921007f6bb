# The interface of evohydro 0.1.0, by tests/interface.py. Never edit it.
basin:
  'basin: basin: front':
    has: [coal_cycling, firm_power_mw, solution]
    needs: []
  'basin: basin: policy': &id001
    has: [alpha, beta, plant, season]
    needs: []
  'basin: basin: schedule':
    has: [coal.efficiency, coal.power_mw, importer.curtailed_mw, importer.demand_mw, 
        importer.import_mw, importer.surplus_mw, importer.unserved_mw, lower.alpha, 
        lower.arrival_m3s, lower.beta, lower.evaporation_m3s, lower.inflow_m3s, lower.irrigation_m3s,
      lower.outflow_m3s, lower.power_mw, lower.spill_m3s, lower.target_mw, lower.turbine_m3s, 
        lower.volume_hm3, pool.basin_demand_mw, pool.hydro_mw, pool.offered_mw, 
        pool.unmet_basin_demand_mw, pool.wind_mw, time, upper.alpha, upper.arrival_m3s, upper.beta, 
        upper.evaporation_m3s, upper.inflow_m3s, upper.irrigation_m3s, upper.outflow_m3s, 
        upper.power_mw, upper.spill_m3s, upper.target_mw, upper.turbine_m3s, upper.volume_hm3]
    needs: []
  'basin: basin: totals': &id002
    has: [capacity_share_firm_power_mw, coal_cycling, coal_efficiency_loss_gwh, coal_energy_gwh, 
        curtailed_gwh, firm_power_mw, hydro_energy_gwh, import_share, irrigation_deficit_hm3, 
        reference_coal_cycling, reference_coal_efficiency_loss_gwh, reference_coal_energy_gwh, 
        reference_curtailed_gwh, reference_import_share, reference_unserved_gwh, 
        reference_wind_penetration, unmet_basin_demand_gwh, unserved_gwh, wind_only_firm_power_mw, 
        wind_penetration]
    needs: []
  'basin: zambezi: front':
    has: [firm_power_mw, solution]
    needs: []
  'basin: zambezi: policy': *id001
  'basin: zambezi: schedule':
    has: [batoka_gorge.alpha, batoka_gorge.arrival_m3s, batoka_gorge.beta, 
        batoka_gorge.evaporation_m3s, batoka_gorge.inflow_m3s, batoka_gorge.irrigation_m3s, 
        batoka_gorge.outflow_m3s, batoka_gorge.power_mw, batoka_gorge.spill_m3s, 
        batoka_gorge.target_mw, batoka_gorge.turbine_m3s, batoka_gorge.volume_hm3, 
        cahora_bassa.alpha, cahora_bassa.arrival_m3s, cahora_bassa.beta, 
        cahora_bassa.evaporation_m3s, cahora_bassa.inflow_m3s, cahora_bassa.irrigation_m3s, 
        cahora_bassa.outflow_m3s, cahora_bassa.power_mw, cahora_bassa.spill_m3s, 
        cahora_bassa.target_mw, cahora_bassa.turbine_m3s, cahora_bassa.volume_hm3, coal.efficiency, 
        coal.power_mw, delta.arrival_m3s, delta.inflow_m3s, delta.irrigation_m3s, delta.outflow_m3s, 
        importer.curtailed_mw, importer.demand_mw, importer.import_mw, importer.surplus_mw, 
        importer.unserved_mw, itezhi_tezhi.alpha, itezhi_tezhi.arrival_m3s, itezhi_tezhi.beta, 
        itezhi_tezhi.evaporation_m3s, itezhi_tezhi.inflow_m3s, itezhi_tezhi.irrigation_m3s, 
        itezhi_tezhi.outflow_m3s, itezhi_tezhi.power_mw, itezhi_tezhi.spill_m3s, 
        itezhi_tezhi.target_mw, itezhi_tezhi.turbine_m3s, itezhi_tezhi.volume_hm3, 
        kafue_flats.arrival_m3s, kafue_flats.inflow_m3s, kafue_flats.irrigation_m3s, 
        kafue_flats.outflow_m3s, kafue_gorge_lower.alpha, kafue_gorge_lower.arrival_m3s, 
        kafue_gorge_lower.beta, kafue_gorge_lower.evaporation_m3s, kafue_gorge_lower.inflow_m3s, 
        kafue_gorge_lower.irrigation_m3s, kafue_gorge_lower.outflow_m3s, kafue_gorge_lower.power_mw, 
        kafue_gorge_lower.spill_m3s, kafue_gorge_lower.target_mw, kafue_gorge_lower.turbine_m3s, 
        kafue_gorge_lower.volume_hm3, kafue_gorge_upper.alpha, kafue_gorge_upper.arrival_m3s, 
        kafue_gorge_upper.beta, kafue_gorge_upper.evaporation_m3s, kafue_gorge_upper.inflow_m3s, 
        kafue_gorge_upper.irrigation_m3s, kafue_gorge_upper.outflow_m3s, kafue_gorge_upper.power_mw, 
        kafue_gorge_upper.spill_m3s, kafue_gorge_upper.target_mw, kafue_gorge_upper.turbine_m3s, 
        kafue_gorge_upper.volume_hm3, kapichira.alpha, kapichira.arrival_m3s, kapichira.beta, 
        kapichira.inflow_m3s, kapichira.irrigation_m3s, kapichira.outflow_m3s, kapichira.power_mw, 
        kapichira.spill_m3s, kapichira.target_mw, kapichira.turbine_m3s, kariba.alpha, 
        kariba.arrival_m3s, kariba.beta, kariba.evaporation_m3s, kariba.inflow_m3s, 
        kariba.irrigation_m3s, kariba.outflow_m3s, kariba.power_mw, kariba.spill_m3s, 
        kariba.target_mw, kariba.turbine_m3s, kariba.volume_hm3, mphanda_nkuwa.alpha, 
        mphanda_nkuwa.arrival_m3s, mphanda_nkuwa.beta, mphanda_nkuwa.evaporation_m3s, 
        mphanda_nkuwa.inflow_m3s, mphanda_nkuwa.irrigation_m3s, mphanda_nkuwa.outflow_m3s, 
        mphanda_nkuwa.power_mw, mphanda_nkuwa.spill_m3s, mphanda_nkuwa.target_mw, 
        mphanda_nkuwa.turbine_m3s, mphanda_nkuwa.volume_hm3, nkula.alpha, nkula.arrival_m3s, 
        nkula.beta, nkula.inflow_m3s, nkula.irrigation_m3s, nkula.outflow_m3s, nkula.power_mw, 
        nkula.spill_m3s, nkula.target_mw, nkula.turbine_m3s, pool.basin_demand_mw, pool.hydro_mw, 
        pool.offered_mw, pool.unmet_basin_demand_mw, pool.wind_mw, tedzani.alpha, 
        tedzani.arrival_m3s, tedzani.beta, tedzani.inflow_m3s, tedzani.irrigation_m3s, 
        tedzani.outflow_m3s, tedzani.power_mw, tedzani.spill_m3s, tedzani.target_mw, 
        tedzani.turbine_m3s, time, victoria_falls.alpha, victoria_falls.arrival_m3s, 
        victoria_falls.beta, victoria_falls.inflow_m3s, victoria_falls.irrigation_m3s, 
        victoria_falls.outflow_m3s, victoria_falls.power_mw, victoria_falls.spill_m3s, 
        victoria_falls.target_mw, victoria_falls.turbine_m3s]
    needs: []
  'basin: zambezi: totals': *id002
cascade:
  'cascade: cascade: front': &id006
    has: [net_income, solution, unit_starts]
    needs: []
  'cascade: cascade: schedule': &id007
    has: [cascade.power_mw, market.price_per_mwh, time, upper.generating_units, upper.head_m, 
        upper.level_m, upper.power_mw, upper.pump_flow_m3s, upper.pumping_units, upper.spill_m3s, 
        upper.turbine_flow_m3s, upper.volume_hm3]
    needs: []
  'cascade: cascade: totals': &id003
    has: [end_water_value, generated_mwh, in_transit_at_end_hm3, in_transit_at_start_hm3, 
        net_energy_mwh, net_income, pumped_hm3, pumping_cost, pumping_energy_mwh, sales, spill_hm3, 
        start_cost, storage_change_hm3, turbined_hm3, unit_starts]
    needs: []
  'cascade: olt-market: front': &id008
    has: [net_income, solution]
    needs: []
  'cascade: olt-market: schedule':
    has: [cascade.power_mw, draganesti.generating_units, draganesti.head_m, draganesti.level_m, 
        draganesti.power_mw, draganesti.pump_flow_m3s, draganesti.pumping_units, 
        draganesti.spill_m3s, draganesti.turbine_flow_m3s, draganesti.volume_hm3, 
        frunzaru.generating_units, frunzaru.head_m, frunzaru.level_m, frunzaru.power_mw, 
        frunzaru.pump_flow_m3s, frunzaru.pumping_units, frunzaru.spill_m3s, 
        frunzaru.turbine_flow_m3s, frunzaru.volume_hm3, ipotesti.generating_units, ipotesti.head_m, 
        ipotesti.level_m, ipotesti.power_mw, ipotesti.pump_flow_m3s, ipotesti.pumping_units, 
        ipotesti.spill_m3s, ipotesti.turbine_flow_m3s, ipotesti.volume_hm3, 
        izbiceni.generating_units, izbiceni.head_m, izbiceni.level_m, izbiceni.power_mw, 
        izbiceni.pump_flow_m3s, izbiceni.pumping_units, izbiceni.spill_m3s, 
        izbiceni.turbine_flow_m3s, izbiceni.volume_hm3, market.price_per_mwh, 
        rusanesti.generating_units, rusanesti.head_m, rusanesti.level_m, rusanesti.power_mw, 
        rusanesti.pump_flow_m3s, rusanesti.pumping_units, rusanesti.spill_m3s, 
        rusanesti.turbine_flow_m3s, rusanesti.volume_hm3, time]
    needs: []
  'cascade: olt-market: totals': *id003
commands:
  evohydro --help:
    has: [--help, --version]
    needs: []
  evohydro check:
    has: [--help, --set, argument 1]
    needs: [argument 1]
  evohydro examples: &id004
    has: [--help]
    needs: []
  evohydro init:
    has: [--help, argument 1, argument 2]
    needs: [argument 1, argument 2]
  evohydro pick:
    has: [--help, --knee, --limit, --out, --solution, --weights, argument 1]
    needs: [argument 1]
  evohydro report:
    has: [--figures, --help, --out, argument 1]
    needs: [argument 1]
  evohydro resume:
    has: [--generations, --help, --scheduler, --set, --time, --workers, argument 1]
    needs: [argument 1]
  evohydro run:
    has: [--generations, --help, --out, --overwrite, --repeats, --scheduler, --seed, --set, --time, 
        --workers, argument 1]
    needs: [argument 1]
  evohydro schema: *id004
  evohydro simulate:
    has: [--help, --out, --overwrite, --schedule, --set, argument 1]
    needs: [argument 1]
  evohydro sweep:
    has: [--generations, --help, --optimise, --out, --overwrite, --scheduler, --seed, --set, 
        --simulate, --time, --vary, --workers, argument 1]
    needs: [argument 1]
folders:
  front/checkpoint.npz: &id005
    has: []
    needs: []
  front/config.yaml: *id005
  front/front.csv: *id006
  front/history.csv:
    has: [evaluations, generation, net_income, net_income.bound, net_income.gap, seconds, seed, 
        solutions, unit_starts, unit_starts.bound, unit_starts.gap, violation]
    needs: []
  front/inputs/prices.csv: &id009
    has: ['price [EUR/MWh]', time]
    needs: []
  front/repeats.csv:
    has: [evaluations, feasible, generations, hypervolume_pct, net_income, seconds, seed, solutions, 
        stopped, unit_starts]
    needs: []
  front/report.html: *id005
  front/results.xlsx:
    has: ['front: net_income (EUR)', 'front: solution', 'front: unit_starts', 'repeats: evaluations',
      'repeats: feasible', 'repeats: generations', 'repeats: hypervolume_pct', 'repeats: net_income (EUR)',
      'repeats: seconds', 'repeats: seed', 'repeats: solutions', 'repeats: stopped', 'repeats: unit_starts',
      'schedule: cascade.power_mw', 'schedule: market.price_per_mwh', 'schedule: time', 'schedule: upper.generating_units',
      'schedule: upper.head_m', 'schedule: upper.level_m', 'schedule: upper.power_mw', 'schedule: upper.pump_flow_m3s',
      'schedule: upper.pumping_units', 'schedule: upper.spill_m3s', 'schedule: upper.turbine_flow_m3s',
      'schedule: upper.volume_hm3', 'summary: quantity', 'summary: unit', 'summary: value']
    needs: []
  front/schedule.csv: *id007
  front/solutions.npz: *id005
  front/summary.json:
    has: [algorithm, baseline, baseline.net_income, baseline.unit_starts, bound, bounds, 
        bounds.net_income.gap, bounds.net_income.method, bounds.net_income.value, 
        bounds.unit_starts.gap, bounds.unit_starts.method, bounds.unit_starts.value, conflicts, 
        evaluations, feasible, files, format_version, generations, input_sha256, 
        input_sha256.config.yaml, input_sha256.inputs/prices.csv, marked, metrics, 
        metrics.end_water_value, metrics.generated_mwh, metrics.in_transit_at_end_hm3, 
        metrics.in_transit_at_start_hm3, metrics.net_energy_mwh, metrics.pumped_hm3, 
        metrics.pumping_cost, metrics.pumping_energy_mwh, metrics.sales, metrics.spill_hm3, 
        metrics.start_cost, metrics.storage_change_hm3, metrics.turbined_hm3, name, notes, 
        objectives, objectives.net_income, objectives.unit_starts, recommended, repeats, seconds, 
        seed, solutions, stopped, versions, versions.deap, versions.evohydro, versions.highspy, 
        versions.moocore, versions.numba, versions.numpy, versions.pandas, versions.pymoo, 
        versions.python, violations]
    needs: []
  run/checkpoint.npz: *id005
  run/config.yaml: *id005
  run/front.csv: *id008
  run/history.csv: &id010
    has: [bound, evaluations, gap, generation, net_income, seconds, solutions, violation]
    needs: []
  run/inputs/prices.csv: *id009
  run/report.html: *id005
  run/results.xlsx:
    has: ['front: net_income (EUR)', 'front: solution', 'schedule: cascade.power_mw', 'schedule: market.price_per_mwh',
      'schedule: time', 'schedule: upper.generating_units', 'schedule: upper.head_m', 'schedule: upper.level_m',
      'schedule: upper.power_mw', 'schedule: upper.pump_flow_m3s', 'schedule: upper.pumping_units', 'schedule:
        upper.spill_m3s', 'schedule: upper.turbine_flow_m3s', 'schedule: upper.volume_hm3', 'summary:
        quantity', 'summary: unit', 'summary: value']
    needs: []
  run/schedule.csv: *id007
  run/solutions.npz: *id005
  run/summary.json: &id011
    has: [algorithm, baseline, baseline.net_income, bound, bound.gap, bound.method, bound.value, 
        bounds, bounds.net_income.gap, bounds.net_income.method, bounds.net_income.value, conflicts, 
        evaluations, feasible, files, format_version, generations, input_sha256, 
        input_sha256.config.yaml, input_sha256.inputs/prices.csv, marked, metrics, 
        metrics.end_water_value, metrics.generated_mwh, metrics.in_transit_at_end_hm3, 
        metrics.in_transit_at_start_hm3, metrics.net_energy_mwh, metrics.pumped_hm3, 
        metrics.pumping_cost, metrics.pumping_energy_mwh, metrics.sales, metrics.spill_hm3, 
        metrics.start_cost, metrics.storage_change_hm3, metrics.turbined_hm3, metrics.unit_starts, 
        name, notes, objectives, objectives.net_income, recommended, repeats, seconds, seed, 
        solutions, stopped, versions, versions.deap, versions.evohydro, versions.highspy, 
        versions.moocore, versions.numba, versions.numpy, versions.pandas, versions.pymoo, 
        versions.python, violations]
    needs: []
  study.series:
    has: [column, file, file_unit, key, max, mean, min, notes, period, rows, unit]
    needs: []
  sweep/checkpoint.npz: *id005
  sweep/config.yaml: *id005
  sweep/inputs/prices.csv: *id009
  sweep/points/1/checkpoint.npz: *id005
  sweep/points/1/config.yaml: *id005
  sweep/points/1/front.csv: *id008
  sweep/points/1/history.csv: *id010
  sweep/points/1/inputs/prices.csv: *id009
  sweep/points/1/schedule.csv: *id007
  sweep/points/1/solutions.npz: *id005
  sweep/points/1/summary.json: *id011
  sweep/report.html: *id005
  sweep/results.xlsx:
    has: ['summary: quantity', 'summary: unit', 'summary: value', 'sweep: bound', 'sweep: end_water_value',
      'sweep: evaluations', 'sweep: gap', 'sweep: generated_mwh', 'sweep: in_transit_at_end_hm3', 'sweep:
        in_transit_at_start_hm3', 'sweep: message', 'sweep: net_energy_mwh', 'sweep: net_income (EUR)',
      'sweep: point', 'sweep: pumped_hm3', 'sweep: pumping_cost', 'sweep: pumping_energy_mwh', 'sweep:
        sales', 'sweep: seed', 'sweep: solutions', 'sweep: spill_hm3', 'sweep: start_cost', 'sweep: status',
      'sweep: storage_change_hm3', 'sweep: turbined_hm3', 'sweep: unit_starts']
    needs: []
  sweep/summary.json:
    has: [files, format_version, input_sha256, input_sha256.config.yaml, 
        input_sha256.inputs/prices.csv, name, points, points.ok, seconds, simulated, varied, 
        versions, versions.deap, versions.evohydro, versions.highspy, versions.moocore, 
        versions.numba, versions.numpy, versions.pandas, versions.pymoo, versions.python]
    needs: []
  sweep/sweep.csv:
    has: [bound, end_water_value, evaluations, gap, generated_mwh, in_transit_at_end_hm3, 
        in_transit_at_start_hm3, message, net_energy_mwh, net_income, point, pumped_hm3, 
        pumping_cost, pumping_energy_mwh, sales, seed, solutions, spill_hm3, start_cost, status, 
        storage_change_hm3, turbined_hm3, unit_starts]
    needs: []
microgrid:
  'microgrid: household-summer: front':
    has: [fuel_cost, solution]
    needs: []
  'microgrid: household-summer: schedule':
    has: [diesel.fuel_l, diesel.power_kw, diesel.running, dump.power_kw, hydrokinetic.power_kw, 
        load.demand_kw, load.unserved_kw, other_renewable.power_kw, storage.energy_kwh, 
        storage.power_kw, storage.pump_kw, storage.turbine_kw, time]
    needs: []
  'microgrid: household-summer: totals':
    has: [diesel_hours, diesel_kwh, diesel_only_fuel_l, diesel_starts, dumped_kwh, fuel_cost, fuel_l,
      hydrokinetic_kwh, load_following_fuel_l, load_kwh, other_renewable_kwh, pump_kwh, 
        saving_against_diesel_only_l, saving_against_diesel_only_pct, 
        saving_against_load_following_l, saving_against_load_following_pct, turbine_kwh, 
        unserved_kwh]
    needs: []
  'microgrid: microgrid: front':
    has: [diesel_hours, fuel_cost, solution]
    needs: []
  'microgrid: microgrid: schedule':
    has: [diesel.fuel_l, diesel.power_kw, diesel.running, dump.power_kw, hydrokinetic.power_kw, 
        load.demand_kw, load.unserved_kw, other_renewable.power_kw, storage.energy_kwh, 
        storage.power_kw, storage.pump_flow_m3s, storage.pump_kw, storage.turbine_flow_m3s, 
        storage.turbine_kw, storage.volume_m3, time]
    needs: []
  'microgrid: microgrid: totals':
    has: [diesel_hours, diesel_kwh, diesel_only_fuel_l, diesel_only_unserved_kwh, diesel_starts, 
        dumped_kwh, fuel_cost, fuel_l, hydrokinetic_kwh, load_following_end_shortfall_kwh, 
        load_following_fuel_l, load_kwh, other_renewable_kwh, pump_kwh, saving_against_diesel_only_l,
      saving_against_diesel_only_pct, saving_against_load_following_l, 
        saving_against_load_following_pct, turbine_kwh, unserved_kwh]
    needs: []
pumpback:
  'pumpback: pangani-variable: front': &id012
    has: [grid_energy_mwh, hydrokinetic_energy_mwh, pump_starts, restored_volume_m3, solution]
    needs: []
  'pumpback: pangani-variable: schedule':
    has: [dam.inflow_m3s, dam.level_m, dam.spill_m3s, dam.volume_hm3, grid.load_mw, grid.to_pumps_mw,
      hydrokinetic.power_mw, hydrokinetic.to_grid_mw, hydrokinetic.to_pumps_mw, k1.flow_m3s, k1.on, 
        k1.power_mw, k2.flow_m3s, k2.on, k2.power_mw, r.level_m, time, turbine.flow_m3s, 
        turbine.head_m, turbine.power_mw]
    needs: []
  'pumpback: pangani-variable: totals': &id013
    has: [full_lift_kwh_per_m3, grid_energy_mwh, hydrokinetic_energy_mwh, hydrokinetic_export_mwh, 
        hydrokinetic_unused_mwh, net_energy_mwh, peak_pumping_mw, pump_starts, pumping_energy_mwh, 
        restored_volume_m3, spill_hm3, storage_change_hm3, turbine_energy_mwh, turbined_hm3, 
        yield_increase_pct]
    needs: []
  'pumpback: pumpback: front': *id012
  'pumpback: pumpback: schedule':
    has: [dam.inflow_m3s, dam.level_m, dam.spill_m3s, dam.volume_hm3, grid.load_mw, grid.to_pumps_mw,
      high.flow_m3s, high.on, high.power_mw, hydrokinetic.power_mw, hydrokinetic.to_grid_mw, 
        hydrokinetic.to_pumps_mw, low.flow_m3s, low.on, low.power_mw, middle.level_m, time, 
        turbine.flow_m3s, turbine.head_m, turbine.power_mw]
    needs: []
  'pumpback: pumpback: totals': *id013
python:
  a Model:
    has: [horizon]
    needs: []
  a study.problem:
    has: [crossover, model, repair, sampling]
    needs: []
  an Audit:
    has: [violations]
    needs: []
  an InputError:
    has: [messages]
    needs: []
  evohydro:
    has: [Bound, Choice, InputError, Progress, Result, Study, Sweep, Violation, examples, init, load,
      pick, read, report, resume, run, simulate, sweep]
    needs: []
  evohydro.Bound:
    has: [gap, method, value]
    needs: []
  evohydro.Bound():
    has: [gap, gap at 1, method, method at 2, value, value at 0]
    needs: [gap, method, value]
  evohydro.Choice:
    has: [meets_limits, nearest, objectives, schedule, solution, violations]
    needs: []
  evohydro.InputError: *id005
  evohydro.InputError():
    has: [variadic positional arguments]
    needs: []
  evohydro.Progress:
    has: [best, evaluations, gap, generation, seconds, share_done, solutions, violation]
    needs: []
  evohydro.Result:
    has: [algorithm, baseline, bound, bounds, conflicts, evaluations, feasible, folder, front, 
        history, marked, metrics, name, notes, objectives, recommended, repeats, schedule, 
        schedule_of, seconds, seed, stopped, tables, violations]
    needs: []
  evohydro.Result.schedule_of():
    has: [self, self at 0, solution, solution at 1]
    needs: [self, solution]
  evohydro.Study:
    has: [config, files, goal, model, name, notes, problem, series, settings, spec]
    needs: []
  evohydro.Sweep:
    has: [counts, folder, name, seconds, table]
    needs: []
  evohydro.Violation: &id017
    has: [component, detail, limit, shortfall, steps, time, unit]
    needs: []
  evohydro.Violation(): &id018
    has: [component, component at 1, detail, detail at 6, detail='', limit, limit at 0, shortfall, 
        shortfall at 4, steps, steps at 3, time, time at 2, unit, unit at 5]
    needs: [component, limit, shortfall, steps, time, unit]
  evohydro.examples(): *id005
  evohydro.init():
    has: [example, example at 0, folder, folder at 1]
    needs: [example, folder]
  evohydro.load():
    has: [overrides, overrides at 1, overrides=None, target, target at 0]
    needs: [target]
  evohydro.pick():
    has: [limits, limits=(), out, out=None, run, run at 0, solution, solution=None, weights, 
        weights=None]
    needs: [run]
  evohydro.plugin:
    has: [Audit, Chart, Curve, Fault, Genes, Model, Objective, Outcome, Panel, ProblemSpec, Proof, 
        Scores, Series, Spec, Table, Trace, Tuning, Violation, default]
    needs: []
  evohydro.plugin.Audit:
    has: [at_least, at_most, equal]
    needs: []
  evohydro.plugin.Audit():
    has: [component, component at 1, horizon, horizon at 0, tolerance, tolerance at 2, 
        tolerance=1e-06]
    needs: [component, horizon]
  evohydro.plugin.Audit.at_least():
    has: [least, least at 3, limit, limit at 1, self, self at 0, unit, unit at 4, values, values at 
        2, where, where at 5, where=True]
    needs: [least, limit, self, unit, values]
  evohydro.plugin.Audit.at_most():
    has: [limit, limit at 1, most, most at 3, self, self at 0, unit, unit at 4, values, values at 2, 
        where, where at 5, where=True]
    needs: [limit, most, self, unit, values]
  evohydro.plugin.Audit.equal():
    has: [limit, limit at 1, self, self at 0, unit, unit at 4, values, values at 2, wanted, wanted 
        at 3, where, where at 5, where=True, within, within at 6, within=0.0]
    needs: [limit, self, unit, values, wanted]
  evohydro.plugin.Chart:
    has: [name, panels, title, x, x_label]
    needs: []
  evohydro.plugin.Chart():
    has: [name, name at 0, panels, panels at 3, title, title at 1, x, x at 2, x_label, x_label at 4, 
        x_label='']
    needs: [name, panels, title, x]
  evohydro.plugin.Curve:
    has: [forms, x, y]
    needs: []
  evohydro.plugin.Fault:
    has: [message, place]
    needs: []
  evohydro.plugin.Fault():
    has: [message, message at 1, place, place at 0]
    needs: [message, place]
  evohydro.plugin.Genes:
    has: [high, low, whole]
    needs: []
  evohydro.plugin.Genes():
    has: [high, high at 1, low, low at 0, whole, whole at 2]
    needs: [high, low, whole]
  evohydro.plugin.Model:
    has: [audit, baseline, bound, charts, constraints, default_objectives, diagnose, evaluate, genes,
      improve, metric_units, objectives, outcome, plain_rule, polish, replay, sample, spec_type, 
        tuning, vary, warm_start, weightings]
    needs: [audit, evaluate, outcome, plain_rule, replay]
  evohydro.plugin.Model():
    has: [spec, spec at 0]
    needs: [spec]
  evohydro.plugin.Model.audit():
    has: [schedule, schedule at 1, self, self at 0]
    needs: [schedule, self]
  evohydro.plugin.Model.bound():
    has: [best, best at 2, seconds_left, seconds_left at 3, self, self at 0, weights, weights at 1]
    needs: [best, seconds_left, self, weights]
  evohydro.plugin.Model.charts():
    has: [outcome, outcome at 1, self, self at 0]
    needs: [outcome, self]
  evohydro.plugin.Model.diagnose(): &id014
    has: [self, self at 0]
    needs: [self]
  evohydro.plugin.Model.evaluate(): &id019
    has: [genomes, genomes at 1, self, self at 0]
    needs: [genomes, self]
  evohydro.plugin.Model.improve():
    has: [genomes, genomes at 1, seeds, seeds at 3, self, self at 0, weights, weights at 2]
    needs: [genomes, seeds, self, weights]
  evohydro.plugin.Model.outcome():
    has: [genome, genome at 1, self, self at 0]
    needs: [genome, self]
  evohydro.plugin.Model.plain_rule(): *id014
  evohydro.plugin.Model.polish():
    has: [generation, generation at 3, genome, genome at 1, seconds_left, seconds_left at 4, self, 
        self at 0, weights, weights at 2]
    needs: [generation, genome, seconds_left, self, weights]
  evohydro.plugin.Model.replay():
    has: [self, self at 0, table, table at 1]
    needs: [self, table]
  evohydro.plugin.Model.sample():
    has: [count, count at 1, rng, rng at 2, self, self at 0]
    needs: [count, rng, self]
  evohydro.plugin.Model.tuning():
    has: [objectives, objectives at 1, self, self at 0]
    needs: [objectives, self]
  evohydro.plugin.Model.vary():
    has: [fathers, fathers at 2, mothers, mothers at 1, rng, rng at 3, self, self at 0]
    needs: [fathers, mothers, rng, self]
  evohydro.plugin.Model.warm_start():
    has: [seconds_left, seconds_left at 2, self, self at 0, weights, weights at 1]
    needs: [seconds_left, self, weights]
  evohydro.plugin.Objective:
    has: [label, name, sense, sign, unit, weight_scale]
    needs: []
  evohydro.plugin.Objective():
    has: [label, label at 3, name, name at 0, sense, sense at 1, unit, unit at 2, weight_scale, 
        weight_scale at 4, weight_scale=1.0]
    needs: [label, name, sense, unit]
  evohydro.plugin.Outcome:
    has: [metrics, objectives, schedule, tables]
    needs: []
  evohydro.plugin.Outcome():
    has: [metrics, metrics at 2, metrics=<factory>, objectives, objectives at 1, schedule, schedule 
        at 0, tables, tables at 3, tables=<factory>]
    needs: [objectives, schedule]
  evohydro.plugin.Panel:
    has: [label, title, traces]
    needs: []
  evohydro.plugin.Panel():
    has: [label, label at 0, title, title at 2, title='', traces, traces at 1]
    needs: [label, traces]
  evohydro.plugin.ProblemSpec:
    has: [faults, horizon, model, name]
    needs: []
  evohydro.plugin.ProblemSpec.faults(): *id014
  evohydro.plugin.Proof:
    has: [least_cost, method]
    needs: []
  evohydro.plugin.Proof():
    has: [least_cost, least_cost at 0, method, method at 1]
    needs: [least_cost, method]
  evohydro.plugin.Scores:
    has: [objectives, violations]
    needs: []
  evohydro.plugin.Scores():
    has: [objectives, objectives at 0, violations, violations at 1]
    needs: [objectives, violations]
  evohydro.plugin.Series:
    has: [forms, reading, unit, values]
    needs: []
  evohydro.plugin.Spec:
    has: [faults]
    needs: []
  evohydro.plugin.Spec.faults(): *id014
  evohydro.plugin.Table:
    has: [cells, columns, decimal, error, for_horizon, from_frame, has, index, kind, label, lines, 
        name, numbers, parsed, preamble, separator, take, texts, unit_row]
    needs: []
  evohydro.plugin.Table.error():
    has: [message, message at 1, rows, rows at 2, rows=(), self, self at 0]
    needs: [message, self]
  evohydro.plugin.Table.for_horizon():
    has: [horizon, horizon at 1, self, self at 0]
    needs: [horizon, self]
  evohydro.plugin.Table.from_frame():
    has: [frame, frame at 0, name, name at 1]
    needs: [frame, name]
  evohydro.plugin.Table.has():
    has: [name, name at 1, self, self at 0]
    needs: [name, self]
  evohydro.plugin.Table.index(): &id016
    has: [column, column at 1, self, self at 0]
    needs: [column, self]
  evohydro.plugin.Table.kind(): &id015
    has: [index, index at 1, self, self at 0]
    needs: [index, self]
  evohydro.plugin.Table.label(): *id015
  evohydro.plugin.Table.numbers():
    has: [column, column at 1, self, self at 0, unit, unit at 2, unit='']
    needs: [column, self]
  evohydro.plugin.Table.parsed(): *id015
  evohydro.plugin.Table.take():
    has: [rows, rows at 1, self, self at 0]
    needs: [rows, self]
  evohydro.plugin.Table.texts(): *id016
  evohydro.plugin.Trace:
    has: [label, style, values]
    needs: []
  evohydro.plugin.Trace():
    has: [label, label at 0, style, style at 2, style='line', values, values at 1]
    needs: [label, values]
  evohydro.plugin.Tuning:
    has: [generations, population, stall, time_s, tolerance]
    needs: []
  evohydro.plugin.Tuning():
    has: [generations, generations at 1, generations=1000, population, population at 0, 
        population=100, stall, stall at 2, stall=100, time_s, time_s at 4, time_s=600.0, tolerance, 
        tolerance at 3, tolerance=1e-06]
    needs: []
  evohydro.plugin.Violation: *id017
  evohydro.plugin.Violation(): *id018
  evohydro.plugin.default():
    has: [value, value at 0]
    needs: [value]
  evohydro.read():
    has: [folder, folder at 0]
    needs: [folder]
  evohydro.report():
    has: [figures, figures=None, out, out=None, variadic positional arguments]
    needs: []
  evohydro.resume():
    has: [folder, folder at 0, generations, generations=None, overrides, overrides=None, progress, 
        progress=None, scheduler, scheduler=None, sweep_progress, sweep_progress=None, time, 
        time=None, workers, workers=None]
    needs: [folder]
  evohydro.run():
    has: [generations, generations=None, out, out=None, overrides, overrides=None, overwrite, 
        overwrite=False, progress, progress=None, repeats, repeats=None, scheduler, scheduler=None, 
        seed, seed=None, target, target at 0, time, time=None, workers, workers=None]
    needs: [target]
  evohydro.simulate():
    has: [out, out=None, overrides, overrides=None, overwrite, overwrite=False, schedule, schedule 
        at 1, schedule=None, target, target at 0]
    needs: [target]
  evohydro.sweep():
    has: [generations, generations=None, out, out=None, overrides, overrides=None, overwrite, 
        overwrite=False, progress, progress=None, scheduler, scheduler=None, seed, seed=None, 
        simulate, simulate=None, target, target at 0, time, time=None, vary, vary at 1, vary=None, 
        workers, workers=None]
    needs: [target]
  horizon:
    has: [clock, day, edges, ends_day, faults, instant, labels, second_of_day, share_between, start, 
        step, step_h, step_s, steps, steps_per_day, times, timezone]
    needs: []
  horizon.faults(): *id014
  horizon.instant():
    has: [moment, moment at 1, self, self at 0]
    needs: [moment, self]
  horizon.share_between():
    has: [end, end at 2, self, self at 0, start, start at 1]
    needs: [end, self, start]
  study.problem:
    has: [repaired]
    needs: []
  study.problem.repaired(): *id019
waterway:
  'waterway: galceag-week: front': *id008
  'waterway: galceag-week: schedule':
    has: [cugir.level_m, cugir.spill_m3s, cugir.volume_hm3, discharge.flow_m3s, 
        discharge.head_loss_m, headrace.flow_m3s, headrace.head_loss_m, market.price_per_mwh, 
        net_power_mw, oasa.level_m, oasa.spill_m3s, oasa.volume_hm3, p1.flow_m3s, p1.head_m, 
        p1.power_mw, p1.running, p2.flow_m3s, p2.head_m, p2.power_mw, p2.running, penstock.flow_m3s, 
        penstock.head_loss_m, suction.flow_m3s, suction.head_loss_m, t1.flow_m3s, t1.head_m, 
        t1.power_mw, t1.running, t2.flow_m3s, t2.head_m, t2.power_mw, t2.running, tailrace.flow_m3s, 
        tailrace.head_loss_m, tau.level_m, tau.volume_hm3, time]
    needs: []
  'waterway: galceag-week: totals': &id020
    has: [generated_mwh, net_energy_mwh, net_income, pumping_cost, pumping_mwh, sales, spill_hm3, 
        start_cost, stored_water_value, unit_starts]
    needs: []
  'waterway: waterway: front': *id006
  'waterway: waterway: schedule':
    has: [lower.level_m, lower.volume_hm3, market.price_per_mwh, net_power_mw, p.flow_m3s, p.head_m, 
        p.power_mw, p.running, penstock.flow_m3s, penstock.head_loss_m, t.flow_m3s, t.head_m, 
        t.power_mw, t.running, time, upper.level_m, upper.spill_m3s, upper.volume_hm3]
    needs: []
  'waterway: waterway: totals': *id020
yaml:
  basin:
    has: [base_load_share as integer, base_load_share as null, base_load_share as number, 
        basin_demand_mw as array, basin_demand_mw as integer, basin_demand_mw as number, 
        basin_demand_mw as object, firm_percentile as integer, firm_percentile as number, horizon as
        object, importer as object, model as string, name as string, policy as null, policy as 
        object, seasons as object, sites as array, spinning_reserve_share as integer, 
        spinning_reserve_share as number, wind_mw as array, wind_mw as integer, wind_mw as number, 
        wind_mw as object]
    needs: [horizon, importer, model, sites, wind_mw]
  basin.basin_demand_mw: &id021
    has: [column as integer, column as null, column as string, date_order as "day-first", date_order
        as "month-first", date_order as "year-first", date_order as null, 'decimal as ","', decimal 
        as ".", decimal as null, encoding as null, encoding as string, file as string, fill as 
        "linear", fill as "previous", fill as "zero", fill as null, header_row as integer, 
        header_row as null, missing as array, missing as integer, missing as number, missing as 
        string, monthly as array, per as integer, per as null, per as string, scale as integer, 
        scale as null, scale as number, sentinels as boolean, separator as null, separator as string,
      sheet as integer, sheet as null, sheet as string, stamps as "end", stamps as "start", stamps 
        as null, start as null, start as string, time as array, time as integer, time as string, 
        timezone as null, timezone as string, unit as null, unit as string, weekday as array, 
        weekday as integer, weekday as number, weekend as array, weekend as integer, weekend as 
        number, where as object]
    needs: []
  basin.horizon: &id023
    has: [start as string, step as string, steps as integer, timezone as null, timezone as string]
    needs: [start, step, steps]
  basin.importer:
    has: [coal as object, demand_mw as array, demand_mw as integer, demand_mw as number, demand_mw 
        as object, other_plants_mw as array, other_plants_mw as integer, other_plants_mw as number, 
        other_plants_mw as object]
    needs: [demand_mw]
  basin.importer.coal:
    has: [capacity_mw as integer, capacity_mw as number, efficiency_at_min as integer, 
        efficiency_at_min as number, efficient_share as integer, efficient_share as number, 
        min_share as integer, min_share as number, ramp_share_per_h as integer, ramp_share_per_h as 
        number]
    needs: [capacity_mw]
  basin.importer.demand_mw: *id021
  basin.importer.other_plants_mw: *id021
  basin.policy.NAME:
    has: [alpha as integer, alpha as number, alpha as object, beta as integer, beta as number, beta 
        as object]
    needs: [alpha, beta]
  basin.sites.N:
    has: [attenuation_h as integer, attenuation_h as number, inflow_m3s as array, inflow_m3s as 
        integer, inflow_m3s as number, inflow_m3s as object, initial_outflow_m3s as integer, 
        initial_outflow_m3s as null, initial_outflow_m3s as number, irrigation_m3s as array, 
        irrigation_m3s as integer, irrigation_m3s as number, irrigation_m3s as object, 
        irrigation_priority as integer, lag_h as integer, lag_h as number, max_flow_change_m3s_per_h
        as array, max_flow_change_m3s_per_h as integer, max_flow_change_m3s_per_h as null, 
        max_flow_change_m3s_per_h as number, max_flow_change_m3s_per_h as object, min_flow_m3s as 
        array, min_flow_m3s as integer, min_flow_m3s as number, min_flow_m3s as object, 
        min_flow_priority as integer, name as string, plant as null, plant as object, reservoir as 
        null, reservoir as object, to as null, to as string]
    needs: [name]
  basin.sites.N.inflow_m3s: *id021
  basin.sites.N.irrigation_m3s: *id021
  basin.sites.N.max_flow_change_m3s_per_h: *id021
  basin.sites.N.min_flow_m3s: *id021
  basin.sites.N.plant:
    has: [capacity_mw as integer, capacity_mw as number, efficiency as integer, efficiency as null, 
        efficiency as number, energy_kwh_per_m3 as integer, energy_kwh_per_m3 as null, 
        energy_kwh_per_m3 as number, max_flow_m3s as integer, max_flow_m3s as null, max_flow_m3s as 
        number, priority as integer, tailwater_level_m as integer, tailwater_level_m as null, 
        tailwater_level_m as number]
    needs: [capacity_mw]
  basin.sites.N.reservoir:
    has: [area_km2 as array, area_km2 as integer, area_km2 as number, area_km2 as object, 
        capacity_hm3 as integer, capacity_hm3 as number, dead_storage_hm3 as integer, 
        dead_storage_hm3 as number, evaporation_mm_per_day as array, evaporation_mm_per_day as 
        integer, evaporation_mm_per_day as number, evaporation_mm_per_day as object, 
        initial_volume_hm3 as integer, initial_volume_hm3 as number, level_volume as array, 
        level_volume as integer, level_volume as null, level_volume as number, level_volume as 
        object, priority as integer, rule_curve_hm3 as array, rule_curve_hm3 as integer, 
        rule_curve_hm3 as null, rule_curve_hm3 as number, rule_curve_hm3 as object]
    needs: [capacity_hm3, initial_volume_hm3]
  basin.sites.N.reservoir.area_km2: &id022
    has: [columns as array, 'decimal as ","', decimal as ".", decimal as null, encoding as null, 
        encoding as string, file as string, header_row as integer, header_row as null, separator as 
        null, separator as string, sheet as integer, sheet as null, sheet as string]
    needs: [file]
  basin.sites.N.reservoir.evaporation_mm_per_day: *id021
  basin.sites.N.reservoir.level_volume: *id022
  basin.sites.N.reservoir.rule_curve_hm3: *id021
  basin.wind_mw: *id021
  cascade:
    has: [currency as string, generating_hours as array, generating_hours as object, 
        generating_hours as string, horizon as object, lakes as array, level_tolerance_m as integer, 
        level_tolerance_m as number, model as string, name as string, price_per_mwh as array, 
        price_per_mwh as integer, price_per_mwh as number, price_per_mwh as object, pumping_hours as
        array, pumping_hours as object, pumping_hours as string, pumping_price_per_mwh as array, 
        pumping_price_per_mwh as integer, pumping_price_per_mwh as null, pumping_price_per_mwh as 
        number, pumping_price_per_mwh as object, unit_types as object]
    needs: [horizon, lakes, model, price_per_mwh]
  cascade.generating_hours: &id024
    has: [weekday as array, weekday as string, weekend as array, weekend as string]
    needs: [weekday, weekend]
  cascade.horizon: *id023
  cascade.lakes.N:
    has: [daily_level_change_m as array, daily_level_change_m as null, end_level_m as integer, 
        end_level_m as null, end_level_m as number, end_water_value_per_hm3 as integer, 
        end_water_value_per_hm3 as null, end_water_value_per_hm3 as number, inflow_m3s as array, 
        inflow_m3s as integer, inflow_m3s as number, inflow_m3s as object, initial_level_m as 
        integer, initial_level_m as number, initial_release_m3s as integer, initial_release_m3s as 
        null, initial_release_m3s as number, level_volume as array, level_volume as integer, 
        level_volume as number, level_volume as object, max_daily_level_change_m as integer, 
        max_daily_level_change_m as null, max_daily_level_change_m as number, max_level_m as array, 
        max_level_m as integer, max_level_m as null, max_level_m as number, max_level_m as object, 
        max_ramp_m3s_per_h as array, max_ramp_m3s_per_h as integer, max_ramp_m3s_per_h as null, 
        max_ramp_m3s_per_h as number, max_ramp_m3s_per_h as object, max_release_m3s as array, 
        max_release_m3s as integer, max_release_m3s as null, max_release_m3s as number, 
        max_release_m3s as object, max_spill_m3s as array, max_spill_m3s as integer, max_spill_m3s 
        as null, max_spill_m3s as number, max_spill_m3s as object, min_level_m as array, min_level_m
        as integer, min_level_m as null, min_level_m as number, min_level_m as object, 
        min_release_m3s as array, min_release_m3s as integer, min_release_m3s as number, 
        min_release_m3s as object, name as string, plant as null, plant as object, tailwater_level_m
        as array, tailwater_level_m as integer, tailwater_level_m as null, tailwater_level_m as 
        number, tailwater_level_m as object, to as null, to as string, travel_time_h as integer, 
        travel_time_h as number, withdrawal_m3s as array, withdrawal_m3s as integer, withdrawal_m3s 
        as number, withdrawal_m3s as object]
    needs: [initial_level_m, level_volume, name]
  cascade.lakes.N.inflow_m3s: *id021
  cascade.lakes.N.level_volume: *id022
  cascade.lakes.N.max_level_m: *id021
  cascade.lakes.N.max_ramp_m3s_per_h: *id021
  cascade.lakes.N.max_release_m3s: *id021
  cascade.lakes.N.max_spill_m3s: *id021
  cascade.lakes.N.min_level_m: *id021
  cascade.lakes.N.min_release_m3s: *id021
  cascade.lakes.N.plant:
    has: [initial_generating_units as integer, initial_pumping_units as integer, outages as array, 
        start_cost as integer, start_cost as number, suction_drop_m as array, suction_drop_m as 
        integer, suction_drop_m as number, suction_drop_m as object, tailwater_rise_m as array, 
        tailwater_rise_m as integer, tailwater_rise_m as number, tailwater_rise_m as object, 
        unit_type as string, units as integer]
    needs: [unit_type]
  cascade.lakes.N.plant.outages.N:
    has: [end as string, start as string, units as integer, units as null]
    needs: [end, start]
  cascade.lakes.N.plant.suction_drop_m: *id022
  cascade.lakes.N.plant.tailwater_rise_m: *id022
  cascade.lakes.N.tailwater_level_m: *id021
  cascade.lakes.N.withdrawal_m3s: *id021
  cascade.price_per_mwh: *id021
  cascade.pumping_hours: *id024
  cascade.pumping_price_per_mwh: *id021
  cascade.unit_types.NAME:
    has: [generator_efficiency as integer, generator_efficiency as number, installed_flow_m3s as 
        integer, installed_flow_m3s as number, installed_head_loss_m as integer, 
        installed_head_loss_m as number, motor_efficiency as integer, motor_efficiency as number, 
        pump as null, pump as object, turbine as null, turbine as object]
    needs: [installed_flow_m3s]
  cascade.unit_types.NAME.pump:
    has: [efficiency as integer, efficiency as null, efficiency as number, flow_m3s as array, 
        flow_m3s as integer, flow_m3s as null, flow_m3s as number, flow_m3s as object, power_mw as 
        array, power_mw as integer, power_mw as null, power_mw as number, power_mw as object]
    needs: []
  cascade.unit_types.NAME.pump.flow_m3s: *id022
  cascade.unit_types.NAME.pump.power_mw: *id022
  cascade.unit_types.NAME.turbine:
    has: [efficiency as integer, efficiency as null, efficiency as number, flow_m3s as array, 
        flow_m3s as null, head_m as array, head_m as null, max_flow_m3s as array, max_flow_m3s as 
        integer, max_flow_m3s as null, max_flow_m3s as number, max_flow_m3s as object, min_flow_m3s 
        as array, min_flow_m3s as integer, min_flow_m3s as null, min_flow_m3s as number, 
        min_flow_m3s as object, power_mw as array, power_mw as null]
    needs: []
  cascade.unit_types.NAME.turbine.max_flow_m3s: *id022
  cascade.unit_types.NAME.turbine.min_flow_m3s: *id022
  microgrid:
    has: [currency as string, diesel as object, horizon as object, hydrokinetic as null, 
        hydrokinetic as object, load_kw as array, load_kw as integer, load_kw as number, load_kw as 
        object, model as string, name as string, other_renewable_kw as array, other_renewable_kw as 
        integer, other_renewable_kw as number, other_renewable_kw as object, storage as null, 
        storage as object, unserved_price_per_kwh as array, unserved_price_per_kwh as integer, 
        unserved_price_per_kwh as null, unserved_price_per_kwh as number, unserved_price_per_kwh as 
        object]
    needs: [diesel, horizon, load_kw, model]
  microgrid.diesel:
    has: [efficiency as integer, efficiency as number, fuel_l_per_h as object, fuel_price_per_l as 
        array, fuel_price_per_l as integer, fuel_price_per_l as number, fuel_price_per_l as object, 
        initially_running as boolean, may_pump as boolean, min_power_kw as integer, min_power_kw as 
        number, rated_power_kw as integer, rated_power_kw as number, start_fuel_l as integer, 
        start_fuel_l as number]
    needs: [fuel_l_per_h, fuel_price_per_l, rated_power_kw]
  microgrid.diesel.fuel_l_per_h:
    has: [a as integer, a as number, b as integer, b as number, c as integer, c as number]
    needs: [b]
  microgrid.diesel.fuel_price_per_l: *id021
  microgrid.horizon: *id023
  microgrid.hydrokinetic:
    has: [efficiency as integer, efficiency as null, efficiency as number, power_coefficient as 
        integer, power_coefficient as null, power_coefficient as number, rated_power_kw as integer, 
        rated_power_kw as null, rated_power_kw as number, rated_speed_m_s as integer, 
        rated_speed_m_s as null, rated_speed_m_s as number, swept_area_m2 as integer, swept_area_m2 
        as null, swept_area_m2 as number, water_speed_m_s as array, water_speed_m_s as integer, 
        water_speed_m_s as number, water_speed_m_s as object]
    needs: [water_speed_m_s]
  microgrid.hydrokinetic.water_speed_m_s: *id021
  microgrid.load_kw: *id021
  microgrid.other_renewable_kw: *id021
  microgrid.storage:
    has: [capacity_kwh as integer, capacity_kwh as null, capacity_kwh as number, end_fraction as 
        integer, end_fraction as null, end_fraction as number, head_m as integer, head_m as null, 
        head_m as number, initial_fraction as integer, initial_fraction as number, 
        leakage_fraction_per_day as integer, leakage_fraction_per_day as number, max_fraction as 
        integer, max_fraction as number, max_pump_kw as integer, max_pump_kw as number, 
        max_turbine_kw as integer, max_turbine_kw as number, min_fraction as integer, min_fraction 
        as number, pump_efficiency as integer, pump_efficiency as number, turbine_efficiency as 
        integer, turbine_efficiency as number, volume_m3 as integer, volume_m3 as null, volume_m3 as
        number]
    needs: [initial_fraction, max_pump_kw, max_turbine_kw, pump_efficiency, turbine_efficiency]
  microgrid.unserved_price_per_kwh: *id021
  pumpback:
    has: [dam as object, grid as object, horizon as object, hydrokinetic as object, load_mw as array,
      load_mw as integer, load_mw as number, load_mw as object, load_uncertainty as null, 
        load_uncertainty as object, model as string, name as string, pumps as array, tanks as array, 
        turbine as object]
    needs: [dam, horizon, load_mw, model, pumps, turbine]
  pumpback.dam:
    has: [inflow_m3s as array, inflow_m3s as integer, inflow_m3s as number, inflow_m3s as object, 
        initial_level_m as integer, initial_level_m as null, initial_level_m as number, 
        initial_volume_hm3 as integer, initial_volume_hm3 as null, initial_volume_hm3 as number, 
        level_volume as array, level_volume as integer, level_volume as number, level_volume as 
        object, max_level_m as array, max_level_m as integer, max_level_m as null, max_level_m as 
        number, max_level_m as object, min_end_level_m as integer, min_end_level_m as null, 
        min_end_level_m as number, min_level_m as array, min_level_m as integer, min_level_m as null,
      min_level_m as number, min_level_m as object]
    needs: [level_volume]
  pumpback.dam.inflow_m3s: *id021
  pumpback.dam.level_volume: *id022
  pumpback.dam.max_level_m: *id021
  pumpback.dam.min_level_m: *id021
  pumpback.grid:
    has: [max_to_pumps_mw as array, max_to_pumps_mw as integer, max_to_pumps_mw as null, 
        max_to_pumps_mw as number, max_to_pumps_mw as object, min_to_pumps_mw as array, 
        min_to_pumps_mw as integer, min_to_pumps_mw as number, min_to_pumps_mw as object]
    needs: []
  pumpback.grid.max_to_pumps_mw: *id021
  pumpback.grid.min_to_pumps_mw: *id021
  pumpback.horizon: *id023
  pumpback.hydrokinetic:
    has: [max_output_mw as array, max_output_mw as integer, max_output_mw as null, max_output_mw as 
        number, max_output_mw as object, max_to_grid_mw as array, max_to_grid_mw as integer, 
        max_to_grid_mw as null, max_to_grid_mw as number, max_to_grid_mw as object, max_to_pumps_mw 
        as array, max_to_pumps_mw as integer, max_to_pumps_mw as null, max_to_pumps_mw as number, 
        max_to_pumps_mw as object, min_output_mw as array, min_output_mw as integer, min_output_mw 
        as number, min_output_mw as object, min_to_grid_mw as array, min_to_grid_mw as integer, 
        min_to_grid_mw as number, min_to_grid_mw as object, min_to_pumps_mw as array, 
        min_to_pumps_mw as integer, min_to_pumps_mw as number, min_to_pumps_mw as object, power_mw 
        as array, power_mw as integer, power_mw as null, power_mw as number, power_mw as object, 
        rotor as null, rotor as object, units as integer, units as null, water_speed_m_s as array, 
        water_speed_m_s as integer, water_speed_m_s as null, water_speed_m_s as number, 
        water_speed_m_s as object]
    needs: []
  pumpback.hydrokinetic.max_output_mw: *id021
  pumpback.hydrokinetic.max_to_grid_mw: *id021
  pumpback.hydrokinetic.max_to_pumps_mw: *id021
  pumpback.hydrokinetic.min_output_mw: *id021
  pumpback.hydrokinetic.min_to_grid_mw: *id021
  pumpback.hydrokinetic.min_to_pumps_mw: *id021
  pumpback.hydrokinetic.power_mw: *id021
  pumpback.hydrokinetic.rotor:
    has: [area_m2 as integer, area_m2 as number, efficiency as integer, efficiency as number, 
        power_coefficient as integer, power_coefficient as number, rated_power_kw as integer, 
        rated_power_kw as null, rated_power_kw as number]
    needs: [area_m2, efficiency, power_coefficient]
  pumpback.hydrokinetic.water_speed_m_s: *id021
  pumpback.load_mw: *id021
  pumpback.load_uncertainty:
    has: [reading_interval as null, reading_interval as string, samples as integer, seed as integer, 
        sigma_mw as integer, sigma_mw as number]
    needs: [sigma_mw]
  pumpback.pumps.N:
    has: [efficiency as integer, efficiency as number, flow_m3s as integer, flow_m3s as number, 
        head_m as integer, head_m as number, min_run_h as integer, min_run_h as number, name as 
        string]
    needs: [efficiency, flow_m3s, head_m, name]
  pumpback.tanks.N:
    has: [area_m2 as integer, area_m2 as null, area_m2 as number, initial_level_m as integer, 
        initial_level_m as number, max_level_m as integer, max_level_m as number, min_end_level_m as
        integer, min_end_level_m as null, min_end_level_m as number, min_level_m as integer, 
        min_level_m as number, name as string, radius_m as integer, radius_m as null, radius_m as 
        number]
    needs: [initial_level_m, max_level_m, name]
  pumpback.turbine:
    has: [efficiency as integer, efficiency as number, head_m as integer, head_m as null, head_m as 
        number, max_flow_m3s as array, max_flow_m3s as integer, max_flow_m3s as null, max_flow_m3s 
        as number, max_flow_m3s as object, max_power_mw as array, max_power_mw as integer, 
        max_power_mw as null, max_power_mw as number, max_power_mw as object, min_flow_m3s as array, 
        min_flow_m3s as integer, min_flow_m3s as number, min_flow_m3s as object, min_power_mw as 
        array, min_power_mw as integer, min_power_mw as number, min_power_mw as object, 
        tailwater_level_m as array, tailwater_level_m as integer, tailwater_level_m as null, 
        tailwater_level_m as number, tailwater_level_m as object]
    needs: [efficiency]
  pumpback.turbine.max_flow_m3s: *id021
  pumpback.turbine.max_power_mw: *id021
  pumpback.turbine.min_flow_m3s: *id021
  pumpback.turbine.min_power_mw: *id021
  pumpback.turbine.tailwater_level_m: *id021
  run file:
    has: [algorithm as "auto", algorithm as "de", algorithm as "ga", algorithm as "nsga2", algorithm
        as "nsga3", algorithm as "popa-ga", algorithm as "sms-emoa", algorithm as object, bound as 
        boolean, objectives as array, objectives as null, objectives as string, parallel as object, 
        problem as object, problem as string, repeats as integer, seed as integer, stop as object, 
        sweep as null, sweep as object, weights as null, weights as object]
    needs: [problem]
  run file.algorithm:
    has: [archive as integer, islands as integer, islands as null, islands as object, name as "auto",
      name as "de", name as "ga", name as "nsga2", name as "nsga3", name as "popa-ga", name as 
        "sms-emoa", popa as null, popa as object, population as integer, population as null, 
        warm_start as boolean]
    needs: []
  run file.algorithm.islands:
    has: [count as integer, every as integer, migrants as integer]
    needs: [count]
  run file.algorithm.popa:
    has: [best_probability as integer, best_probability as number, crossover_probability as integer, 
        crossover_probability as number, mutation_generations as integer, mutation_probability as 
        integer, mutation_probability as number, mutation_shape as integer, mutation_shape as number,
      p1 as integer, p1 as number, p2 as integer, p2 as number]
    needs: []
  run file.parallel:
    has: [scheduler as null, scheduler as string, tls as null, tls as object, workers as integer, 
        workers as null]
    needs: []
  run file.parallel.tls:
    has: [ca_file as string, cert_file as string, key_file as string]
    needs: [ca_file, cert_file, key_file]
  run file.stop:
    has: [gap as integer, gap as null, gap as number, generations as integer, generations as null, 
        stall as integer, stall as null, time as null, time as string]
    needs: []
  run file.sweep:
    has: [cases as object, gain as null, gain as object, lines_at as array, lines_at as null, show 
        as array, show as null, simulate as boolean, vary as object]
    needs: []
  run file.sweep.gain:
    has: [of as string, over as string]
    needs: [of, over]
  waterway:
    has: [currency as string, horizon as object, junctions as array, lakes as array, model as string,
      name as string, pipes as array, price_per_mwh as array, price_per_mwh as integer, 
        price_per_mwh as null, price_per_mwh as number, price_per_mwh as object, 
        pumping_price_per_mwh as array, pumping_price_per_mwh as integer, pumping_price_per_mwh as 
        null, pumping_price_per_mwh as number, pumping_price_per_mwh as object, pumps as array, 
        running as array, running as null, turbines as array, valves as array, viscosity_m2s as 
        integer, viscosity_m2s as number]
    needs: [horizon, lakes, model]
  waterway.horizon: *id023
  waterway.lakes.N:
    has: [end_water_value_per_hm3 as integer, end_water_value_per_hm3 as number, inflow_m3s as array,
      inflow_m3s as integer, inflow_m3s as number, inflow_m3s as object, initial_level_m as integer, 
        initial_level_m as number, level_volume as array, level_volume as integer, level_volume as 
        number, level_volume as object, max_level_m as array, max_level_m as integer, max_level_m as
        null, max_level_m as number, max_level_m as object, min_end_level_m as integer, 
        min_end_level_m as null, min_end_level_m as number, min_level_m as array, min_level_m as 
        integer, min_level_m as null, min_level_m as number, min_level_m as object, name as string, 
        spills as boolean, withdrawal_m3s as array, withdrawal_m3s as integer, withdrawal_m3s as 
        number, withdrawal_m3s as object]
    needs: [initial_level_m, level_volume, name]
  waterway.lakes.N.inflow_m3s: *id021
  waterway.lakes.N.level_volume: *id022
  waterway.lakes.N.max_level_m: *id021
  waterway.lakes.N.min_level_m: *id021
  waterway.lakes.N.withdrawal_m3s: *id021
  waterway.pipes.N:
    has: [diameter_m as integer, diameter_m as number, from as string, length_m as integer, length_m
        as number, minor_loss as integer, minor_loss as number, name as string, roughness_mm as 
        integer, roughness_mm as number, to as string]
    needs: [diameter_m, from, length_m, name, roughness_mm, to]
  waterway.price_per_mwh: *id021
  waterway.pumping_price_per_mwh: *id021
  waterway.pumps.N:
    has: [efficiency as array, efficiency as integer, efficiency as number, efficiency as object, 
        from as string, head_m as array, head_m as integer, head_m as number, head_m as object, 
        initially_running as boolean, max_flow_m3s as integer, max_flow_m3s as number, min_flow_m3s 
        as integer, min_flow_m3s as number, name as string, outages as array, start_cost as integer, 
        start_cost as number, to as string]
    needs: [efficiency, from, head_m, max_flow_m3s, name, to]
  waterway.pumps.N.efficiency: &id025
    has: [columns as array, 'decimal as ","', decimal as ".", decimal as null, encoding as null, 
        encoding as string, file as string, header_row as integer, header_row as null, polynomial as
        array, separator as null, separator as string, sheet as integer, sheet as null, sheet as 
        string]
    needs: []
  waterway.pumps.N.head_m: *id025
  waterway.pumps.N.outages.N: &id026
    has: [end as string, start as string]
    needs: [end, start]
  waterway.turbines.N:
    has: [efficiency as array, efficiency as integer, efficiency as number, efficiency as object, 
        from as string, governed as boolean, head_m as array, head_m as integer, head_m as null, 
        head_m as number, head_m as object, initially_running as boolean, max_flow_m3s as integer, 
        max_flow_m3s as number, min_flow_m3s as integer, min_flow_m3s as number, name as string, 
        outages as array, rule_flow_m3s as integer, rule_flow_m3s as null, rule_flow_m3s as number, 
        start_cost as integer, start_cost as number, to as string]
    needs: [efficiency, from, max_flow_m3s, name, to]
  waterway.turbines.N.efficiency: *id025
  waterway.turbines.N.head_m: *id025
  waterway.turbines.N.outages.N: *id026
  waterway.valves.N:
    has: [diameter_m as integer, diameter_m as number, from as string, loss_coefficient as integer, 
        loss_coefficient as number, name as string, open as array, open as boolean, open as integer, 
        open as number, open as object, to as string]
    needs: [diameter_m, from, name, to]
  waterway.valves.N.open: *id021
