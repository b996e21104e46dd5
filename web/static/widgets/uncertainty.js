// Intervals for any of the unit's numbers, and the joint uncertainty that a fit hands over.
import { el, fill, pageData } from "../dom.js";
import { itemList, simple } from "../form/editors.js";
import { textInput, typed } from "../form/field.js";
import { isMeanTime, numberIn, PLAIN, rateNotation } from "../form/notation.js";
import * as format from "../format.js";
import { resolved } from "../schema.js";
import { existing, following, kept, rateEntry } from "./graded-unit.js";

/** The numbers among a table's inputs, with those of the tables and the lists of tables inside it. */
function numbersOf(schema, definitions, valueOf, prefix = "", within = "") {
  const properties = Object.entries(schema.properties).map(([name, own]) => [name, resolved(own, definitions)]);
  const titles = properties.map(([, { title }]) => title);
  return properties.flatMap(([name, own]) => {
    const path = prefix + name, item = own.items && resolved(own.items, definitions);
    if (own["x-widget"]) return [];
    const value = valueOf(name), inside = (table, values, at, words) => numbersOf(table, definitions, (key) => values[key], `${at}.`, words);
    if (own.properties) return value ? inside(own, value, path, own.title) : [];
    if (item?.properties) return (value ?? []).flatMap((one, at) => inside(item, one, `${path}.${at}`, one.name ?? `${item.title} ${at + 1}`));
    if (Array.isArray(value) && (own.orList || item?.type === "number")) {
      return value.map((one, at) => ({ key: `${path}.${at}`, path: `${path}.${at}`, unit: own["x-unit"], label: `${own.title} ${at + 1}`, value: () => one }));
    }
    if (own.type !== "number" || (own["x-advanced"] && own.optional && !own["x-needed"])) return [];
    const group = within || (titles.indexOf(own.title) !== titles.lastIndexOf(own.title) && own["x-group"]);
    const title = (isMeanTime(value) && own["x-mean-time"]?.title) || own.title, label = group ? `${group}: ${title.charAt(0).toLowerCase()}${title.slice(1)}` : title;
    return { key: path, path, unit: own["x-unit"], most: own.maximum, label, value: () => value, unused: value == null };
  });
}

/** The numbers that may be uncertain. A key outlasts changes to the grades and actions, which a path does not. */
function inputsOf(form, schema) {
  const unit = existing(form), { grades = [], actions = [] } = unit ?? {};
  const plain = numbersOf(schema, schema.$defs, form.value);
  const ofEntry = ({ key, input }, path, label, sent = (text) => text) => ({ key: `${key}`, path, unit: "per unit time", label, value: () => sent(input.value), unused: !input.value.trim() });
  return [
    ...grades.flatMap((from, row) => grades.flatMap((to, at) => (to === from ? [] : ofEntry(kept(from.rates, to, rateEntry), `rates.${row}.${at}`, `Rate from ${from.name()} to ${to.name()}`, unit.notation.sent)))),
    ...plain,
    ...grades.map((grade, at) => ofEntry(grade.cost, `operating_cost.${at}`, `Cost of running ${grade.name()}`)),
    ...actions.flatMap((action, at) => [["cost", "Cost"], ["time", "Duration"]].map(([part, words]) => (
      { key: `${action.key} ${part}`, path: `actions.${at}.${part}`, unit: part === "time" ? "time units" : "money", label: `${words} of ${action.values().name ?? ""}`, value: () => action.values()[part] }))),
  ];
}

