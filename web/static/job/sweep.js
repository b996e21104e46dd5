// Finding one's way in a sweep: one or two axes are plotted, the others are held, and the plotted ones can be zoomed.
import { get } from "../api.js";
import { el, fill, notice, select } from "../dom.js";
import * as format from "../format.js";
import { sweepFigures, titled } from "./sweep-figures.js";

const NONE = -1, ZOOM = 3;
const NO_ADDRESS = { text: () => null, numbers: () => [], keep() {} };

/** The view that the address holds, as far as it fits the sweep. `windows` has each axis's first and last position. */
function firstView({ axes, shape }, address) {
  // The two longest axes are plotted first, the later of them across.
  const longest = axes.map((_, axis) => axis).sort((a, b) => shape[b] - shape[a] || b - a).filter((axis, rank) => rank === 0 || shape[axis] > 1);
  const asked = address.numbers("axes"), fits = [1, 2].includes(asked.length) && asked[0] !== asked[1] && asked.every((axis) => axis < axes.length);
  const [across, up = NONE] = fits ? asked : longest.slice(0, 2).sort((a, b) => b - a);
  const at = address.numbers("at"), zoom = address.numbers("zoom");
  const windows = shape.map((size, axis) => (zoom[2 * axis] < zoom[2 * axis + 1] && zoom[2 * axis + 1] < size ? zoom.slice(2 * axis, 2 * axis + 2) : [0, size - 1]));
  return { across, up, windows, at: shape.map((size, axis) => (at[axis] < size ? at[axis] : 0)), show: address.text("show") ?? "" };
}

/** A window `factor` times as wide, round a position, and inside the axis. */
function scaled([first, last], factor, centre, size) {
  const span = Math.min(size - 1, Math.max(4, Math.round((last - first) * factor)));
  const start = Math.max(0, Math.min(size - 1 - span, Math.round(centre - span / 2)));
  return [start, start + span];
}

/**
 * Draw the sweep in `container`, calling `onRow` for a clicked point. Returns its `middle` row, and a way to `mark` one.
 * `job` has the sweep's `axes` and `shape`. A comparison brings its own `path`, `jobs` and `figuresOf`.
 */
