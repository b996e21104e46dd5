// "What do I do today?": asks a row's policy about a history, and then about what is found on site.
import { get, request, url } from "../api.js";
import { el, fill, notice, select, uniqueId } from "../dom.js";

const MOST_PERIODS = 100000;

const names = (components, chosen) => components.filter((_, at) => chosen[at]).map(({ name }) => name).join(", ");
const chance = (share) => (share > 0 && share < 0.005 ? "under 1%" : share < 1 && share >= 0.995 ? "over 99%" : `${Math.round(100 * share)}%`);
const fields = (...children) => el("div.fields", {}, children);

function field(label, control, help) {
  control.id = uniqueId();
  return el("div.field", {}, el("label", { for: control.id }, label), el("div.entry", {}, control), help && el("p.help", {}, help));
}

function levelChoice({ defect, failure }, highest, name) {
  const words = (level) => (level === 0 ? " (new)" : level === failure ? " (failed)" : level >= defect ? " (defective)" : "");
  return select(Array.from({ length: highest + 1 }, (_, level) => [level, `${level}${words(level)}`]), 0, { name });
}

const periodInput = (name, value, min) => el("input", { type: "number", name, value, min, max: MOST_PERIODS, step: 1, inputmode: "numeric" });

function periodsIn(input, what) {
  if (!input.validity.valid) throw new Error(`${what} must be a whole number from ${input.min} to ${MOST_PERIODS.toLocaleString("en")}.`);
  return Number(input.value);
}

/** A form that shows `answer()` afresh at every change, and only ever the latest one. */
function liveForm(content, output, answer) {
  let turn = 0;
  async function refresh() {
    const mine = ++turn;
    output.ariaBusy = "true";
    let shown;
    try {
      shown = await answer();
    } catch (problem) {
      // The service counts a list's items from 0; people count periods from 1.
      const placed = ({ field: path, message }) => (/^(signals|readings)\.\d+$/.test(path) ? `Period ${Number(path.split(".")[1]) + 1}: ${message}` : message);
      const text = problem.errors?.length ? problem.errors.map(placed).join("; ") : problem.message;
      shown = notice("bad", text.charAt(0).toUpperCase() + text.slice(1));
    }
    if (mine !== turn) return;
    output.ariaBusy = null;
    fill(output, shown);
  }
  refresh();
  return el("form", { oninput: refresh, onsubmit: (event) => event.preventDefault(), novalidate: true }, content, output);
}

/** The period in which a sensor first showed each level stands for all its readings. */
function sensorLog(component, at) {
  const firsts = Array.from({ length: component.failure }, (_, below) => periodInput(`reached.${at}.${below + 1}`, "", 1));
  return {
    nodes: firsts.map((input, below) => field(`${component.name} first read level ${below + 1} in period`, input)),
    read(left, periods) {
      const reached = firsts.map((input) => periodsIn(input, "A sensor's period"));
      if (reached.some((first) => first > periods)) throw new Error(`A reading of ${component.name} lies after today, which is period ${periods}.`);
      return Array.from({ length: periods }, (_, day) => Math.max(left, reached.findLastIndex((first) => first && first <= day + 1) + 1));
    },
  };
}

function adviceView(components, { visit, ship, defect_probability: chances }) {
  const rows = components.map(({ name }, at) => el("tr", {},
    el("td", {}, name), el("td.number", {}, chance(chances[at])), visit && el("td", {}, ship[at] ? "Ship" : "–")));
  return [
    el("p.sentence", {}, visit ? `Visit today, with ${ship.some(Boolean) ? `spares for ${names(components, ship)}` : "no spares"}` : "Wait: no visit today"),
    el("div.scroll", {}, el("table", {},
      el("thead", {}, el("tr", {}, el("th", {}, "Component"), el("th.number", {}, "Chance of being defective"), visit && el("th", {}, "Spare"))),
      el("tbody", {}, rows))),
  ];
}

const output = (id) => Object.assign(el("div", { id, "aria-live": "polite" }), { style: "margin: 1rem 0; max-width: 44rem" });
const heading = (text) => el("p.eyebrow", {}, text);

function today(components, path, onAdvice) {
  const left = components.map((component, at) => levelChoice(component, component.failure - 1, `left.${at}`));
  const green = periodInput("green", 1, 0), yellow = periodInput("yellow", 0, 0);
  const red = select([["no", "No"], ["yes", "Yes"]], "no", { name: "red" });
  const logs = components.flatMap((component, at) => (component.sensor ? [{ at, ...sensorLog(component, at) }] : []));
  const content = [
    heading("Levels that the last visit left"),
    fields(components.map(({ name }, at) => field(name, left[at]))),
    heading("Signals since, counting today's"),
    fields(field("Green periods", green), field("Yellow periods after them", yellow), field("Is the signal red today?", red)),
    logs.length > 0 && [
      heading("Sensors"),
      el("p.help", {}, "The first period after the visit is 1. Leave a level empty if the sensor has not shown it."),
      fields(logs.map(({ nodes }) => nodes)),
    ],
  ];
  return liveForm(content, output("advice"), async () => {
    const levels = left.map(({ value }) => Number(value));
    const counts = { green: periodsIn(green, "Green periods"), yellow: periodsIn(yellow, "Yellow periods"), red: Number(red.value === "yes") };
    const signals = Object.entries(counts).flatMap(([signal, count]) => Array(count).fill(signal));
    if (!signals.length) throw new Error("Enter at least today's signal.");
    const paths = logs.map(({ at, read }) => read(levels[at], signals.length));
    const readings = logs.length ? signals.map((_, day) => paths.map((own) => own[day])) : null;
    const advice = await request("POST", `${path}/advise`, { levels, signals, readings });
    onAdvice(advice);
    return adviceView(components, advice);
  });
}

function onSite(components, path) {
  const found = components.map((component, at) => levelChoice(component, component.failure, `found.${at}`));
  const spares = components.map((_, at) => el("input", { type: "checkbox", name: `shipped.${at}` }));
  const content = fields(components.map(({ name }, at) => field(`${name} is at level`, found[at], el("label", {}, spares[at], "A spare was shipped"))));
  const form = liveForm(content, output("replacements"), async () => {
    const findings = { levels: found.map(({ value }) => Number(value)), shipped: spares.map(({ checked }) => checked) };
    const { replace } = await request("POST", `${path}/replace`, findings);
    return el("p.sentence", {}, `Replace ${names(components, replace) || "nothing"}`);
  });
  return {
    node: el("details", {}, el("summary", {}, "On site: what do I replace?"), form),
    follow({ ship }) {
      if (spares.every((box, at) => box.checked === ship[at])) return;
      spares.forEach((box, at) => (box.checked = ship[at]));
      form.dispatchEvent(new Event("input"));
    },
  };
}

export default async function advicePanel({ jobId, row }) {
  const path = `/api/v1/jobs/${jobId}/rows/${row}`;
  const components = await get(`/api/page/jobs/${jobId}/rows/${row}/components`);
  const site = onSite(components, path);
  return el("div", {},
    el("h2", {}, "What do I do today?"),
    el("p.help", {}, "Enter what has happened since the last visit. Level 0 is new, and the signal is read once in each period."),
    today(components, path, site.follow),
    site.node,
    el("p", {}, el("a.button", { href: url(`${path}/policy`), download: true }, "Download the policy")));
}
