// One row: the answer in words and figures, and the inputs that it came from.
import { get } from "../api.js";
import { el, fill } from "../dom.js";
import { drawExplanation } from "../figures.js";
import { inputList } from "./inputs.js";

export const explainRow = (job, row) => get(`/api/page/jobs/${job.status.id}/rows/${row}`);

/** Where in the sweep a row lies. */
export const placeOf = (job, shown) => shown.place;

/** A row's error names its input as a job file does; here it goes by its label. */
export const inOwnWords = (job, text) => text.replace(/\b(?:parameters|options)\.(\w+):/g, (whole, name) => (job.labels[name] ? `${job.labels[name][0]}:` : whole));

/** Returns a function that shows a row in `container`. `actions` goes between its words and its figures. */
export function answerView(container, job, onRow, actions = null) {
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
        el("h2.unseen", {}, "The answer"),
        !!shown.place && el("p.place", {}, shown.place),
        drawExplanation({ ...shown, sentence: inOwnWords(job, shown.sentence) }, (within) => onRow(shown.first_row_of_cell + within), actions)),
      panels.map((panel) => el("section.card.screen-only", {}, panel)),
      el("section.card", {}, el("h2", {}, "Inputs"), inputList(job, shown.inputs, shown.input_words)));
  };
}