export async function showSweep(container, job, onRow, options = {}) {
  const { withControls = true, address = NO_ADDRESS, path = `/api/page/jobs/${job.status.id}/grid`, jobs = {}, figuresOf = sweepFigures } = options;
  const view = firstView(job, address);
  const controls = el("div.controls"), figures = el("div.figures"), hint = el("p.muted.screen-only", { "aria-live": "polite" }), held = el("p.muted");
  const plotted = () => [view.up, view.across].filter((axis) => axis !== NONE);
  const isZoomed = () => view.windows.some(([first, last], axis) => last - first + 1 < job.shape[axis]);
  const placeOf = (axis) => Math.max(0, grid.axes[axis].positions.findLastIndex((position) => position <= view.at[axis]));
  let grid, marked, turn = 0;

  function draw() {
    const x = grid.axes[view.across], y = grid.axes[view.up];
    const drawn = figuresOf({ grid, x, y, column: grid.shown, onRow, onZoom });
    fill(figures, withControls ? drawn : drawn[0]);
    mark(marked);
    const thinned = [x, y].filter((side) => side && side.values.length < side.size);
    const counts = thinned.map((side) => `${side.label}: ${side.values.length} of ${format.count(side.size, "value")} are drawn. `).join("");
    const detail = !withControls ? "" : thinned.length ? "Zoom in to see them all. " : isZoomed() ? "Every value in this part is drawn. " : "";
    hint.textContent = `${counts}${detail}Click a point to see its answer${y ? ", or drag to zoom" : ""}.`;
    held.textContent = grid.axes.flatMap((side, axis) => (side === x || side === y ? [] : `${titled(side)}: ${format.value(side.values[placeOf(axis)])}`)).join(" · ");
  }

  function mark(row) {
    marked = row;
    for (const node of figures.querySelectorAll(".plot")) node.mark(row);
  }

  async function load() {
    const mine = ++turn, query = new URLSearchParams({ axes: plotted(), at: view.at, zoom: view.windows, show: view.show, digits: 7, ...jobs });
    const loaded = await get(`${path}?${query}`);
    if (mine !== turn) return;
    grid = loaded;
    draw();
    const focused = controls.contains(document.activeElement) && document.activeElement.name;
    drawControls();
    if (focused) (controls.querySelector(`[name=${focused}]:enabled`) ?? controls.querySelector("button:enabled"))?.focus();
  }

  function change(changes) {
    Object.assign(view, changes);
    address.keep({ show: view.show, axes: plotted().reverse(), at: view.at.some(Boolean) ? view.at : null, zoom: isZoomed() ? view.windows : null });
    load().catch((problem) => fill(figures, notice("bad", problem.message)));
  }

  const whole = () => job.shape.map((size) => [0, size - 1]);

  /** `ranges` holds the first and last of the drawn values to keep, across and up. */
  function onZoom(ranges) {
    const windows = whole();
    ranges?.forEach((range, side) => {
      const axis = side ? view.up : view.across;
      windows[axis] = range.map((place) => grid.axes[axis].positions[place]);
    });
    change({ windows });
  }

  /** Round the marked point, if it is in view. */
  function zoomBy(factor) {
    const point = factor < 1 ? grid.rows.indexOf(marked) : -1, width = grid.axes[view.across].values.length, windows = whole();
    for (const axis of plotted()) {
      const [first, last] = view.windows[axis], place = axis === view.across ? point % width : Math.floor(point / width);
      windows[axis] = scaled([first, last], factor, point < 0 ? (first + last) / 2 : grid.axes[axis].positions[place], job.shape[axis]);
    }
    change({ windows });
  }

  function axisPicker(words, side, other) {
    const choices = [...grid.axes.map(({ label }, axis) => [axis, label]), ...(side === "up" ? [[NONE, "Nothing: draw lines"]] : [])];
    const onchange = ({ target }) => {
      const picked = Number(target.value), freed = view[side] === NONE ? (picked + 1) % job.axes.length : view[side];
      change({ [side]: picked, [other]: picked === view[other] ? freed : view[other], windows: whole() });
    };
    return el("label", {}, words, select(choices, view[side], { name: side, onchange }));
  }

  function slicer(side, axis) {
    const choices = side.values.map((given, place) => [side.positions[place], format.value(given)]);
    const onchange = ({ target }) => change({ at: view.at.with(axis, Number(target.value)) });
    return el("label", {}, titled(side), select(choices, side.positions[placeOf(axis)], { name: `at-${axis}`, onchange }));
  }

  function drawControls() {
    const button = (name, words, enabled, onclick) => el("button", { name, disabled: !enabled, onclick }, words);
    const isWide = plotted().some((axis) => view.windows[axis][1] - view.windows[axis][0] > 4);
    fill(controls,
      el("label", {}, "Show", select(grid.amounts.map(({ name, label }) => [name, label]), grid.shown.name, { name: "show", onchange: ({ target }) => change({ show: target.value }) })),
      job.axes.length > 1 && [axisPicker("Across", "across", "up"), axisPicker("Up", "up", "across")],
      grid.axes.map((side, axis) => !plotted().includes(axis) && slicer(side, axis)),
      (isZoomed() || plotted().some((axis) => job.shape[axis] > 12)) && el("span.actions", {},
        button("closer", "Zoom in", isWide, () => zoomBy(1 / ZOOM)), button("further", "Zoom out", isZoomed(), () => zoomBy(ZOOM)), button("whole", "Show all", isZoomed(), () => onZoom())));
  }

  await load();
  fill(container, el("h2.unseen", {}, "Plots"), withControls && controls, figures, held, hint);
  const width = grid.axes[view.across].values.length;
  return { mark, middle: grid.rows[Math.floor(grid.rows.length / width / 2) * width + Math.floor(width / 2)] };
}
