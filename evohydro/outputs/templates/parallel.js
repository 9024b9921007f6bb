// Parallel coordinates in plain SVG, which needs no graphics card and prints.
function parallelCoordinates(svg, onBrush, onChoose) {
  const [TOP, BOTTOM, GRIP] = [62, 304, 30];
  let [width, shown, brushing] = [0, null, null];
  const xOf = (axis) => (width * (axis + 0.5)) / objectives.length;
  const yOf = (badness) => TOP + badness * (BOTTOM - TOP);
  const ends = (each) => (each.sign > 0 ? [each.least, each.most] : [each.most, each.least]);
  const lines = (rows) => rows.map((row) =>
    `M${objectives.map((each, axis) => `${xOf(axis).toFixed(1)} ${yOf(each.badness[row]).toFixed(1)}`).join("L")}`).join("");

  function axisParts(each, axis) {
    const [x, [best, worst]] = [xOf(axis), ends(each)];
    const room = Math.max(Math.floor(width / objectives.length / 7.5), 8);
    const words = wrapped(each.axis, room).slice(0, 3);
    const [from, to] = [each.low ?? each.least, each.high ?? each.most]
      .map((value) => yOf(Math.min(Math.max((value - best) / (worst - best) || 0, 0), 1))).sort((a, b) => a - b);
    const isLimited = each.low !== null || each.high !== null;
    return [
      element("path", { d: `M${x} ${TOP}V${BOTTOM}`, stroke: INK }),
      element("rect", { x: x - 7, y: from, width: 14, height: isLimited ? to - from + 1 : 0, fill: `${GREY}66`, stroke: INK }),
      ...words.map((text, line) => element("text", { x, y: TOP - 10 - 13 * (words.length - line), "font-weight": 600 }, text)),
      element("text", { x, y: TOP - 7 }, number(best, each.decimals)),
      element("text", { x, y: BOTTOM + 16 }, number(worst, each.decimals)),
      element("rect", { class: "grip", "data-axis": axis, x: x - GRIP / 2, y: TOP - 8, width: GRIP, height: BOTTOM - TOP + 16 }),
    ];
  }

  function draw(layers = shown) {
    [shown, width] = [layers, svg.clientWidth];
    svg.setAttribute("viewBox", `0 0 ${width} ${svg.clientHeight}`);
    const paths = layers.map(({ rows, colour, size }) => element("path", {
      d: lines(rows), fill: "none", stroke: colour, "stroke-width": size > 9 ? 3 : rows.length > 150 ? 0.15 : 0.8,
    }));
    svg.replaceChildren(...paths, ...objectives.flatMap(axisParts));
  }

  function nearestRow(x, y) {
    const along = Math.min(Math.max((x / width) * objectives.length - 0.5, 0), objectives.length - 1);
    const [left, right] = [objectives[Math.floor(along)], objectives[Math.ceil(along)]];
    const distance = (row) => Math.abs(yOf(left.badness[row] + (along % 1) * (right.badness[row] - left.badness[row])) - y);
    return shown[1].rows.reduce((best, row) => (distance(row) < distance(best) ? row : best));
  }

  const placeOf = (event) => {
    const box = svg.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  svg.onpointerdown = (event) => {
    brushing = { each: objectives[event.target.dataset.axis], from: placeOf(event)[1], moved: false };
    svg.setPointerCapture(event.pointerId);
  };
  svg.onpointermove = (event) => {
    const y = placeOf(event)[1];
    if (!brushing?.each || !(brushing.moved ||= Math.abs(y - brushing.from) > 4)) return;
    const [best, worst] = ends(brushing.each);
    onBrush(brushing.each, [brushing.from, y].map((at) => best + ((worst - best) * (at - TOP)) / (BOTTOM - TOP)));
  };
  svg.onpointerup = (event) => {
    if (brushing && !brushing.moved) onChoose(nearestRow(...placeOf(event)));
    brushing = null;
  };
  svg.onpointercancel = () => { brushing = null; };
  addEventListener("resize", () => draw());
  return { draw };
}
