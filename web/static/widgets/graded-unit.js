// The grades and actions of one form, which several of its editors share. They refer to a grade by its
// object, not its name or place, so renaming, adding and removing grades carries through.
import { el, fill } from "../dom.js";
import { textInput, typed } from "../form/field.js";
import { rateNotation } from "../form/notation.js";

const units = new WeakMap();
let lastKey = 0;
export const newKey = () => ++lastKey;

/** One input of a table, with its own place for an error. */
export function entry(given, label, { width = "5.5rem", placeholder = "0" } = {}) {
  const input = textInput(given || "", { "aria-label": label, placeholder }), error = el("p.error");
  const node = el("div.field.tabled", {}, el("div.entry", {}, input), el("p.reading"), error);
  node.style.minWidth = width;
  const read = (path, reading) => (reading.anchor(path, node), (input.name = path), typed(input));
  return { key: newKey(), node, input, read };
}

export const rateEntry = (given) => entry(given, "Rate", { placeholder: "never" });

export function newGrade(name, cost) {
  const grade = { key: newKey(), label: entry(name, "Name of the grade", { width: "7rem", placeholder: "" }), cost: entry(cost, "Cost of running"), rates: new Map() };
  grade.name = () => grade.label.input.value.trim();
  return grade;
}

/** The form's unit, or undefined for a form without grades. */
export const existing = (form) => units.get(form);

export function unitOf(form) {
  if (units.has(form)) return units.get(form);
  const names = form.value("grades") ?? ["good", "worn", "failed"], rates = form.value("rates") ?? [], costs = form.value("operating_cost") ?? [];
  // An empty form starts with the one action that every unit has. Its cost is the user's to give.
  const actions = form.value("actions") ?? [{ name: "replace", grades: names.slice(1), outcome: { [names[0]]: 1 } }];
  const grades = names.map((name, at) => newGrade(name, costs[at])), notation = rateNotation(true, rates.flat());
  grades.forEach((grade, from) => grades.forEach((to, at) => grade.rates.set(to, rateEntry(notation.shown(rates[from]?.[at])))));
  units.set(form, { grades, actions: [], notation, given: { actions }, byName: (name) => grades.find((grade) => grade.name() === name) });
  return units.get(form);
}

/** Fill `node` with `draw()` now, and again whenever `depends()` changes. */
export function following(form, node, depends, draw) {
  let drawn;
  const redraw = () => {
    const now = JSON.stringify(depends());
    if (now !== drawn) fill(node, draw());
    drawn = now;
  };
  form.onChange(redraw);
  redraw();
  return node;
}

export const gradeNames = (unit) => unit.grades.map((grade) => [grade.key, grade.name()]);

/** A map's value, which is made when first asked for. */
export const kept = (map, key, make) => map.get(key) ?? map.set(key, make()).get(key);

/** A table with a column for each grade, and rows of [heading, cell for a grade]. */
export function byGrade(grades, rows) {
  function heading(words) {
    const node = el("th", { scope: "row" }, words);
    Object.assign(node.style, { width: "7rem", minWidth: "7rem", verticalAlign: "middle" });
    return node;
  }
  return el("div.scroll", {}, el("table", {},
    el("tr", {}, el("td"), grades.map((grade) => el("th", { scope: "col" }, grade.name()))),
    rows.map(([words, cell]) => el("tr", {}, heading(words), grades.map((grade) => el("td", {}, cell(grade)))))));
}

export function labelled(control, words) {
  (control.input ?? control).setAttribute("aria-label", words);
  return control.node ?? control;
}
