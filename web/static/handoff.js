// Carrying inputs from one page, such as a fit, into a model's form.
const KEY = "wearplan handoff";

/** Open a model's form with these {name, parameters, options} laid over its example. */
export function openForm(model, partial) {
  sessionStorage.setItem(KEY, JSON.stringify(partial));
  location.assign(`/new/${model}?carried`);
}

export function carried() {
  return new URLSearchParams(location.search).has("carried") ? JSON.parse(sessionStorage.getItem(KEY)) : null;
}
