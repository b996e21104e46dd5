// The page that fits a log: send the file, show how it was read, and carry the result into a job.
import { follow, get, request, url } from "./api.js";
import { byId, el, fill, notice, pageData } from "./dom.js";
import { drawFigure } from "./figures.js";
import { drawSettings, inWords } from "./fit-settings.js";
import * as format from "./format.js";
import { openForm } from "./handoff.js";
import { keepingFocus, questionBox } from "./sheet-view.js";

const { schemas, models, kinds, meanings, mostBytes } = pageData(), address = new URLSearchParams(location.search);
const form = byId("settings"), answer = byId("answer"), state = byId("state");
const open = new Set(), confirmed = new Set();
let shown, work = Promise.resolve();

const schemaOf = (view) => schemas[view?.kind ?? ""];
const unconfirmed = (view) => (view.fit ? (view.assumptions ?? []).filter(({ found }) => !confirmed.has(found)) : []);

function errorBox(errors, schema) {
  const named = ({ field, message }) => (message.includes("`") || !schema[field] ? message : `${schema[field].title}: ${message}`);
  return el("div.notice.bad", { role: "alert" }, errors.map((error) => el("p.note", {}, format.capital(inWords(named(error), schema)))));
}

/** What stops the fit; or else what it assumed, which the user must confirm or change before using it. */
function questions(view) {
  const schema = schemaOf(view), buttons = (choices) => choices.map(({ meaning, options }) => [meaning, () => change(options)]);
  if (view.question) {
    const found = view.question.found.replace(/ Give `(failure_value|meanings)`[^.?]*[.?]/, " Choose below, or in the menus above.");
    return questionBox(inWords(found, schema), buttons(view.question.choices));
  }
  if (view.errors.length) return errorBox(view.errors, schema);
  const doubts = unconfirmed(view);
  const confirming = (some) => () => {
    some.forEach(({ found }) => confirmed.add(found));
    drawReading(view);
    drawUses(view);
  };
  // "That is right" already stands for leaving an unused column alone.
  const others = ({ choices }) => choices.filter(({ options }) => Object.keys(options).join() !== "ignore");
  return [
    doubts.map((doubt) => questionBox(inWords(doubt.found, schema), [["That is right", confirming([doubt])], ...buttons(others(doubt))])),
    doubts.length > 2 && el("p", {}, el("button", { type: "button", onclick: confirming(doubts) }, `All ${doubts.length} are right`)),
  ];
}

/** A graded unit needs an action, so it starts with a replacement, whose cost the user must give. */
function withActions(parameters) {
  const [best, ...others] = parameters.grades;
  return { ...parameters, operating_cost: parameters.grades.map(() => 0), actions: [{ name: "replace", grades: others, outcome: { [best]: 1 } }] };
}

function useButton(view, model, first) {
  const { name, fit } = view, { question } = models[model];
  const parameters = fit.jobs[model].grades ? withActions(fit.jobs[model]) : fit.jobs[model];
  const job = { name: name.slice(-200), time_unit: fit.time_unit ?? "", parameters, options: parameters.units ? { schedule: "by_reading" } : {} };
  function onclick() {
    sessionStorage.setItem("wearplan last seen", JSON.stringify({ name, units: view.last_seen ?? [] })); // For a work plan.
    openForm(model, job);
  }
  const attributes = { type: "button", disabled: unconfirmed(view).length > 0, onclick };
  return el(first ? "button.primary" : "button", attributes, first ? `Use in a job: ${question}` : `Or: ${question}`);
}

function drawUses(view) {
  fill(byId("uses"),
    Object.keys(view.fit.jobs).filter((model) => model in models).map((model, at) => useButton(view, model, at === 0)),
    el("a", { href: url(`/api/v1/fits/${shown.id}`), download: "fit.json" }, "Download as JSON"),
    unconfirmed(view).length > 0 && el("span.error", {}, "This rests on an assumption. Confirm or change it above."));
}

function drawAnswer(view) {
  const { fit, figures } = view, schema = schemaOf(view);
  fill(answer,
    el("p.sentence", {}, view.sentence ?? fit.summary),
    fit.undetermined.length > 0 && notice("warn", "The data cannot determine every value. The notes say why; in a job you must supply the rest."),
    el("div.actions", { id: "uses" }),
    el("ul", { id: "notes" }, fit.notes.map((note) => el("li.note", {}, inWords(note, schema)))),
    el("div.figures", {}, figures.map((figure) => drawFigure(figure))));
  drawUses(view);
}

function drawReading(view) {
  keepingFocus(form, () => fill(form, drawSettings(view, schemaOf(view), questions(view), { kinds, meanings, open, change })));
}

/** `start` gives a fit's id. Each waits for the one before, because a changed fit replaces the old one. */
function run(start) {
  work = work.then(async () => {
    fill(state, notice("info", "Reading and fitting…"));
    form.setAttribute("aria-busy", (answer.inert = true));
    try {
      const id = await start();
      history.replaceState(null, "", url(`/fit?id=${id}`));
      shown = { ...shown, id };
      const { status } = await follow(id), view = await get(`/api/page/fits/${id}`);
      if (!view.fit && !view.errors.length) view.errors = [{ field: "", message: `The fit was ${status}.` }];
      shown.view = view;
      byId("forms").hidden = true;
      drawReading(view);
      fill(state);
      answer.hidden = !view.fit;
      if (view.fit) drawAnswer(view);
    } catch (problem) {
      fill(state, errorBox(problem.errors?.length ? problem.errors : [problem], schemaOf(shown?.view)));
      state.scrollIntoView({ block: "nearest" });
      answer.hidden = true;
    } finally {
      form.setAttribute("aria-busy", (answer.inert = false));
    }
  });
}

function send(file) {
  if (!file) return;
  run(async () => {
    fill(form);
    answer.hidden = true;
    confirmed.clear();
    shown = undefined;
    if (file.size > mostBytes) throw new Error(`The file is over ${mostBytes / 1e6} MB, the most that is read.`);
    const kind = address.get("kind") in schemas ? address.get("kind") : "";
    return (await request("POST", `/api/v1/fits?${new URLSearchParams({ name: file.name, kind })}`, file)).id;
  });
}

/**
 * Fit the same file again, with some options changed. An empty value takes an option away.
 * A change that builds on other options is a function of the view, since an earlier change may still be under way.
 */
function change(changed) {
  run(async () => {
    const { id, view } = shown, options = typeof changed === "function" ? changed(view) : changed;
    const kind = options.kind ?? view.kind ?? "";
    // Another kind of log has other columns; only what all kinds share carries over.
    const kept = Object.entries(view.settings).filter(([name]) => kind === view.kind || name in schemas[""]);
    const given = Object.entries({ ...Object.fromEntries(kept), ...options, kind }).filter(([, value]) => value);
    return (await request("POST", `/api/page/fits/${id}/again`, Object.fromEntries(given))).id;
  });
}

byId("file").addEventListener("click", ({ target }) => (target.value = "")); // So that a fixed file can be sent again.
byId("file").addEventListener("change", ({ target }) => send(target.files[0]));
byId("drop").addEventListener("dragover", (event) => event.preventDefault());
byId("drop").addEventListener("drop", (event) => {
  event.preventDefault();
  send(event.dataTransfer.files[0]);
});
form.addEventListener("submit", (event) => event.preventDefault());

if (address.get("id")) run(() => encodeURIComponent(address.get("id")));
