// Carrying inputs from one page, such as a fit, into a model's form.
import { url } from "./api.js";

const KEY = "wearplan handoff";

/** Open a model's form with these {name, time_unit, parameters, options} filled in. */
export function openForm(model, partial) {
  sessionStorage.setItem(KEY, JSON.stringify(partial));
  location.assign(url(`/new/${model}?carried`));
}

export function carried() {
  return new URLSearchParams(location.search).has("carried") ? JSON.parse(sessionStorage.getItem(KEY)) : null;
}
