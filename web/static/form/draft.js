// What was typed, kept for Back and Reload. Each visit to a form has its own draft.
// It is written at every key, which the history's own state would not allow.
const PREFIX = "wearplan draft ";

const key = history.state?.draft ?? crypto.getRandomValues(new Uint32Array(2)).join("-");
history.replaceState({ draft: key }, "");
let keptFleet;

function stored(name) {
  try { return JSON.parse(sessionStorage.getItem(PREFIX + name)); } catch { return null; }
}

/** Returns whether there was room. Older visits' drafts give way first. */
function store(name, value) {
  for (const others of [[], Object.keys(sessionStorage).filter((one) => one.startsWith(PREFIX) && !one.startsWith(PREFIX + key))]) {
    others.forEach((one) => sessionStorage.removeItem(one));
    try {
      sessionStorage.setItem(PREFIX + name, JSON.stringify(value));
      return true;
    } catch { /* Full. */ }
  }
  sessionStorage.removeItem(PREFIX + name);
  return false;
}

export const draftKey = key;

/** The draft of this visit, or of another: {job, form, lostFleet}, or null. */
export function loadDraft(from = key) {
  const draft = stored(from), fleet = stored(`${from} fleet`);
  return draft && { ...draft, job: { ...draft.job, scenarios: [], ...fleet }, lostFleet: !fleet };
}

export function saveDraft({ scenarios, details, ...job }, form) {
  if (scenarios !== keptFleet) store(`${key} fleet`, { scenarios: (keptFleet = scenarios), details });
  store(key, { job, form });
}
