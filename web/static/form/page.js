import { request } from "../api.js";
import { byId, el, fill, notice, pageData } from "../dom.js";
import * as format from "../format.js";
import { carried } from "../handoff.js";
import { clearFeedback, focusField, showErrors, showReadings, showUnits } from "./feedback.js";
import { jobForm } from "./job-form.js";

const { model, job: example } = pageData(), brought = carried();
const element = byId("job"), estimate = byId("estimate"), run = element.querySelector(".submit-bar button");

function laidOver(job, { parameters = {}, options = {}, ...rest }) {
  const sweep = Object.fromEntries(Object.entries(job.sweep ?? {}).filter(([path]) => !(path in parameters)));
  return { ...job, sweep, ...rest, parameters: { ...job.parameters, ...parameters }, options: { ...job.options, ...options } };
}

// The draft lives in this history entry, so that Back and Reload find what was typed.
const start = history.state?.draft ?? (brought ? laidOver(example, brought) : example);
let turn = 0, timer, idempotencyKey;
const form = await jobForm(model, start, () => {
  clearTimeout(timer);
  idempotencyKey = undefined;
  timer = setTimeout(check, 300);
});

function showProblem(problem, anchors) {
  clearFeedback(element);
  const { fields, homeless } = showErrors(problem.errors, anchors);
  const mend = `Mend ${fields.length > 1 ? `the ${fields.length} marked fields` : "the marked field"}`;
  fill(estimate,
    fields.length > 0 && el("button.link.danger", { type: "button", onclick: () => focusField(fields[0]) }, mend), " ",
    el("span.error", {}, problem.errors.length ? homeless.slice(0, 3).join("\n") : problem.message));
  return fields;
}

function readAndKeep() {
  const reading = form.read();
  if (reading.document.scenarios.length < 1000) history.replaceState({ draft: reading.document }, "");
  return reading;
}

async function check() {
  const mine = ++turn, { document, anchors } = readAndKeep();
  try {
    const { cells, seconds, job, units } = await request("POST", "/api/v1/estimates", document);
    if (mine !== turn) return;
    clearFeedback(element);
    showReadings(document, job, anchors);
    showUnits(element, units);
    estimate.textContent = `${format.count(cells, "cell")}, ${format.duration(seconds)}`;
  } catch (problem) {
    if (mine !== turn) return;
    showProblem(problem, anchors);
    if (problem.passing) timer = setTimeout(check, 2000);
  }
}

async function submit(event) {
  event.preventDefault();
  clearTimeout(timer);
  turn++;
  const { document, anchors } = readAndKeep();
  idempotencyKey ??= crypto.getRandomValues(new Uint32Array(4)).join("-");
  run.disabled = true;
  try {
    const { id } = await request("POST", "/api/v1/jobs", document, { "Idempotency-Key": idempotencyKey });
    location.assign(`/jobs/${id}`);
  } catch (problem) {
    showProblem(problem, anchors).slice(0, 1).forEach(focusField);
  } finally {
    run.disabled = false;
  }
}

fill(byId("fields"), brought && notice("good", "The fitted values are filled in. The others are still the example's: put in your own."), form.nodes);
element.addEventListener("input", form.changed);
element.addEventListener("submit", submit);
run.disabled = false;
check();
