# The interface of evohydro 0.2.0, by tests/interface.py. Never edit it.
basin:
  'basin: basin, format 2: front':
    has: [firm_power_mw, least_storage_hm3, solution]
    needs: []
  'basin: basin, format 2: objectives': &id001
    has: [max firm_power_mw, max least_storage_hm3, min coal_cycling, min irrigation_deficit_hm3, 
        min unmet_basin_demand_gwh]
    needs: []
  'basin: basin, format 2: policy': &id002
    has: [alpha, beta, demand_following, firming_level_mw, irrigation_hedging_below, plant, 
        power_hedging_below, season]
    needs: []
  'basin: basin, format 2: scenarios':
    has: [basin_demand_reliability, end_storage_hm3, feasible, firm_power_mw, firm_power_reliability,
      first_broken_limit, held_out, hydro_energy_gwh, irrigation_deficit_hm3, irrigation_reliability,
      least_storage_hm3, scenario, unmet_basin_demand_gwh, worst_basin_shortage_mw, 
        worst_firm_power_shortage_mw, worst_irrigation_shortage_m3s]
    needs: []
  'basin: basin, format 2: schedule': &id003
    has: [coal.efficiency, coal.fuel_mw, coal.power_mw, importer.curtailed_mw, importer.demand_mw, 
        importer.import_mw, importer.surplus_mw, importer.unserved_mw, lower.alpha, 
        lower.arrival_m3s, lower.beta, lower.evaporation_m3s, lower.inflow_m3s, lower.irrigation_m3s,
      lower.outflow_m3s, lower.power_mw, lower.spill_m3s, lower.target_mw, lower.turbine_m3s, 
        lower.volume_hm3, pool.basin_demand_mw, pool.demand_following, pool.firming_level_mw, 
        pool.hydro_mw, pool.irrigation_hedging_below, pool.offered_mw, pool.power_hedging_below, 
        pool.unmet_basin_demand_mw, pool.wind_mw, time, upper.alpha, upper.arrival_m3s, upper.beta, 
        upper.evaporation_m3s, upper.inflow_m3s, upper.irrigation_m3s, upper.outflow_m3s, 
        upper.power_mw, upper.spill_m3s, upper.target_mw, upper.turbine_m3s, upper.volume_hm3]
    needs: []
  'basin: basin, format 2: totals':
    has: [basin_demand_reliability, capacity_share_firm_power_mw, coal_cycling, 
        coal_efficiency_loss_gwh, coal_energy_gwh, curtailed_gwh, firm_power_mw, 
        firm_power_reliability, held_out_firm_power_mw, held_out_firm_power_reliability, 
        held_out_irrigation_deficit_hm3, held_out_irrigation_reliability, held_out_least_storage_hm3,
      held_out_scenarios_breaking_limits, hydro_energy_gwh, import_share, irrigation_deficit_hm3, 
        irrigation_reliability, least_storage_hm3, reference_coal_cycling, 
        reference_coal_efficiency_loss_gwh, reference_coal_energy_gwh, reference_curtailed_gwh, 
        reference_import_share, reference_unserved_gwh, reference_wind_penetration, 
        uncoordinated_coal_cycling, uncoordinated_coal_efficiency_loss_gwh, 
        uncoordinated_coal_energy_gwh, uncoordinated_curtailed_gwh, uncoordinated_firm_power_mw, 
        uncoordinated_import_share, uncoordinated_unserved_gwh, uncoordinated_wind_penetration, 
        unmet_basin_demand_gwh, unserved_gwh, wind_only_firm_power_mw, wind_penetration, 
        worst_basin_shortage_mw, worst_firm_power_shortage_mw, worst_irrigation_shortage_m3s]
    needs: []
  'basin: basin, format 2: years': &id004
    has: [basin_demand_reliability, days, end_storage_hm3, firm_power_mw, firm_power_reliability, 
        held_out, hydro_energy_gwh, irrigation_deficit_hm3, irrigation_reliability, 
        least_storage_hm3, scenario, start, unmet_basin_demand_gwh, worst_basin_shortage_mw, 
        worst_firm_power_shortage_mw, worst_irrigation_shortage_m3s]
    needs: []
  'basin: basin: front':
    has: [coal_cycling, firm_power_mw, solution]
    needs: []
  'basin: basin: objectives': *id001
  'basin: basin: policy': *id002
  'basin: basin: schedule': *id003
  'basin: basin: totals': &id005
    has: [basin_demand_reliability, capacity_share_firm_power_mw, coal_cycling, 
        coal_efficiency_loss_gwh, coal_energy_gwh, curtailed_gwh, firm_power_mw, 
        firm_power_reliability, hydro_energy_gwh, import_share, irrigation_deficit_hm3, 
        irrigation_reliability, least_storage_hm3, reference_coal_cycling, 
        reference_coal_efficiency_loss_gwh, reference_coal_energy_gwh, reference_curtailed_gwh, 
        reference_import_share, reference_unserved_gwh, reference_wind_penetration, 
        uncoordinated_coal_cycling, uncoordinated_coal_efficiency_loss_gwh, 
        uncoordinated_coal_energy_gwh, uncoordinated_curtailed_gwh, uncoordinated_firm_power_mw, 
        uncoordinated_import_share, uncoordinated_unserved_gwh, uncoordinated_wind_penetration, 
        unmet_basin_demand_gwh, unserved_gwh, wind_only_firm_power_mw, wind_penetration, 
        worst_basin_shortage_mw, worst_firm_power_shortage_mw, worst_irrigation_shortage_m3s]
    needs: []
  'basin: basin: years': *id004
  'basin: zambezi: front':
    has: [firm_power_mw, solution]
    needs: []
  'basin: zambezi: objectives': *id001
  'basin: zambezi: policy': *id002
  'basin: zambezi: schedule':
    has: [batoka_gorge.alpha, batoka_gorge.arrival_m3s, batoka_gorge.beta, 
        batoka_gorge.evaporation_m3s, batoka_gorge.inflow_m3s, batoka_gorge.irrigation_m3s, 
        batoka_gorge.outflow_m3s, batoka_gorge.power_mw, batoka_gorge.spill_m3s, 
        batoka_gorge.target_mw, batoka_gorge.turbine_m3s, batoka_gorge.volume_hm3, 
        cahora_bassa.alpha, cahora_bassa.arrival_m3s, cahora_bassa.beta, 
        cahora_bassa.evaporation_m3s, cahora_bassa.inflow_m3s, cahora_bassa.irrigation_m3s, 
        cahora_bassa.outflow_m3s, cahora_bassa.power_mw, cahora_bassa.spill_m3s, 
        cahora_bassa.target_mw, cahora_bassa.turbine_m3s, cahora_bassa.volume_hm3, coal.efficiency, 
        coal.fuel_mw, coal.power_mw, delta.arrival_m3s, delta.inflow_m3s, delta.irrigation_m3s, 
        delta.outflow_m3s, importer.curtailed_mw, importer.demand_mw, importer.import_mw, 
        importer.surplus_mw, importer.unserved_mw, itezhi_tezhi.alpha, itezhi_tezhi.arrival_m3s, 
        itezhi_tezhi.beta, itezhi_tezhi.evaporation_m3s, itezhi_tezhi.inflow_m3s, 
        itezhi_tezhi.irrigation_m3s, itezhi_tezhi.outflow_m3s, itezhi_tezhi.power_mw, 
        itezhi_tezhi.spill_m3s, itezhi_tezhi.target_mw, itezhi_tezhi.turbine_m3s, 
        itezhi_tezhi.volume_hm3, kafue_flats.arrival_m3s, kafue_flats.inflow_m3s, 
        kafue_flats.irrigation_m3s, kafue_flats.outflow_m3s, kafue_gorge_lower.alpha, 
        kafue_gorge_lower.arrival_m3s, kafue_gorge_lower.beta, kafue_gorge_lower.evaporation_m3s, 
        kafue_gorge_lower.inflow_m3s, kafue_gorge_lower.irrigation_m3s, 
        kafue_gorge_lower.outflow_m3s, kafue_gorge_lower.power_mw, kafue_gorge_lower.spill_m3s, 
        kafue_gorge_lower.target_mw, kafue_gorge_lower.turbine_m3s, kafue_gorge_lower.volume_hm3, 
        kafue_gorge_upper.alpha, kafue_gorge_upper.arrival_m3s, kafue_gorge_upper.beta, 
        kafue_gorge_upper.evaporation_m3s, kafue_gorge_upper.inflow_m3s, 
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
        nkula.spill_m3s, nkula.target_mw, nkula.turbine_m3s, pool.basin_demand_mw, 
        pool.demand_following, pool.firming_level_mw, pool.hydro_mw, pool.irrigation_hedging_below, 
        pool.offered_mw, pool.power_hedging_below, pool.unmet_basin_demand_mw, pool.wind_mw, 
        tedzani.alpha, tedzani.arrival_m3s, tedzani.beta, tedzani.inflow_m3s, tedzani.irrigation_m3s,
      tedzani.outflow_m3s, tedzani.power_mw, tedzani.spill_m3s, tedzani.target_mw, 
        tedzani.turbine_m3s, time, victoria_falls.alpha, victoria_falls.arrival_m3s, 
        victoria_falls.beta, victoria_falls.inflow_m3s, victoria_falls.irrigation_m3s, 
        victoria_falls.outflow_m3s, victoria_falls.power_mw, victoria_falls.spill_m3s, 
        victoria_falls.target_mw, victoria_falls.turbine_m3s]
    needs: []
  'basin: zambezi: totals': *id005
  'basin: zambezi: years': *id004
