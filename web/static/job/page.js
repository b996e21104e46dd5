import { request } from "../api.js";
import { byId, el, fill, notice, pageData } from "../dom.js";
import * as format from "../format.js";
import { answerView } from "./answer.js";
import "./paper.js";
import { showProgress } from "./progress.js";
import { rowsView } from "./rows.js";
import { showSweep } from "./sweep.js";

const job = pageData(), path = `/api/v1/jobs/${job.status.id}`;
const report = (problem) => fill(byId("progress"), notice("bad", problem.message));

function showFacts(status) {
  const took = status.finished_at && status.started_at && (new Date(status.finished_at) - new Date(status.started_at)) / 1000;
  const facts = [
    format.count(status.cells, "cell"),
    `submitted ${format.moment(status.created_at)} to wearplan ${status.version}`,
    status.status === "succeeded" && `took ${format.duration(took)}`,
    status.finished_at && (status.expires_at ? `kept until ${format.moment(status.expires_at)}` : "kept until it is deleted"),
  ];
  fill(byId("facts"), el(`span.badge.${status.status}`, { id: "status" }, status.status), " ", facts.filter(Boolean).join(" · "));
  byId("cancel").hidden = Boolean(status.finished_at);
  byId("downloads").hidden = status.status !== "succeeded";
}

async function showResult() {
  const sweep = job.status.cells > 1 && el("section.card", { id: "sweep" }), answer = el("div");
  const rows = el("section.card.screen-only", { id: "rows" });
  fill(byId("result"), sweep, answer, rows);
  const plotted = sweep ? await showSweep(sweep, job, pick) : null;
  const views = [answerView(answer, job, pick), rowsView(rows, job, pick), plotted?.mark].filter(Boolean);
  const show = (row) => Promise.all(views.map((view) => view(row)));

  function pick(row) {
    history.replaceState(null, "", `#row=${row}`);
    show(row).then(() => {
      byId("answer").focus({ preventScroll: true });
      answer.querySelector(".sentence").scrollIntoView({ block: "nearest", behavior: "smooth" });
    }, report);
  }
  await show(Number(location.hash.match(/^#row=(\d+)$/)?.[1] ?? plotted?.middle ?? 0));
}

byId("print").onclick = () => print();
byId("cancel").onclick = () => request("POST", `${path}/cancel`).catch(report);
byId("delete").onclick = () => confirm("Delete this job and its result?") && request("DELETE", path).then(() => location.assign("/jobs"), report);

try {
  job.status = await showProgress(byId("progress"), job.status, showFacts);
  if (job.status.status === "succeeded") await showResult();
} catch (problem) {
  report(problem);
}
