// Intervals for any of the unit's numbers, and the joint uncertainty that a fit hands over.
import { el, fill, pageData } from "../dom.js";
import { itemList, simple } from "../form/editors.js";
import { textInput, typed } from "../form/field.js";
import * as format from "../format.js";
import { existing, following } from "./graded-unit.js";

/** The numbers that may be uncertain. A key outlasts changes to the grades and actions, which a path does not. */
function inputsOf(form, properties) {
  const unit = existing(form), { grades = [], actions = [] } = unit ?? {};
  const titles = Object.values(properties).map(({ title }) => title);
  const plain = Object.entries(properties).filter(([, own]) => own.type === "number" && !own["x-advanced"]).map(([path, own]) => {
    const repeated = titles.indexOf(own.title) !== titles.lastIndexOf(own.title);
    return { key: path, path, most: own.maximum, label: repeated ? `${own["x-group"]}: ${own.title.toLowerCase()}` : own.title, value: () => form.value(path) };
  });
  const ofEntry = ({ key, input }, path, label) => ({ key: `${key}`, path, label, value: () => input.value, unused: !input.value.trim() });
  return [
    ...grades.flatMap((from, row) => grades.flatMap((to, at) => (to === from ? [] : ofEntry(from.rates.get(to), `rates.${row}.${at}`, `Rate from ${from.name()} to ${to.name()}`)))),
    ...plain,
    ...grades.map((grade, at) => ofEntry(grade.cost, `operating_cost.${at}`, `Cost of running ${grade.name()}`)),
    ...actions.flatMap((action, at) => [["cost", "Cost"], ["time", "Duration"]].map(([part, words]) => (
      { key: `${action.key} ${part}`, path: `actions.${at}.${part}`, label: `${words} of ${action.values().name ?? ""}`, value: () => action.values()[part] }))),
  ];
}

export default function uncertaintyEditor(schema, given, context) {
  const { form } = context, { properties } = pageData().model.parameters, inputs = () => inputsOf(form, properties);
  const withKey = (key, among = inputs()) => among.find((input) => input.key === key);
  const loaded = inputs(), keyOf = (path) => loaded.find((input) => input.path === path)?.key;

  function make({ key, ends }) {
    const [low, high] = ["Lowest", "Highest"].map((title, end) => {
      const input = textInput(ends?.[end]);
      return { input, ...simple({ title }, input, () => typed(input) ?? "") };
    });
    function suggest() {
      const { value, most = Infinity } = withKey(key), centre = Number(`${value()}`.replace(",", "."));
      [low.input.value, high.input.value] = centre ? [centre * 0.7, Math.min(most, centre * 1.3)].map((end) => Number(end.toPrecision(3))) : ["", ""];
    }
    const picker = el("select", { oninput: () => { key = picker.value; suggest(); } });
    const offered = () => inputs().filter((input) => !input.unused || input.key === key).map((input) => [input.key, input.label]);
    following(form, picker, offered, () => [...(withKey(key) ? [] : [[key, "Removed"]]), ...offered()]
      .map(([value, words]) => el("option", { value, selected: value === key }, words)));
    const which = simple({ title: "Input" }, picker, () => [low, high].map(({ input }) => typed(input) ?? ""));
    if (!ends) suggest();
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
