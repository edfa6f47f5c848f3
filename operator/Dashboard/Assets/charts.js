import { el, svg } from "./dom.js";

const WIDTH = 400;
const HEIGHT = 140;
const PLOT = { left: 46, top: 8, right: WIDTH - 4, bottom: HEIGHT - 20 };

/** The least of 1, 2, 5, 10 and so on that is not below the value. */
function roundUp(value) {
  const unit = 10 ** Math.floor(Math.log10(value));
  return unit * [1, 2, 5, 10].find((factor) => factor * unit >= value);
}

/** Stacked columns. Each is { label, parts }, and each part { name, value }. A limit is drawn as a line. */
export function timeline(columns, format, description, limit = 0) {
  const tallest = Math.max(limit, ...columns.map((column) => column.parts.reduce((total, part) => total + part.value, 0)));
  const top = tallest > 0 ? roundUp(tallest) : 1;
  const y = (value) => PLOT.bottom - (value / top) * (PLOT.bottom - PLOT.top);
  const slot = (PLOT.right - PLOT.left) / columns.length;

  const grid = [0, top / 2, top].flatMap((value) => [
    svg("line", { x1: PLOT.left, x2: PLOT.right, y1: y(value), y2: y(value) }),
    svg("text", { x: PLOT.left - 6, y: y(value) + 3, "text-anchor": "end" }, format(value)),
  ]);

  const bars = columns.flatMap((column, index) => {
    let below = 0;
    return column.parts.map((part, series) => {
      below += part.value;
      const box = { x: PLOT.left + (index + 0.12) * slot, width: slot * 0.76, y: y(below), height: y(0) - y(part.value) };
      return svg("rect", { ...box, class: `series-${series}` }, svg("title", {}, `${column.label}, ${part.name}: ${format(part.value)}`));
    });
  });

  // Counted from the newest column, which should always have its label.
  const every = Math.ceil(columns.length / 4);
  const labels = columns.map((column, index) => {
    const x = Math.min(PLOT.left + (index + 0.5) * slot, WIDTH - 18);
    return (columns.length - 1 - index) % every === 0 && svg("text", { x, y: HEIGHT - 5, "text-anchor": "middle" }, column.label);
  });

  const line = limit > 0 && svg("line", { class: "limit", x1: PLOT.left, x2: PLOT.right, y1: y(limit), y2: y(limit) });
  return svg("svg", { class: "timeline", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": description }, grid, bars, labels, line);
}

/** A bar for each { name, value, text }. When coloured, it is the timeline's legend too. */
export function ranking(series, { coloured }) {
  const largest = Math.max(...series.map((each) => each.value));
  const rows = series.map((each, index) => {
    const bar = el("i", { class: coloured ? `series-${index}` : "plain" });
    bar.style.width = `${largest > 0 ? (each.value / largest) * 100 : 0}%`;
    return el("li", {}, el("span", { class: "name" }, each.name), el("span", { class: "bar" }, bar), el("span", { class: "value" }, each.text));
  });
  return el("ul", { class: "ranking" }, rows);
}
