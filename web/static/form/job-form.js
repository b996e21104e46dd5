// A whole job as a form, generated from the model's declaration.
import { el } from "../dom.js";
import { fleetSection } from "../fleet.js";
import { editor, isInUse, itemList, laidOut, propertyEditors, readAll } from "./editors.js";
import { sweepable } from "./sweeping.js";
import { currencyEditor, timeUnitEditor } from "./units.js";

/** What one pass over the editors gathers: the axes, and the node that each path's errors go to. */
function newReading() {
  const anchors = new Map();
  return { axes: [], needed: [], anchors, anchor: (path, node) => anchors.set(path, node) };
}

async function loadWidgets(model) {
  const names = new Set([...JSON.stringify(model).matchAll(/"x-widget":"([\w-]+)"/g)].map(([, name]) => name));
  return Object.fromEntries(await Promise.all([...names].map(async (name) => [name, (await import(`../widgets/${name}.js`)).default])));
}

/** Returns the cards that the question needs, and those that are folded away. */
function groups(editors) {
  const byHeading = new Map(), needed = [], folded = [];
  for (const one of editors) {
    const heading = one.schema["x-group"] ?? (one.schema["x-advanced"] ? "More settings" : "Inputs");
    byHeading.set(heading, [...(byHeading.get(heading) ?? []), one]);
  }
  for (const [heading, members] of byHeading) {
    if (members.every(({ schema }) => schema["x-advanced"])) {
      folded.push(el("details.card.group", { open: members.some(isInUse) }, el("summary", {}, heading), el("div.fields", {}, members.map(({ node }) => node))));
    } else needed.push(el("fieldset.card.group", {}, el("legend", {}, heading), laidOut(members)));
  }
  return [needed, folded];
}

/** A copy of the job with the question's presets, wherever it has no value of its own. */
function withPresets(job, presets) {
  const laid = (tree, [step, ...rest], value) => ({ ...tree, [step]: rest.length ? laid(tree?.[step], rest, value) : tree?.[step] ?? value });
  return presets.reduce((tree, { path, value }) => laid(tree, path.split("."), value), job);
}

/** Axes that belong to no single field, such as components.*.replace_cost. */
function otherAxes(context) {
  const make = (path = "") => {
    const help = "A dotted path, counting from 0; * stands for every item, as in components.*.replace_cost.";
    const name = editor({ type: "string", title: "Input", description: help }, path, { ...context, path: undefined });
    const values = sweepable({ title: "Values" }, null, { ...context, path });
    return { node: el("div.fields", {}, name.node, values.node), read: (reading) => values.read(name.read("", newReading()) ?? "", reading) };
  };
  const { node, items } = itemList("axis", [...context.axes.keys()], make, context);
  return {
    node: el("details.card", { open: items.length > 0 }, el("summary", {}, "Vary several items at once"), node),
    read: (reading) => items.forEach((item) => item.read(reading)),
  };
}

/** Returns {nodes, read, unanswered, changed, inFleet, blocked}; `read()` gives the job, and the anchors for its errors. */
export async function jobForm(model, given, onChange) {
  const listeners = [], job = withPresets(given, model.presets);
  let parameters = [], fleet;
  const form = {
    scratch: newReading,
    /** A parameter as it stands in the form, with its numbers as typed. */
    value: (name) => (parameters.length ? parameters.find((one) => one.name === name)?.read(name, newReading()) : job.parameters?.[name]),
    inFleet: (name) => (fleet?.read() ?? job.scenarios ?? []).some((scenario) => name in scenario),
    onChange: (listener) => listeners.push(listener),
    changed: () => { listeners.forEach((listener) => listener()); onChange(); },
  };
  const axes = new Map(Object.entries(job.sweep ?? {}).map(([path, axis], order) => [path, { axis, order }]));
  const context = { form, axes, widgets: await loadWidgets(model), path: "" };
  const section = (name) => propertyEditors({ properties: {}, ...model[name] }, job[name], { ...context, definitions: model[name].$defs });
  parameters = section("parameters");
  const options = section("options");
  const name = editor({ type: "string", title: "Name of this job", optional: true }, job.name, { ...context, path: "name" });
  const declared = JSON.stringify([model.parameters, model.options]);
  const timeUnit = /"x-unit":"[^"]*time/.test(declared) && timeUnitEditor(job.time_unit);
  const currency = declared.includes('"x-unit":"money') && currencyEditor(job.currency);
  const nested = axes.size > 0 || parameters.some(({ schema }) => schema.type === "array");
  const others = otherAxes(context);
  fleet = fleetSection(model, job, form.changed);

  let neededByWidgets = [];
  function read() {
    const reading = newReading();
    const document = {
      model: model.name,
      name: name.read("name", reading) ?? model.job_name,
      time_unit: timeUnit ? timeUnit.read("time_unit", reading) : job.time_unit ?? "",
      currency: currency ? currency.read("currency", reading) : "",
      parameters: readAll(parameters, "", reading),
      options: readAll(options, "", reading),
      ...fleet.job(),
    };
    others.read(reading);
    neededByWidgets = reading.needed.filter((path) => !form.inFleet(path) && !reading.axes.some((axis) => axis.path === path));
    document.sweep = Object.fromEntries(reading.axes.sort((a, b) => a.order - b.order || 0).map(({ path, axis }) => [path, axis]));
    return { document: withPresets(document, model.presets.filter(({ shown }) => !shown)), anchors: reading.anchors };
  }

  /** Errors for the inputs whose defaults would give a useless answer here. The service accepts those defaults. */
  function unanswered({ parameters: values, sweep }) {
    const has = (name, value) => (values[name] ?? null) === value && !(name in sweep) && !form.inFleet(name);
    const isAsked = ({ name, schema }) => schema["x-asked-while"] && Object.entries({ ...schema["x-asked-while"], [name]: null }).every((pair) => has(...pair));
    return [...parameters.filter(isAsked).map(({ name }) => name), ...neededByWidgets].map((path) => ({ field: `parameters.${path}`, message: "this is required" }));
  }

  const [needed, folded] = groups([...parameters, ...options]);
  const about = el("div.card.about", {}, name.node, timeUnit && timeUnit.node, currency && currency.node);
  if (model.fleet_first) fleet.node.open = true;
  const hasFleet = !model.own_sheet || job.scenarios?.length > 0;
  const further = el("div.further", {}, folded, nested && (axes.size > 0 || !model.own_sheet) && others.node, hasFleet && !model.fleet_first && fleet.node);
  const nodes = [about, model.fleet_first && fleet.node, needed, further.children.length > 0 && [el("h2", {}, "Go further"), further]];
  const assetAt = (at) => fleet.read()[at]?.id ?? `asset ${at + 1}`;
  return { nodes, read, unanswered, assetAt, changed: form.changed, inFleet: form.inFleet, blocked: () => fleet.blocked?.() ?? "" };
}
