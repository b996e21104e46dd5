// An editor for any part of a model's JSON schema.
//
// editor(schema, value, context) gives {node, read(path, reading)}. `read` returns the value for the job,
// and calls reading.anchor(path, node) so that an error at or below `path` appears in that node.
// A script in ../widgets/ exports a function of the same shape as its default.
import { el, fill, select } from "../dom.js";
import { capital } from "../format.js";
import { isNumber, resolved } from "../schema.js";
import { field, splitList, textInput, typed } from "./field.js";
import { choiceFor, rateNotation } from "./notation.js";
import { followRelevance } from "./relevance.js";
import { sweepable } from "./sweeping.js";

const below = (context, step) => ({ ...context, path: context.path ? `${context.path}.${step}` : `${step}` });
const join = (path, step) => (path ? `${path}.${step}` : `${step}`);

/** An editor that cannot be swept: `entry` in a field, and `value()` for what it holds. */
export function simple(schema, entry, value, options) {
  const node = field(schema, entry, options);
  return { node, read: (path, reading) => (reading.anchor(path, node), value(path, reading)) };
}

/** What an empty field stands for. A default is never typed in for the user. */
function placeholderOf(schema) {
  if (schema["x-asked-while"]) return undefined;
  if (schema.default != null) return `${schema.default} if empty`;
  return schema.optional && !schema["x-needed"] ? "optional" : undefined;
}

/** A rate that people know as a mean time is asked for as one, with a button to give the rate itself. */
function offerMeanTime(schema, editor, input, notation, form) {
  const button = el("button.link.notation", { type: "button", onclick: turn });
  function show() {
    editor.node.reword(notation.meanTimes ? schema["x-mean-time"] : schema, notation.meanTimes ? "time units" : schema["x-unit"]);
    button.textContent = notation.meanTimes ? "Give a rate instead" : "Give a mean time instead";
    input.placeholder = (notation.meanTimes && schema.default === 0 ? "never if empty" : placeholderOf(schema)) ?? "";
  }
  function turn() {
    input.value = splitList(typed(input) ?? "").map(notation.turned).join("; ");
    notation.meanTimes = !notation.meanTimes;
    editor.forgetAxes();
    show();
    form.changed();
  }
  editor.node.querySelector(".help").append(" ", button);
  show();
}

function numberEditor(schema, given, context) {
  const axis = context.axes?.get(context.path)?.axis, values = Array.isArray(axis) ? axis : axis ? [axis.start, axis.stop] : [given].flat();
  const notation = rateNotation(!!schema["x-mean-time"], values);
  const input = textInput(Array.isArray(given) ? given.map(notation.shown).join("; ") : notation.shown(given), { placeholder: placeholderOf(schema), name: context.path });
  function read() {
    const several = schema.orList && /;|[\da-z],? +\d/i.test(input.value) ? splitList(input.value) : [];
    return several.length > 1 ? several.map(notation.sent) : notation.sent(typed(input));
  }
  const made = sweepable(schema, { node: input, read }, context, notation);
  if (schema["x-mean-time"]) offerMeanTime(schema, made, input, notation, context.form);
  return made;
}

function choiceEditor(schema, given, context) {
  const choices = schema["x-choices"] ?? schema.enum.map((choice) => [choice, capital(`${choice}`.replaceAll("_", " "))]);
  const offered = [...(schema.optional ? [[null, "Not given"]] : []), ...choices];
  const node = select(offered, choiceFor(given, choices) ?? schema.default ?? null, { name: context.path });
  return sweepable({ ...schema, "x-choices": choices }, { node, read: () => offered[node.selectedIndex][0] ?? undefined }, context);
}

function flagEditor(schema, given, context) {
  const box = el("input", { type: "checkbox", name: context.path, checked: given ?? schema.default });
  const editor = simple(schema, box, () => box.checked);
  editor.node.querySelector("label").prepend(box);
  return editor;
}

function textEditor(schema, given, context) {
  const input = textInput(given ?? schema.default, { name: context.path, placeholder: schema.optional && "optional" });
  return simple(schema, input, () => typed(input));
}

function valuesEditor(schema, given, context, ofNumbers) {
  const input = textInput((given ?? []).join("; "), { name: context.path });
  const split = ofNumbers ? splitList : (text) => text.split(text.includes(";") ? ";" : ",").map((item) => item.trim()).filter(Boolean);
  return simple(schema, input, () => typed(input) && split(input.value));
}

function matrixEditor(schema, given, context) {
  const area = el("textarea", { name: context.path, rows: Math.max(2, given?.length ?? 0), placeholder: "One row on each line", wrap: "off" }, (given ?? []).map((row) => row.join("; ")).join("\n"));
  return simple(schema, area, () => typed(area)?.split(/\s*\n\s*/).map(splitList));
}

function jsonEditor(schema, given) {
  const area = el("textarea", { rows: 3, placeholder: "JSON" }, given == null ? "" : JSON.stringify(given));
  return simple(schema, area, () => {
    try { return typed(area) && JSON.parse(area.value); } catch { return area.value; }
  }, { wide: true });
}

