// What the service made of the form: errors beside their fields, and how numbers were read.
import * as format from "../format.js";

const RANGE_WORDS = { start: "From", stop: "To", count: "Values", step: "Step" };
const part = (node, name) => node.querySelector(`:scope > .${name}`);

export function clearFeedback(form) {
  for (const node of form.querySelectorAll(".field > .error, .field > .reading")) node.textContent = "";
  for (const node of form.querySelectorAll(".invalid")) node.classList.remove("invalid");
  for (const node of form.querySelectorAll("[aria-invalid]")) node.removeAttribute("aria-invalid");
}

/** Returns the fields that got an error, and the messages that belong to none. */
export function showErrors(errors, anchors) {
  const fields = [], homeless = [];
  for (const { field, message } of errors) {
    const steps = field.replace(/^(parameters|options|sweep)\./, "").split("."), rest = [];
    while (steps.length && !anchors.has(steps.join("."))) rest.unshift(steps.pop());
    const node = steps.length ? anchors.get(steps.join(".")) : null, error = node && part(node, "error");
    if (!error) {
      homeless.push(field ? `${format.capital(field)}: ${message}` : format.capital(message));
      continue;
    }
    const place = rest.map((step) => RANGE_WORDS[step] ?? (/^\d+$/.test(step) ? `Item ${Number(step) + 1}` : step)).join(", ");
    error.textContent += `${error.textContent && "\n"}${place ? `${place}: ${message}` : format.capital(message)}`;
    node.classList.add("invalid");
    node.querySelector(".entry :is(input, select, textarea)")?.setAttribute("aria-invalid", "true");
    if (!fields.includes(node)) fields.push(node);
  }
  return { fields, homeless };
}

/** Echo what is not a plain number, such as 1/90 or a list, so that a misreading cannot pass unseen. */
export function showReadings(sent, understood, anchors) {
  const at = (job, path) => path.split(".").reduce((value, step) => value?.[step], { ...job.parameters, ...job.options });
  for (const [path, node] of anchors) {
    const axis = understood.sweep[path], given = at(sent, path), reading = part(node, "reading");
    if (!reading) continue;
    const list = axis ?? at(understood, path);
    if (Array.isArray(list) && typeof list[0] === "number") {
      reading.textContent = `${format.count(list.length, "value")}: ${list.slice(0, 8).map((one) => format.value(one)).join("; ")}${list.length > 8 ? "; …" : ""}`;
    } else if (!axis && typeof given === "string" && Number.isNaN(Number(given)) && typeof at(understood, path) === "number") {
      reading.textContent = `= ${format.number(at(understood, path), 6)}`;
    }
  }
}

/** Beside each field, "days" and "per day" in place of "time units" and "per unit time". */
export function showUnits(form, { time: plural, rate }) {
  for (const node of form.querySelectorAll("[data-unit]")) node.textContent = node.dataset.unit.replace("time units", plural).replace("per unit time", rate);
}

export function focusField(node) {
  for (let folded = node.closest("details"); folded; folded = folded.parentElement.closest("details")) folded.open = true;
  node.scrollIntoView({ block: "center" });
  node.querySelector(".entry :is(input, select, textarea)")?.focus({ preventScroll: true });
}
