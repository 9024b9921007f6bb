// Which solution the weights and limits choose. choose.py does the same for `evohydro pick`.
const ROUNDING = 1e-9;
const NEAREST = 5;
const objectives = data.page.objectives.filter((each) => each.varies).map((each) => {
  const values = columns[each.values];
  const known = values.filter(Number.isFinite); // a design may have no payback
  const [least, most] = [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))];
  return { ...each, values, least, most, badness: columns[each.badness], weight: 50, low: null, high: null };
});
const everyRow = columns[data.page.objectives[0].values].map((_, row) => row);
const furtherFields = data.page.further_columns.map(fieldOf);
let isWeighted = false; // until a slider moves, the run's own ranking holds
const total = (part) => objectives.reduce((sum, each) => sum + part(each), 0);

function missedBy(row) {
  const slack = (limit) => ROUNDING * Math.max(Math.abs(limit), 1);
  return total(({ values, low, high, least, most }) => {
    if (!Number.isFinite(values[row])) return Number(low !== null || high !== null);
    const below = low === null ? 0 : Math.max(low - slack(low) - values[row], 0);
    const above = high === null ? 0 : Math.max(values[row] - high - slack(high), 0);
    return (below + above) / (most - least || 1);
  });
}

// The rows within the limits, or else the nearest few; the best comes first.
function ranked() {
  const weight = total((each) => each.weight) || 1;
  const isLimited = objectives.some(({ low, high }) => low !== null || high !== null);
  const rounded = (score) => Math.round(score / ROUNDING);
  const scores = everyRow.map((row) => [
    missedBy(row),
    !isWeighted && !isLimited && row !== data.page.recommended - 1, // a stored run keeps its own
    isWeighted ? rounded(total((each) => (each.badness[row] * each.weight) / weight)) : columns[data.page.places][row],
    rounded(total((each) => each.badness[row])),
  ]);
  const order = everyRow.toSorted((a, b) => scores[a].reduce((by, score, k) => by || score - scores[b][k], 0));
  const within = order.filter((row) => scores[row][0] === 0);
  return { rows: within.length ? within : order.slice(0, NEAREST), isMet: within.length > 0 };
}
