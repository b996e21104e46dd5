// What the service made of the form: errors beside their fields, and how values were read.
import { el } from "../dom.js";
import * as format from "../format.js";

const RANGE_WORDS = { start: "From", stop: "To", count: "Values", step: "Step" };
const TWO_MEANINGS = /^does '(.+)' mean (\S+) or (\S+)\?/;
const CONTROLS = ".entry :is(input, select, textarea)";
const part = (node, name) => node.querySelector(`:scope > .${name}`);

export const isMissing = ({ message }) => message.startsWith("this is required");

/** A field's name in words that can stand alone. */
export function labelOf(node) {
  const own = (field) => part(field, "heading")?.querySelector("label")?.textContent || field.querySelector(CONTROLS)?.getAttribute("aria-label") || "";
  const tableName = (field) => (field && !field.querySelector(":scope > .heading input") ? own(field) : "");
  const words = own(node), item = node.closest(".item");
  const itemName = item && (item.querySelector("[name$='.name']")?.value || part(item, "heading")?.firstChild.textContent || tableName(item.closest(".field")));
  const isRepeated = [...node.closest("form").querySelectorAll(".heading > label")].filter((label) => label.textContent === words).length > 1;
  const within = itemName || (isRepeated && node.closest(".group")?.firstChild.textContent.split(",")[0]);
  return within ? `${format.capital(within)}: ${words.charAt(0).toLowerCase()}${words.slice(1)}` : words;
}

export function clearErrors(form) {
  for (const node of form.querySelectorAll(".field > .error:not(:empty), .field > .meanings")) node.matches(".error") ? node.replaceChildren() : node.remove();
  for (const node of form.querySelectorAll(".invalid")) node.classList.remove("invalid");
  for (const node of form.querySelectorAll("[aria-invalid]")) node.removeAttribute("aria-invalid");
}

/** Gives each error the field that it belongs to, as `node`, and the `place` within that field. */
export function placed(errors, anchors) {
  return errors.map((error) => {
    const steps = error.field.replace(/^(parameters|options|sweep)\./, "").split("."), rest = [];
    while (steps.length && !anchors.has(steps.join("."))) rest.unshift(steps.pop());
    const node = steps.length ? anchors.get(steps.join(".")) : null;
    const place = rest.map((step) => RANGE_WORDS[step] ?? (/^\d+$/.test(step) ? `Item ${Number(step) + 1}` : step)).join(", ");
    return { ...error, place, node: node && part(node, "error") ? node : null };
  });
}

/** "4,000" has two meanings. One click answers for every such number in the form. */
function meaningButtons(form, errors, [, text, ...meanings]) {
  const choose = (which) => () => {
    const alike = errors.map(({ node, message }) => [node, message.match(TWO_MEANINGS)]).filter(([node, found]) => node && found?.[1].at(-4) === text.at(-4));
    for (const [node, found] of alike) {
      for (const input of node.querySelectorAll(CONTROLS)) input.value = input.value.replace(found[1], found[2 + which]);
    }
    form.dispatchEvent(new Event("input"));
  };
  return el("p.meanings", {}, meanings.map((meaning, which) => el("button", { type: "button", onclick: choose(which) }, `I mean ${meaning}`)));
}

export function showErrors(form, errors) {
  for (const { node, place, message } of errors.filter((error) => error.node)) {
    const error = part(node, "error"), meanings = message.match(TWO_MEANINGS), words = meanings?.[0] ?? message;
    error.textContent += `${error.textContent && "\n"}${place ? `${place}: ${words}` : format.capital(words)}`;
    if (meanings && !part(node, "meanings")) error.after(meaningButtons(form, errors, meanings));
    node.classList.add("invalid");
    node.querySelector(CONTROLS)?.setAttribute("aria-invalid", "true");
  }
}

export function showReadings(readings, anchors) {
  for (const [path, node] of anchors) {
    const reading = part(node, "reading");
    // A table has no room for an echo that only repeats.
    const repeats = node.matches(".tabled") && readings[path]?.includes(` ${node.querySelector("input").value} on average`);
    if (reading) reading.textContent = (!node.matches(".wide") && !repeats && readings[path]) || "";
  }
}

export function focusField(node) {
  for (let folded = node.closest("details"); folded; folded = folded.parentElement.closest("details")) folded.open = true;
  node.scrollIntoView({ block: "center" });
  node.querySelector(CONTROLS)?.focus({ preventScroll: true });
}
