// How a log was read, in one step: its first rows, a menu on each column and status word, and the other options.
import { el, select, uniqueId } from "./dom.js";
import * as format from "./format.js";
import { asText, firstRows, listOf, withPair } from "./sheet-view.js";

const ABOUT = "About the log", UNUSED = "", SERIES = "(series)", MOST_MENUS = 12;

/** Messages name an option in backticks, perhaps with its value; here it goes by its label. */
export const inWords = (text, schema) =>
  text.replace(/`(\w+)(?:=([^`]*))?`/g, (_, name, value) => {
    const title = `“${name === "kind" ? "Kind of log" : schema[name]?.title ?? name}”`;
    return value === undefined ? title : `${title} as ${value}`;
  });

function columnMenus(view, schema, change) {
  const roles = Object.keys(schema).filter((name) => schema[name]["x-widget"] === "column");
  const rolesOf = (column, { columns }) => roles.filter((role) => columns?.[role] === column);
  function menuOf(column) {
    const inSeries = view.series?.includes(column), [role] = rolesOf(column, view);
    const choices = [[UNUSED, "Not used"], ...(inSeries ? [[SERIES, "Read with the others"]] : []), ...roles.map((name) => [name, schema[name].title])];
    return { choices: roles.length ? choices : [], chosen: role ?? (inSeries ? SERIES : UNUSED), isUsed: Boolean(role || inSeries) };
  }
  const pick = (column, role) => change((latest) => {
    const freed = Object.fromEntries(rolesOf(column, latest).map((name) => [name, ""]));
    const ignored = (latest.ignored ?? []).filter((name) => name !== column);
    // What was said of one status column's words does not hold for another's.
    const words = role === "event" || "event" in freed ? { meanings: "", failure_value: "" } : {};
    return { ...freed, ...words, ...(role in schema && { [role]: column }), ignore: asText(role === UNUSED ? [...ignored, column] : ignored) };
  });
  return el("div", { id: "preview" }, firstRows(view.preview, menuOf, pick));
}

function wordMenus({ statuses }, meanings, open, change) {
  function menu([word, meaning]) {
    const choices = [...(meaning ? [] : [["", "Choose…"]]), ...meanings.map(([value, words]) => [value, format.capital(words)])];
    const onchange = ({ target: { value } }) => change(({ settings }) => ({ meanings: withPair(settings.meanings, word, value) }));
    const input = select(choices, meaning ?? "", { id: uniqueId(), "data-key": `word ${word}`, "aria-invalid": `${!meaning}`, onchange });
    return el("div.field", {}, el("label", { for: input.id }, `“${word}” is`), el("div.entry", {}, input));
  }
  const title = `The words in “${statuses.column}”`, menus = el("div.fields", {}, statuses.words.map(menu));
  if (statuses.words.length <= MOST_MENUS || statuses.words.some(([, meaning]) => !meaning)) return el("fieldset.statuses", {}, el("legend", {}, title), menus);
  // Free text has a menu for nearly every row, which would push the reading off the screen.
  const ontoggle = ({ target }) => (target.open ? open.add(title) : open.delete(title));
  return el("details.item", { open: open.has(title), ontoggle }, el("summary", {}, title), menus);
}

function control(name, property, given, change) {
  const shape = property.anyOf?.[0] ?? property;
  const onchange = ({ target }) => change({ [name]: target.type === "checkbox" ? target.checked : target.value.trim() });
  const attributes = { id: uniqueId(), "data-key": name, onchange };
  if (shape.type === "boolean") return el("input", { ...attributes, type: "checkbox", checked: ["true", true].includes(given) });
  if (!shape.enum) return el("input", { ...attributes, value: given, placeholder: property.default });
  const choices = property["x-choices"] ?? shape.enum.map((value) => [value, format.capital(value)]);
  return select([...(property.default ? [] : [["", "From the file"]]), ...choices], given, attributes);
}

function field(input, title, help, invalid) {
  input.setAttribute("aria-invalid", invalid);
  const label = el("label", { for: input.id }, input.type === "checkbox" && input, title);
  const entry = input.type !== "checkbox" && el("div.entry", {}, input);
  return el(invalid ? "div.field.invalid" : "div.field", {}, label, entry, help && el(invalid ? "p.error" : "p.help", {}, help));
}

function otherOptions(view, schema, open, change) {
  const faults = new Set(view.errors.map(({ field }) => field.split(".")[0]));
  if (view.statuses) faults.delete("failure_value"); // The menus of words ask that better.
  const named = (view.assumptions ?? []).map(({ found }) => found).join(" ");
  const groups = Map.groupBy(Object.entries(schema).filter(([, property]) => !property["x-widget"]), ([, property]) => property["x-group"]);
  return [...new Set([ABOUT, ...groups.keys()])].filter((group) => groups.has(group)).map((group) => {
    const members = groups.get(group), wanted = members.some(([name]) => faults.has(name) || named.includes(`\`${name}\``));
    const fields = members.map(([name, property]) => field(control(name, property, view.settings[name], change), property.title, property.description || null, faults.has(name)));
    const ontoggle = ({ target }) => (target.open ? open.add(group) : open.delete(group));
    return el("details.item", { open: wanted || open.has(group), ontoggle }, el("summary", {}, group), el("div.fields", {}, fields));
  });
}

/** `page` has the `kinds` and `meanings`, `open`: the groups that the user has unfolded, and `change(options)`. */
export function drawSettings(view, schema, questions, { kinds, meanings, open, change }) {
  const choices = [...(view.kind ? [] : [["", "Choose…"]]), ...kinds.map(([kind, [title]]) => [kind, title])];
  const kind = select(choices, view.kind, { id: uniqueId(), "data-key": "kind", onchange: ({ target }) => change({ kind: target.value }) });
  return el("section.card", {},
    el("h2", {}, view.name),
    el("div.kind", {}, field(kind, "Kind of log", null, false)),
    view.preview && columnMenus(view, schema, change),
    view.statuses && wordMenus(view, meanings[view.kind], open, change),
    view.fit?.reading && el("p.as-read", { id: "reading", role: "status" }, "Read as ", el("strong", {}, view.fit.reading), "."),
    el("div", { id: "questions" }, questions),
    otherOptions(view, schema, open, change));
}
