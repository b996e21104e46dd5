// The latest job, in brief.
import { byId, el, fill, notice, pageData } from "./dom.js";
import { drawExplanation } from "./figures.js";
import { explainRow, placeOf } from "./job/answer.js";
import { showProgress } from "./job/progress.js";
import { showSweep } from "./job/sweep.js";

const job = pageData(), sweep = el("div"), answer = el("div");
let plotted;

async function showRow(row) {
  plotted?.mark(row);
  const shown = await explainRow(job, row), figures = job.status.cells > 1 ? [] : shown.figures.slice(0, 1);
  fill(answer, job.axes.length > 0 && el("p.place", {}, placeOf(job, shown)), drawExplanation({ ...shown, notes: [], figures }));
}

try {
  job.status = await showProgress(byId("progress"), job.status);
  if (job.status.status === "succeeded") {
    fill(byId("result"), sweep, answer);
    if (job.status.cells > 1) plotted = await showSweep(sweep, job, showRow, { withControls: false });
    await showRow(plotted?.middle ?? 0);
  }
} catch (problem) {
  fill(byId("result"), notice("bad", problem.message));
}
