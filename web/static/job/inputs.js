// The inputs of one row, under the form's own labels.
import { el } from "../dom.js";
import * as format from "../format.js";
import { membersOf, resolved } from "../schema.js";

const isGiven = (value) => value != null && value !== "" && value !== false && !(typeof value === "object" && Object.keys(value).length === 0);
const isMatrix = (value) => Array.isArray(value) && Array.isArray(value[0]);
const wordsOf = (schema) => ({ words: Object.fromEntries(schema["x-choices"] ?? []) });
const spelled = (value) => (value.constructor === Object
  ? Object.entries(value).filter(([key, item]) => isGiven(item) && key !== "uncertainty").map(([key, item]) => (item.constructor === Object ? spelled(item) : `${key} ${spelled(item)}`)).join("; ")
  : format.value(value, {}, 6));

function table(headings, rows) {
  const head = el("tr", {}, headings.map((words) => el("th", {}, words)));
  return el("table", {}, head, rows.map((row) => el("tr", {}, row.map((value) => el("td", {}, format.value(value, {}, 6))))));
}

/** A value in words, apart from what follows it in brackets. */
const parted = (words) => words.replace(/\)$/, "").split(" (");
const withoutPrefix = (label) => label.replace(/^.*: /, "");

/** A list of like items. `lineOf(at, key)` gives a value in words. What no item sets is left out. */
function itemTable(items, { properties }, lineOf) {
  const keys = Object.keys(properties).filter((key) => items.some((item, at) => isGiven(item[key]) && !lineOf(at, key)?.default));
  const heading = (key) => withoutPrefix(items.map((_, at) => lineOf(at, key)).find(Boolean)?.label ?? properties[key].title);
  const cell = (item, at, key) => (lineOf(at, key) && typeof item[key] === "number" ? lineOf(at, key).words : item[key]);
  return table(keys.map(heading), items.map((item, at) => keys.map((key) => cell(item, at, key))));
}

/** The job words the units of its plain inputs only, so a nested one borrows from an input that is declared alike. */
function unitOf(job, { "x-unit": declared }) {
  const { properties, $defs } = job.schemas.parameters;
  const alike = declared && Object.keys(properties).find((name) => resolved(properties[name], $defs)["x-unit"] === declared);
  return alike ? job.labels[alike][1] : "";
}

/** The label and the unit of an input, or of a member of one, such as life.mean. */
function namingOf(job, path) {
  const [name, key] = path.split("."), { properties, $defs } = job.schemas.parameters;
  const member = new Map(membersOf(properties[name] ?? {}, $defs)).get(key);
  return member ? [`${job.labels[name][0]}: ${member.title.toLowerCase()}`, unitOf(job, member)] : job.labels[path] ?? [path];
}

/** A line's label, unless it is only the plain one: under their headings in the form, three inputs may all be called "Cost". */
function ownLabel(job, path, { label }) {
  const [standing] = namingOf(job, path);
  return standing.toLowerCase().endsWith(label.toLowerCase()) ? standing : label;
}

const withoutMoney = (unit) => unit?.replace(/^money ?/, "");

/** Each entry is [label, what stands beside it]. */
function entriesOf(job, name, value, schema, { grades = [] }, lines) {
  const [label, unit] = job.labels[name], line = lines[name];
  if (line?.idle) return [];
  if (schema["x-widget"] === "assets") return [[label, format.count(value.length, "asset")]];
  if (schema["x-widget"] === "kinds") return Object.entries(value).map(([kind, own]) => [`Kind: ${kind}`, spelled(own)]);
  if (line) return [[ownLabel(job, name, line), ...(schema["x-unit"] ? parted(line.words) : [line.words])]];
  if (name === "uncertainty") {
    const labelAt = (path) => namingOf(job, path)[0];
    const ranges = Object.entries(value.intervals).map(([path, ends]) => (lines[path]
      ? [`${ownLabel(job, path, lines[path])}, uncertain`, lines[`uncertainty.intervals.${path}`].words]
      : [`${labelAt(path)}, uncertain`, ends.map((end) => format.grouped(end)).join(" to "), withoutMoney(namingOf(job, path)[1])]));
    return [...ranges, ...(value.joint ? [["Uncertain together, as fitted", value.joint.names.map(labelAt).join("; ")]] : [])];
  }
  const rows = isMatrix(value) ? value.map((_, at) => lines[`${name}.${at}`]) : [];
  if (rows[0]?.label.startsWith("Mean time")) return rows.map((row) => [row.label, row.words]);
  if (isMatrix(value)) return [[format.withUnit(label, unit), table(["from ↓ to →", ...grades], value.map((row, at) => [grades[at], ...row]))]];
  if (schema.items?.properties) return [[label, itemTable(value, schema.items, (at, key) => lines[`${name}.${at}.${key}`])]];
  const members = membersOf(schema, job.schemas.parameters.$defs).filter(([key]) => isGiven(value[key]));
  if (!members.length) return [[label, format.value(value, wordsOf(schema), 6), withoutMoney(unit)]];
  return members.map(([key, member]) => {
    const [own, ownUnit] = namingOf(job, `${name}.${key}`);
    const worded = lines[`${name}.${key}`];
    if (worded) return [ownLabel(job, `${name}.${key}`, worded), worded.words];
    return [own, format.value(value[key], wordsOf(member), 6), withoutMoney(ownUnit)];
  });
}

/** `lines` has the inputs as the server words them, by path. A row with an error has none. */
export function inputList(job, inputs, lines = {}) {
  const entries = ["parameters", "options"].flatMap((section) => Object.keys(job.schemas[section].properties).flatMap((name) => {
    const { properties, $defs } = job.schemas[section], value = inputs[section][name], schema = resolved(properties[name], $defs);
    // A folded setting that was left alone says nothing.
    if (!isGiven(value) || (schema["x-advanced"] && value === schema.default)) return [];
    return entriesOf(job, name, value, { ...schema, items: schema.items && resolved(schema.items, $defs) }, inputs.parameters, lines);
  }));
  return el("dl.inputs", {}, entries.map(([label, shown, unit]) => el(typeof shown !== "string" || shown.length > 30 ? "div.wide" : "div", {},
    el("dt", {}, label), el(typeof shown === "string" ? "dd" : "dd.scroll", { tabindex: typeof shown !== "string" && 0 }, shown, !!unit && el(/^\d/.test(unit) ? "div.unit" : "span.unit", {}, ` ${unit}`)))));
}
