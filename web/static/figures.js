// Draws the figures that optimisers/core/figures.py declares.
import { el } from "./dom.js";
import * as format from "./format.js";
import { choiceMap } from "./maps.js";
import { GREY, INK, STROKES, axis, fillColour, frame, logTicks, plain, plot, wrapped } from "./plot.js";

const label = (given) => (typeof given === "string" ? plain(given) : given);

function whiskers(series, centres) {
  if (!series.low || !series.high) return undefined;
  const [array, arrayminus] = [series.high, series.low].map((ends) => ends.map((end, at) => Math.abs(end - centres[at])));
  return { type: "data", array, arrayminus, thickness: 1.2, color: INK };
}

/** Give each series a colour: the one in `known` where its name has one, so that charts side by side agree. */
function paint(figure, known = new Map()) {
  const guides = figure.series.filter(({ style }) => style === "dashed").length;
  const taken = new Set(figure.series.map(({ name }) => known.get(name))), free = STROKES.filter((colour) => !taken.has(colour));
  for (const [at, series] of figure.series.entries()) {
    const neutral = series.style === "best" ? INK : series.style === "dashed" && guides === 1 ? GREY : null;
    series.colour ??= neutral ?? known.get(series.name) ?? free.shift() ?? STROKES[at % STROKES.length];
    known.set(series.name, series.colour);
  }
}

/** Whether any of a series lies inside the frame, or crosses it. */
function isInFrame({ y }, [bottom, top] = [-Infinity, Infinity]) {
  const known = y.filter((amount) => amount != null);
  return known.some((amount) => amount >= bottom) && known.some((amount) => amount <= top);
}

function lines(figure, onRow) {
  const traces = [], legend = [];
  paint(figure);
  for (const series of figure.series) {
    const { name, style = "line", y, colour } = series, x = series.x.map(label);
    const dots = style === "points" || style === "best" || x.length === 1;
    if (series.low && !dots) {
      const band = { x, mode: "lines", line: { width: 0, shape: style === "steps" ? "hv" : "linear" }, hoverinfo: "skip" };
      traces.push({ ...band, y: series.low }, { ...band, y: series.high, fill: "tonexty", fillcolor: `${colour}26` });
    }
    traces.push({
      x, y, customdata: series.rows, mode: dots ? "markers" : series.rows && x.length <= 60 ? "lines+markers" : "lines",
      line: { color: colour, width: style === "bold" ? 3.5 : 1.7, dash: style === "dashed" ? "dot" : "solid", shape: style === "steps" ? "hv" : "linear" },
      marker: { color: colour, size: style === "best" ? 14 : x.length > 100 ? 5 : 7, symbol: style === "best" ? "star" : "circle" },
      error_y: dots ? whiskers(series, y) : undefined,
      hovertext: series.x.map((at, index) => [name, `${figure.x_label}: ${format.value(at)}`, `${figure.y_label}: ${series.hover?.[index] ?? format.value(y[index], figure.column, 5)}`].filter(Boolean).map(plain).join("<br>")),
      hovertemplate: "%{hovertext}<extra></extra>",
    });
    if (name && isInFrame(series, figure.y_range ?? undefined)) legend.push({ words: name, colour, mark: style === "best" ? "★" : dots ? "●" : style === "dashed" ? "dashed" : "stroke" });
  }
  const named = typeof figure.series[0]?.x[0] === "string";
  const range = figure.y_range?.map((end) => (figure.log_y ? Math.log10(end) : end));
  const scale = (log, side, room) => (log ? { type: "log", ...logTicks(figure.series.flatMap((series) => series[side]), room) } : { type: "linear" });
  const ticks = figure.y_ticks && { tickvals: figure.y_ticks.map(([at]) => at), ticktext: figure.y_ticks.map(([, words]) => plain(words)) };
  const layout = (width) => ({
    xaxis: axis(figure.x_label, named ? { type: "category" } : scale(figure.log_x, "x", width / 70)),
    yaxis: axis(figure.y_label, { ...scale(figure.log_y, "y", 9), range, tickformat: figure.column?.unit === "share" ? ".6~%" : "", ...ticks }),
  });
  const clicked = (point) => point.customdata != null && onRow?.(point.customdata);
  function upright(row) {
    const series = figure.series.find(({ rows }) => rows?.includes(row)), at = series?.rows.indexOf(row), x = named ? at : series?.x[at];
    return series ? [{ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { color: INK, width: 1, dash: "dot" } }] : [];
  }
  return frame(figure.title, plot(figure.title, (width) => ({ traces, layout: layout(width) }), clicked, upright), legend.length > 1 ? legend : [], figure.caption);
}

