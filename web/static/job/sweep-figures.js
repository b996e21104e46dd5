// One slice of a sweep as lines or maps. What is drawn follows from the roles of the model's columns.
import { drawFigure } from "../figures.js";
import * as format from "../format.js";
import { amountMap, choiceMap } from "../maps.js";
import { NOTHING, STROKES, fillColour } from "../plot.js";

const MOST_LINES = 8;
export const titled = ({ label, unit }) => format.withUnit(label, unit);

/** The legend of a choice column, and each point's place in it. */
function choices(column, { columns, failed }) {
  const broken = new Set(failed), keys = columns[column.name].map((given, at) => (broken.has(at) ? null : `${given ?? ""}`));
  const known = [...new Set([...Object.keys(column.words), ...keys.filter((key) => key !== null)])].sort((a, b) => !a - !b);
  const legend = known.map((key, at) => ({ key, words: column.words[key] ?? (key || "None"), colour: key ? fillColour(at) : NOTHING }));
  return { legend, places: keys.map((key) => (key === null ? null : known.indexOf(key))) };
}

export function lineChart(x, column, series) {
  const numbers = series.flatMap(({ y }) => y).filter((amount) => amount != null);
  const spans = (values, ratio) => Math.min(...values) > 0 && Math.max(...values) > ratio * Math.min(...values);
  const numeric = x.values.every((given) => typeof given === "number");
  const order = x.values.map((_, at) => at).sort((a, b) => (numeric ? x.values[a] - x.values[b] : a - b));
  const sorted = (values) => order.map((at) => values[at]);
  const places = sorted(numeric ? x.values : x.values.map((given) => format.value(given)));
  return {
    kind: "lines", title: column.label, x_label: titled(x), y_label: titled(column), column,
    log_x: x.scale === "log" || (x.scale === "list" && numeric && spans(x.values, 50)), log_y: spans(numbers, 1000),
    y_range: column.unit === "share" && new Set(numbers).size === 1 ? [-0.02, 1.02] : undefined,
    series: series.map((one) => ({ style: numeric ? "line" : "points", ...one, x: places, y: sorted(one.y), rows: sorted(one.rows) })),
  };
}

/** What all the maps of a slice share, and `folded`, which turns one of its columns into a map's rows. */
export function mapOf({ grid, x, y, onRow, onZoom }, described) {
  const width = x.values.length, point = (row, column) => row * width + column;
  const common = {
    x: { ...x, label: titled(x) }, y: { ...y, label: titled(y) }, onZoom,
    describe: (row, at) => described.map((column) => `${titled(column)}: ${format.value(grid.columns[column.name][point(row, at)], column)}`),
    onPick: (row, at) => onRow(grid.rows[point(row, at)]),
    placeOf: (row) => (grid.rows.includes(row) ? [Math.floor(grid.rows.indexOf(row) / width), grid.rows.indexOf(row) % width] : null),
  };
  return { common, folded: (values) => y.values.map((_, row) => values.slice(point(row, 0), point(row + 1, 0))) };
}

function overOneAxis({ grid, x, column, onRow }, choice, note) {
  const chosen = choice && choices(choice, grid);
  const others = [note, ...grid.amounts.filter(({ role }) => role === "headline"), ...grid.amounts.filter(({ name }) => !/_(low|high)$/.test(name))];
  const second = others.find((other) => other && other.name !== column.name && grid.columns[other.name].some((amount) => amount != null));
  return [column, second].filter(Boolean).map((drawn) => {
    const amounts = grid.columns[drawn.name], series = [{ name: "", y: amounts, rows: grid.rows, colour: chosen ? "#aab4be" : undefined }];
    chosen?.legend.forEach(({ key, words }, at) => {
      const y = amounts.map((amount, point) => (chosen.places[point] === at ? amount : null));
      const colour = key ? STROKES[at % STROKES.length] : "#8d99a6";
      if (y.some((amount) => amount != null)) series.push({ name: words, y, rows: grid.rows, style: "points", colour });
    });
    return drawFigure(lineChart(x, drawn, series), onRow);
  });
}

/** When to act. The colour shows what to do where that differs across the map, and otherwise how often. */
function planMap(grid, { common, folded }, choice, note) {
  const chosen = choice && choices(choice, grid), given = note ? grid.columns[note.name] : [];
  // A value with words of its own, such as a constant watch, is no amount.
  const amounts = given.map((amount) => (note.words[amount] ? null : amount));
  const notes = note && folded(given.map((amount) => (amount == null ? "" : format.value(amount, { unit: note.unit }, amount >= 100 ? 3 : 2))));
  const contours = note && { amounts: folded(amounts), column: note, suffix: note.unit.length <= 7 && note.unit !== "share" ? ` ${note.unit}` : "" };
  const acting = new Set(amounts.flatMap((amount, at) => (amount == null ? [] : chosen?.places[at] ?? 0)));
  if (acting.size === 1) {
    const special = Object.keys(note.words), others = chosen?.legend ?? [], [only] = acting;
    const legend = [...special.map((key) => ({ words: format.capital(note.words[key]), colour: "#eedd88" })), ...others.map(({ words }) => ({ words, colour: "#c4c9ce" }))];
    const gap = (amount, at) => (amounts[at] != null ? null : amount != null ? special.indexOf(`${amount}`) : chosen?.places[at] == null ? null : special.length + chosen.places[at]);
    const caption = chosen && choice.kind === "integer" ? `${choice.label} ${others[only].words}.` : chosen ? `${choice.label}: ${others[only].words}.` : "";
    return amountMap({ ...common, title: titled(note), amounts: contours.amounts, column: note, look: "plan", gaps: { choice: folded(given.map(gap)), legend }, contours, notes, caption });
  }
  if (!chosen) return null;
  const special = Object.entries(note?.words ?? {}).filter(([key]) => notes.flat().includes(key)).map(([key, words]) => ` ${key} stands for a ${words}.`);
  const regions = folded(chosen.places), title = acting.size ? `${choice.label} and ${titled(note).replace(/^./, (first) => first.toLowerCase())}` : choice.label;
  const caption = acting.size ? `The colour shows what to do. The numbers give the ${note.label.toLowerCase()}.${special.join("")}` : "";
  return choiceMap({ ...common, title, choice: regions, legend: chosen.legend, notes, contours: note && { ...contours, regions }, caption });
}

function overTwoAxes(slice, choice, note) {
  const { grid, x, y, column, onRow } = slice;
  const map = mapOf(slice, [choice, note, column.name !== note?.name && column].filter(Boolean)), amounts = map.folded(grid.columns[column.name]);
  const outcome = amountMap({ title: titled(column), amounts, column, ...map.common });
  if (choice) return [planMap(grid, map, choice, note), outcome];
  if (y.values.length > MOST_LINES) return [note && note.name !== column.name && planMap(grid, map, null, note), outcome].filter(Boolean);
  const rows = map.folded(grid.rows);
  const series = y.values.map((given, row) => ({ name: `${y.label}: ${format.value(given)}`, y: amounts[row], rows: rows[row] }));
  return [drawFigure(lineChart(x, column, series), onRow), outcome];
}

/** A slice is {grid, x, y, column, onRow, onZoom}; without `y` it lies along one axis. */
export const sweepFigures = (slice) => (slice.y ? overTwoAxes : overOneAxis)(slice, slice.grid.choice, slice.grid.note);
