// Maps over two axes: of choices, and of amounts.
import { contour, labelPlaces, roundLevels } from "./contours.js";
import * as format from "./format.js";
import { INK, axis, frame, logTicks, plain, plot } from "./plot.js";

// Not INK, which the dark mode turns light: a map's own colours stay as they are.
const ON_MAP = "#22303c";
const BLUES = [[0, "#f2f8fc"], [0.35, "#b4d6ec"], [0.7, "#64a6d6"], [1, "#2d6fb0"]];
const ORANGES = [[0, "#fff8ec"], [0.35, "#fdd9a6"], [0.7, "#f6a05a"], [1, "#d45f2a"]];
const DIVERGING = [[0, "#3f86c0"], [0.5, "#f6f6f4"], [1, "#dd6b35"]];

const ends = (amounts) => amounts.flat().reduce(([low, high], amount) => (amount == null ? [low, high] : [Math.min(low, amount), Math.max(high, amount)]), [Infinity, -Infinity]);

/** The ends without a far tail: next to "never", a period grows without limit, and would take all the colours. */
function usualEnds(amounts) {
  const sorted = Float64Array.from(amounts.flat().filter((amount) => amount != null)).sort(), [low, high] = ends(amounts);
  const most = sorted[Math.floor(0.9 * (sorted.length - 1))];
  return [low, low > 0 && high > 100 * most ? 3 * most : high];
}

const stepped = (legend) => legend.flatMap(({ colour }, at) => [[at / legend.length, colour], [(at + 1) / legend.length, colour]]);

/**
 * Where a side's values lie. A side is {label, values, scale}; listed values are spaced evenly.
 * `centres` and `at(place)` are in Plotly's units of range, which on a log axis are powers of ten.
 */
function placed({ label, values, scale = "list" }, room = 1) {
  const listed = scale === "list" || values.length < 2, log = !listed && scale === "log";
  const centres = values.map((given, at) => (listed ? at : log ? Math.log10(given) : given)), last = centres.length - 1;
  const at = (place) => {
    const before = Math.max(0, Math.min(last - 1, Math.floor(place)));
    return listed ? place : centres[before] + (place - before) * (centres[before + 1] - centres[before]);
  };
  const drawnAt = (place) => (log ? 10 ** at(place) : at(place));
  const every = Math.ceil(values.length / Math.max(1, room)), tickvals = centres.filter((_, index) => index % every === 0);
  const ticks = listed ? { tickvals, ticktext: tickvals.map((index) => plain(format.value(values[index]).slice(0, 24))) } : { type: scale, ...(log && logTicks(values, room)) };
  const edges = [-0.5, ...values.map((_, index) => index + 0.5)].map(drawnAt);
  return { centres, at, drawnAt, edges, axis: axis(label, { showgrid: false, range: [at(-0.5), at(last + 0.5)], ...ticks }) };
}

/** The first and last value that a range of the plot shows; always at least two. */
function within({ centres }, range) {
  const nearest = (end) => centres.reduce((best, centre, at) => (Math.abs(centre - end) < Math.abs(centres[best] - end) ? at : best), 0);
  const [first, last] = range.map(nearest).sort((a, b) => a - b);
  return first < last ? [first, last] : [Math.max(0, first - 1), Math.min(centres.length - 1, last + 1)];
}

/** `contours` is {amounts, column, byRatios, regions, suffix}. */
function contourLines({ amounts, column, byRatios, regions, suffix = "" }) {
  const levels = roundLevels(...(column.role === "note" ? usualEnds : ends)(amounts), byRatios), digits = column.unit === "share" ? (level) => `${format.number(100 * level, 10)}%` : (level) => format.grouped(level, 8);
  return levels.map((level) => ({ words: `${digits(level)}${suffix}`, pieces: contour(amounts, level, regions) }));
}

function contourLayer(lines, across, up, size) {
  const pixelsOf = ([column, row]) => [(size[0] * (column + 0.5)) / across.centres.length, (size[1] * (row + 0.5)) / up.centres.length];
  const places = labelPlaces(lines, pixelsOf, size), pieces = lines.flatMap((line) => line.pieces);
  const along = (side, at) => pieces.flatMap(([from, to]) => [side.drawnAt(from[at]), side.drawnAt(to[at]), null]);
  const trace = { x: along(across, 0), y: along(up, 1), mode: "lines", line: { color: ON_MAP, width: 1, simplify: false }, opacity: 0.75, hoverinfo: "skip" };
  const look = { showarrow: false, bgcolor: "#ffffffe0", borderpad: 1, font: { size: 11, color: ON_MAP } };
  const annotations = lines.flatMap(({ words }, at) => (places[at] ? { ...look, text: plain(words), x: across.at(places[at][0]), y: up.at(places[at][1]) } : []));
  return { traces: pieces.length ? [trace] : [], annotations };
}

