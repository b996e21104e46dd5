// Maps over two axes: of choices, and of amounts.
import * as format from "./format.js";
import { INK, axis, frame, logTicks, plain, plot } from "./plot.js";

/** Where a side's cells lie. A side is {label, values, scale}; listed values are spaced evenly. */
function placed({ label, values, scale = "list" }, room) {
  const look = { showgrid: false };
  if (scale === "list" || values.length < 2) {
    const every = Math.ceil(values.length / room), tickvals = values.map((_, at) => at).filter((at) => at % every === 0);
    const ticktext = tickvals.map((at) => plain(format.value(values[at]).slice(0, 24)));
    return { edges: [-0.5, ...values.map((_, at) => at + 0.5)], axis: axis(label, { ...look, tickvals, ticktext }) };
  }
  const [there, back] = scale === "log" ? [Math.log, Math.exp] : [Number, Number];
  const centres = values.map(there), last = centres.length - 1;
  const padded = [2 * centres[0] - centres[1], ...centres, 2 * centres[last] - centres[last - 1]];
  const edges = padded.slice(1).map((centre, at) => back((centre + padded[at]) / 2));
  return { edges, axis: axis(label, { ...look, type: scale, ...(scale === "log" && logTicks(values, room)) }) };
}

function heatmap(title, { x, y, describe, onPick, placeOf }, style) {
  const build = (width, height) => {
    const across = placed(x, width / (20 + 7 * Math.min(8, ...x.values.slice(-1).map((last) => format.value(last).length))) - 1), up = placed(y, height / 24);
    const hovertext = y.values.map((high, row) => x.values.map((wide, column) =>
      [`${x.label}: ${format.value(wide)}`, `${y.label}: ${format.value(high)}`, ...describe(row, column)].map(plain).join("<br>")));
    const cell = { width: (width - 70) / x.values.length, height: (height - 60) / y.values.length };
    const gap = Math.min(cell.width, cell.height) > 12 ? 1 : 0;
    const trace = { type: "heatmap", x: across.edges, y: up.edges, xgap: gap, ygap: gap, hovertext, hovertemplate: "%{hovertext}<extra></extra>", hoverongaps: false };
    return { traces: [{ ...trace, ...style(cell) }], layout: { xaxis: across.axis, yaxis: up.axis } };
  };
  function outline(shown) {
    const [row, column] = placeOf?.(shown) ?? [];
    if (row === undefined) return [];
    const [x0, x1] = placed(x, 1).edges.slice(column), [y0, y1] = placed(y, 1).edges.slice(row);
    return [["#fff", 5], [INK, 2]].map(([color, width]) => ({ type: "rect", x0, x1, y0, y1, line: { color, width } }));
  }
  return plot(title, build, onPick && ((point) => onPick(...point.pointIndex)), outline);
}

/** `choice[row][column]` indexes `legend`, a list of {words, colour}. `notes` are printed where they fit. */
export function choiceMap({ title, choice, legend, notes, caption, ...sides }) {
  const colorscale = legend.flatMap(({ colour }, at) => [[at / legend.length, colour], [(at + 1) / legend.length, colour]]);
  const longest = (notes ?? []).flat().reduce((most, note) => Math.max(most, note.length), 0);
  const style = (cell) => {
    const fits = longest > 0 && cell.width > 6.2 * longest + 3 && cell.height > 13;
    const text = fits ? { text: notes.map((line) => line.map(plain)), texttemplate: "%{text}", textfont: { size: 11, color: INK } } : {};
    return { z: choice, zmin: -0.5, zmax: legend.length - 0.5, colorscale, showscale: false, ...text };
  };
  const used = new Set(choice.flat());
  return frame(title, heatmap(title, sides, style), legend.filter((_, at) => used.has(at)), caption);
}

/** Amounts that span more than two decades are coloured by their logarithm. */
export function amountMap({ title, amounts, column, caption, ...sides }) {
  const known = amounts.flat().filter((amount) => amount != null);
  const low = known.reduce((a, b) => Math.min(a, b), Infinity), high = known.reduce((a, b) => Math.max(a, b), -Infinity);
  const colorbar = { thickness: 12, outlinewidth: 0, exponentformat: "e", minexponent: 5, tickformat: column.unit === "share" ? ".4~%" : "" };
  let z = amounts;
  if (low > 0 && high > 100 * low) {
    z = amounts.map((line) => line.map((amount) => amount && Math.log10(amount)));
    const first = Math.ceil(Math.log10(low)), decades = Math.floor(Math.log10(high)) - first, every = Math.ceil((decades + 1) / 8);
    colorbar.tickvals = Array.from({ length: Math.floor(decades / every) + 1 }, (_, at) => first + at * every);
    colorbar.ticktext = colorbar.tickvals.map((power) => format.value(10 ** power, column));
  }
  return frame(title, heatmap(title, sides, () => ({ z, colorscale: "Viridis", colorbar })), [], caption);
}