/** One editor for each property, as {name, schema, node, read}; `readAll` gathers their values. */
export function propertyEditors(schema, given, context) {
  const editors = Object.entries(schema.properties).map(([name, property]) => {
    const own = { title: capital(name.replaceAll("_", " ")), ...resolved(property, context.definitions) };
    return { name, schema: own, given: given?.[name], ...editor(own, given?.[name], below(context, name)) };
  });
  followRelevance(editors, context.form);
  return editors;
}

export function readAll(editors, path, reading) {
  const entries = editors.map(({ name, read }) => [name, read(join(path, name), reading)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Whether an editor was loaded with an axis, or with a value other than its default. */
export const isInUse = ({ schema, given, node }) => node?.matches(".swept") || (given != null && JSON.stringify(given) !== JSON.stringify(schema.default ?? null));

/** The editors' fields, with the advanced ones folded away. */
export function laidOut(editors) {
  const folded = editors.filter(({ schema }) => schema["x-advanced"]), grid = (some) => el("div.fields", {}, some.map(({ node }) => node));
  const more = el("details.more", { open: folded.some(isInUse) }, el("summary", {}, "More"), grid(folded));
  return [grid(editors.filter((one) => !folded.includes(one))), folded.length > 0 && more];
}

function objectEditor(schema, given, context) {
  const editors = propertyEditors(schema, given, context);
  if (schema["x-flat"]) return { node: el("div.flat", {}, editors.map(({ node }) => node)), read: (path, reading) => readAll(editors, path, reading) };
  const body = el("div.item", {}, laidOut(editors));
  if (!schema.optional) return simple(schema, body, (path, reading) => readAll(editors, path, reading), { wide: true });
  function tick() {
    body.hidden = !box.checked;
    // A table that takes the place of plain inputs, as a life does of a shape, starts with what was typed there.
    for (const input of box.checked ? body.querySelectorAll("input[name]") : []) {
      input.value ||= box.form.elements[input.name.replace(`${context.path}.`, "")]?.value ?? "";
    }
  }
  const box = el("input", { type: "checkbox", name: context.path, checked: given != null, oninput: tick });
  body.hidden = !box.checked;
  const made = simple(schema, [box, body], (path, reading) => (box.checked ? readAll(editors, path, reading) : undefined), { wide: true });
  made.node.querySelector("label").prepend(box);
  return made;
}

/** A list that grows and shrinks. `make(value, index)` gives an item's {node, read}. */
export function itemList(noun, values, make, context, fresh = () => undefined) {
  const items = [], list = el("div");
  const draw = () => fill(list, items.map((item, at) => el("div.item", {},
    el("div.heading", {}, el("span.label", {}, `${capital(noun)} ${at + 1}`),
      el("button.link", { type: "button", "aria-label": `Remove ${noun} ${at + 1}`, onclick: () => change(() => items.splice(at, 1)) }, "Remove")),
    item.node)));
  function change(how) {
    how();
    draw();
    context.form.changed();
  }
  const add = el("button", { type: "button", onclick: () => change(() => items.push(make(fresh(items), items.length))) }, `Add ${noun}`);
  items.push(...values.map(make));
  draw();
  return { node: [list, add], items };
}

function objectsEditor(schema, given, context, itemSchema) {
  const make = (value, at) => {
    const editors = propertyEditors(itemSchema, value, below(context, at));
    return { node: laidOut(editors), read: (path, reading) => readAll(editors, path, reading) };
  };
  const { node, items } = itemList((itemSchema.title ?? "item").toLowerCase(), given ?? (schema.minItems && !schema.optional ? [{}] : []), make, context);
  const read = (path, reading) => (items.length || !schema.optional ? items.map((item, at) => item.read(join(path, at), reading)) : undefined);
  return simple(schema, node, read, { wide: true });
}

function tableEditor(schema, given, context) {
  const make = ([key, value] = []) => {
    const name = textEditor({ title: "Name" }, key, {}), entry = editor({ title: "Value", ...schema.additionalProperties }, value, below(context, key));
    const read = (path, reading) => {
      const named = name.read(path, context.form.scratch()) ?? "";
      return [named, entry.read(join(path, named), reading)];
    };
    return { node: el("div.fields", {}, name.node, entry.node), read };
  };
  const { node, items } = itemList("entry", Object.entries(given ?? {}), make, context);
  return simple(schema, node, (path, reading) => (items.length ? Object.fromEntries(items.map((item) => item.read(path, reading))) : undefined), { wide: true });
}

export function editor(given, value, context) {
  const schema = resolved(given, context.definitions);
  if (schema["x-widget"]) return context.widgets[schema["x-widget"]]({ ...schema, "x-widget": undefined }, value, context);
  if (schema["x-choices"] || schema.enum) return choiceEditor(schema, value, context);
  if (isNumber(schema)) return numberEditor(schema, value, context);
  if (schema.type === "boolean") return flagEditor(schema, value, context);
  if (schema.type === "string") return textEditor(schema, value, context);
  if (schema.properties) return objectEditor(schema, value, context);
  if (schema.additionalProperties?.constructor === Object) return tableEditor(schema, value, context);
  const item = resolved(schema.items ?? schema.prefixItems?.[0] ?? {}, context.definitions);
  if (item.properties) return objectsEditor(schema, value, context, item);
  if (isNumber(item) || item.type === "string") return valuesEditor(schema, value, context, isNumber(item));
  return isNumber(item.items) ? matrixEditor(schema, value, context) : jsonEditor(schema, value);
}
