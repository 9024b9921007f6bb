// Draws a Diagram as outputs/diagram.py laid it out. Its words are the page's own, so they wrap.
function drawDiagram(parent, chart) {
  const symbol = (kind, transform) => chart.symbols[kind].map(([fill, corners]) =>
    element("path", { d: `M${corners.join("L")}z`, fill, transform }));
  const stroke = ([points, isSpillway]) => element("path", {
    d: `M${points.join("L")}`, fill: "none", stroke: chart.water,
    "stroke-width": isSpillway ? 1.5 : 3, "stroke-dasharray": isSpillway && "3 3",
  });
  const legend = [
    ...Object.keys(chart.symbols).map((kind) => element("span", {},
      element("svg", { "aria-hidden": true }, ...symbol(kind, "translate(11 6) scale(.7)")), kind)),
    ...Object.entries(chart.ways).map(([label, dashed]) => legendEntry(label, chart.water, "line", dashed)),
  ];
  const rows = chart.rows.map(([kind, name, details, x, strokes]) =>
    element("div", { class: "part", role: "listitem", style: `padding-left: ${chart.width}px` },
      element("svg", { width: chart.width, role: "img", "aria-label": kind },
        ...strokes.map(stroke), ...symbol(kind, `translate(${x} ${chart.middle})`)),
      element("strong", {}, name), " ", element("span", { class: "quiet" }, details)));
  parent.append(element("div", { class: "legend" }, ...legend), element("div", { role: "list" }, ...rows));
}
