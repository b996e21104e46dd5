// Carrying inputs from one page, such as a fit, into a model's form.
import { url } from "./api.js";

const KEY = "wearplan handoff";

/** Open a model's form with these {name, parameters, options} laid over its own example, or a named one. */
export function openForm(model, partial, example) {
  sessionStorage.setItem(KEY, JSON.stringify(partial));
  location.assign(url(`/new/${model}?carried${example ? `&example=${example}` : ""}`));
}

export function carried() {
  return new URLSearchParams(location.search).has("carried") ? JSON.parse(sessionStorage.getItem(KEY)) : null;
}
