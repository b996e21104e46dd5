// The form's section that turns a sheet of assets into the job's scenarios.
import { request, url } from "./api.js";
import { el, fill, notice, select, uniqueId } from "./dom.js";
import * as format from "./format.js";
import { firstRows, keepingFocus, questionBox, withPair } from "./sheet-view.js";

const SHOWN = 5, IGNORED = "none";
// What a sheet may leave open, and the answers to offer.
const QUESTIONS = {
  decimal: [["point", "The decimal mark is a point: 1,234.5"], ["comma", "The decimal mark is a comma: 1.234,5"]],
  encoding: [["cp1252", "Western European"], ["cp1254", "Turkish"], ["cp1250", "Central European"], ["cp1251", "Cyrillic"], ["cp1253", "Greek"],
    ["cp1255", "Hebrew"], ["cp1256", "Arabic"], ["gbk", "Simplified Chinese"], ["cp950", "Traditional Chinese"], ["cp932", "Japanese"], ["cp949", "Korean"]],
};

function firstScenarios(scenarios) {
  const first = scenarios.slice(0, SHOWN), names = [...new Set(["id", ...first.flatMap(Object.keys)])];
  const row = (scenario) => el("tr", {}, names.map((name) => el("td", {}, format.value(scenario[name]))));
  return el("div.scroll", { tabindex: 0 }, el("table", {}, el("thead", {}, el("tr", {}, names.map((name) => el("th", {}, name)))), el("tbody", {}, first.map(row))));
}

/** Returns {node, read, job, blocked}. While `blocked()` gives a reason, the form is not submitted. */
export function fleetSection(model, { scenarios: initial, details: initialDetails, alternatives }, onChange) {
  const areAlternatives = el("input", { type: "checkbox", checked: alternatives === true });
  const base = `/api/v1/models/${model.name}/fleet`, sheet = el("div", { id: "fleet" });
  let scenarios = [], details = initialDetails, options = {}, reason = "", turn = 0;

  function settle(next, why, ...nodes) {
    [scenarios, reason] = [next, why];
    const remove = el("button.link.danger", { type: "button", onclick: clear }, "Remove the sheet");
    const count = next.length > 0 && `${format.count(next.length, "asset")}, each solved with its own values in place of the form's. `;
    const whatIf = next.length > 1 && el("p", {}, el("label", {}, areAlternatives, " The rows are alternatives for one asset: compare them, and give no total"));
    keepingFocus(sheet, () => fill(sheet, nodes, (count || why) && el("p", { role: "status" }, count || `${why} `, remove), whatIf));
  }

  function clear() {
    turn++;
    input.value = "";
    settle([], "");
    onChange();
  }

  function draw(view, again) {
    const menuOf = (name) => {
      const use = view.uses[name] ?? IGNORED, choices = [[IGNORED, "Not used"], ["id", "The asset's name"], ["quantity", "How many there are"], ...view.inputs];
      return { choices: choices.some(([value]) => value === use) ? choices : [...choices, [use, use]], chosen: use, isUsed: use !== IGNORED };
    };
    const asked = view.errors[0]?.field, plain = (text) => format.capital(text.replaceAll("`", ""));
    return [
      view.preview && firstRows(view.preview, menuOf, (name, use) => again({ columns: withPair(options.columns, name, use) })),
      view.errors.map(({ message }) => notice("bad", plain(message))),
      QUESTIONS[asked] && select([["", "Choose…"], ...QUESTIONS[asked]], "", { onchange: ({ target }) => again({ [asked]: target.value }), "aria-label": asked }),
      view.questions.map(({ found, choices }) => questionBox(found, choices.map((choice) => [choice.meaning, () => again(choice.options)]))),
      view.notes.map((note) => el("p.muted", {}, plain(note))),
      Object.keys(view.details ?? {}).length > 0 && el("p.muted", {}, `The Excel report lists each asset with its ${Object.keys(view.details).join(", ")}.`),
    ];
  }

  async function send(file, given = {}) {
    options = given;
    const mine = ++turn;
    reason = "The fleet sheet is being read.";
    if (!sheet.childElementCount) fill(sheet, notice("info", "Reading the sheet…"));
    const view = await request("POST", `/api/page/models/${model.name}/fleet?${new URLSearchParams(options)}`, file)
      .catch((problem) => ({ errors: problem.errors?.length ? problem.errors : [problem], questions: [], notes: [] }));
    if (mine !== turn) return;
    const why = view.errors.length ? "Fix the fleet sheet, or remove it." : view.questions.length ? "Answer the question about the fleet sheet, or remove it." : "";
    details = view.details;
    const currency = input.form.elements.currency;
    if (currency) currency.value ||= view.currency ?? "";
    settle(why ? [] : view.scenarios, why, draw(view, (changed) => send(file, { ...options, ...changed })));
    onChange();
  }

  const input = el("input", {
    id: uniqueId(), type: "file", accept: ".csv,.tsv,.txt,.xlsx,.json",
    onclick: () => (input.value = ""), onchange: () => input.files[0] && send(input.files[0]),
  });
  const template = (ending, words) => el("a", { href: url(`${base}-template.${ending}`) }, words);
  settle(initial ?? [], "", initial?.length > 0 && firstScenarios(initial));
  const node = el("details.card", { open: scenarios.length > 0 || location.hash === "#fleet" },
    el("summary", {}, "A whole fleet, from a sheet"),
    el("div.field", {},
      el("label", { for: input.id }, "Fleet sheet"), input,
      el("p.help", {}, "One asset on each row: its id, and a column for each value that differs. A blank keeps the form's value. Start from a template: ",
        template("xlsx", "Excel"), " or ", template("csv", "CSV"), ".")),
    sheet);
  document.addEventListener("submit", (event) => {
    if (!reason || !event.target.contains(node)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    node.open = true;
    sheet.scrollIntoView({ block: "center" });
  }, { capture: true });
  // An empty box leaves it to the rows' names, unless the job came with a no.
  const job = () => ({ scenarios, details: scenarios.length ? details : undefined, alternatives: areAlternatives.checked || (alternatives == null ? undefined : false) });
  return { node, read: () => scenarios, job, blocked: () => reason };
}
