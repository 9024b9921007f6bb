// Two or three solutions together, and what each costs against the first.
const MOST_COMPARED = 3;
let comparedChart = 0;

function tradeOff(row, base) {
  const [gains, costs] = [[], []];
  for (const { values, badness, label, unit, decimals, is_count: isCount } of objectives) {
    const change = values[row] - values[base];
    if (Math.abs(badness[row] - badness[base]) < ROUNDING) continue;
    const amount = `${number(Math.abs(change), decimals)} ${unit}`.trim();
    (badness[row] < badness[base] ? gains : costs).push(`${amount} ${change > 0 ? "more" : isCount ? "fewer" : "less"} ${label}`);
  }
  const list = (parts) => new Intl.ListFormat("en-GB").format(parts) || "nothing";
  return `Against solution ${base + 1}, solution ${row + 1} gives ${list(gains)}, at the cost of ${list(costs)}.`;
}

function showSideBySide(rows) {
  const parent = byId("side-by-side");
  parent.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
  if (rows.length < 2) {
    parent.replaceChildren(element("p", { class: "quiet" }, "Tick Compare in the table for two or three solutions."));
    return;
  }
  const line = (title, cells) => element("tr", {}, element("th", { scope: "row" }, title), ...cells.map((cell) => element("td", {}, cell)));
  const drop = (row) => element("button", { type: "button", class: "link hint", onclick: () => compare(row, false) }, "remove");
  const heads = rows.map((row) => element("th", { scope: "col" }, `Solution ${row + 1} `, drop(row)));
  const table = element("table", {}, element("tr", {}, element("td"), ...heads),
    ...[...objectives, ...furtherFields].map((each) => line(each.axis ?? each.title, rows.map((row) => number(each.values[row], each.decimals)))));
  const charts = solutions.get(data.page.recommended).charts;
  const cells = rows.map(() => element("div"));
  const draw = () => rows.forEach((row, index) => {
    const chart = solutions.get(row + 1)?.charts.find(({ name }) => name === charts[comparedChart].name);
    if (chart) drawCharts(cells[index], [{ ...chart, title: `Solution ${row + 1}` }]);
    else cells[index].textContent = `Solution ${row + 1}: ${solutions.has(row + 1) ? "nothing to draw." : absent(row + 1)}`;
  });
  const onchange = (event) => { comparedChart = event.target.selectedIndex; draw(); };
  const options = charts.map(({ title }, index) => element("option", { selected: index === comparedChart }, title));
  parent.replaceChildren(
    ...rows.slice(1).map((row) => element("p", {}, tradeOff(row, rows[0]))),
    element("div", { class: "scroll" }, table),
    element("label", { hidden: !charts.length }, "Chart ", element("select", { onchange }, ...options)),
    element("div", { class: "pair" }, ...cells),
  );
  if (charts.length) draw();
}
