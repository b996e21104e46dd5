// A job's page: its progress, and then its answer above all else.
import { get, request } from "../api.js";
import { byId, el, fill, notice, pageData } from "../dom.js";
import { drawExplanation } from "../figures.js";
import * as format from "../format.js";
import { address } from "./address.js";
import { answerView } from "./answer.js";
import "./paper.js";
import { showProgress } from "./progress.js";
import { rename } from "./rename.js";
import { rowsView } from "./rows.js";
import { showSweep } from "./sweep.js";

const job = pageData(), path = `/api/v1/jobs/${job.status.id}`, actions = byId("actions"), heading = document.querySelector("h1");
const isFleet = job.axes.join() === "id";
const report = (problem) => fill(byId("progress"), notice("bad", problem.message));

function showFacts(status) {
  const took = status.finished_at && status.started_at && (new Date(status.finished_at) - new Date(status.started_at)) / 1000;
  const facts = [
    status.cells > 1 && format.count(status.cells, isFleet ? job.thing : "case"),
    `submitted ${format.moment(status.created_at)} to wearplan ${status.version}`,
    status.status === "succeeded" && `took ${format.duration(took)}`,
    status.finished_at && (status.expires_at ? `kept until ${format.moment(status.expires_at)}` : "kept until it is deleted"),
  ];
  fill(byId("facts"), el(`span.badge.${status.status}`, { id: "status" }, status.status), " ", facts.filter(Boolean).join(" · "));
  byId("cancel").hidden = Boolean(status.finished_at);
  byId("downloads").hidden = byId("compare").hidden = status.status !== "succeeded";
}

/** All the cases in a sentence. A very large sweep takes seconds to sum up, so nothing waits for this but a fleet. */
async function showSummary(container) {
  const words = el("div", {}, el("p.sentence.muted", {}, "Summing up…"));
  fill(container, el("h2.unseen", {}, "In short"), words, actions);
  const summary = await get(`/api/page/jobs/${job.status.id}/summary`);
  fill(words, drawExplanation({ ...summary, figures: [] }));
  return summary;
}

async function showResult() {
  const many = job.status.cells > 1, answer = el("div"), rows = el("section.card.screen-only", { id: "rows" });
  const summary = many && el("section.card", { id: "summary" }), sweep = many && !isFleet && el("section.card", { id: "sweep" });
  fill(byId("result"), summary, sweep, many && isFleet ? [rows, answer] : [answer, rows]);
  const summed = many && showSummary(summary).catch(report);
  const plotted = sweep ? await showSweep(sweep, job, pick, { address }) : null;
  const views = [answerView(answer, job, pick, many ? null : actions), rowsView(rows, job, pick, many && isFleet), plotted?.mark].filter(Boolean);
  const show = (row) => Promise.all(views.map((view) => view(row)));

  function pick(row) {
    address.keep({ row });
    show(row).then(() => {
      byId("answer").focus({ preventScroll: true });
      answer.querySelector(".sentence").scrollIntoView({ block: "nearest", behavior: "smooth" });
    }, report);
  }
  const [asked] = address.numbers("row");
  await show(asked < job.status.rows ? asked : plotted?.middle ?? (await summed)?.first_row ?? 0);
}

function showName(name) {
  job.status.name = name;
  heading.textContent = name || heading.dataset.unnamed;
  document.title = `${heading.textContent} · wearplan`;
}

byId("print").onclick = () => print();
byId("rename").onclick = () => rename(job.status.id, job.status.name, heading, byId("rename"), showName);
byId("cancel").onclick = () => request("POST", `${path}/cancel`).catch(report);
byId("delete").onclick = () => confirm("Delete this job and its result?") && request("DELETE", path).then(() => location.assign(byId("delete").dataset.then), report);

try {
  actions.hidden = job.status.status === "succeeded";
  job.status = await showProgress(byId("progress"), job.status, showFacts);
  if (job.status.status === "succeeded") await showResult();
} catch (problem) {
  report(problem);
} finally {
  actions.hidden = false;
}
