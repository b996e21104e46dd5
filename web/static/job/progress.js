// A job from its submission to its end.
import { follow } from "../api.js";
import { el, fill, notice } from "../dom.js";
import { drawFigure } from "../figures.js";
import * as format from "../format.js";

function inWords(status) {
  if (status.seconds_left === null) return "Waiting for a worker. None is running at the moment.";
  if (status.status === "queued") return "Waiting for its turn.";
  if (status.progress === 0 && new Date() - new Date(status.started_at) > 3000) return "Starting. The first job of its kind takes about ten seconds more, while its solver is compiled.";
  const done = status.cells > 1 ? `${status.cells_done.toLocaleString("en")} of ${format.count(status.cells, "case")}` : `${Math.floor(100 * status.progress)}%`;
  return `${done}; ${format.duration(status.seconds_left)} left.`;
}

/** The parts of a cell each report a chart; a series that several of them have is drawn once. */
function merged(charts) {
  const alike = charts.filter(({ title }) => title === charts[0].title);
  const series = new Map(alike.flatMap((chart) => chart.series).map((one) => [one.name, one]));
  return { ...charts[0], series: [...series.values()] };
}

/** Show progress in `container` until the job ends. Returns its last status. */
export async function showProgress(container, first, onStatus = () => {}) {
  const bar = el("progress", { max: 1, value: 0, "aria-label": "Progress" }), words = el("p.note"), live = el("div.figures");
  let status = first, drawn = "[]";
  onStatus(status);
  if (!status.finished_at) {
    fill(container, el("div.card", {}, el("h2.unseen", {}, "Progress"), bar, words, live));
    status = await follow(status.id, (now, charts) => {
      onStatus(now);
      [bar.value, words.textContent] = [now.progress, inWords(now)];
      if (charts.length && drawn !== (drawn = JSON.stringify(charts))) fill(live, drawFigure(merged(charts)));
    });
  }
  fill(container,
    status.status === "failed" && notice("bad", `The job failed. ${status.error}`),
    status.status === "cancelled" && notice("warn", "The job was cancelled, so it has no result."),
    status.errors > 0 && status.cells > 1 && notice("warn", `No answer for ${format.count(status.errors, "row")}. The column “Error” of the table says why.`));
  return status;
}
