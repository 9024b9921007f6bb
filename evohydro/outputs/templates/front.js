// Links the controls, the two plots and the table.
let [ranking, chosen, compared, redrawing] = [ranked(), data.page.recommended - 1, [], 0];
const controls = (each) => [...document.querySelectorAll("fieldset")].find((set) => set.dataset.objective === each.name);
const [scatter, across, up] = ["scatter", "scatter-x", "scatter-y"].map(byId);
const parallel = parallelCoordinates(byId("parallel"), (each, ends) => { brush(each, ends); rerank(); }, choose);

const table = sortableTable(byId("solutions"), [
  {
    title: "Solution", values: everyRow,
    cell: (row) => element("button", { id: `show-${row + 1}`, type: "button", class: "link", "aria-label": `Show solution ${row + 1}` },
      `${row === ranking.rows[0] ? "★ " : ""}${row + 1}`),
  },
  ...objectives.map((each) => ({ title: each.axis, values: each.values, decimals: each.decimals })),
  {
    title: "Compare",
    cell: (row) => element("input", {
      id: `compare-${row + 1}`, type: "checkbox", checked: compared.includes(row), "aria-label": `Compare solution ${row + 1}`,
      onclick(event) { event.stopPropagation(); compare(row, event.target.checked); },
    }),
  },
  ...furtherFields,
], (row) => ({ class: "choosable", "aria-current": row === chosen, onclick: () => choose(row) }));

function layers() {
  const within = new Set(ranking.rows);
  return [
    { label: "outside the limits", colour: "#cfd4d9", size: 5, rows: everyRow.filter((row) => !within.has(row)) },
    { label: ranking.isMet ? "within the limits" : "nearest the limits", colour: data.colours.solutions, size: 6, rows: ranking.rows },
    { label: "recommended", colour: INK, size: 17, symbol: "star", rows: [ranking.rows[0]] },
    { label: "shown below", colour: data.colours.shown, size: 20, symbol: "circle-open", rows: [chosen] },
  ];
}

function drawFront() {
  const [x, y, drawn] = [objectives[across.selectedIndex], objectives[up.selectedIndex], layers()];
  const traces = drawn.map(({ rows, colour, size, symbol }) => ({
    x: rows.map((row) => x.values[row]), y: rows.map((row) => y.values[row]), customdata: rows.map((row) => row + 1),
    mode: "markers", marker: { color: colour, size, symbol, line: { width: symbol === "circle-open" ? 3 : 0 } },
    hovertemplate: "Solution %{customdata}<br>%{x}, %{y}<extra></extra>",
  }));
  const outer = x !== y && data.page.outer_bound;
  if (outer) traces.push({ x: outer[x.name], y: outer[y.name], mode: "lines", line: { color: GREY, width: 1.4, dash: "4px,3px" }, hoverinfo: "skip" });
  const layout = layoutOf(330, ...[x, y].map((each) => ({ title: each.axis, ...numberAxis([each.values]), hoverformat: `,.${each.decimals}f` })));
  Plotly.react(scatter, traces, { ...layout, hovermode: "closest", dragmode: layout.dragmode && "select", selections: [] }, PLOT);
  parallel.draw(drawn);
  byId("front-legend").replaceChildren(...drawn.filter(({ rows }) => rows.length).map(({ label, colour, symbol }) => legendEntry(label, colour, symbol ?? "points")));
  if (outer) byId("front-legend").append(legendEntry("outer bound", GREY, "limit", true));
  table.show(ranking.rows, chosen);
  byId("schedule-title").textContent = `The schedule of solution ${chosen + 1}`;
}

function describeRanking() {
  const [{ rows, isMet }, note] = [ranking, byId("recommendation")];
  const values = objectives.map(({ label, values, unit, decimals }) => `${label} ${number(values[rows[0]], decimals)} ${unit}`.trim());
  const limited = rows.length < everyRow.length ? ` ${number(rows.length)} of ${number(everyRow.length)} solutions ${rows.length > 1 ? "are" : "is"} within the limits.` : "";
  const verdict = isMet ? `Solution ${rows[0] + 1} is recommended` : `No solution meets the limits. Solution ${rows[0] + 1} is the nearest`;
  note.replaceChildren(element("strong", {}, verdict), `: ${values.join(", ")}. ${solutions.get(rows[0] + 1)?.advice ?? ""}${isMet ? limited : ""}`);
  note.classList.toggle("broken", !isMet);
  note.dataset.solution = rows[0] + 1;
}

function choose(row) {
  const isNew = row !== chosen;
  chosen = row;
  drawFront();
  offerDownload(row + 1);
  if (!isNew) return;
  clearTimeout(redrawing); // while a slider moves, only the front keeps up
  redrawing = setTimeout(() => showSchedule(row + 1), 150);
}

function rerank() {
  ranking = ranked();
  describeRanking();
  choose(ranking.rows[0]);
}

function compare(row, isWanted) {
  compared = isWanted ? [...compared, row].slice(-MOST_COMPARED) : compared.filter((other) => other !== row);
  table.show(ranking.rows);
  showSideBySide(compared);
}

// A brush's ends become round numbers, and an end beyond the front is no limit.
function brush(each, ends) {
  const decimals = 2 - Math.floor(Math.log10(each.most - each.least));
  const round = (value) => Number((Math.round(value * 10 ** decimals) / 10 ** decimals).toFixed(Math.max(decimals, 0)));
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  [each.low, each.high] = [low > each.least ? round(low) : null, high < each.most ? round(high) : null];
  controls(each).querySelectorAll("[data-side]").forEach((input) => { input.value = each[input.dataset.side] ?? ""; });
}

function readControls() {
  for (const each of objectives) {
    const [slider, low, high] = controls(each).querySelectorAll("input");
    controls(each).querySelector("output").value = each.weight = slider.valueAsNumber;
    [each.low, each.high] = [low, high].map((input) => (input.value === "" ? null : input.valueAsNumber));
    [low.placeholder, high.placeholder] = [each.least, each.most].map((end) => number(end, each.decimals));
  }
  rerank();
}

function reset() {
  isWeighted = false;
  document.querySelectorAll("fieldset input").forEach((input) => { input.value = input.defaultValue; });
  readControls();
}

for (const [select, index] of [[across, 0], [up, Math.min(1, objectives.length - 1)]]) {
  select.append(...objectives.map((each) => element("option", {}, each.axis)));
  [select.selectedIndex, select.onchange] = [index, drawFront];
}
for (const each of objectives) {
  controls(each).oninput = ({ target }) => {
    isWeighted ||= target.type === "range";
    readControls();
  };
}
byId("reset").onclick = reset;
byId("marked")?.addEventListener("click", ({ target }) => target.value && choose(target.value - 1));
reset();
showSideBySide(compared);
scatter.on("plotly_click", ({ points }) => choose(points[0].customdata - 1));
scatter.on("plotly_selected", (box) => {
  if (!box?.range) return;
  brush(objectives[across.selectedIndex], box.range.x);
  brush(objectives[up.selectedIndex], box.range.y);
  rerank();
});
