// The kinds of a work plan. Each comes from an earlier job, and keeps that job's inputs.
import { get } from "../api.js";
import { el, fill, notice, select } from "../dom.js";
import { editor, readAll, simple } from "../form/editors.js";
import { textInput, typed } from "../form/field.js";

const EARLIER = "/api/page/models/work_plan/after";
const OWN = ["hours", "time_unit", "use_per_day", "lead_time"];

function kindEditor(name, kind, context) {
  const { properties } = context.definitions.Kind;
  const label = editor({ type: "string", title: "Name of the kind", description: "As in the sheet of assets." }, name, { ...context, path: undefined });
  const own = OWN.map((key) => {
    const input = textInput(kind[key], { placeholder: "optional" });
    return { name: key, ...simple(properties[key], input, () => typed(input)) };
  });
  const area = el("textarea", { rows: 8, spellcheck: "false" }, JSON.stringify({ parameters: kind.parameters ?? {}, options: kind.options ?? {} }, null, 1));
  const job = simple({ title: `Inputs of its ${kind.model} job`, description: "As in a job file." }, area, () => {
    try { return JSON.parse(area.value); } catch { return { parameters: area.value }; }
  }, { wide: true });
  const fields = (some) => el("div.fields", {}, some.map(({ node }) => node));
  const more = el("details.more", {}, el("summary", {}, "More"), fields([...own.slice(1), job]));
  const rest = Object.fromEntries(Object.entries(kind).filter(([key]) => !OWN.includes(key)));
  const named = () => label.read("", context.form.scratch()) ?? "";
  function read(path, reading) {
    const here = `${path}.${named()}`;
    return [named(), { ...rest, ...job.read(`${here}.parameters`, reading), ...readAll(own, here, reading) }];
  }
  return { node: [fields([label, own[0]]), more], named, read };
}

export default function kindsEditor(schema, given, context) {
  const list = el("div"), failure = el("div");
  const kinds = Object.entries(given ?? {}).map(([name, kind]) => kindEditor(name, kind, context));
  const remove = (at) => el("button.link", { type: "button", "aria-label": `Remove kind ${at + 1}`, onclick: () => change(() => kinds.splice(at, 1)) }, "Remove");
  const draw = () => fill(list, kinds.map(({ node }, at) => el("div.item", {}, el("div.heading", {}, el("span.label", {}, `Kind ${at + 1}`), remove(at)), node)));
  const report = (problem) => fill(failure, notice("bad", problem.message));
  function change(how) {
    how();
    draw();
    context.form.changed();
  }

  async function add({ target }) {
    const id = target.value;
    target.value = "";
    if (!id) return;
    const { parameters } = await get(`${EARLIER}/${id}`), [[wanted, kind]] = Object.entries(parameters.kinds);
    let name = wanted;
    for (let number = 2; kinds.some(({ named }) => named() === name); number++) name = `${wanted} ${number}`;
    fill(failure, parameters.assets && notice("info", "Only the values that its assets share were taken. Give each asset’s own in the sheet."));
    change(() => kinds.push(kindEditor(name, kind, context)));
  }

  const menu = select([["", "Add a kind from an earlier job…"]], "", { "aria-label": "Add a kind from an earlier job", onchange: (event) => add(event).catch(report) });
  const adder = el("div", {}, menu);
  get(EARLIER).then((jobs) => {
    menu.append(...jobs.map(({ id, name, title }) => el("option", { value: id }, name ? `${name} (${title})` : title)));
    if (!jobs.length) adder.append(el("p.muted", {}, "First run a job that finds an inspection period or a replacement age."));
  }, report);
  draw();
  return simple(schema, el("div", {}, list, adder, failure), (path, reading) => (kinds.length ? Object.fromEntries(kinds.map((kind) => kind.read(path, reading))) : undefined), { wide: true });
}
