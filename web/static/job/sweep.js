// A sweep as lines or maps: one or two axes are plotted, and the others are held at a chosen value.
import { get } from "../api.js";
import { el, fill, notice, select } from "../dom.js";
import { drawFigure } from "../figures.js";
import * as format from "../format.js";
import { amountMap, choiceMap } from "../maps.js";
import { NOTHING, STROKES, fillColour } from "../plot.js";

const NONE = -1, MOST_LINES = 8;
const titled = ({ label, unit }) => format.withUnit(label, unit);

/** The legend of a choice column, and each cell's place in it. */
function choices(column, columns) {
  const keys = columns[column.name].map((given, at) => (columns.error[at] ? null : `${given ?? ""}`));
  const known = [...new Set([...Object.keys(column.words), ...keys.filter((key) => key !== null)])].sort((a, b) => !a - !b);
  const legend = known.map((key, at) => ({ key, words: column.words[key] ?? (key || "None"), colour: key ? fillColour(at) : NOTHING }));
  return { legend, places: keys.map((key) => (key === null ? null : known.indexOf(key))) };
}

function lineChart(x, column, series) {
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

function overOneAxis({ grid, x, shown, choice, onRow }) {
  const chosen = choice && choices(choice, grid.columns);
  return shown.map((column) => {
    const amounts = grid.columns[column.name], series = [{ name: "", y: amounts, rows: grid.rows, colour: chosen ? "#aab4be" : undefined }];
    chosen?.legend.forEach(({ key, words }, at) => {
      const y = amounts.map((amount, cell) => (chosen.places[cell] === at ? amount : null));
      const colour = key ? STROKES[at % STROKES.length] : "#566473";
      if (y.some((amount) => amount != null)) series.push({ name: words, y, rows: grid.rows, style: "points", colour });
    });
    return drawFigure(lineChart(x, column, series), onRow);
  });
}

function overTwoAxes({ grid, x, y, shown, choice, note, onRow }) {
  const width = x.values.length, cell = (row, column) => row * width + column;
  const folded = (values) => y.values.map((_, row) => values.slice(cell(row, 0), cell(row + 1, 0)));
  const described = [...new Set([choice, note, ...shown])].filter(Boolean);
  const common = {
    x: { ...x, label: titled(x) }, y: { ...y, label: titled(y) },
    describe: (row, at) => described.map((column) => `${column.label}: ${format.value(grid.columns[column.name][cell(row, at)], column)}`),
    onPick: (row, at) => onRow(grid.rows[cell(row, at)]),
    placeOf: (row) => (grid.rows.includes(row) ? [Math.floor(grid.rows.indexOf(row) / width), grid.rows.indexOf(row) % width] : null),
  };
  const [column] = shown, amounts = folded(grid.columns[column.name]);
  const figures = [amountMap({ title: titled(column), amounts, column, ...common })];
  if (choice) {
    const { legend, places } = choices(choice, grid.columns);
    const notes = note && folded(grid.columns[note.name].map((given) => (given == null ? "" : format.value(given, { unit: note.unit }, given >= 100 ? 3 : 2))));
    const special = Object.entries(note?.words ?? {}).filter(([given]) => notes.flat().includes(given)).map(([given, words]) => ` ${given} stands for a ${words}.`);
    const caption = note ? `${titled(note)}: in the cell where it fits, and on hover.${special.join("")}` : "";
    figures.unshift(choiceMap({ title: choice.label, choice: folded(places), legend, notes, caption, ...common }));
  } else if (y.values.length <= MOST_LINES) {
    const rows = folded(grid.rows);
    const series = y.values.map((given, row) => ({ name: `${y.label}: ${format.value(given)}`, y: amounts[row], rows: rows[row] }));
    figures.unshift(drawFigure(lineChart(x, column, series), onRow));
  }
  return figures;
}

/** Draw the sweep in `container`, calling `onRow` for a clicked cell. Returns its `middle` row, and a way to `mark` one. */
export async function showSweep(container, job, onRow, { withControls = true } = {}) {
  const role = (name) => job.columns.find((column) => column.role === name);
  const amounts = job.columns.filter(({ kind, role }) => (kind === "number" || kind === "integer") && role !== "choice");
  // The two longest axes are plotted first, the later of them across.
  const longest = job.axes.map((_, axis) => axis).sort((a, b) => job.shape[b] - job.shape[a] || b - a).filter((axis, rank) => rank === 0 || job.shape[axis] > 1);
  const [across, up = NONE] = longest.slice(0, 2).sort((a, b) => b - a);
  const view = { across, up, at: job.axes.map(() => 0), column: role("headline") ?? amounts[0] };
  const controls = el("div.controls"), figures = el("div.figures"), hint = el("p.muted.screen-only"), held = el("p.muted");
  let grid, marked, turn = 0;
  const filled = (column) => column === view.column || grid.columns[column.name].some((amount) => amount != null);

  function draw() {
    const x = grid.axes[view.across], y = grid.axes[view.up], choice = role("choice"), note = role("note");
    const second = [note, role("headline"), ...amounts.filter(({ name }) => !/_(low|high)$/.test(name))].find((column) => amounts.includes(column) && column !== view.column && filled(column));
    const drawn = y ? overTwoAxes({ grid, x, y, shown: [view.column], choice, note, onRow })
      : overOneAxis({ grid, x, shown: [view.column, second].filter(Boolean), choice, onRow });
    fill(figures, withControls ? drawn : drawn[0]);
    mark(marked);
    const thinned = [x, y].filter((side) => side && side.values.length < side.size);
    hint.textContent = thinned.map((side) => `${side.label}: ${side.values.length} of ${format.count(side.size, "value")} are drawn. `).join("") + "Click a point to see its answer.";
    held.textContent = grid.axes.flatMap((side, axis) => (side === x || side === y ? [] : `${side.label}: ${format.value(valueAt(axis))}`)).join(" · ");
  }

  function mark(row) {
    marked = row;
    for (const node of figures.querySelectorAll(".plot")) node.mark(row);
  }

  const placeOf = (axis) => Math.max(0, grid.axes[axis].positions.findLastIndex((position) => position <= view.at[axis]));
  const valueAt = (axis) => grid.axes[axis].values[placeOf(axis)];

  async function load() {
    const mine = ++turn, plotted = [view.up, view.across].filter((axis) => axis !== NONE);
    const loaded = await get(`/api/page/jobs/${job.status.id}/grid?axes=${plotted}&at=${view.at}`);
    if (mine !== turn) return;
    grid = loaded;
    draw();
  }

  const reload = () => load().catch((problem) => fill(figures, notice("bad", problem.message)));

  function axisPicker(words, side, other) {
    const options = [...grid.axes.map(({ label }, axis) => [axis, label]), ...(side === "up" ? [[NONE, "Nothing: draw lines"]] : [])];
    const onchange = async ({ target }) => {
      const picked = Number(target.value);
      if (picked === view[other]) view[other] = view[side] === NONE ? (picked + 1) % job.axes.length : view[side];
      view[side] = picked;
      await reload();
      drawControls();
      controls.querySelector(`[name=${side}]`).focus();
    };
    return el("label", {}, words, select(options, view[side], { name: side, onchange }));
  }

  function slicer(side, axis) {
    const options = side.values.map((given, place) => [side.positions[place], format.value(given)]);
    const onchange = ({ target }) => { view.at[axis] = Number(target.value); reload(); };
    return el("label", {}, side.label, select(options, side.positions[placeOf(axis)], { onchange }));
  }

  function drawControls() {
    const onchange = ({ target }) => { view.column = amounts[target.value]; draw(); };
    fill(controls,
      el("label", {}, "Show", select(amounts.map(({ label }, at) => [at, label]).filter(([at]) => filled(amounts[at])), amounts.indexOf(view.column), { onchange })),
      job.axes.length > 1 && [axisPicker("Across", "across", "up"), axisPicker("Up", "up", "across")],
      grid.axes.map((side, axis) => axis !== view.across && axis !== view.up && slicer(side, axis)));
  }

  await load();
  drawControls();
  fill(container, withControls && controls, figures, held, hint);
  const width = grid.axes[view.across].values.length;
  return { mark, middle: grid.rows[Math.floor(grid.rows.length / width / 2) * width + Math.floor(width / 2)] };
}
