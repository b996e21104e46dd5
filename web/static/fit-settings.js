// The file's preview and the fit's options, drawn from the options' schema.
import { el, select, uniqueId } from "./dom.js";
import * as format from "./format.js";

const KINDS = [["inspections", "Inspections"], ["events", "Failures and repairs"], ["lifetimes", "Lifetimes"]];
const COLUMNS = "Columns", ABOUT = "About the log";

/** Messages name an option in backticks; here it goes by its label. */
export const inWords = (text, schema) =>
  text.replace(/`(\w+)`/g, (_, name) => `“${name === "kind" ? "Kind of log" : schema[name]?.title ?? name}”`);

function control(name, property, view) {
  const given = view.settings[name], shape = property.anyOf?.[0] ?? property, attributes = { name, id: uniqueId() };
  if (property["x-widget"] === "column") {
    const guess = given === undefined && view.columns?.[name];
    const names = (view.preview?.names ?? []).map((column) => [column, column]);
    return select([["", guess ? `${guess} (guessed)` : "–"], ...names, ["none", "No such column"]], given, attributes);
  }
  if (shape.type === "boolean") return el("input", { ...attributes, type: "checkbox", checked: ["true", true].includes(given) });
  if (!shape.enum) return el("input", { ...attributes, value: given, placeholder: property.default });
  const choices = property["x-choices"] ?? shape.enum.map((value) => [value, format.capital(value)]);
  return select([...(property.default ? [] : [["", "From the file"]]), ...choices], given, attributes);
}

function field(input, title, help, invalid) {
  input.setAttribute("aria-invalid", invalid);
  const label = el("label", { for: input.id }, input.type === "checkbox" && input, title);
  const entry = input.type !== "checkbox" && el("div.entry", {}, input);
  return el(invalid ? "div.field.invalid" : "div.field", {}, label, entry, el(invalid ? "p.error" : "p.help", {}, help));
}

function preview({ names, rows, total, place }, columns, schema) {
  const roles = Object.fromEntries(Object.entries(columns ?? {}).map(([role, name]) => [name, schema[role].title]));
  const heading = (name) => el("th", {}, Object.hasOwn(roles, name) && el("div", {}, el("span.badge.running", {}, roles[name])), name);
  const row = ([line, ...cells]) => el("tr", {}, el("td.muted", {}, `${line}`), cells.map((text) => el("td", { style: "white-space: nowrap" }, text)));
  const table = el("table", { id: "preview" }, el("thead", {}, el("tr", {}, el("th", {}, format.capital(place)), names.map(heading))), el("tbody", {}, rows.map(row)));
  return [el("div.scroll", { tabindex: 0 }, table), el("p.muted", {}, `${rows.length} of ${format.count(total, "row")}`)];
}

/** `open` is the set of the folded groups that the user has opened. */
export function drawSettings(view, schema, open) {
  const faults = new Set(view.errors.map(({ field }) => field.split(".")[0]));
  const kind = select([...(view.kind ? [] : [["", "Choose…"]]), ...KINDS], view.kind, { name: "kind", id: uniqueId() });
  const groups = Map.groupBy(Object.entries(schema), ([, property]) => property["x-group"]);
  const order = [...new Set([COLUMNS, ABOUT, ...groups.keys()])].filter((group) => groups.has(group));
  const folded = order.map((group) => {
    const members = groups.get(group);
    const wanted = members.some(([name]) => faults.has(name)) || (group === COLUMNS && !view.fit && faults.has("file"));
    const fields = members.map(([name, property]) => field(control(name, property, view), property.title, property.description, faults.has(name)));
    const ontoggle = ({ target }) => (target.open ? open.add(group) : open.delete(group));
    const title = group === COLUMNS ? "Correct the columns" : group;
    return el("details.item", { open: wanted || open.has(group), ontoggle }, el("summary", {}, title), el("div.fields", {}, fields));
  });
  return el("section.card", {},
    el("h2", {}, view.name),
    view.preview && preview(view.preview, view.columns, schema),
    el("div.fields", {}, field(kind, "Kind of log", "Change this or anything below, and the file is fitted again.", faults.has("kind"))),
    folded);
}

/** What the user has set, by name. */
export function readSettings(form) {
  const entries = [...form.elements].filter(({ name }) => name).map((input) => [input.name, input.type === "checkbox" ? input.checked : input.value.trim()]);
  return Object.fromEntries(entries.filter(([, value]) => value));
}
