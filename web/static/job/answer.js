// One row: the answer in words and figures, and the inputs that it came from.
import { get } from "../api.js";
import { el, fill } from "../dom.js";
import { drawExplanation } from "../figures.js";
import * as format from "../format.js";
import { inputList } from "./inputs.js";

export const labelOf = (job, name) => job.labels[name] ?? [name, ""];
export const explainRow = (job, row) => get(`/api/v1/jobs/${job.status.id}/rows/${row}`);

/** Where in the sweep a row lies. */
export const placeOf = (job, shown) => job.axes.map((name) => `${labelOf(job, name)[0]}: ${format.value(shown.values[name])}`).join(" · ");

/** A row's error names its input as a job file does; here it goes by its label. */
export const inOwnWords = (job, text) => text.replace(/\b(?:parameters|options)\.(\w+):/g, (whole, name) => (job.labels[name] ? `${job.labels[name][0]}:` : whole));

/** Returns a function that shows a row in `container`. */
export function answerView(container, job, onRow) {
  let turn = 0;
  return async function show(row) {
    const mine = ++turn, shown = await explainRow(job, row);
    const panels = await Promise.all(shown.panels.map(async (name) => {
      const { default: panel } = await import(`../panels/${name}.js`);
      return panel({ jobId: job.status.id, ...shown });
    }));
    if (mine !== turn) return;
    fill(container,
      el("section.card", { id: "answer", "data-row": row, tabindex: -1 },
        job.axes.length > 0 && el("p.place", {}, placeOf(job, shown)),
        drawExplanation({ ...shown, sentence: inOwnWords(job, shown.sentence) }, (within) => onRow(shown.first_row_of_cell + within))),
      panels.map((panel) => el("section.card.screen-only", {}, panel)),
      el("section.card", {}, el("h3", {}, "Inputs"), inputList(job, shown.inputs)));
  };
}