function bars(figure) {
  const base = figure.base ?? null;
  const traces = figure.series.map((series, at) => ({
    type: "bar", orientation: "h", y: series.x.map(plain), marker: { color: fillColour(at) },
    x: series.y.map((amount) => amount == null ? null : amount - (base ?? 0)), base: base ?? undefined, error_x: whiskers(series, series.y),
    hovertext: series.y.map((amount, index) => `${plain(series.x[index])}<br>${plain(series.name)}: ${format.value(amount)}`),
    hovertemplate: "%{hovertext}<extra></extra>",
  }));
  const names = [...new Set(traces.flatMap((trace) => trace.y))];
  const build = (width) => {
    const ticktext = names.map((name) => wrapped(name, Math.max(20, width / 20)));
    const yaxis = axis("", { type: "category", autorange: "reversed", ticks: "", ticklabelstandoff: 6, tickvals: names, ticktext });
    const shapes = base === null ? [] : [{ type: "line", x0: base, x1: base, yref: "paper", y0: 0, y1: 1, line: { color: INK, width: 1 } }];
    return { traces, layout: { barmode: base === null ? "stack" : "overlay", xaxis: axis(figure.value_label), yaxis, shapes } };
  };
  const node = plot(figure.title, build);
  node.classList.add("bars");
  node.style.height = `${Math.max(10, 4.5 + (names.some((name) => name.length > 36) ? 3.2 : 2.2) * names.length)}rem`;
  const legend = figure.series.flatMap(({ name }, at) => (traces[at].x.some(Boolean) ? { words: name, colour: fillColour(at) } : []));
  return frame(figure.title, node, legend.length > 1 ? legend : [], figure.caption);
}

function map(figure) {
  const legend = figure.legend.map((words, at) => ({ words, colour: fillColour(at) }));
  const describe = (row, column) => [figure.legend[figure.choice[row][column]], figure.notes?.[row][column]].filter(Boolean);
  const sides = { x: { label: figure.x_label, values: figure.x }, y: { label: figure.y_label, values: figure.y } };
  return choiceMap({ ...figure, ...sides, legend, describe });
}

/** Print one figure under the page's heading, and nothing else. */
function printAlone(node) {
  const copy = el("div.alone", {}, el("h1", {}, document.querySelector("h1").textContent), document.querySelector(".place")?.cloneNode(true), node.cloneNode(true));
  document.body.append(copy);
  addEventListener("afterprint", () => copy.remove(), { once: true });
  print();
}

function table(figure) {
  const numeric = figure.header.map((_, at) => figure.rows.every((row) => row[at] == null || /^[-+−]?[\d.,]+(e[-+]?\d+)?%?$|^$/.test(row[at])));
  const cell = (tag, text, at) => el(numeric[at] ? `${tag}.number` : tag, {}, text);
  const head = el("thead", {}, el("tr", {}, figure.header.map((text, at) => cell(text ? "th" : "td", text, at))));
  const body = el("tbody", {}, figure.rows.map((row) => el("tr", {}, row.map((given, at) => cell("td", format.value(given), at)))));
  const node = frame(figure.title, el("div.scroll", { tabindex: 0 }, el("table", {}, head, body)), [], figure.caption);
  if (figure.card) {
    node.classList.add("instructions");
    node.append(el("p.screen-only", {}, el("button", { type: "button", onclick: () => printAlone(node) }, "Print this card")));
  }
  return node;
}

/** `onRow` is called with a clicked point's entry in its series' `rows`. */
export const drawFigure = (figure, onRow) => ({ lines, bars, map, table })[figure.kind](figure, onRow);

const isWarning = (note) => note.startsWith("Warning: ");

/** A few figures that stand out: a list of {label, value, detail}. */
export const drawFacts = (facts) => facts.length > 0 && el("dl.facts", {}, facts.map(({ label, value, detail }) =>
  el("div", {}, el("dt", {}, label), el("dd.amount", {}, value), !!detail && el("dd", {}, detail))));

/** An explanation's sentence, facts, notes and figures, as a list of nodes. `between` goes before the figures. */
export function drawExplanation({ sentence, notes, figures, facts = [], imposed = false }, onRow, between = null) {
  const known = new Map(), charts = figures.filter(({ kind }) => kind === "lines");
  for (const chart of charts.sort((a, b) => b.series.length - a.series.length)) paint(chart, known);
  return [
    imposed && el("p", {}, el("span.badge.imposed", {}, "Imposed, not advised")),
    el("p.sentence", {}, sentence.split(/(?<=\. )(?=The \w+ (?:plan|policy|rule))/).map((part) => el("span", {}, part))),
    notes.filter(isWarning).map((note) => el("p.notice.warn", {}, note)),
    drawFacts(facts),
    notes.filter((note) => !isWarning(note) && !facts.some(({ detail }) => detail === note)).map((note) => el("p.note", {}, note)),
    between,
    figures.length > 0 && el("div.figures", {}, figures.map((figure) => drawFigure(figure, onRow))),
  ];
}