cascade:
  'cascade: cascade-junction: front':
    has: [net_income, solution, spill_hm3]
    needs: []
  'cascade: cascade-junction: objectives': &id006
    has: [max net_energy_mwh, max net_income, min spill_hm3, min unit_starts]
    needs: []
  'cascade: cascade-junction: schedule':
    has: [cascade.power_mw, fork.spill_m3s, fork.volume_hm3, lower.generating_units, lower.head_m, 
        lower.level_m, lower.power_mw, lower.pump_flow_m3s, lower.pumping_units, lower.spill_m3s, 
        lower.turbine_flow_m3s, lower.volume_hm3, market.price_per_mwh, time, upper.generating_units,
      upper.head_m, upper.level_m, upper.power_mw, upper.pump_flow_m3s, upper.pumping_units, 
        upper.spill_m3s, upper.turbine_flow_m3s, upper.volume_hm3]
    needs: []
  'cascade: cascade-junction: totals': &id009
    has: [end_tolerance_used_hm3, end_water_value, generated_mwh, in_transit_at_end_hm3, 
        in_transit_at_start_hm3, net_energy_mwh, net_income, pumped_hm3, pumping_cost, 
        pumping_energy_mwh, sales, spill_hm3, start_cost, storage_change_hm3, turbined_hm3, 
        unit_starts]
    needs: []
  'cascade: cascade-scenarios: front':
    has: [cvar_income, net_income, solution]
    needs: []
  'cascade: cascade-scenarios: objectives':
    has: [max cvar_income, max net_energy_mwh, max net_income, min spill_hm3, min unit_starts]
    needs: []
  'cascade: cascade-scenarios: scenarios':
    has: [net_income, probability, scenario, share_in_cvar]
    needs: []
  'cascade: cascade-scenarios: schedule': &id007
    has: [cascade.power_mw, market.price_per_mwh, time, upper.generating_units, upper.head_m, 
        upper.level_m, upper.power_mw, upper.pump_flow_m3s, upper.pumping_units, upper.spill_m3s, 
        upper.turbine_flow_m3s, upper.volume_hm3]
    needs: []
  'cascade: cascade-scenarios: totals':
    has: [best_scenario_income, cvar_income, end_tolerance_used_hm3, end_water_value, generated_mwh, 
        in_transit_at_end_hm3, in_transit_at_start_hm3, net_energy_mwh, net_income, pumped_hm3, 
        pumping_cost, pumping_energy_mwh, sales, spill_hm3, start_cost, storage_change_hm3, 
        turbined_hm3, unit_starts, worst_scenario_income]
    needs: []
  'cascade: cascade-water-value: front': &id008
    has: [net_income, solution, unit_starts]
    needs: []
  'cascade: cascade-water-value: objectives': *id006
  'cascade: cascade-water-value: schedule': *id007
  'cascade: cascade-water-value: totals': &id011
    has: [end_water_value, generated_mwh, in_transit_at_end_hm3, in_transit_at_start_hm3, 
        net_energy_mwh, net_income, pumped_hm3, pumping_cost, pumping_energy_mwh, sales, spill_hm3, 
        start_cost, storage_change_hm3, turbined_hm3, unit_starts]
    needs: []
  'cascade: cascade: front': *id008
  'cascade: cascade: objectives': *id006
  'cascade: cascade: schedule': *id007
  'cascade: cascade: totals': *id009
  'cascade: olt-market: front': &id010
    has: [net_income, solution]
    needs: []
  'cascade: olt-market: objectives': *id006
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
  'cascade: olt-market: totals': *id009
  'cascade: pumped.yaml: front': *id010
  'cascade: pumped.yaml: objectives': *id006
  'cascade: pumped.yaml: schedule':
    has: [cascade.power_mw, market.price_per_mwh, tarn.generating_units, tarn.power_mw, 
        tarn.pump_flow_m3s, tarn.pumping_units, tarn.spill_m3s, tarn.turbine_flow_m3s, 
        tarn.volume_hm3, time]
    needs: []
  'cascade: pumped.yaml: totals': *id011
commands:
  evohydro --help:
    has: [--help, --version]
    needs: []
  evohydro backtest:
    has: [--generations, --help, --out, --overwrite, --seed, --set, --time, --workers, argument 1]
    needs: [argument 1]
  evohydro check:
    has: [--help, --set, argument 1]
    needs: [argument 1]
  evohydro design:
    has: [--generations, --help, --out, --overwrite, --scheduler, --seed, --set, --time, --workers, 
        argument 1]
    needs: [argument 1]
  evohydro examples: &id012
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
    has: [--after, --generations, --help, --out, --overwrite, --repeats, --scheduler, --seed, --set, 
        --start-from, --time, --workers, argument 1]
    needs: [argument 1]
  evohydro schema: *id012
  evohydro simulate:
    has: [--after, --help, --out, --overwrite, --schedule, --set, argument 1]
    needs: [argument 1]
  evohydro sweep:
    has: [--generations, --help, --optimise, --out, --overwrite, --scheduler, --seed, --set, 
        --simulate, --time, --vary, --workers, argument 1]
    needs: [argument 1]
examples:
  examples:
    has: [drought, galceag-maps, galceag-normal, galceag-pumping, galceag-simultaneous, galceag-week,
      household-design, household-levels, household-summer, household-winter, olt-market, 
        olt-tradeoff, olt-week, pangani-as-published, pangani-design, pangani-dry, pangani-rainy, 
        pangani-single-pump, pangani-variable, skellefte, tarn-backtest, tarn-daily, tarn-design, 
        tarn-risk, valley, zambezi, zambezi-base-load]
    needs: []
