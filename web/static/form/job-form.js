// A whole job as a form, generated from the model's declaration.
import { el } from "../dom.js";
import { fleetSection } from "../fleet.js";
import { editor, itemList, propertyEditors, readAll } from "./editors.js";
import { sweepable } from "./sweeping.js";

/** What one pass over the editors gathers: the axes, and the node that each path's errors go to. */
function newReading() {
  const anchors = new Map();
  return { axes: [], anchors, anchor: (path, node) => anchors.set(path, node) };
}

async function loadWidgets(model) {
  const names = new Set([...JSON.stringify(model).matchAll(/"x-widget":"([\w-]+)"/g)].map(([, name]) => name));
  return Object.fromEntries(await Promise.all([...names].map(async (name) => [name, (await import(`../widgets/${name}.js`)).default])));
}

function groups(editors, job) {
  const given = { ...job.parameters, ...job.options }, byHeading = new Map();
  for (const one of editors) {
    const heading = one.schema["x-group"] ?? (one.schema["x-advanced"] ? "More settings" : "Inputs");
    byHeading.set(heading, [...(byHeading.get(heading) ?? []), one]);
  }
  const inUse = ({ name, schema, node }) => node.matches(".swept") || (given[name] != null && JSON.stringify(given[name]) !== JSON.stringify(schema.default ?? null));
  const cards = [...byHeading].map(([heading, members]) => {
    const fields = el("div.fields", {}, members.map(({ node }) => node));
    return members.every(({ schema }) => schema["x-advanced"])
      ? el("details.card", { open: members.some(inUse) }, el("summary", {}, heading), fields)
      : el("fieldset.card", {}, el("legend", {}, heading), fields);
  });
  return [...cards.filter((card) => card.matches("fieldset")), ...cards.filter((card) => card.matches("details"))];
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

function timeUnitEditor(given, context) {
  const description = "Such as days, hours or cycles. It names the unit in the answer, and converts nothing.";
  return editor({ type: "string", title: "Unit of time", description }, given, { ...context, path: "time_unit" });
}

/** Returns {nodes, read}; `read()` gives the job, and the anchors for its errors. */
export async function jobForm(model, job, onChange) {
  const listeners = [];
  let parameters = [];
  const form = {
    scratch: newReading,
    /** A parameter as it stands in the form, with its numbers as typed. */
    value: (name) => (parameters.length ? parameters.find((one) => one.name === name).read(name, newReading()) : job.parameters?.[name]),
    onChange: (listener) => listeners.push(listener),
    changed: () => { listeners.forEach((listener) => listener()); onChange(); },
  };
  const axes = new Map(Object.entries(job.sweep ?? {}).map(([path, axis], order) => [path, { axis, order }]));
  const context = { form, axes, widgets: await loadWidgets(model), path: "" };
  const section = (name) => propertyEditors({ properties: {}, ...model[name] }, job[name], { ...context, definitions: model[name].$defs });
  parameters = section("parameters");
  const options = section("options");
  const name = editor({ type: "string", title: "Name of this job" }, job.name, { ...context, path: "name" });
  const timeUnit = JSON.stringify(model.parameters).includes('"x-unit":"time units"') && timeUnitEditor(job.time_unit, context);
  const nested = axes.size > 0 || parameters.some(({ schema }) => schema.type === "array");
  const others = otherAxes(context);
  const fleet = fleetSection(model, job.scenarios ?? [], onChange);

  function read() {
    const reading = newReading();
    const document = {
      model: model.name,
      name: name.read("name", reading) ?? "",
      time_unit: (timeUnit && timeUnit.read("time_unit", reading)) || "",
      parameters: readAll(parameters, "", reading),
      options: readAll(options, "", reading),
      scenarios: fleet.read(),
    };
    others.read(reading);
    document.sweep = Object.fromEntries(reading.axes.sort((a, b) => a.order - b.order || 0).map(({ path, axis }) => [path, axis]));
    return { document, anchors: reading.anchors };
  }
  return { nodes: [el("div.card", {}, el("div.fields", {}, name.node, timeUnit && timeUnit.node)), groups([...parameters, ...options], job), nested && others.node, fleet.node], read, changed: form.changed };
}
