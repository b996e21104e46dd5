// The groups of a tested system, under a diagram that follows them; and the way in for an Open-PSA file.
import { request, url } from "../api.js";
import { el, fill, pageData } from "../dom.js";
import { itemList, laidOut, propertyEditors, readAll, simple } from "../form/editors.js";
import { resolved } from "../schema.js";
import { blockDiagram, groupName } from "./block-diagram.js";

/** With more groups than this, each one's fields are made only when they are asked for. */
const OPEN_GROUPS = 12;

/** The availability question asks for these alone, in its own words. */
function repairedPart({ name, count, needed, detected_rate, repair_time, detected_common_cause }) {
  const meanTime = { title: "Mean time between failures (MTBF)", description: "Of one unit: how long it runs, on average." };
  return {
    name: { ...name, description: "Such as pumps, or a tag." },
    count: { ...count, title: "Units installed", description: "2 for a pair of pumps." },
    needed: { ...needed, title: "Units needed", description: "1 if either of them is enough." },
    detected_rate: { ...detected_rate, title: "Failure rate", description: "Of one unit.", "x-mean-time": meanTime, "x-advanced": false },
    repair_time: { ...repair_time, title: "Mean time to repair (MTTR)", description: "From the failure until it runs again.", "x-advanced": false, "x-asked-while": {} },
    detected_common_cause: { ...detected_common_cause, title: "Common cause (β)", description: "The share of failures that stop all units together." },
  };
}

function treeImport() {
  const problem = el("p.error", { role: "alert" });
  async function send(event) {
    const [file] = event.target.files;
    if (!file) return;
    problem.textContent = "";
    try {
      const { id } = await request("POST", "/api/v1/jobs", file, { "Content-Type": "application/xml" });
      location.assign(url(`/jobs/${id}`));
    } catch ({ message }) {
      problem.textContent = `${file.name}: ${message}`;
    }
    event.target.value = "";
  }
  const input = el("input", { type: "file", accept: ".xml,.opsa", onchange: send, oninput: (event) => event.stopPropagation() });
  return el("div.tree-import", {}, el("label", {}, "Or solve a fault tree from an Open-PSA file ", input), problem);
}

export default function votedGroups(schema, given, context) {
  const { question } = pageData().model, isAvailability = question === "availability", { form } = context;
  const declared = resolved(schema.items, context.definitions).properties, properties = isAvailability ? repairedPart(declared) : declared;
  const values = given ?? [{}], diagram = el("div.block-diagram", { role: "group", "aria-label": "Block diagram", tabindex: 0 });

  function make(value = {}, at) {
    const node = el("div.voted-group");
    let editors;
    function open() {
      editors ??= propertyEditors({ properties }, value, { ...context, path: `${context.path}.${at}` });
      fill(node, laidOut(editors));
    }
    function pick() {
      if (!editors) (open(), form.changed());
      node.querySelector("input").focus();
    }
    if (values.length <= OPEN_GROUPS || !Object.keys(value).length) open();
    else fill(node, el("button.link", { type: "button", onclick: pick }, `Edit ${groupName(value, at)}`));
    function read(path, reading) {
      // A missing failure rate is reported for the hidden one, which this question does not show.
      if (isAvailability && editors) reading.anchor(`${path}.undetected_rate`, editors.find(({ name }) => name === "detected_rate").node);
      const group = editors ? readAll(editors, path, reading) : value;
      // Left at 0, these would make the system look perfect, or far safer than it is.
      if (isAvailability && group.detected_rate && group.repair_time == null) reading.needed.push(`${path}.repair_time`);
      const isRedundant = Number(group.count) > Number(group.needed ?? 1);
      if (question === "safety" && isRedundant && group.undetected_rate && group.common_cause == null) reading.needed.push(`${path}.common_cause`);
      return group;
    }
    return { node, pick, read };
  }

  const { node, items } = itemList(isAvailability ? "part" : "group", values, make, context);
  const read = (path, reading) => items.map((item, at) => item.read(`${path}.${at}`, reading));
  let drawn;
  function draw() {
    const groups = read("groups", form.scratch()).map(({ name, count, needed }) => ({ name, count, needed })), gates = form.value("gates") ?? [];
    if (drawn !== (drawn = JSON.stringify([groups, gates]))) fill(diagram, blockDiagram(groups, gates, (at) => items[at].pick()));
  }
  form.onChange(draw);
  draw();
  document.head.append(el("link", { rel: "stylesheet", href: new URL("voted-groups.css", import.meta.url) }));
  return simple(schema, el("div.voted-groups", {}, diagram, node, !isAvailability && treeImport()), read, { wide: true });
}
