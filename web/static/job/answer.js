// One row: the answer in words and figures, and the inputs that it came from.
import { get } from "../api.js";
import { el, fill } from "../dom.js";
import { drawExplanation } from "../figures.js";
import * as format from "../format.js";

export const labelOf = (job, name) => job.labels[name] ?? [name, ""];
export const explainRow = (job, row) => get(`/api/v1/jobs/${job.status.id}/rows/${row}`);

/** Where in the sweep a row lies. */
export const placeOf = (job, shown) => job.axes.map((name) => `${labelOf(job, name)[0]}: ${format.value(shown.values[name])}`).join(" · ");

/** A matrix, or a list of like items, as a table. */
function tabled(items) {
  const keys = Object.keys(items[0]).filter((key) => items.some((item) => item[key] != null && item[key] !== ""));
  const head = !Array.isArray(items[0]) && el("tr", {}, keys.map((key) => el("th", {}, key.replaceAll("_", " "))));
  return el("table", {}, head, items.map((item) => el("tr", {}, keys.map((key) => el("td", {}, format.value(item[key], {}, 6))))));
}

function inputList(job, { parameters, options }) {
  const entries = Object.entries({ ...parameters, ...options }).filter(([name, given]) => given != null && given !== false && given !== job.unremarkable[name]);
  return el("dl.inputs", {}, entries.map(([name, given]) => {
    const [label, unit] = labelOf(job, name), text = format.value(given, {}, 6), term = el("dt", {}, label);
    if (Array.isArray(given) && given[0] && typeof given[0] === "object") return el("div.wide", {}, term, el("dd.scroll", {}, tabled(given)));
    return el(text.length > 30 ? "div.wide" : "div", {}, term, el("dd", { title: unit }, text));
  }));
}

/** Returns a function that shows a row in `container`. */
export function answerView(container, job) {
  let turn = 0;
  return async function show(row) {
    const mine = ++turn, shown = await explainRow(job, row);
    const panels = await Promise.all(shown.panels.map(async (name) => {
      const { default: panel } = await import(`../panels/${name}.js`);
      return panel({ jobId: job.status.id, ...shown });
    }));
    if (mine !== turn) return;
    fill(container,
      el("section.card", { id: "answer", "data-row": row },
        job.axes.length > 0 && el("p.muted", {}, placeOf(job, shown)),
        drawExplanation(shown, (within) => show(shown.first_row_of_cell + within))),
      panels.map((panel) => el("section.card.screen-only", {}, panel)),
      el("section.card", {}, el("h3", {}, "Inputs"), inputList(job, shown.inputs)));
  };
}