export default function uncertaintyEditor(schema, given, context) {
  const { form } = context, { parameters } = pageData().model, others = [];
  const inputs = () => {
    const found = inputsOf(form, parameters);
    return [...found, ...others.filter(({ key }) => !found.some((input) => input.key === key))];
  };
  const withKey = (key, among = inputs()) => among.find((input) => input.key === key);
  const loaded = inputs(), keyOf = (path) => loaded.find((input) => input.path === path)?.key ?? path;
  // A path that this editor would not offer is kept as it came, for the service to judge.
  const unknown = [...Object.keys(given?.intervals ?? {}), ...(given?.joint?.names ?? [])].filter((path) => !loaded.some((input) => input.path === path));
  others.push(...unknown.map((path) => ({ key: path, path, label: path, value: () => undefined, unused: true })));

  function make({ key, ends }) {
    // Where the form asks for a mean time, a bare number is that time here too. Ends that came as rates stay rates.
    let cameAsRates = !!ends && !ends.every(isMeanTime);
    function notation() {
      const { unit, value } = withKey(key) ?? {};
      return unit === "per unit time" && !cameAsRates && isMeanTime(value()) ? rateNotation(true, []) : PLAIN;
    }
    const [low, high] = ["Lowest", "Highest"].map((title, end) => {
      const input = textInput(ends?.[end]);
      return { input, ...simple({ title }, input, () => typed(input) ?? "") };
    });
    function suggest() {
      cameAsRates = false;
      const { value, most = Infinity } = withKey(key), number = numberIn(value()), centre = number?.value;
      [low.input.value, high.input.value] = centre ? [centre * 0.7, Math.min(most, centre * 1.3)].map((end) => number.written(Number(end.toPrecision(3)))) : ["", ""];
    }
    const picker = el("select", { oninput: () => { key = picker.value; suggest(); } });
    const offered = () => inputs().filter((input) => !input.unused || input.key === key).map((input) => [input.key, input.label]);
    following(form, picker, offered, () => [...(withKey(key) ? [] : [[key, "Removed"]]), ...offered()]
      .map(([value, words]) => el("option", { value, selected: value === key }, words)));
    const which = simple({ title: "Input" }, picker, () => [low, high].map(({ input }) => notation().sent(typed(input)) ?? ""));
    if (!ends) suggest();
    for (const { node } of [low, high]) node.dataset.measure = notation().meanTimes ? "time units" : withKey(key)?.unit ?? "";
    return { node: el("div.fields", {}, which.node, low.node, high.node), key: () => key, read: which.read };
  }

  let joint = given?.joint && { keys: given.joint.names.map(keyOf), covariance: given.joint.log_covariance };
  const taken = (items) => [...(joint?.keys ?? []), ...items.map((item) => item.key())];
  const fresh = (items) => ({ key: (inputs().find(({ key, unused }) => !unused && !taken(items).includes(key)) ?? inputs()[0]).key });
  const intervals = itemList("interval", Object.entries(given?.intervals ?? {}).map(([path, ends]) => ({ key: keyOf(path), ends })), make, context, fresh);
  const fitted = el("div"), drop = () => { joint = null; fill(fitted); form.changed(); };
  if (joint) {
    fill(fitted, el("p.notice", {}, `The fit's uncertainty in ${format.count(joint.keys.length, "value")} is taken into account. `,
      el("button.link", { type: "button", onclick: drop }, "Leave it out")));
  }

  return simple(schema, [fitted, intervals.node], (path, reading) => {
    const now = inputs(), pathOf = (key) => withKey(key, now)?.path, value = {};
    const ranges = intervals.items.filter((item) => pathOf(item.key()));
    if (ranges.length) value.intervals = Object.fromEntries(ranges.map((item) => [pathOf(item.key()), item.read(`${path}.intervals.${pathOf(item.key())}`, reading)]));
    // An interval takes the place of what the fit said of that input.
    const left = (joint?.keys ?? []).flatMap((key, at) => (pathOf(key) && !ranges.some((item) => item.key() === key) ? at : []));
    if (left.length) value.joint = { names: left.map((at) => pathOf(joint.keys[at])), log_covariance: left.map((row) => left.map((at) => joint.covariance[row][at])) };
    return Object.keys(value).length ? value : undefined;
  }, { wide: true });
}
