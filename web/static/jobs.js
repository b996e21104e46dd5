// The list of jobs: each one's answer, local times, renaming, and the status of unfinished ones kept up to date.
import { get, pause } from "./api.js";
import { moment } from "./format.js";
import { rename } from "./job/rename.js";

const AT_ONCE = 3;

/** Returns whether the job has ended. */
async function refresh(item) {
  const { status, answer } = await get(`/api/page/jobs/${item.dataset.job}/brief`), badge = item.querySelector(".badge");
  const words = status.status === "running" ? `running ${Math.floor(100 * status.progress)}%` : status.status;
  Object.assign(badge, { className: `badge ${status.status}`, textContent: words, hidden: status.status === "succeeded" });
  item.querySelector(".answer").textContent = answer;
  item.querySelector(".compare")?.toggleAttribute("hidden", status.status !== "succeeded");
  return Boolean(status.finished_at);
}

for (const time of document.querySelectorAll("time")) time.textContent = moment(time.dateTime);

let items = [...document.querySelectorAll("[data-job]")];
for (const item of items) {
  const link = item.querySelector(".name"), button = item.querySelector(".rename");
  button.onclick = () => rename(item.dataset.job, item.dataset.name, link, button, (name) => {
    [item.dataset.name, link.textContent] = [name, name || item.dataset.kind];
    button.ariaLabel = `Rename ${link.textContent}`;
  });
}

// A few at a time, so that one huge sweep holds up no other answer, and the server keeps threads free.
while (items.length) {
  const waiting = items;
  items = [];
  await Promise.all(Array.from({ length: AT_ONCE }, async () => {
    for (let item; (item = waiting.shift());) if (!(await refresh(item).catch(() => true))) items.push(item);
  }));
  if (items.length) await pause(1000);
}
