// The page that fits a log: send the file, show how it was read, and carry the result into a job.
import { follow, get, request } from "./api.js";
import { byId, el, fill, notice, pageData } from "./dom.js";
import { drawFigure } from "./figures.js";
import { drawSettings, inWords, readSettings } from "./fit-settings.js";
import { openForm } from "./handoff.js";

const { schemas, models, mostBytes } = pageData();
const form = byId("settings"), answer = byId("answer"), state = byId("state"), opened = new Set();
let shown, turn = 0;

// That model's own example pays for a constant watch, which few who keep a log of inspections do.
const STARTS = { inspection: "pump" };

const schemaOf = (view) => schemas[view?.kind ?? ""];

function showErrors(errors) {
  const schema = schemaOf(shown?.view);
  const named = ({ field, message }) => (message.includes("`") || !schema[field] ? message : `${schema[field].title}: ${message}`);
  const lines = errors.map((error) => inWords(named(error), schema).replace(/^./, (letter) => letter.toUpperCase()));
  fill(state, el("div.notice.bad", { role: "alert" }, lines.map((line) => el("p.note", {}, line))));
  answer.hidden = true;
  state.scrollIntoView({ block: "nearest" });
}

/** The example's actions name its own grades, so its replacement is laid over the fitted ones. */
function withActions(parameters, example) {
  const [best, ...others] = parameters.grades;
  const { name, cost, time } = example.parameters.actions.at(-1);
  return { ...parameters, operating_cost: parameters.grades.map(() => 0), actions: [{ name, cost, time, grades: others, outcome: { [best]: 1 } }] };
}

function useButton({ name, fit }, model, first) {
  const { question, example } = models[model];
  const parameters = fit.jobs[model].grades ? withActions(fit.jobs[model], example) : fit.jobs[model];
  const job = { name: name.slice(-200), time_unit: fit.time_unit ?? "", parameters };
  const words = first ? `Use in a job: ${question}` : `Or: ${question}`;
  return el(first ? "button.primary" : "button", { type: "button", onclick: () => openForm(model, job, STARTS[model]) }, words);
}

function drawAnswer(id, view) {
  const { fit, figures } = view, schema = schemaOf(view);
  answer.hidden = false;
  fill(answer,
    el("p.sentence", {}, fit.summary),
    fit.undetermined.length > 0 && notice("warn", "The data cannot determine every value. The notes say why; in a job you must supply the rest."),
    el("div.actions", { style: "margin: .8rem 0" },
      Object.keys(fit.jobs).map((model, at) => useButton(view, model, at === 0)),
      el("a", { href: `/api/v1/fits/${id}`, download: "fit.json" }, "Download as JSON")),
    fit.time_unit && el("p.muted", {}, `Times are in ${fit.time_unit}. Give the job's durations and running costs in ${fit.time_unit} too.`),
    el("ul", { id: "notes" }, fit.notes.map((note) => el("li.note", {}, inWords(note, schema)))),
    el("div.figures", {}, figures.map((figure) => drawFigure(figure))));
}

/** `start` gives a fit's id. If the user moves on meanwhile, its outcome is dropped. */
async function run(start) {
  const mine = ++turn;
  fill(state, notice("info", "Reading and fitting…"));
  answer.inert = true;
  try {
    const id = await start();
    const status = await follow(id);
    const view = await get(`/api/page/fits/${id}`);
    if (mine !== turn) return;
    const first = !shown;
    shown = { id, view };
    history.replaceState(null, "", `/fit?id=${id}`);
    byId("forms").hidden = true;
    redrawSettings(view);
    fill(state);
    if (view.fit) drawAnswer(id, view);
    else showErrors(view.errors.length ? view.errors : [{ message: `The fit was ${status.status}.` }]);
    if (first) answer.querySelector(".actions")?.scrollIntoView({ block: "nearest" });
  } catch (problem) {
    if (mine === turn) showErrors(problem.errors?.length ? problem.errors : [problem]);
  } finally {
    if (mine === turn) answer.inert = false;
  }
}

/** Keeps the focus, and whatever is being typed there. */
function redrawSettings(view) {
  const active = form.contains(document.activeElement) ? document.activeElement : null;
  fill(form, drawSettings(view, schemaOf(view), opened));
  const successor = active?.name && form.elements[active.name];
  if (successor && active.type === "text") successor.replaceWith(Object.assign(active, { id: successor.id }));
  if (successor) form.elements[active.name].focus({ preventScroll: true });
}

function send(file) {
  if (!file) return;
  fill(form);
  answer.hidden = true;
  shown = undefined;
  run(async () => {
    if (file.size > mostBytes) throw new Error(`The file is over ${mostBytes / 1e6} MB, the most that is read.`);
    return (await request("POST", `/api/v1/fits?${new URLSearchParams({ name: file.name })}`, file)).id;
  });
}

function refit() {
  const given = readSettings(form), { id, view } = shown;
  // Another kind of log has other columns; only how the file is written carries over.
  const kept = ([name]) => name === "kind" || given.kind === view.kind || name in schemas[""];
  run(async () => (await request("POST", `/api/page/fits/${id}/again`, Object.fromEntries(Object.entries(given).filter(kept)))).id);
}

byId("file").addEventListener("click", ({ target }) => (target.value = "")); // So that a mended file can be sent again.
byId("file").addEventListener("change", ({ target }) => send(target.files[0]));
byId("drop").addEventListener("dragover", (event) => event.preventDefault());
byId("drop").addEventListener("drop", (event) => {
  event.preventDefault();
  send(event.dataTransfer.files[0]);
});
form.addEventListener("change", refit);
form.addEventListener("submit", (event) => event.preventDefault());

const id = new URLSearchParams(location.search).get("id");
if (id) run(() => encodeURIComponent(id));
