// The chosen solution's charts, totals and download.
const absent = (solution) => `Its schedule is not in this page. "evohydro pick DIR --solution ${solution}" writes it.`;

function offerDownload(solution) {
  const record = solutions.get(solution);
  byId("download").disabled = !record?.columns;
  byId("download").onclick = () => {
    const table = record.columns.map((place) => columns[place]);
    const lines = table[0].map((_, row) => `${table.map((column) => column[row] ?? "").join(",")}\n`);
    const href = URL.createObjectURL(new Blob([record.header, ...lines], { type: "text/csv" }));
    element("a", { href, download: `solution-${solution}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
}

async function showSchedule(solution) {
  const record = solutions.get(solution);
  const broken = record?.broken ? `This schedule breaks limits in ${number(record.broken)} ${record.broken > 1 ? "places" : "place"}.` : "";
  offerDownload(solution);
  byId("schedule-design").textContent = record?.design ?? "";
  byId("schedule-advice").textContent = record?.advice ?? "";
  byId("schedule-note").textContent = record ? broken : absent(solution);
  byId("remarks").textContent = record?.remarks ?? "";
  byId("totals").replaceChildren(...(record?.totals ?? []).map(([label, value]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, value))));
  const period = byId("period"); // a design with several shows one at a time
  const draw = () => drawCharts(byId("schedule"), (record?.charts ?? []).filter((chart) => !period || chart.period === period.value));
  if (period) period.onchange = draw;
  await draw();
}