/** `layers` are heat maps, the last on top. `notes` are printed where they fit, and `contours` drawn where they do not. */
function heatmap(title, { x, y, describe, onPick, placeOf, onZoom, notes, contours }, layers) {
  const [xWords, yWords] = [x, y].map(({ label, values }) => values.map((given) => plain(`${label}: ${format.value(given)}`)));
  const hovertext = yWords.map((high, row) => xWords.map((wide, column) => [wide, high, ...describe(row, column).map(plain)].join("<br>")));
  const longest = (notes ?? []).flat().reduce((most, note) => Math.max(most, note.length), 0);
  const lines = contours ? contourLines(contours) : [];
  const build = (width, height) => {
    const letters = Math.min(24, x.values.reduce((most, given) => Math.max(most, format.value(given).length), 1));
    const size = [width - (layers.some(({ colorbar }) => colorbar) ? 150 : 80), height - 65];
    const across = placed(x, size[0] / (10 + 7 * letters)), up = placed(y, height / 26);
    const box = [size[0] / x.values.length, size[1] / y.values.length], gap = Math.min(...box) > 12 ? 1 : 0;
    const common = { type: "heatmap", x: across.edges, y: up.edges, xgap: gap, ygap: gap, hovertext, hovertemplate: "%{hovertext}<extra></extra>", hoverongaps: false };
    const traces = layers.map((layer) => ({ ...common, ...layer })), fits = longest > 0 && box[0] > 6.2 * longest + 3 && box[1] > 13;
    if (fits) Object.assign(traces.at(-1), { text: notes.map((line) => line.map(plain)), texttemplate: "%{text}", textfont: { size: 11, color: ON_MAP } });
    const over = contourLayer(fits ? [] : lines, across, up, size);
    return { traces: [...traces, ...over.traces], layout: { xaxis: across.axis, yaxis: up.axis, annotations: over.annotations } };
  };
  function outline(shown) {
    const [row, column] = placeOf?.(shown) ?? [];
    if (row === undefined) return [];
    const [x0, x1] = placed(x).edges.slice(column), [y0, y1] = placed(y).edges.slice(row);
    return [["#fff", 5], [ON_MAP, 2]].map(([color, width]) => ({ type: "rect", x0, x1, y0, y1, line: { color, width } }));
  }
  const zoomed = onZoom && ((ranges) => onZoom(ranges && [within(placed(x), ranges[0]), within(placed(y), ranges[1])]));
  const node = plot(title, build, onPick && ((point) => onPick(...point.pointIndex)), outline, zoomed);
  node.classList.add("map");
  return node;
}

const choiceLayer = (choice, legend) => ({ z: choice, zmin: -0.5, zmax: legend.length - 0.5, colorscale: stepped(legend), showscale: false });

function drawnOf(choice, legend) {
  const used = new Set(choice.flat());
  return legend.filter((_, at) => used.has(at));
}

/** `choice[row][column]` indexes `legend`, a list of {words, colour}. */
export function choiceMap({ title, choice, legend, caption, ...sides }) {
  return frame(title, heatmap(title, sides, [choiceLayer(choice, legend)]), drawnOf(choice, legend), caption);
}

/**
 * Amounts that span more than a decade are coloured by their logarithm.
 * `look` is "plan", "outcome" or "difference". `gaps` is {choice, legend}: what holds where there is no amount.
 */
export function amountMap({ title, amounts, column, caption, look = "outcome", gaps, ...sides }) {
  const [low, high] = (column.role === "note" && look !== "difference" ? usualEnds : ends)(amounts);
  const colorbar = { thickness: 10, outlinewidth: 0, xpad: 4, exponentformat: "e", minexponent: 7, separatethousands: true, tickfont: { color: INK }, tickformat: column.unit === "share" ? ".6~%" : "" };
  const layer = { z: amounts, colorscale: { plan: BLUES, outcome: ORANGES, difference: DIVERGING }[look], colorbar, ...(low < high && { zmin: low, zmax: high }) };
  if (look === "difference") {
    const reach = Math.max(-low, high, 0) || 1;
    Object.assign(layer, { zmin: -reach, zmax: reach });
  } else if (low > 0 && high > 10 * low) {
    layer.z = amounts.map((line) => line.map((amount) => amount && Math.log10(amount)));
    Object.assign(layer, { zmin: Math.log10(low), zmax: Math.log10(high) });
    const levels = roundLevels(low, high);
    Object.assign(colorbar, { tickvals: levels.map(Math.log10), ticktext: levels.map((level) => format.value(level, { unit: column.unit })) });
  }
  const legend = gaps ? drawnOf(gaps.choice, gaps.legend) : [];
  const layers = [...(legend.length ? [choiceLayer(gaps.choice, gaps.legend)] : []), ...(low <= high ? [layer] : [])];
  return frame(title, heatmap(title, { contours: { amounts, column, byRatios: look !== "difference" }, ...sides }, layers), legend, caption);
}
