// The list of jobs: local times, and the status of unfinished ones kept up to date.
import { get, pause } from "./api.js";
import { moment } from "./format.js";

for (const time of document.querySelectorAll("time")) time.textContent = moment(time.dateTime);

while (document.querySelector("[data-unfinished]")) {
  const { jobs } = await get(`/api/v1/jobs${location.search}`);
  for (const row of document.querySelectorAll("[data-unfinished]")) {
    const job = jobs.find(({ id }) => id === row.dataset.unfinished), badge = row.querySelector(".badge");
    if (!job || job.finished_at) delete row.dataset.unfinished;
    if (!job) continue;
    badge.className = `badge ${job.status}`;
    badge.textContent = job.status === "running" ? `running ${Math.floor(100 * job.progress)}%` : job.status;
  }
  await pause(1000);
}
