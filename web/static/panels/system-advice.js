// "What do I do today?" for an inspected system: the user lists what was done and seen, and the policy answers.
import { get, request, url } from "../api.js";
import { el, fill, notice, select, uniqueId } from "../dom.js";
import { capital } from "../format.js";

const MOST_PERIODS = 20000;

const chance = (share) => (share > 0 && share < 0.005 ? "under 1%" : share < 1 && share >= 0.995 ? "over 99%" : `${Math.round(100 * share)}%`);
const whole = (name, value, min, max) => el("input", { type: "number", name, value, min, max, step: 1, required: true, inputmode: "numeric" });

function field(label, control, help) {
  control.id = uniqueId();
  return el("div.field", {}, el("label", { for: control.id }, label), el("div.entry", {}, control), help && el("p.help", {}, help));
}

function numberIn(input, what) {
  if (!input.validity.valid) throw new Error(`${what} must be a whole number from ${input.min} to ${input.max}.`);
  return Number(input.value);
}

/** One line of the history. Its choices of action and result follow its component. */
function entry(components, latest, onRemove) {
  const period = whole("period", latest, 1, MOST_PERIODS);
  const component = select(components.map(({ name }, at) => [at, name]), 0, { name: "component" });
  const action = select([], 0, { name: "action" }), result = select([], 0, { name: "result" });
  const actions = () => components[component.selectedIndex].actions;
  function offerResults() {
    const { results } = actions()[action.selectedIndex];
    fill(result, results.map((words, at) => el("option", { value: at }, words)), el("option", { value: "" }, results.length ? "Not known" : "Nothing to see"));
  }
  function offerActions() {
    fill(action, actions().map(({ name }) => el("option", {}, name ? capital(name) : "Nothing")));
    action.selectedIndex = Math.min(1, actions().length - 1);
    offerResults();
  }
  component.addEventListener("input", offerActions);
  action.addEventListener("input", offerResults);
  offerActions();
  const made = {
    node: el("div.item", {},
      el("div.fields", {}, field("In period", period), field("Component", component), field("Done", action), field("Seen afterwards", result)),
      el("button.link", { type: "button", onclick: () => onRemove(made) }, "Remove")),
    read: () => ({
      period: numberIn(period, "A period"),
      at: component.selectedIndex,
      action: actions()[action.selectedIndex].name,
      result: result.value === "" ? null : Number(result.value),
      failed: result.selectedOptions[0].text === "Failed",
    }),
  };
  return made;
}

/** In a period with no entry nothing was done. A failure that shows would have been entered, and it lasts. */
function historyOf(components, entries, periods) {
  const history = Array.from({ length: periods }, () => ({ actions: components.map(() => null), results: components.map(() => null) }));
  const listed = new Map();
  for (const one of entries) {
    if (one.period > periods) throw new Error(`Period ${one.period} is not over yet: raise the number of periods so far.`);
    if (listed.has(`${one.period} ${one.at}`)) throw new Error(`${components[one.at].name} has two entries in period ${one.period}.`);
    listed.set(`${one.period} ${one.at}`, one);
  }
  components.forEach(({ failureShows }, at) => {
    let failed = false;
    history.forEach(({ actions, results }, before) => {
      const one = listed.get(`${before + 1} ${at}`);
      if (one) [actions[at], results[at], failed] = [one.action, one.result, one.failed];
      else if (failureShows) results[at] = Number(failed);
    });
  });
  return history;
}

function adviceView(components, { actions, beliefs }) {
  const jobs = [...new Set(actions.filter(Boolean))].map((action) => `${action} ${components.filter((_, at) => actions[at] === action).map(({ name }) => name).join(", ")}`);
  const rows = components.map(({ name }, at) => el("tr", {},
    el("td", {}, name), el("td", {}, capital(actions[at] ?? "nothing")), el("td.number", {}, chance(beliefs[at][0])), el("td.number", {}, chance(beliefs[at].at(-1)))));
  return [
    el("p.sentence", {}, jobs.length ? capital(jobs.join("; ")) : "Do nothing today"),
    el("div.scroll", { tabindex: 0 }, el("table", {},
      el("thead", {}, el("tr", {}, el("th", {}, "Component"), el("th", {}, "Today"), el("th.number", {}, "Chance of grade 1 (new)"), el("th.number", {}, "Chance of being failed"))),
      el("tbody", {}, rows))),
  ];
}

function tableLink(table) {
  // A spreadsheet would run a name that begins like a formula.
  const quoted = (text) => `"${text.replace(/^[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
  const lines = [Object.keys(table[0]), ...table.map(Object.values)].map((cells) => cells.map(quoted).join(","));
  const file = new Blob([`\ufeff${lines.join("\r\n")}\r\n`], { type: "text/csv" });
  return el("a.button", { href: URL.createObjectURL(file), download: "policy.csv" }, "Download it as a table");
}

export default async function systemAdvice({ jobId, row }) {
  const path = `/api/v1/jobs/${jobId}/rows/${row}`;
  const { components, horizon, table } = await get(`/api/page/jobs/${jobId}/rows/${row}/outline`);
  const periods = whole("periods", 0, 0, horizon ? horizon - 1 : MOST_PERIODS);
  const entries = [], list = el("div"), output = el("div", { id: "advice", "aria-live": "polite" });
  let turn = 0;

  async function refresh() {
    const mine = ++turn;
    output.ariaBusy = "true";
    let shown;
    try {
      const history = historyOf(components, entries.map(({ read }) => read()), numberIn(periods, "The periods so far"));
      shown = adviceView(components, await request("POST", `${path}/advise`, { history }));
    } catch (problem) {
      // The service counts periods from 0; people count them from 1.
      const placed = ({ field: at, message }) => (/^history\.\d/.test(at) ? `Period ${Number(at.split(".")[1]) + 1}: ${message}` : message);
      shown = notice("bad", capital(problem.errors?.length ? problem.errors.map(placed).join("; ") : problem.message));
    }
    if (mine !== turn) return;
    output.ariaBusy = null;
    fill(output, shown);
  }
  function change(how) {
    how();
    fill(list, entries.map(({ node }) => node));
    refresh();
  }
  function add() {
    periods.value = Math.max(1, Number(periods.value));
    entries.push(entry(components, periods.value, (one) => change(() => entries.splice(entries.indexOf(one), 1))));
  }

  refresh();
  return el("div", {},
    el("h3", {}, "What do I do today?"),
    el("form", { oninput: refresh, onsubmit: (event) => event.preventDefault(), novalidate: true },
      el("div.fields", {}, field("Periods so far", periods, "Since the start of the plan. The first period is 1.")),
      list,
      el("p", {}, el("button", { type: "button", onclick: () => change(add) }, "Add a job or a reading")),
      output),
    el("p", {}, el("a.button", { href: url(`${path}/policy`), download: true }, "Download the policy"), " ", tableLink(table)));
}
