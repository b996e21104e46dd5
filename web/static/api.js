// Talking to the service.
import { byId } from "./dom.js";

/** The address of one of the service's paths, such as "/jobs", under any sub-path. `request` and `get` apply it themselves. */
export const url = (path) => document.documentElement.dataset.root + path;

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A refusal. `errors` lists {field, message}; `status` is 0 where the service did not answer. */
export class Problem extends Error {
  constructor({ status, detail, errors }) {
    super(detail);
    Object.assign(this, { status, errors: errors ?? [] });
  }

  get passing() {
    return [0, 502, 503, 504].includes(this.status);
  }
}

/** One request. A plain object goes as JSON; a file or form data goes as it is. */
export async function request(method, path, body, headers = {}) {
  if (body !== undefined && !(body instanceof Blob || body instanceof FormData)) {
    [body, headers] = [JSON.stringify(body), { "Content-Type": "application/json", ...headers }];
  }
  let response, content;
  try {
    response = await fetch(url(path), { method, body, headers });
    content = response.status === 204 ? null : await response.json();
  } catch {
    throw new Problem({ status: response?.ok ? 0 : response?.status ?? 0, detail: "The service is not answering." });
  }
  if (response.status === 401) content.detail = "You are signed out. Sign in again in another tab, and retry.";
  if (!response.ok) throw new Problem(content);
  return content;
}

/** A GET that waits out a restart of the service, saying so meanwhile. */
export async function get(path) {
  for (;;) {
    try {
      const content = await request("GET", path);
      byId("connection").hidden = true;
      return content;
    } catch (problem) {
      byId("connection").hidden = !problem.passing;
      if (!problem.passing) throw problem;
      await pause(1000);
    }
  }
}

/** Poll a job until it ends, calling `onStatus(status, liveCharts)` each time. Returns its last status. */
export async function follow(id, onStatus = () => {}) {
  for (let polls = 0; ; polls++) {
    const { status, charts } = await get(`/api/page/jobs/${id}/live`);
    await onStatus(status, charts);
    if (status.finished_at) return status;
    await pause(document.hidden ? 2000 : Math.min(100 + 40 * polls, 700));
  }
}