folders:
  front/checkpoint.npz: &id013
    has: []
    needs: []
  front/config.yaml: *id013
  front/evohydro-files.json:
    has: [written_by_evohydro, written_by_evohydro.checkpoint.npz, 
        written_by_evohydro.checkpoint.previous.npz, written_by_evohydro.config.yaml, 
        written_by_evohydro.front.csv, written_by_evohydro.history.csv, 
        written_by_evohydro.inputs/prices.csv, written_by_evohydro.repeats.csv, 
        written_by_evohydro.report.html, written_by_evohydro.results.xlsx, 
        written_by_evohydro.schedule.csv, written_by_evohydro.solutions.npz, 
        written_by_evohydro.summary.json]
    needs: []
  front/front.csv: *id008
  front/history.csv:
    has: [evaluations, generation, net_income, net_income.bound, net_income.gap, seconds, seed, 
        solutions, unit_starts, unit_starts.bound, unit_starts.gap, violation]
    needs: []
  front/inputs/prices.csv: &id014
    has: ['price [EUR/MWh]', time]
    needs: []
  front/repeats.csv:
    has: [evaluations, feasible, generations, hypervolume_pct, net_income, seconds, seed, solutions, 
        stopped, unit_starts]
    needs: []
  front/report.html: *id013
  front/results.xlsx:
    has: ['front: net_income (EUR)', 'front: solution', 'front: unit_starts', 'repeats: evaluations',
      'repeats: feasible', 'repeats: generations', 'repeats: hypervolume_pct', 'repeats: net_income (EUR)',
      'repeats: seconds', 'repeats: seed', 'repeats: solutions', 'repeats: stopped', 'repeats: unit_starts',
      'schedule: cascade.power_mw', 'schedule: market.price_per_mwh', 'schedule: time', 'schedule: upper.generating_units',
      'schedule: upper.head_m', 'schedule: upper.level_m', 'schedule: upper.power_mw', 'schedule: upper.pump_flow_m3s',
      'schedule: upper.pumping_units', 'schedule: upper.spill_m3s', 'schedule: upper.turbine_flow_m3s',
      'schedule: upper.volume_hm3', 'schedule: upper.water_value_per_hm3', 'summary: quantity', 'summary:
        unit', 'summary: value']
    needs: []
  front/schedule.csv: &id015
    has: [cascade.power_mw, market.price_per_mwh, time, upper.generating_units, upper.head_m, 
        upper.level_m, upper.power_mw, upper.pump_flow_m3s, upper.pumping_units, upper.spill_m3s, 
        upper.turbine_flow_m3s, upper.volume_hm3, upper.water_value_per_hm3]
    needs: []
  front/solutions.npz: *id013
  front/summary.json:
    has: [algorithm, baseline, baseline.net_income, baseline.unit_starts, bound, bounds, 
        bounds.net_income.gap, bounds.net_income.method, bounds.net_income.value, 
        bounds.unit_starts.gap, bounds.unit_starts.method, bounds.unit_starts.value, conflicts, 
        evaluations, feasible, files, format_version, generations, input_sha256, 
        input_sha256.config.yaml, input_sha256.inputs/prices.csv, marked, metrics, 
        metrics.end_tolerance_used_hm3, metrics.end_water_value, metrics.generated_mwh, 
        metrics.in_transit_at_end_hm3, metrics.in_transit_at_start_hm3, metrics.net_energy_mwh, 
        metrics.pumped_hm3, metrics.pumping_cost, metrics.pumping_energy_mwh, metrics.sales, 
        metrics.spill_hm3, metrics.start_cost, metrics.storage_change_hm3, metrics.turbined_hm3, 
        name, notes, objectives, objectives.net_income, objectives.unit_starts, outer_bound, 
        outer_bound.gap, outer_bound.half_spaces, outer_bound.value, recommended, repeats, seconds, 
        seed, seeks_bound, solutions, stopped, versions, versions.deap, versions.evohydro, 
        versions.highspy, versions.moocore, versions.numba, versions.numpy, versions.pandas, 
        versions.pymoo, versions.python, violations]
    needs: []
  run/checkpoint.npz: *id013
  run/config.yaml: *id013
  run/evohydro-files.json:
    has: [written_by_evohydro, written_by_evohydro.checkpoint.npz, 
        written_by_evohydro.checkpoint.previous.npz, written_by_evohydro.config.yaml, 
        written_by_evohydro.front.csv, written_by_evohydro.history.csv, 
        written_by_evohydro.inputs/prices.csv, written_by_evohydro.report.html, 
        written_by_evohydro.results.xlsx, written_by_evohydro.schedule.csv, 
        written_by_evohydro.solutions.npz, written_by_evohydro.summary.json]
    needs: []
  run/front.csv: *id010
  run/history.csv: &id016
    has: [bound, evaluations, gap, generation, net_income, seconds, solutions, violation]
    needs: []
  run/inputs/prices.csv: *id014
  run/report.html: *id013
  run/results.xlsx:
    has: ['front: net_income (EUR)', 'front: solution', 'schedule: cascade.power_mw', 'schedule: market.price_per_mwh',
      'schedule: time', 'schedule: upper.generating_units', 'schedule: upper.head_m', 'schedule: upper.level_m',
      'schedule: upper.power_mw', 'schedule: upper.pump_flow_m3s', 'schedule: upper.pumping_units', 'schedule:
        upper.spill_m3s', 'schedule: upper.turbine_flow_m3s', 'schedule: upper.volume_hm3', 'schedule:
        upper.water_value_per_hm3', 'summary: quantity', 'summary: unit', 'summary: value']
    needs: []
  run/schedule.csv: *id015
  run/solutions.npz: *id013
  run/summary.json: &id017
    has: [algorithm, baseline, baseline.net_income, bound, bound.gap, bound.method, bound.value, 
        bounds, bounds.net_income.gap, bounds.net_income.method, bounds.net_income.value, conflicts, 
        evaluations, feasible, files, format_version, generations, input_sha256, 
        input_sha256.config.yaml, input_sha256.inputs/prices.csv, marked, metrics, 
        metrics.end_tolerance_used_hm3, metrics.end_water_value, metrics.generated_mwh, 
        metrics.in_transit_at_end_hm3, metrics.in_transit_at_start_hm3, metrics.net_energy_mwh, 
        metrics.pumped_hm3, metrics.pumping_cost, metrics.pumping_energy_mwh, metrics.sales, 
        metrics.spill_hm3, metrics.start_cost, metrics.storage_change_hm3, metrics.turbined_hm3, 
        metrics.unit_starts, name, notes, objectives, objectives.net_income, outer_bound, 
        recommended, repeats, seconds, seed, seeks_bound, solutions, stopped, versions, 
        versions.deap, versions.evohydro, versions.highspy, versions.moocore, versions.numba, 
        versions.numpy, versions.pandas, versions.pymoo, versions.python, violations]
    needs: []
  study.series:
    has: [column, file, file_unit, key, max, mean, min, notes, period, rows, unit]
    needs: []
  sweep/checkpoint.npz: *id013
  sweep/config.yaml: *id013
  sweep/evohydro-files.json:
    has: [written_by_evohydro, written_by_evohydro.checkpoint.npz, 
        written_by_evohydro.checkpoint.previous.npz, written_by_evohydro.config.yaml, 
        written_by_evohydro.inputs/prices.csv, written_by_evohydro.points, 
        written_by_evohydro.report.html, written_by_evohydro.results.xlsx, 
        written_by_evohydro.summary.json, written_by_evohydro.sweep.csv]
    needs: []
  sweep/inputs/prices.csv: *id014
  sweep/points/1/checkpoint.npz: *id013
  sweep/points/1/config.yaml: *id013
  sweep/points/1/front.csv: *id010
  sweep/points/1/history.csv: *id016
  sweep/points/1/inputs/prices.csv: *id014
  sweep/points/1/schedule.csv: *id007
  sweep/points/1/solutions.npz: *id013
  sweep/points/1/summary.json: *id017
  sweep/report.html: *id013
  sweep/results.xlsx:
    has: ['summary: quantity', 'summary: unit', 'summary: value', 'sweep: bound', 'sweep: end_tolerance_used_hm3',
      'sweep: end_water_value', 'sweep: evaluations', 'sweep: gap', 'sweep: generated_mwh', 'sweep: in_transit_at_end_hm3',
      'sweep: in_transit_at_start_hm3', 'sweep: message', 'sweep: net_energy_mwh', 'sweep: net_income
        (EUR)', 'sweep: point', 'sweep: pumped_hm3', 'sweep: pumping_cost', 'sweep: pumping_energy_mwh',
      'sweep: sales', 'sweep: seed', 'sweep: solutions', 'sweep: spill_hm3', 'sweep: start_cost', 'sweep:
        status', 'sweep: storage_change_hm3', 'sweep: turbined_hm3', 'sweep: unit_starts']
    needs: []
  sweep/summary.json:
    has: [files, format_version, input_sha256, input_sha256.config.yaml, 
        input_sha256.inputs/prices.csv, name, notes, points, points.ok, seconds, simulated, varied, 
        versions, versions.deap, versions.evohydro, versions.highspy, versions.moocore, 
        versions.numba, versions.numpy, versions.pandas, versions.pymoo, versions.python]
    needs: []
  sweep/sweep.csv:
    has: [bound, end_tolerance_used_hm3, end_water_value, evaluations, gap, generated_mwh, 
        in_transit_at_end_hm3, in_transit_at_start_hm3, message, net_energy_mwh, net_income, point, 
        pumped_hm3, pumping_cost, pumping_energy_mwh, sales, seed, solutions, spill_hm3, start_cost, 
        status, storage_change_hm3, turbined_hm3, unit_starts]
    needs: []
microgrid:
  'microgrid: household-summer: front':
    has: [fuel_cost, solution]
    needs: []
  'microgrid: household-summer: objectives': &id018
    has: [min diesel_hours, min diesel_starts, min fuel_cost]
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
  'microgrid: microgrid: objectives': *id018
  'microgrid: microgrid: schedule': &id044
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
  'pumpback: pangani-dry.yaml: front': &id019
    has: [grid_energy_mwh, hydrokinetic_energy_mwh, pump_starts, restored_volume_m3, solution]
    needs: []
  'pumpback: pangani-dry.yaml: objectives': &id020
    has: [max hydrokinetic_energy_mwh, max restored_volume_m3, min grid_energy_mwh, min pump_starts]
    needs: []
  'pumpback: pangani-dry.yaml: schedule': &id021
    has: [dam.inflow_m3s, dam.level_m, dam.spill_m3s, dam.volume_hm3, grid.load_mw, grid.to_pumps_mw,
      hydrokinetic.power_mw, hydrokinetic.to_grid_mw, hydrokinetic.to_pumps_mw, k1.flow_m3s, k1.on, 
        k1.power_mw, k2.flow_m3s, k2.on, k2.power_mw, r.level_m, time, turbine.flow_m3s, 
        turbine.head_m, turbine.power_mw]
    needs: []
  'pumpback: pangani-dry.yaml: totals':
    has: [full_lift_kwh_per_m3, grid_energy_mwh, hydrokinetic_energy_mwh, hydrokinetic_export_mwh, 
        hydrokinetic_unused_mwh, net_energy_mwh, peak_pumping_mw, pump_starts, pumping_energy_mwh, 
        pumping_kwh_per_m3, restored_volume_m3, spill_hm3, storage_change_hm3, turbine_energy_mwh, 
        turbined_hm3, yield_increase_pct]
    needs: []
  'pumpback: pangani-variable: front': *id019
  'pumpback: pangani-variable: objectives': *id020
  'pumpback: pangani-variable: schedule': *id021
  'pumpback: pangani-variable: totals': &id022
    has: [full_lift_kwh_per_m3, grid_energy_mwh, hydrokinetic_energy_mwh, hydrokinetic_export_mwh, 
        hydrokinetic_unused_mwh, net_energy_mwh, peak_pumping_mw, pump_starts, pumping_energy_mwh, 
        restored_volume_m3, spill_hm3, storage_change_hm3, turbine_energy_mwh, turbined_hm3, 
        yield_increase_pct]
    needs: []
  'pumpback: pumpback: front': *id019
  'pumpback: pumpback: objectives': *id020
  'pumpback: pumpback: schedule':
    has: [dam.inflow_m3s, dam.level_m, dam.spill_m3s, dam.volume_hm3, grid.load_mw, grid.to_pumps_mw,
      high.flow_m3s, high.on, high.power_mw, hydrokinetic.power_mw, hydrokinetic.to_grid_mw, 
        hydrokinetic.to_pumps_mw, low.flow_m3s, low.on, low.power_mw, middle.level_m, time, 
        turbine.flow_m3s, turbine.head_m, turbine.power_mw]
    needs: []
  'pumpback: pumpback: totals': *id022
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
  an override of Model.audit: &id023
    has: []
    needs: [schedule, self]
  an override of Model.audit_objectives: *id023
  an override of Model.bound:
    has: []
    needs: [best, seconds_left, self, weights]
  an override of Model.charts:
    has: []
    needs: [outcome, self]
  an override of Model.compile_ahead: &id024
    has: []
    needs: [self]
  an override of Model.diagnose: *id024
  an override of Model.evaluate: &id025
    has: []
    needs: [genomes, self]
  an override of Model.for_many_runs: *id024
  an override of Model.for_objectives:
    has: []
    needs: [names, self]
  an override of Model.from_spec:
    has: []
    needs: [spec]
  an override of Model.genome_of: &id026
    has: []
    needs: [self, table]
  an override of Model.improve:
    has: []
    needs: [genomes, seeds, self, weights]
  an override of Model.improve_within:
    has: []
    needs: [genomes, limits, seeds, self, weights]
  an override of Model.is_solved: &id027
    has: []
    needs: [self, weights]
  an override of Model.key_figures: *id024
  an override of Model.marginal_values:
    has: []
    needs: [genome, seconds_left, self, weights]
  an override of Model.migrated: *id025
  an override of Model.outcome: &id028
    has: []
    needs: [genome, self]
  an override of Model.plain_rule: *id024
  an override of Model.plausibility_warnings: *id024
  an override of Model.polish:
    has: []
    needs: [generation, genome, seconds_left, self, weights]
  an override of Model.polish_within:
    has: []
    needs: [genome, limit, self, visit, weights]
  an override of Model.replay: *id026
  an override of Model.rough_start: *id027
  an override of Model.sample:
    has: []
    needs: [count, rng, self]
  an override of Model.settings_for_part:
    has: []
    needs: [first, has_end, last, schedule, self]
  an override of Model.state_after:
    has: []
    needs: [schedule, self, steps]
  an override of Model.stored_outcome: *id028
  an override of Model.tuning:
    has: []
    needs: [objectives, self]
  an override of Model.vary:
    has: []
    needs: [fathers, mothers, rng, self]
  an override of Model.warm_start:
    has: []
    needs: [seconds_left, self, weights]
  evohydro:
    has: [Bound, Choice, DesignResult, InputError, Progress, Result, Study, Sweep, Violation, 
        backtest, design, examples, init, load, pick, read, report, resume, run, simulate, sweep]
    needs: []
  evohydro.Bound:
    has: [gap, method, value]
    needs: []
  evohydro.Bound():
    has: [gap, gap at 1, method, method at 2, value, value at 0]
    needs: [gap, method, value]
  evohydro.Choice:
    has: [design, meets_limits, nearest, objectives, schedule, solution, violations]
    needs: []
  evohydro.DesignResult:
    has: [algorithm, assumptions, baseline, bound, bounds, chart_names, conflicts, design_of, 
        designs, evaluations, feasible, folder, front, history, marked, metrics, name, notes, 
        objectives, outer_bound, plot, recommended, repeats, schedule, schedule_of, seconds, seed, 
        stopped, tables, violations, violations_of]
    needs: []
  evohydro.DesignResult.design_of(): &id029
    has: [self, self at 0, solution, solution at 1]
    needs: [self, solution]
  evohydro.DesignResult.plot(): &id030
    has: [name, name at 1, name=None, self, self at 0, solution, solution=None]
    needs: [self]
  evohydro.DesignResult.schedule_of(): *id029
  evohydro.DesignResult.violations_of(): *id029
  evohydro.InputError: *id013
  evohydro.InputError():
    has: [variadic positional arguments]
    needs: []
  evohydro.Progress:
    has: [best, evaluations, gap, generation, seconds, share_done, solutions, violation]
    needs: []
  evohydro.Result:
    has: [algorithm, baseline, bound, bounds, chart_names, conflicts, evaluations, feasible, folder, 
        front, history, marked, metrics, name, notes, objectives, outer_bound, plot, recommended, 
        repeats, schedule, schedule_of, seconds, seed, stopped, tables, violations, violations_of]
    needs: []
  evohydro.Result.plot(): *id030
  evohydro.Result.schedule_of(): *id029
  evohydro.Result.violations_of(): *id029
  evohydro.Study:
    has: [config, files, goal, model, name, notes, problem, series, settings, spec, warnings]
    needs: []
  evohydro.Sweep:
    has: [chart_names, counts, folder, name, notes, plot, seconds, table]
    needs: []
  evohydro.Sweep.plot():
    has: [name, name at 1, name=None, self, self at 0]
    needs: [self]
  evohydro.Violation: &id041
    has: [component, detail, limit, shortfall, steps, time, unit]
    needs: []
  evohydro.Violation(): &id042
    has: [component, component at 1, detail, detail at 6, detail='', limit, limit at 0, shortfall, 
        shortfall at 4, steps, steps at 3, time, time at 2, unit, unit at 5]
    needs: [component, limit, shortfall, steps, time, unit]
  evohydro.backtest():
    has: [generations, generations=None, out, out=None, overrides, overrides=None, overwrite, 
        overwrite=False, progress, progress=None, seed, seed=None, target, target at 0, time, 
        time=None, workers, workers=None]
    needs: [target]
  evohydro.design():
    has: [generations, generations=None, out, out=None, overrides, overrides=None, overwrite, 
        overwrite=False, progress, progress=None, scheduler, scheduler=None, seed, seed=None, target,
      target at 0, time, time=None, workers, workers=None]
    needs: [target]
  evohydro.examples(): *id013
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
    has: [Audit, Chart, Curve, Fault, Genes, KeyFigure, Model, Objective, Outcome, Panel, 
        ProblemSpec, Proof, Scores, Series, Spec, Table, Trace, Tuning, Violation, default, repaired]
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
  evohydro.plugin.KeyFigure:
    has: [component, label, unit, value]
    needs: []
  evohydro.plugin.KeyFigure():
    has: [component, component at 0, label, label at 1, unit, unit at 3, value, value at 2]
    needs: [component, label, unit, value]
  evohydro.plugin.Model:
    has: [audit, audit_objectives, baseline, bound, charts, compile_ahead, constraints, 
        counted_objective, default_objectives, diagnose, evaluate, for_many_runs, for_objectives, 
        from_spec, genes, genome_of, has_rough_start, improve, improve_within, is_solved, 
        key_figures, limited_objective, marginal_columns, marginal_values, metric_units, migrated, 
        objectives, outcome, plain_rule, plausibility_warnings, polish, polish_within, 
        polishes_fronts, replay, rough_start, sample, settings_for_part, spec_type, state_after, 
        stored_outcome, supplied_energy, tuning, vary, warm_start, weightings]
    needs: [audit, evaluate, outcome, plain_rule, replay]
  evohydro.plugin.Model(): &id033
    has: [spec, spec at 0]
    needs: [spec]
  evohydro.plugin.Model.audit(): &id031
    has: [schedule, schedule at 1, self, self at 0]
    needs: [schedule, self]
  evohydro.plugin.Model.audit_objectives(): *id031
  evohydro.plugin.Model.bound():
    has: [best, best at 2, seconds_left, seconds_left at 3, self, self at 0, weights, weights at 1]
    needs: [best, seconds_left, self, weights]
  evohydro.plugin.Model.charts():
    has: [outcome, outcome at 1, self, self at 0]
    needs: [outcome, self]
  evohydro.plugin.Model.compile_ahead(): &id032
    has: [self, self at 0]
    needs: [self]
  evohydro.plugin.Model.diagnose(): *id032
  evohydro.plugin.Model.evaluate(): &id034
    has: [genomes, genomes at 1, self, self at 0]
    needs: [genomes, self]
  evohydro.plugin.Model.for_many_runs(): *id032
  evohydro.plugin.Model.for_objectives():
    has: [names, names at 1, self, self at 0]
    needs: [names, self]
  evohydro.plugin.Model.from_spec(): *id033
  evohydro.plugin.Model.genome_of(): &id035
    has: [self, self at 0, table, table at 1]
    needs: [self, table]
  evohydro.plugin.Model.improve():
    has: [genomes, genomes at 1, seeds, seeds at 3, self, self at 0, weights, weights at 2]
    needs: [genomes, seeds, self, weights]
  evohydro.plugin.Model.improve_within():
    has: [genomes, genomes at 1, limits, limits at 3, seeds, seeds at 4, self, self at 0, weights, 
        weights at 2]
    needs: [genomes, limits, seeds, self, weights]
  evohydro.plugin.Model.is_solved(): &id036
    has: [self, self at 0, weights, weights at 1]
    needs: [self, weights]
  evohydro.plugin.Model.key_figures(): *id032
  evohydro.plugin.Model.marginal_values():
    has: [genome, genome at 1, seconds_left, seconds_left at 3, self, self at 0, weights, weights at
        2]
    needs: [genome, seconds_left, self, weights]
  evohydro.plugin.Model.migrated(): *id034
  evohydro.plugin.Model.outcome(): &id037
    has: [genome, genome at 1, self, self at 0]
    needs: [genome, self]
  evohydro.plugin.Model.plain_rule(): *id032
  evohydro.plugin.Model.plausibility_warnings(): *id032
  evohydro.plugin.Model.polish():
    has: [generation, generation at 3, genome, genome at 1, seconds_left, seconds_left at 4, self, 
        self at 0, weights, weights at 2]
    needs: [generation, genome, seconds_left, self, weights]
  evohydro.plugin.Model.polish_within():
    has: [genome, genome at 1, limit, limit at 3, self, self at 0, visit, visit at 4, weights, 
        weights at 2]
    needs: [genome, limit, self, visit, weights]
  evohydro.plugin.Model.replay(): *id035
  evohydro.plugin.Model.rough_start(): *id036
  evohydro.plugin.Model.sample():
    has: [count, count at 1, rng, rng at 2, self, self at 0]
    needs: [count, rng, self]
  evohydro.plugin.Model.settings_for_part():
    has: [first, first at 2, has_end, has_end at 4, last, last at 3, schedule, schedule at 1, self, 
        self at 0]
    needs: [first, has_end, last, schedule, self]
  evohydro.plugin.Model.state_after():
    has: [schedule, schedule at 1, self, self at 0, steps, steps at 2]
    needs: [schedule, self, steps]
  evohydro.plugin.Model.stored_outcome(): *id037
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
    has: [metrics, objectives, schedule, tables, warnings]
    needs: []
  evohydro.plugin.Outcome():
    has: [metrics, metrics at 2, metrics=<factory>, objectives, objectives at 1, schedule, schedule 
        at 0, tables, tables at 3, tables=<factory>, warnings, warnings at 4, warnings=()]
    needs: [objectives, schedule]
  evohydro.plugin.Panel:
    has: [categories, label, least_span, title, traces]
    needs: []
  evohydro.plugin.Panel():
    has: [categories, categories at 4, categories=(), label, label at 0, least_span, least_span at 3,
      least_span=0.0, title, title at 2, title='', traces, traces at 1]
    needs: [label, traces]
  evohydro.plugin.ProblemSpec:
    has: [faults, horizon, model, name, takes_long_steps]
    needs: []
  evohydro.plugin.ProblemSpec.faults(): *id032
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
    has: [forms, monthly, notes, reading, unit, values]
    needs: []
  evohydro.plugin.Spec:
    has: [faults]
    needs: []
  evohydro.plugin.Spec.faults(): *id032
  evohydro.plugin.Table:
    has: [cells, columns, decimal, error, files, for_horizon, from_frame, from_text, has, index, 
        kind, label, lines, name, note, numbers, parsed, parts, preamble, refuse_uncalculated, 
        renamed, repeated_over, separator, take, takes_hints, texts, unit_row, upper_row, 
        with_column, without]
    needs: []
  evohydro.plugin.Table.error():
    has: [message, message at 1, rows, rows at 2, rows=(), self, self at 0]
    needs: [message, self]
  evohydro.plugin.Table.for_horizon(): &id039
    has: [horizon, horizon at 1, self, self at 0]
    needs: [horizon, self]
  evohydro.plugin.Table.from_frame():
    has: [frame, frame at 0, name, name at 1]
    needs: [frame, name]
  evohydro.plugin.Table.from_text():
    has: [source, source at 0]
    needs: [source]
  evohydro.plugin.Table.has():
    has: [name, name at 1, self, self at 0]
    needs: [name, self]
  evohydro.plugin.Table.index(): &id040
    has: [column, column at 1, self, self at 0]
    needs: [column, self]
  evohydro.plugin.Table.kind(): &id038
    has: [index, index at 1, self, self at 0]
    needs: [index, self]
  evohydro.plugin.Table.label(): *id038
  evohydro.plugin.Table.numbers():
    has: [column, column at 1, self, self at 0, unit, unit at 2, unit='']
    needs: [column, self]
  evohydro.plugin.Table.parsed(): *id038
  evohydro.plugin.Table.refuse_uncalculated():
    has: [index, index at 1, rows, rows at 2, self, self at 0]
    needs: [index, rows, self]
  evohydro.plugin.Table.renamed():
    has: [index, index at 1, name, name at 2, self, self at 0]
    needs: [index, name, self]
  evohydro.plugin.Table.repeated_over(): *id039
  evohydro.plugin.Table.take():
    has: [rows, rows at 1, self, self at 0]
    needs: [rows, self]
  evohydro.plugin.Table.texts(): *id040
  evohydro.plugin.Table.with_column():
    has: [cells, cells at 2, name, name at 1, self, self at 0]
    needs: [cells, name, self]
  evohydro.plugin.Table.without():
    has: [indices, indices at 1, self, self at 0]
    needs: [indices, self]
  evohydro.plugin.Trace:
    has: [colour, label, style, values]
    needs: []
  evohydro.plugin.Trace():
    has: [colour, colour at 3, colour='', label, label at 0, style, style at 2, style='line', values,
      values at 1]
    needs: [label, values]
  evohydro.plugin.Tuning:
    has: [generations, if_tight, population, stall, time_s, tolerance, usual_gap]
    needs: []
  evohydro.plugin.Tuning():
    has: [generations, generations at 1, generations=1000, if_tight, if_tight at 5, if_tight=None, 
        population, population at 0, population=100, stall, stall at 2, stall=100, time_s, time_s at
        4, time_s=600.0, tolerance, tolerance at 3, tolerance=1e-06, usual_gap, usual_gap at 6, 
        usual_gap=None]
    needs: []
  evohydro.plugin.Violation: *id041
  evohydro.plugin.Violation(): *id042
  evohydro.plugin.default():
    has: [value, value at 0]
    needs: [value]
  evohydro.plugin.repaired():
    has: [genome, genome at 1, model, model at 0]
    needs: [genome, model]
  evohydro.read():
    has: [folder, folder at 0]
    needs: [folder]
  evohydro.report():
    has: [figures, figures=None, out, out=None, variadic positional arguments]
    needs: []
  evohydro.resume():
    has: [backtest_progress, backtest_progress=None, design_progress, design_progress=None, folder, 
        folder at 0, generations, generations=None, overrides, overrides=None, progress, 
        progress=None, scheduler, scheduler=None, sweep_progress, sweep_progress=None, time, 
        time=None, workers, workers=None]
    needs: [folder]
  evohydro.run():
    has: [after, after=None, generations, generations=None, out, out=None, overrides, overrides=None,
      overwrite, overwrite=False, progress, progress=None, repeats, repeats=None, scheduler, 
        scheduler=None, seed, seed=None, start_from, start_from=None, target, target at 0, time, 
        time=None, workers, workers=None]
    needs: [target]
  evohydro.simulate():
    has: [after, after=None, out, out=None, overrides, overrides=None, overwrite, overwrite=False, 
        schedule, schedule at 1, schedule=None, target, target at 0]
    needs: [target]
  evohydro.sweep():
    has: [generations, generations=None, out, out=None, overrides, overrides=None, overwrite, 
        overwrite=False, progress, progress=None, scheduler, scheduler=None, seed, seed=None, 
        simulate, simulate=None, target, target at 0, time, time=None, vary, vary at 1, vary=None, 
        workers, workers=None]
    needs: [target]
  horizon:
    has: [by_calendar, clock, day, edges, ends_day, faults, has_long_steps, instant, is_monthly, 
        labels, lengths_s, second_of_day, share_between, start, step, step_h, step_s, step_text, 
        steps, steps_per_day, times, timezone, undivided_day]
    needs: []
  horizon.by_calendar():
    has: [self, self at 0, value_at, value_at at 1]
    needs: [self, value_at]
  horizon.faults(): *id032
  horizon.instant():
    has: [moment, moment at 1, self, self at 0]
    needs: [moment, self]
  horizon.share_between():
    has: [end, end at 2, self, self at 0, start, start at 1]
    needs: [end, self, start]
  horizon.undivided_day(): *id032
  study.problem:
    has: [outcome, repaired]
    needs: []
  study.problem.outcome(): *id037
  study.problem.repaired(): *id034
  the defaults of Model:
    has: [baseline='the plain rule', "constraints=('limits',)", counted_objective=None, 
        has_rough_start=False, limited_objective=None, marginal_columns=(), 'metric_units={}', 
        polishes_fronts=False, supplied_energy=None, 'weightings={}']
    needs: []
studies:
  a design's front: &id043
    has: [capital_cost, cost_of_energy_per_kwh, design, fuel_cost, net_present_value, payback_years, 
        problem.diesel.rated_power_kw, problem.hydrokinetic.rated_power_kw, solution]
    needs: []
  backtest/checkpoint.npz: *id013
  backtest/config.yaml: *id013
  backtest/evohydro-files.json:
    has: [written_by_evohydro, written_by_evohydro.checkpoint.npz, 
        written_by_evohydro.checkpoint.previous.npz, written_by_evohydro.config.yaml, 
        written_by_evohydro.front.csv, written_by_evohydro.months.csv, 
        written_by_evohydro.periods.csv, written_by_evohydro.report.html, 
        written_by_evohydro.results.xlsx, written_by_evohydro.schedule.csv, 
        written_by_evohydro.summary.json, written_by_evohydro.windows.csv]
    needs: []
  backtest/front.csv: *id010
  backtest/months.csv:
    has: [month, perfect_foresight_net_income, plain_rule_net_income, realised_net_income]
    needs: []
  backtest/periods.csv:
    has: [perfect_foresight_net_income, plain_rule_net_income, realised_net_income, start]
    needs: []
  backtest/report.html: *id013
  backtest/results.xlsx:
    has: ['front: net_income (EUR)', 'front: solution', 'months: month', 'months: perfect_foresight_net_income',
      'months: plain_rule_net_income', 'months: realised_net_income', 'periods: perfect_foresight_net_income',
      'periods: plain_rule_net_income', 'periods: realised_net_income', 'periods: start', 'schedule: cascade.power_mw',
      'schedule: market.price_per_mwh', 'schedule: time', 'schedule: upper.generating_units', 'schedule:
        upper.head_m', 'schedule: upper.level_m', 'schedule: upper.power_mw', 'schedule: upper.pump_flow_m3s',
      'schedule: upper.pumping_units', 'schedule: upper.spill_m3s', 'schedule: upper.turbine_flow_m3s',
      'schedule: upper.volume_hm3', 'summary: quantity', 'summary: unit', 'summary: value', 'windows:
        corrected_for', 'windows: corrected_steps', 'windows: feasible', 'windows: plan_breaks', 'windows:
        planned_net_income', 'windows: realised_net_income', 'windows: start', 'windows: window']
    needs: []
  backtest/schedule.csv: *id007
  backtest/summary.json:
    has: [algorithm, baseline, baseline.net_income, bound, bounds, conflicts, evaluations, feasible, 
        files, format_version, generations, input_sha256, input_sha256.config.yaml, marked, metrics, 
        metrics.corrected_windows, metrics.end_tolerance_used_hm3, metrics.end_water_value, 
        metrics.generated_mwh, metrics.in_transit_at_end_hm3, metrics.in_transit_at_start_hm3, 
        metrics.infeasible_windows, metrics.net_energy_mwh, metrics.perfect_foresight_net_income, 
        metrics.pumped_hm3, metrics.pumping_cost, metrics.pumping_energy_mwh, metrics.sales, 
        metrics.spill_hm3, metrics.start_cost, metrics.storage_change_hm3, metrics.turbined_hm3, 
        metrics.unit_starts, metrics.windows, name, notes, objectives, objectives.net_income, 
        outer_bound, recommended, repeats, seconds, seed, seeks_bound, solutions, stopped, versions, 
        versions.deap, versions.evohydro, versions.highspy, versions.moocore, versions.numba, 
        versions.numpy, versions.pandas, versions.pymoo, versions.python, violations]
    needs: []
  backtest/windows.csv:
    has: [corrected_for, corrected_steps, feasible, plan_breaks, planned_net_income, 
        realised_net_income, start, window]
    needs: []
  design/checkpoint.npz: *id013
  design/config.yaml: *id013
  design/designs.csv:
    has: [budget, capital_cost, cost_of_energy_per_kwh, design, diesel_hours, diesel_starts, 
        fuel_cost, message, net_present_value, payback_years, problem.diesel.rated_power_kw, 
        problem.hydrokinetic.rated_power_kw, reference, solution, status]
    needs: []
  design/evohydro-files.json:
    has: [written_by_evohydro, written_by_evohydro.checkpoint.npz, 
        written_by_evohydro.checkpoint.previous.npz, written_by_evohydro.config.yaml, 
        written_by_evohydro.designs.csv, written_by_evohydro.front.csv, 
        written_by_evohydro.history.csv, written_by_evohydro.points, written_by_evohydro.report.html,
      written_by_evohydro.results.xlsx, written_by_evohydro.schedule.csv, 
        written_by_evohydro.solutions.npz, written_by_evohydro.summary.json]
    needs: []
  design/front.csv: *id043
  design/history.csv:
    has: [capital_cost, evaluations, fuel_cost, generation, solutions, violation]
    needs: []
  design/report.html: *id013
  design/results.xlsx:
    has: ['designs: budget', 'designs: capital_cost', 'designs: cost_of_energy_per_kwh', 'designs: design',
      'designs: diesel_hours', 'designs: diesel_starts', 'designs: fuel_cost', 'designs: message', 'designs:
        net_present_value', 'designs: payback_years', 'designs: problem.diesel.rated_power_kw', 'designs:
        problem.hydrokinetic.rated_power_kw', 'designs: reference', 'designs: solution', 'designs: status',
      'front: capital_cost (USD)', 'front: cost_of_energy_per_kwh (USD/kWh)', 'front: design', 'front:
        fuel_cost (USD)', 'front: net_present_value (USD)', 'front: payback_years (years)', 'front: problem.diesel.rated_power_kw',
      'front: problem.hydrokinetic.rated_power_kw', 'front: solution', 'schedule: diesel.fuel_l', 'schedule:
        diesel.power_kw', 'schedule: diesel.running', 'schedule: dump.power_kw', 'schedule: hydrokinetic.power_kw',
      'schedule: load.demand_kw', 'schedule: load.unserved_kw', 'schedule: other_renewable.power_kw',
      'schedule: storage.energy_kwh', 'schedule: storage.power_kw', 'schedule: storage.pump_flow_m3s',
      'schedule: storage.pump_kw', 'schedule: storage.turbine_flow_m3s', 'schedule: storage.turbine_kw',
      'schedule: storage.volume_m3', 'schedule: time', 'summary: quantity', 'summary: unit', 'summary:
        value']
    needs: []
  design/schedule.csv: *id044
  design/solutions.npz: *id013
  design/summary.json:
    has: [algorithm, baseline, bound, bounds, conflicts, evaluations, feasible, files, 
        format_version, generations, input_sha256, input_sha256.config.yaml, marked, metrics, 
        metrics.cost_of_energy_per_kwh, metrics.diesel_hours, metrics.diesel_kwh, 
        metrics.diesel_only_fuel_l, metrics.diesel_starts, metrics.dumped_kwh, metrics.fuel_l, 
        metrics.hydrokinetic_kwh, metrics.load_following_end_shortfall_kwh, 
        metrics.load_following_fuel_l, metrics.load_kwh, metrics.net_present_value, 
        metrics.other_renewable_kwh, metrics.payback_years, metrics.pump_kwh, 
        metrics.saving_against_diesel_only_l, metrics.saving_against_diesel_only_pct, 
        metrics.saving_against_load_following_l, metrics.saving_against_load_following_pct, 
        metrics.turbine_kwh, metrics.unserved_kwh, name, notes, objectives, objectives.capital_cost, 
        objectives.fuel_cost, outer_bound, recommended, repeats, seconds, seed, seeks_bound, 
        solutions, stopped, versions, versions.deap, versions.evohydro, versions.highspy, 
        versions.moocore, versions.numba, versions.numpy, versions.pandas, versions.pymoo, 
        versions.python, violations]
    needs: []
waterway:
  'waterway: galceag-week: front': *id010
  'waterway: galceag-week: objectives': &id045
    has: [max net_energy_mwh, max net_income, min unit_starts]
    needs: []
  'waterway: galceag-week: schedule':
    has: [cugir.level_m, cugir.spill_m3s, cugir.volume_hm3, discharge.flow_m3s, 
        discharge.head_loss_m, headrace.flow_m3s, headrace.head_loss_m, market.price_per_mwh, 
        net_power_mw, oasa.level_m, oasa.spill_m3s, oasa.volume_hm3, p1.flow_m3s, p1.head_m, 
        p1.power_mw, p1.running, p2.flow_m3s, p2.head_m, p2.power_mw, p2.running, penstock.flow_m3s, 
        penstock.head_loss_m, suction.flow_m3s, suction.head_loss_m, t1.flow_m3s, t1.head_m, 
        t1.power_mw, t1.running, t2.flow_m3s, t2.head_m, t2.power_mw, t2.running, tailrace.flow_m3s, 
        tailrace.head_loss_m, tau.level_m, tau.volume_hm3, time]
    needs: []
  'waterway: galceag-week: totals': &id046
    has: [generated_mwh, net_energy_mwh, net_income, pumping_cost, pumping_mwh, sales, spill_hm3, 
        start_cost, stored_water_value, unit_starts]
    needs: []
  'waterway: waterway: front': *id008
  'waterway: waterway: objectives': *id045
  'waterway: waterway: schedule':
    has: [lower.level_m, lower.volume_hm3, market.price_per_mwh, net_power_mw, p.flow_m3s, p.head_m, 
        p.power_mw, p.running, penstock.flow_m3s, penstock.head_loss_m, t.flow_m3s, t.head_m, 
        t.power_mw, t.running, time, upper.level_m, upper.spill_m3s, upper.volume_hm3]
    needs: []
  'waterway: waterway: totals': *id046
yaml:
  basin:
    has: [base_load_share as integer, base_load_share as null, base_load_share as number, 
        basin_demand_mw as array, basin_demand_mw as integer, basin_demand_mw as number, 
        basin_demand_mw as object, firm_percentile as integer, firm_percentile as number, firming as
        null, firming as object, horizon as object, importer as object, min_end_volume_hm3 as 
        integer, min_end_volume_hm3 as null, min_end_volume_hm3 as number, model as string, name as 
        string, policy as null, policy as object, scenarios as array, search_firming as boolean, 
        seasons as object, sites as array, spinning_reserve_share as integer, spinning_reserve_share
        as number, wind_mw as array, wind_mw as integer, wind_mw as number, wind_mw as object]
    needs: [horizon, model, sites]
  basin.basin_demand_mw: &id047
    has: [column as integer, column as null, column as string, daily as array, daily as integer, 
        daily as number, date_order as "day-first", date_order as "month-first", date_order as 
        "year-first", date_order as null, 'decimal as ","', decimal as ".", decimal as null, 
        encoding as null, encoding as string, file as string, fill as "linear", fill as "previous", 
        fill as "zero", fill as null, first_row as integer, first_row as null, header_row as integer,
      header_row as null, last_row as integer, last_row as null, member as null, member as string, 
        missing as array, missing as integer, missing as number, missing as string, monthly as array,
      per as integer, per as null, per as string, scale as integer, scale as null, scale as number, 
        sentinels as boolean, separator as null, separator as string, sheet as integer, sheet as 
        null, sheet as string, stamps as "end", stamps as "start", stamps as null, start as null, 
        start as string, time as array, time as integer, time as string, timezone as null, timezone 
        as string, unit as null, unit as string, values as array, values as integer, values as 
        number, weekday as array, weekday as integer, weekday as number, weekend as array, weekend 
        as integer, weekend as number, where as object]
    needs: []
  basin.firming:
    has: [demand_following as integer, demand_following as number, demand_following as object, 
        firming_level_mw as integer, firming_level_mw as null, firming_level_mw as number, 
        firming_level_mw as object, irrigation_hedging_below as integer, irrigation_hedging_below as
        number, irrigation_hedging_below as object, power_hedging_below as integer, 
        power_hedging_below as number, power_hedging_below as object]
    needs: []
  basin.horizon: &id049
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
        min_share as integer, min_share as number, no_load_share as integer, no_load_share as null, 
        no_load_share as number, ramp_share_per_h as integer, ramp_share_per_h as number]
    needs: [capacity_mw]
  basin.importer.demand_mw: *id047
  basin.importer.other_plants_mw: *id047
  basin.policy.NAME:
    has: [alpha as integer, alpha as number, alpha as object, beta as integer, beta as number, beta 
        as object]
    needs: [alpha, beta]
  basin.scenarios.N:
    has: [held_out as boolean, name as string, set as object]
    needs: [name, set]
  basin.sites.N:
    has: [attenuation_h as integer, attenuation_h as number, inflow_m3s as array, inflow_m3s as 
        integer, inflow_m3s as number, inflow_m3s as object, initial_outflow_m3s as integer, 
        initial_outflow_m3s as null, initial_outflow_m3s as number, initial_release_m3s as integer, 
        initial_release_m3s as null, initial_release_m3s as number, irrigation_m3s as array, 
        irrigation_m3s as integer, irrigation_m3s as number, irrigation_m3s as object, 
        irrigation_priority as integer, lag_h as integer, lag_h as number, max_flow_change_m3s_per_h
        as array, max_flow_change_m3s_per_h as integer, max_flow_change_m3s_per_h as null, 
        max_flow_change_m3s_per_h as number, max_flow_change_m3s_per_h as object, max_ramp_m3s_per_h
        as array, max_ramp_m3s_per_h as integer, max_ramp_m3s_per_h as null, max_ramp_m3s_per_h as 
        number, max_ramp_m3s_per_h as object, min_flow_m3s as array, min_flow_m3s as integer, 
        min_flow_m3s as number, min_flow_m3s as object, min_flow_priority as integer, name as string,
      plant as null, plant as object, reservoir as null, reservoir as object, to as null, to as 
        string, travel_time_h as integer, travel_time_h as number]
    needs: [name]
  basin.sites.N.inflow_m3s: *id047
  basin.sites.N.irrigation_m3s: *id047
  basin.sites.N.max_flow_change_m3s_per_h: *id047
  basin.sites.N.max_ramp_m3s_per_h: *id047
  basin.sites.N.min_flow_m3s: *id047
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
        object, min_end_volume_hm3 as integer, min_end_volume_hm3 as null, min_end_volume_hm3 as 
        number, outlet_capacity_m3s as integer, outlet_capacity_m3s as null, outlet_capacity_m3s as 
        number, priority as integer, rule_curve_hm3 as array, rule_curve_hm3 as integer, 
        rule_curve_hm3 as null, rule_curve_hm3 as number, rule_curve_hm3 as object]
    needs: [capacity_hm3, initial_volume_hm3]
  basin.sites.N.reservoir.area_km2: &id048
    has: [columns as array, 'decimal as ","', decimal as ".", decimal as null, encoding as null, 
        encoding as string, file as string, first_row as integer, first_row as null, header_row as 
        integer, header_row as null, last_row as integer, last_row as null, member as null, member 
        as string, separator as null, separator as string, sheet as integer, sheet as null, sheet as
        string]
    needs: [file]
  basin.sites.N.reservoir.evaporation_mm_per_day: *id047
  basin.sites.N.reservoir.level_volume: *id048
  basin.sites.N.reservoir.rule_curve_hm3: *id047
  basin.wind_mw: *id047
  cascade:
    has: [currency as string, generating_hours as array, generating_hours as object, 
        generating_hours as string, horizon as object, lakes as array, level_tolerance_m as integer, 
        level_tolerance_m as number, max_power_mw as array, max_power_mw as integer, max_power_mw as
        null, max_power_mw as number, max_power_mw as object, min_power_mw as array, min_power_mw as
        integer, min_power_mw as null, min_power_mw as number, min_power_mw as object, 
        min_running_flow_fraction as integer, min_running_flow_fraction as null, 
        min_running_flow_fraction as number, model as string, name as string, price_per_mwh as array,
      price_per_mwh as integer, price_per_mwh as null, price_per_mwh as number, price_per_mwh as 
        object, price_scenario_weights as array, price_scenario_weights as null, 
        price_scenario_weights as object, price_scenarios_per_mwh as null, price_scenarios_per_mwh 
        as object, pumping_hours as array, pumping_hours as object, pumping_hours as string, 
        pumping_price_per_mwh as array, pumping_price_per_mwh as integer, pumping_price_per_mwh as 
        null, pumping_price_per_mwh as number, pumping_price_per_mwh as object, reserve_down_mw as 
        array, reserve_down_mw as integer, reserve_down_mw as null, reserve_down_mw as number, 
        reserve_down_mw as object, reserve_up_mw as array, reserve_up_mw as integer, reserve_up_mw 
        as null, reserve_up_mw as number, reserve_up_mw as object, risk_fraction as integer, 
        risk_fraction as number, unit_types as object]
    needs: [horizon, lakes, model]
  cascade.generating_hours: &id053
    has: [weekday as array, weekday as string, weekend as array, weekend as string]
    needs: [weekday, weekend]
  cascade.horizon: *id049
  cascade.lakes.N:
    has: [daily_level_change_m as array, daily_level_change_m as null, day_start_level_m as integer, 
        day_start_level_m as null, day_start_level_m as number, end_level_m as integer, end_level_m 
        as null, end_level_m as number, end_volume_hm3 as integer, end_volume_hm3 as null, 
        end_volume_hm3 as number, end_water_value as array, end_water_value as integer, 
        end_water_value as null, end_water_value as number, end_water_value as object, 
        end_water_value_per_hm3 as integer, end_water_value_per_hm3 as null, end_water_value_per_hm3
        as number, end_water_value_per_mwh as integer, end_water_value_per_mwh as null, 
        end_water_value_per_mwh as number, inflow_m3s as array, inflow_m3s as integer, inflow_m3s as
        number, inflow_m3s as object, initial_arrivals_m3s as array, initial_arrivals_m3s as null, 
        initial_level_m as integer, initial_level_m as null, initial_level_m as number, 
        initial_release_m3s as integer, initial_release_m3s as null, initial_release_m3s as number, 
        initial_volume_hm3 as integer, initial_volume_hm3 as null, initial_volume_hm3 as number, 
        level_volume as array, level_volume as integer, level_volume as null, level_volume as number,
      level_volume as object, limit_prices as object, max_daily_level_change_m as integer, 
        max_daily_level_change_m as null, max_daily_level_change_m as number, max_level_m as array, 
        max_level_m as integer, max_level_m as null, max_level_m as number, max_level_m as object, 
        max_ramp_down_m3s_per_h as array, max_ramp_down_m3s_per_h as integer, 
        max_ramp_down_m3s_per_h as null, max_ramp_down_m3s_per_h as number, max_ramp_down_m3s_per_h 
        as object, max_ramp_m3s_per_h as array, max_ramp_m3s_per_h as integer, max_ramp_m3s_per_h as
        null, max_ramp_m3s_per_h as number, max_ramp_m3s_per_h as object, max_ramp_up_m3s_per_h as 
        array, max_ramp_up_m3s_per_h as integer, max_ramp_up_m3s_per_h as null, 
        max_ramp_up_m3s_per_h as number, max_ramp_up_m3s_per_h as object, max_release_m3s as array, 
        max_release_m3s as integer, max_release_m3s as null, max_release_m3s as number, 
        max_release_m3s as object, max_spill_m3s as array, max_spill_m3s as integer, max_spill_m3s 
        as null, max_spill_m3s as number, max_spill_m3s as object, max_volume_hm3 as array, 
        max_volume_hm3 as integer, max_volume_hm3 as null, max_volume_hm3 as number, max_volume_hm3 
        as object, min_end_level_m as integer, min_end_level_m as null, min_end_level_m as number, 
        min_end_volume_hm3 as integer, min_end_volume_hm3 as null, min_end_volume_hm3 as number, 
        min_level_m as array, min_level_m as integer, min_level_m as null, min_level_m as number, 
        min_level_m as object, min_release_m3s as array, min_release_m3s as integer, min_release_m3s
        as number, min_release_m3s as object, min_spill_m3s as array, min_spill_m3s as integer, 
        min_spill_m3s as number, min_spill_m3s as object, min_volume_hm3 as array, min_volume_hm3 as
        integer, min_volume_hm3 as null, min_volume_hm3 as number, min_volume_hm3 as object, name as
        string, overflow_m3s as array, overflow_m3s as integer, overflow_m3s as null, overflow_m3s 
        as number, overflow_m3s as object, plant as null, plant as object, plants as array, spill_to
        as null, spill_to as string, spill_travel_time_h as integer, spill_travel_time_h as null, 
        spill_travel_time_h as number, spillway_capacity_m3s as array, spillway_capacity_m3s as 
        integer, spillway_capacity_m3s as null, spillway_capacity_m3s as number, 
        spillway_capacity_m3s as object, tailwater_level_m as array, tailwater_level_m as integer, 
        tailwater_level_m as null, tailwater_level_m as number, tailwater_level_m as object, to as 
        null, to as string, travel_time_h as integer, travel_time_h as number, withdrawal_m3s as 
        array, withdrawal_m3s as integer, withdrawal_m3s as number, withdrawal_m3s as object]
    needs: [name]
  cascade.lakes.N.end_water_value: *id048
  cascade.lakes.N.inflow_m3s: *id047
  cascade.lakes.N.level_volume: *id048
  cascade.lakes.N.max_level_m: *id047
  cascade.lakes.N.max_ramp_down_m3s_per_h: *id047
  cascade.lakes.N.max_ramp_m3s_per_h: *id047
  cascade.lakes.N.max_ramp_up_m3s_per_h: *id047
  cascade.lakes.N.max_release_m3s: *id047
  cascade.lakes.N.max_spill_m3s: *id047
  cascade.lakes.N.max_volume_hm3: *id047
  cascade.lakes.N.min_level_m: *id047
  cascade.lakes.N.min_release_m3s: *id047
  cascade.lakes.N.min_spill_m3s: *id047
  cascade.lakes.N.min_volume_hm3: *id047
  cascade.lakes.N.overflow_m3s: *id048
  cascade.lakes.N.plant: &id051
    has: [head_m as integer, head_m as null, head_m as number, initial_generating_units as integer, 
        initial_pumping_units as integer, initial_starts_today as integer, initial_time_in_mode_h as
        integer, initial_time_in_mode_h as null, initial_time_in_mode_h as number, 
        initial_times_in_mode_h as array, initial_times_in_mode_h as null, max_starts_per_day as 
        integer, max_starts_per_day as null, min_down_h as integer, min_down_h as number, min_up_h 
        as integer, min_up_h as number, name as null, name as string, outages as array, 
        outlet_level_m as integer, outlet_level_m as null, outlet_level_m as number, 
        penstock_loss_s2_per_m5 as integer, penstock_loss_s2_per_m5 as number, start_cost as integer,
      start_cost as number, suction_drop_m as array, suction_drop_m as integer, suction_drop_m as 
        number, suction_drop_m as object, tailwater_includes_spill as boolean, tailwater_rise_m as 
        array, tailwater_rise_m as integer, tailwater_rise_m as number, tailwater_rise_m as object, 
        to as null, to as string, travel_time_h as integer, travel_time_h as null, travel_time_h as 
        number, unit_type as null, unit_type as string, units as array, units as integer]
    needs: []
  cascade.lakes.N.plant.outages.N: &id050
    has: [end as string, start as string, units as integer, units as null]
    needs: [end, start]
  cascade.lakes.N.plant.suction_drop_m: *id048
  cascade.lakes.N.plant.tailwater_rise_m: *id048
  cascade.lakes.N.plant.units.N: &id052
    has: [count as integer, initial_generating_units as integer, initial_pumping_units as integer, 
        initial_starts_today as integer, initial_time_in_mode_h as integer, initial_time_in_mode_h 
        as null, initial_time_in_mode_h as number, initial_times_in_mode_h as array, 
        initial_times_in_mode_h as null, max_starts_per_day as integer, max_starts_per_day as null, 
        min_down_h as integer, min_down_h as number, min_up_h as integer, min_up_h as number, name 
        as string, outages as array, start_cost as integer, start_cost as number, unit_type as null, 
        unit_type as string]
    needs: [name]
  cascade.lakes.N.plant.units.N.outages.N: *id050
  cascade.lakes.N.plants.N: *id051
  cascade.lakes.N.plants.N.outages.N: *id050
  cascade.lakes.N.plants.N.suction_drop_m: *id048
  cascade.lakes.N.plants.N.tailwater_rise_m: *id048
  cascade.lakes.N.plants.N.units.N: *id052
  cascade.lakes.N.plants.N.units.N.outages.N: *id050
  cascade.lakes.N.spillway_capacity_m3s: *id048
  cascade.lakes.N.tailwater_level_m: *id047
  cascade.lakes.N.withdrawal_m3s: *id047
  cascade.max_power_mw: *id047
  cascade.min_power_mw: *id047
  cascade.price_per_mwh: *id047
  cascade.price_scenarios_per_mwh: &id055
    has: [column as integer, column as null, column as string, columns as array, columns as null, 
        date_order as "day-first", date_order as "month-first", date_order as "year-first", 
        date_order as null, 'decimal as ","', decimal as ".", decimal as null, encoding as null, 
        encoding as string, file as string, fill as "linear", fill as "previous", fill as "zero", 
        fill as null, first_row as integer, first_row as null, header_row as integer, header_row as 
        null, last_row as integer, last_row as null, member as null, member as string, missing as 
        array, missing as integer, missing as number, missing as string, past_days as integer, 
        past_days as null, past_weeks as integer, past_weeks as null, per as integer, per as null, 
        per as string, scale as integer, scale as null, scale as number, sentinels as boolean, 
        separator as null, separator as string, sheet as integer, sheet as null, sheet as string, 
        stamps as "end", stamps as "start", stamps as null, start as null, start as string, time as 
        array, time as integer, time as string, timezone as null, timezone as string, unit as null, 
        unit as string, where as object]
    needs: [file]
  cascade.price_scenarios_per_mwh.NAME: *id047
  cascade.pumping_hours: *id053
  cascade.pumping_price_per_mwh: *id047
  cascade.reserve_down_mw: *id047
  cascade.reserve_up_mw: *id047
  cascade.unit_types.NAME:
    has: [generator_efficiency as integer, generator_efficiency as number, installed_flow_m3s as 
        integer, installed_flow_m3s as null, installed_flow_m3s as number, installed_head_loss_m as 
        integer, installed_head_loss_m as number, motor_efficiency as integer, motor_efficiency as 
        number, pump as null, pump as object, turbine as null, turbine as object]
    needs: []
  cascade.unit_types.NAME.pump:
    has: [efficiency as integer, efficiency as null, efficiency as number, flow_m3s as array, 
        flow_m3s as integer, flow_m3s as null, flow_m3s as number, flow_m3s as object, 
        power_curve_mw as array, power_curve_mw as integer, power_curve_mw as null, power_curve_mw 
        as number, power_curve_mw as object, power_mw as array, power_mw as integer, power_mw as 
        null, power_mw as number, power_mw as object]
    needs: []
  cascade.unit_types.NAME.pump.flow_m3s: *id048
  cascade.unit_types.NAME.pump.power_curve_mw: *id048
  cascade.unit_types.NAME.pump.power_mw: *id048
  cascade.unit_types.NAME.turbine:
    has: [efficiency as integer, efficiency as null, efficiency as number, efficiency_curve as array,
      efficiency_curve as integer, efficiency_curve as null, efficiency_curve as number, 
        efficiency_curve as object, flow_m3s as array, flow_m3s as null, forbidden_flow_m3s as array,
      forbidden_power_mw as array, head_m as array, head_m as null, hill_chart as array, hill_chart 
        as null, max_flow_m3s as array, max_flow_m3s as integer, max_flow_m3s as null, max_flow_m3s 
        as number, max_flow_m3s as object, max_power_mw as integer, max_power_mw as null, 
        max_power_mw as number, min_flow_m3s as array, min_flow_m3s as integer, min_flow_m3s as null,
      min_flow_m3s as number, min_flow_m3s as object, min_power_mw as integer, min_power_mw as 
        number, power_curve_mw as array, power_curve_mw as integer, power_curve_mw as null, 
        power_curve_mw as number, power_curve_mw as object, power_mw as array, power_mw as null]
    needs: []
  cascade.unit_types.NAME.turbine.efficiency_curve: *id048
  cascade.unit_types.NAME.turbine.max_flow_m3s: *id048
  cascade.unit_types.NAME.turbine.min_flow_m3s: *id048
  cascade.unit_types.NAME.turbine.power_curve_mw: *id048
  microgrid:
    has: [currency as string, diesel as null, diesel as object, generators as array, horizon as 
        object, hydrokinetic as null, hydrokinetic as object, load_kw as array, load_kw as integer, 
        load_kw as number, load_kw as object, model as string, name as string, other_renewable_kw as
        array, other_renewable_kw as integer, other_renewable_kw as number, other_renewable_kw as 
        object, storage as null, storage as object, unserved_price_per_kwh as array, 
        unserved_price_per_kwh as integer, unserved_price_per_kwh as null, unserved_price_per_kwh as
        number, unserved_price_per_kwh as object]
    needs: [horizon, load_kw, model]
  microgrid.diesel:
    has: [efficiency as integer, efficiency as number, fuel_l_per_h as object, fuel_price_per_l as 
        array, fuel_price_per_l as integer, fuel_price_per_l as number, fuel_price_per_l as object, 
        initial_run_h as integer, initial_run_h as null, initial_run_h as number, initially_running 
        as boolean, may_pump as boolean, min_power_kw as integer, min_power_kw as number, min_run_h 
        as integer, min_run_h as number, min_up_h as integer, min_up_h as number, rated_power_kw as 
        integer, rated_power_kw as number, start_fuel_l as integer, start_fuel_l as number]
    needs: [fuel_l_per_h, fuel_price_per_l, rated_power_kw]
  microgrid.diesel.fuel_l_per_h: &id054
    has: [a as integer, a as number, b as integer, b as number, c as integer, c as number]
    needs: [b]
  microgrid.diesel.fuel_price_per_l: *id047
  microgrid.generators.N:
    has: [efficiency as integer, efficiency as number, fuel_l_per_h as object, fuel_price_per_l as 
        array, fuel_price_per_l as integer, fuel_price_per_l as number, fuel_price_per_l as object, 
        initial_run_h as integer, initial_run_h as null, initial_run_h as number, initially_running 
        as boolean, may_pump as boolean, min_power_kw as integer, min_power_kw as number, min_run_h 
        as integer, min_run_h as number, min_up_h as integer, min_up_h as number, name as string, 
        rated_power_kw as integer, rated_power_kw as number, start_fuel_l as integer, start_fuel_l 
        as number]
    needs: [fuel_l_per_h, fuel_price_per_l, name, rated_power_kw]
  microgrid.generators.N.fuel_l_per_h: *id054
  microgrid.generators.N.fuel_price_per_l: *id047
  microgrid.horizon: *id049
  microgrid.hydrokinetic:
    has: [efficiency as integer, efficiency as null, efficiency as number, power_coefficient as 
        integer, power_coefficient as null, power_coefficient as number, rated_power_kw as integer, 
        rated_power_kw as null, rated_power_kw as number, rated_speed_m_s as integer, 
        rated_speed_m_s as null, rated_speed_m_s as number, swept_area_m2 as integer, swept_area_m2 
        as null, swept_area_m2 as number, water_speed_m_s as array, water_speed_m_s as integer, 
        water_speed_m_s as number, water_speed_m_s as object]
    needs: [water_speed_m_s]
  microgrid.hydrokinetic.water_speed_m_s: *id047
  microgrid.load_kw: *id047
  microgrid.other_renewable_kw: *id047
  microgrid.storage:
    has: [capacity_kwh as integer, capacity_kwh as null, capacity_kwh as number, end_fraction as 
        integer, end_fraction as null, end_fraction as number, head_m as integer, head_m as null, 
        head_m as number, initial_fraction as integer, initial_fraction as number, 
        leakage_fraction_per_day as integer, leakage_fraction_per_day as number, max_fraction as 
        integer, max_fraction as number, max_pump_kw as integer, max_pump_kw as number, 
        max_turbine_kw as integer, max_turbine_kw as number, min_end_fraction as integer, 
        min_end_fraction as null, min_end_fraction as number, min_fraction as integer, min_fraction 
        as number, pump_efficiency as integer, pump_efficiency as number, turbine_efficiency as 
        integer, turbine_efficiency as number, volume_m3 as integer, volume_m3 as null, volume_m3 as
        number, wear_cost_per_kwh as integer, wear_cost_per_kwh as number]
    needs: [initial_fraction, max_pump_kw, max_turbine_kw, pump_efficiency, turbine_efficiency]
  microgrid.unserved_price_per_kwh: *id047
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
  pumpback.dam.inflow_m3s: *id047
  pumpback.dam.level_volume: *id048
  pumpback.dam.max_level_m: *id047
  pumpback.dam.min_level_m: *id047
  pumpback.grid:
    has: [max_to_pumps_mw as array, max_to_pumps_mw as integer, max_to_pumps_mw as null, 
        max_to_pumps_mw as number, max_to_pumps_mw as object, min_to_pumps_mw as array, 
        min_to_pumps_mw as integer, min_to_pumps_mw as number, min_to_pumps_mw as object]
    needs: []
  pumpback.grid.max_to_pumps_mw: *id047
  pumpback.grid.min_to_pumps_mw: *id047
  pumpback.horizon: *id049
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
  pumpback.hydrokinetic.max_output_mw: *id047
  pumpback.hydrokinetic.max_to_grid_mw: *id047
  pumpback.hydrokinetic.max_to_pumps_mw: *id047
  pumpback.hydrokinetic.min_output_mw: *id047
  pumpback.hydrokinetic.min_to_grid_mw: *id047
  pumpback.hydrokinetic.min_to_pumps_mw: *id047
  pumpback.hydrokinetic.power_mw: *id047
  pumpback.hydrokinetic.rotor:
    has: [area_m2 as integer, area_m2 as number, efficiency as integer, efficiency as number, 
        power_coefficient as integer, power_coefficient as number, rated_power_kw as integer, 
        rated_power_kw as null, rated_power_kw as number]
    needs: [area_m2, efficiency, power_coefficient]
  pumpback.hydrokinetic.water_speed_m_s: *id047
  pumpback.load_mw: *id047
  pumpback.load_uncertainty:
    has: [reading_interval as null, reading_interval as string, samples as integer, seed as integer, 
        sigma_mw as integer, sigma_mw as number]
    needs: [sigma_mw]
  pumpback.pumps.N:
    has: [efficiency as integer, efficiency as number, flow_m3s as integer, flow_m3s as number, 
        head_m as integer, head_m as number, initial_run_h as integer, initial_run_h as number, 
        min_run_h as integer, min_run_h as number, min_up_h as integer, min_up_h as number, name as 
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
  pumpback.turbine.max_flow_m3s: *id047
  pumpback.turbine.max_power_mw: *id047
  pumpback.turbine.min_flow_m3s: *id047
  pumpback.turbine.min_power_mw: *id047
  pumpback.turbine.tailwater_level_m: *id047
  run file:
    has: [algorithm as "auto", algorithm as "de", algorithm as "ga", algorithm as "nsga2", algorithm
        as "nsga3", algorithm as "popa-ga", algorithm as "sms-emoa", algorithm as object, backtest 
        as null, backtest as object, bound as boolean, design as null, design as object, file_hints 
        as boolean, objectives as array, objectives as null, objectives as string, parallel as 
        object, problem as object, problem as string, repeats as integer, seed as integer, 
        start_from as null, start_from as object, stop as object, sweep as null, sweep as object, 
        weights as null, weights as object]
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
  run file.backtest:
    has: [commit as string, forecast as object, known_for as null, known_for as string, look_ahead 
        as string, perfect_foresight as boolean]
    needs: [commit, look_ahead]
  run file.design:
    has: [choose as object, currency as null, currency as string, economics as null, economics as 
        object, fixed_cost as integer, fixed_cost as number, most_designs as integer, periods as 
        array, population as integer, screening_generations as integer, screening_generations as 
        null]
    needs: [choose]
  run file.design.choose.NAME:
    has: [between as array, between as null, cost_per_unit as integer, cost_per_unit as null, 
        cost_per_unit as number, costs as array, costs as null, options as null, options as object, 
        values as array, values as boolean, values as integer, values as null, values as number, 
        values as string]
    needs: []
  run file.design.choose.NAME.options.NAME:
    has: [cost as integer, cost as number, set as object]
    needs: []
  run file.design.economics:
    has: [discount_rate as integer, discount_rate as number, lifetime_years as integer, prices as 
        null, prices as object, reference as null, reference as object, upkeep_fraction_per_year as 
        integer, upkeep_fraction_per_year as number]
    needs: [discount_rate, lifetime_years]
  run file.design.periods.N:
    has: [name as string, set as object, weight as integer, weight as number]
    needs: [name]
  run file.parallel:
    has: [scheduler as null, scheduler as string, tls as null, tls as object, workers as integer, 
        workers as null]
    needs: []
  run file.parallel.tls:
    has: [ca_file as string, cert_file as string, key_file as string]
    needs: [ca_file, cert_file, key_file]
  run file.start_from:
    has: ['decimal as ","', decimal as ".", decimal as null, encoding as null, encoding as string, 
        file as string, first_row as integer, first_row as null, header_row as integer, header_row 
        as null, last_row as integer, last_row as null, member as null, member as string, separator 
        as null, separator as string, sheet as integer, sheet as null, sheet as string]
    needs: [file]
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
      name as string, never_together as array, pipes as array, price_per_mwh as array, price_per_mwh
        as integer, price_per_mwh as null, price_per_mwh as number, price_per_mwh as object, 
        price_scenario_weights as array, price_scenario_weights as null, price_scenario_weights as 
        object, price_scenarios_per_mwh as null, price_scenarios_per_mwh as object, 
        pumping_price_per_mwh as array, pumping_price_per_mwh as integer, pumping_price_per_mwh as 
        null, pumping_price_per_mwh as number, pumping_price_per_mwh as object, pumps as array, 
        risk_fraction as integer, risk_fraction as number, running as array, running as null, 
        turbines as array, valves as array, viscosity_m2s as integer, viscosity_m2s as number]
    needs: [horizon, lakes, model]
  waterway.horizon: *id049
  waterway.lakes.N:
    has: [end_water_value_per_hm3 as integer, end_water_value_per_hm3 as number, inflow_m3s as array,
      inflow_m3s as integer, inflow_m3s as number, inflow_m3s as object, initial_level_m as integer, 
        initial_level_m as number, level_volume as array, level_volume as integer, level_volume as 
        number, level_volume as object, max_level_m as array, max_level_m as integer, max_level_m as
        null, max_level_m as number, max_level_m as object, min_end_level_m as integer, 
        min_end_level_m as null, min_end_level_m as number, min_level_m as array, min_level_m as 
        integer, min_level_m as null, min_level_m as number, min_level_m as object, name as string, 
        spill_to as null, spill_to as string, spills as boolean, withdrawal_m3s as array, 
        withdrawal_m3s as integer, withdrawal_m3s as number, withdrawal_m3s as object]
    needs: [initial_level_m, level_volume, name]
  waterway.lakes.N.inflow_m3s: *id047
  waterway.lakes.N.level_volume: *id048
  waterway.lakes.N.max_level_m: *id047
  waterway.lakes.N.min_level_m: *id047
  waterway.lakes.N.withdrawal_m3s: *id047
  waterway.pipes.N:
    has: [diameter_m as integer, diameter_m as number, from as string, length_m as integer, length_m
        as number, minor_loss as integer, minor_loss as number, name as string, roughness_mm as 
        integer, roughness_mm as number, to as string]
    needs: [diameter_m, from, length_m, name, roughness_mm, to]
  waterway.price_per_mwh: *id047
  waterway.price_scenarios_per_mwh: *id055
  waterway.price_scenarios_per_mwh.NAME: *id047
  waterway.pumping_price_per_mwh: *id047
  waterway.pumps.N:
    has: [efficiency as array, efficiency as integer, efficiency as number, efficiency as object, 
        from as string, head_m as array, head_m as integer, head_m as number, head_m as object, 
        initially_running as boolean, max_flow_m3s as integer, max_flow_m3s as number, min_flow_m3s 
        as integer, min_flow_m3s as number, name as string, outages as array, start_cost as integer, 
        start_cost as number, to as string]
    needs: [efficiency, from, head_m, max_flow_m3s, name, to]
  waterway.pumps.N.efficiency: &id056
    has: [columns as array, 'decimal as ","', decimal as ".", decimal as null, encoding as null, 
        encoding as string, file as string, first_row as integer, first_row as null, header_row as 
        integer, header_row as null, last_row as integer, last_row as null, member as null, member 
        as string, polynomial as array, separator as null, separator as string, sheet as integer, 
        sheet as null, sheet as string]
    needs: []
  waterway.pumps.N.head_m: *id056
  waterway.pumps.N.outages.N: &id057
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
  waterway.turbines.N.efficiency: *id056
  waterway.turbines.N.head_m: *id056
  waterway.turbines.N.outages.N: *id057
  waterway.valves.N:
    has: [diameter_m as integer, diameter_m as number, from as string, loss_coefficient as integer, 
        loss_coefficient as number, name as string, open as array, open as boolean, open as integer, 
        open as number, open as object, to as string]
    needs: [diameter_m, from, name, to]
  waterway.valves.N.open: *id047
