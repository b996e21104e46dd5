// The assets of a work plan: from a sheet, or from the log that was just fitted.
import { request } from "../api.js";
import { el, fill, notice, select } from "../dom.js";
import { simple } from "../form/editors.js";
import * as format from "../format.js";

const SHOWN = 6;
const COLUMNS = { id: "Asset", kind: "Kind", site: "Site", last_done: "Last done", last_inspected: "Last inspected", age: "Present age", hours: "Hours of work", use_per_day: "Use per day" };
// What a sheet may leave open, and the answers to offer.
const QUESTIONS = {
  date_order: [["dmy", "Day, month, year"], ["mdy", "Month, day, year"], ["ymd", "Year, month, day"]],
  decimal: [["point", "The decimal mark is a point: 1,234.5"], ["comma", "The decimal mark is a comma: 1.234,5"]],
};

const hasOwn = (asset) => Object.keys(asset.parameters ?? {}).length > 0;

function fittedLog() {
  try { return JSON.parse(sessionStorage.getItem("wearplan last seen")); } catch { return null; }
}

function firstAssets(assets) {
  const keys = Object.keys(COLUMNS).filter((key) => assets.some((asset) => (asset[key] ?? "") !== ""));
  const row = (asset) => el("tr", {}, keys.map((key) => el("td", {}, `${asset[key] ?? ""}`)));
  const table = el("table", {}, el("thead", {}, el("tr", {}, keys.map((key) => el("th", { scope: "col" }, COLUMNS[key])))), el("tbody", {}, assets.slice(0, SHOWN).map(row)));
  const own = assets.filter(hasOwn).length;
  return [
    el("div.scroll", { tabindex: 0, role: "region", "aria-label": "The first assets" }, table),
    el("p", { role: "status" }, `${format.count(assets.length, "asset")}${own ? `, ${own} with values of their own` : ""}.`),
  ];
}

/** A sheet to fill in, with the assets that are known so far. */
function downloadTemplate(assets, kinds) {
  const cell = (value) => `"${`${value ?? ""}`.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const rows = assets.length ? assets : Object.keys(kinds ?? {}).map((kind, at) => ({ id: `A-${at + 1}`, kind }));
  const lines = [Object.values(COLUMNS), ...rows.map((asset) => Object.keys(COLUMNS).map((key) => asset[key]))];
  const href = URL.createObjectURL(new Blob(["\ufeff", lines.map((line) => `${line.map(cell).join(",")}\r\n`).join("")], { type: "text/csv" }));
  el("a", { href, download: "assets.csv" }).click();
  URL.revokeObjectURL(href);
}

export default function assetsEditor(schema, given, context) {
  const view = el("div", { id: "assets" }), log = fittedLog();
  // The values that an earlier job gave its assets stay with them, whichever sheet gives their dates.
  const carried = new Map((given ?? []).filter(hasOwn).map(({ id, parameters }) => [id, parameters]));
  let assets = given ?? [], turn = 0;

  function settle(next, ...nodes) {
    assets = next.map((asset) => (carried.has(asset.id) ? { ...asset, parameters: { ...carried.get(asset.id), ...asset.parameters } } : asset));
    const ids = new Set(assets.map(({ id }) => id)), lost = assets.length ? [...carried.keys()].filter((id) => !ids.has(id)) : [];
    fill(view, assets.length > 0 && firstAssets(assets), nodes,
      lost.length > 0 && notice("warn", `Not in this list, and so not planned: ${format.count(lost.length, "asset")} of the earlier job, such as ${lost[0]}.`));
    context.form.changed();
  }

  async function send(file, options = {}) {
    const mine = ++turn;
    settle([], notice("info", "Reading the sheet…"));
    try {
      const { parameters, notes } = await request("POST", `/api/v1/models/work_plan/assets?${new URLSearchParams(options)}`, file);
      if (mine === turn) settle(parameters.assets, notes.map((note) => el("p.muted", {}, note)));
    } catch (problem) {
      const errors = problem.errors?.length ? problem.errors : [problem], asked = errors[0].field;
      const answer = ({ target }) => send(file, { ...options, [asked]: target.value });
      if (mine !== turn) return;
      settle([], errors.map(({ message }) => notice("bad", format.capital(message.replaceAll("`", "")))),
        QUESTIONS[asked] && select([["", "Choose…"], ...QUESTIONS[asked]], "", { "aria-label": "How the sheet is written", onchange: answer }));
    }
  }

  function useLog() {
    turn++;
    const known = new Map(assets.map((asset) => [asset.id, asset]));
    settle(log.units.map(([id, day]) => ({ ...known.get(id), id, last_done: day, last_inspected: undefined, age: undefined })), el("p.muted", {}, `Each has its last date in ${log.name}.`));
  }

  const input = el("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx,.json", onclick: () => (input.value = ""), onchange: () => input.files[0] && send(input.files[0]) });
  const actions = el("p.actions", {},
    log?.units.length > 0 && el("button", { type: "button", onclick: useLog }, `Use the last inspections in ${log.name}`),
    el("button.link", { type: "button", onclick: () => downloadTemplate(assets, context.form.value("kinds")) }, "Download a sheet to fill in"));
  fill(view, assets.length > 0 && firstAssets(assets));
  return simple(schema, el("div", {}, input, actions, view), () => (assets.length ? assets : undefined), { wide: true });
}
