// The frame round one input: its label, unit, help and error.
import { el, uniqueId } from "../dom.js";
import * as format from "../format.js";
import { isBare } from "./notation.js";

/** `entry` holds the controls; the first of them gets the label. `beside` stands at the label's right. */
export function field(schema, entry, { beside = null, wide = false } = {}) {
  const id = uniqueId(), unit = schema["x-unit"];
  const label = el("label", {}, schema.title ?? "");
  const node = el(wide ? "div.field.wide" : "div.field", {},
    el("div.heading", {}, label, beside),
    el("div.entry", {}, entry),
    unit && el("span.unit", { id: `${id}-unit`, "data-unit": unit }),
    el("p.reading", { id: `${id}-reading` }),
    el("p.error", { id: `${id}-error` }),
    schema.description && el("p.help", { id: `${id}-help`, "data-help": schema.description.includes("time units") && schema.description }, schema.description));
  node.classList.toggle("wanted", !!schema["x-needed"]);
  node.relabel = () => {
    const control = node.querySelector(".entry :is(input, select, textarea)");
    if (!control || (wide && control.closest(".field") !== node)) return;
    label.htmlFor = control.id ||= uniqueId();
    control.setAttribute("aria-describedby", ["unit", "reading", "error", "help"].map((part) => `${id}-${part}`).filter((one) => node.querySelector(`#${one}`)).join(" "));
  };
  /** Ask for the same input in other words. */
  node.reword = ({ title, description }, otherUnit) => {
    label.textContent = title;
    node.querySelector(".help").firstChild.textContent = description;
    node.querySelector(".unit").dataset.unit = otherUnit;
  };
  node.relabel();
  return node;
}

const shortened = new WeakMap();

/** A number with many digits, such as a fitted rate, is shown with six. */
export function textInput(given, attributes = {}) {
  const isLong = typeof given === "number" && Number(given.toPrecision(10)) !== given;
  const input = el("input", { type: "text", value: isLong ? format.number(given, 6) : given ?? "", spellcheck: "false", ...attributes });
  if (isLong) shortened.set(input, { shown: input.value, whole: `${given}` });
  return input;
}

/**
 * What was typed, or undefined; a shortened number that was left alone keeps all its digits.
 * Numbers stay text: the service reads them, so there is one rule for all.
 */
export const typed = (input) => (input.value === shortened.get(input)?.shown ? shortened.get(input).whole : input.value.trim() || undefined);

/**
 * Values with units are parted by semicolons, or by a comma and a space. Bare ones by semicolons; failing those, by spaces;
 * failing those, by commas that cannot be decimal ones. What could be one number, as 1,500 and 1 000 could, is left whole
 * for the service to read or to question.
 */
export function splitList(text) {
  const parted = (mark) => text.trim().replace(/\s*\/\s*/g, "/").split(mark).map((item) => item.trim().replace(/,$/, "")).filter(Boolean);
  if (!isBare(text.replace(/;/g, ""))) return parted(/[;\t]|,\s/);
  const parts = [/;|\t/, /\s+/, /,/].map(parted).find((found) => found.length > 1) ?? [];
  const decimalComma = /^[^,.;\s]*,[^,.;\s]*$/.test(text.trim()), grouped = !/;|\t/.test(text) && parts.some((part) => /^0\d/.test(part));
  return parts.length && !decimalComma && !grouped ? parts : parted(";");
}
