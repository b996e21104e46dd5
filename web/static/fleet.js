// The form's section that turns a sheet of assets into the job's scenarios.
import { request } from "./api.js";
import { el, fill, notice, select, uniqueId } from "./dom.js";
import * as format from "./format.js";

const SHOWN = 5;
// What a sheet may leave open, and the answers to offer.
const QUESTIONS = {
  decimal: [["point", "The decimal mark is a point: 1,234.5"], ["comma", "The decimal mark is a comma: 1.234,5"]],
  encoding: [["cp1252", "Western European"], ["cp1254", "Turkish"], ["cp1250", "Central European"], ["cp1251", "Cyrillic"], ["cp1253", "Greek"],
    ["cp1255", "Hebrew"], ["cp1256", "Arabic"], ["gbk", "Simplified Chinese"], ["cp950", "Traditional Chinese"], ["cp932", "Japanese"], ["cp949", "Korean"]],
};

function firstRows(scenarios) {
  const first = scenarios.slice(0, SHOWN), names = [...new Set(["id", ...first.flatMap(Object.keys)])];
  const row = (scenario) => el("tr", {}, names.map((name) => el("td", {}, format.value(scenario[name]))));
  return el("div.scroll", { tabindex: 0 }, el("table", {}, el("thead", {}, el("tr", {}, names.map((name) => el("th", {}, name)))), el("tbody", {}, first.map(row))));
}

export function fleetSection(model, initial, onChange) {
  const base = `/api/v1/models/${model.name}/fleet`, loaded = el("div", { id: "fleet" }), messages = el("div");
  let scenarios = [];

  function show(next) {
    scenarios = next;
    const remove = el("button.link.danger", { type: "button", onclick: () => use([], []) }, "Remove them");
    fill(loaded, scenarios.length > 0 && [
      el("p", { role: "status" }, `${format.count(scenarios.length, "asset")}, each solved with its own values in place of those above. `, remove),
      firstRows(scenarios),
    ]);
  }

  function use(next, notes) {
    show(next);
    fill(messages, notes.map((note) => el("p.muted", {}, note.replaceAll("`", ""))));
    onChange();
  }

  async function send(file, options = {}) {
    fill(messages, notice("info", "Reading the sheet…"));
    try {
      const fleet = await request("POST", `${base}?${new URLSearchParams(options)}`, file);
      use(fleet.scenarios, fleet.notes);
    } catch (problem) {
      const errors = problem.errors.length ? problem.errors : [problem], asked = errors[0].field;
      const onchange = ({ target }) => send(file, { ...options, [asked]: target.value });
      fill(messages,
        errors.map(({ message }) => notice("bad", format.capital(message.replaceAll("`", "")))),
        QUESTIONS[asked] && select([["", "Choose…"], ...QUESTIONS[asked]], "", { onchange, "aria-label": asked }));
    }
  }

  const input = el("input", {
    id: uniqueId(), type: "file", accept: ".csv,.tsv,.txt,.xlsx,.json",
    onclick: () => (input.value = ""), onchange: () => input.files[0] && send(input.files[0]),
  });
  const template = (ending, words) => el("a", { href: `${base}-template.${ending}` }, words);
  show(initial ?? []);
  const node = el("details.card", { open: scenarios.length > 0 },
    el("summary", {}, "A whole fleet, from a sheet"),
    el("div.field", {},
      el("label", { for: input.id }, "Fleet sheet"), input,
      el("p.help", {}, "One asset on each row: its id, and a column for each value that differs. An empty cell keeps the value above. Start from a template: ",
        template("xlsx", "Excel"), " or ", template("csv", "CSV"), ".")),
    messages, loaded);
  return { node, read: () => scenarios };
}
