// A model's form: what it opens with, the check after each change, and Run.
import { request, url } from "../api.js";
import { byId, el, fill, notice, pageData } from "../dom.js";
import * as format from "../format.js";
import { carried } from "../handoff.js";
import { borrowedIn, borrowedInWords, clearBorrowed, markBorrowed, markOwn } from "./borrowed.js";
import { draftKey, loadDraft, saveDraft } from "./draft.js";
import { clearErrors, focusField, isMissing, placed, showErrors, showReadings } from "./feedback.js";
import { jobForm } from "./job-form.js";
import * as live from "./live.js";
import { showUnits } from "./units.js";

const PAUSE = 250, PAUSE_BEFORE_BLAME = 900;
const { model, opening } = pageData(), brought = carried(), source = new URLSearchParams(location.search).get("from");
const element = byId("job"), estimate = byId("estimate"), run = element.querySelector(".submit-bar button.primary");

const fitted = brought && { job: { model: model.name, ...brought }, form: {} };
const start = loadDraft() ?? (source ? loadDraft(source) : null) ?? fitted ?? opening;
const wasExample = start.form.borrowed === true || start.form.borrowed?.length > 0;
let isEdited = start.form.edited ?? false, hasTriedToRun = false, units, turn = 0, timer, idempotencyKey;

const form = await jobForm(model, start.job, () => {
  isEdited = true;
  idempotencyKey = undefined;
  turn++;
  live.outdate();
  readAndKeep();
  clearTimeout(timer);
  timer = setTimeout(check, PAUSE);
});

function readAndKeep() {
  const { document: job, anchors } = form.read(), borrowed = borrowedIn(anchors).map(([path]) => path);
  const state = { question: model.question, borrowed, edited: isEdited };
  // An example's description no longer fits once it is edited. In its place, the job says what is left of the example.
  const warning = borrowed.length ? `These inputs are an example’s, not your own: ${borrowedInWords(anchors)}.` : "";
  job.description = isEdited && wasExample ? warning : start.job.description ?? "";
  saveDraft(job, state);
  showOrigin(borrowed.length);
  if (units) showUnits(element, units);
  return { job, anchors, state };
}

/** Says, above the form and above the answer, which values are an example's. */
function showOrigin(count) {
  const clear = () => {
    clearBorrowed(form.read().anchors);
    if (start.job.name === element.elements.name.value) element.elements.name.value = "";
    form.changed();
  };
  const words = isEdited ? `${format.count(count, "marked value")} ${count > 1 ? "are" : "is"} still the example’s, not yours.` : "This is an example. Each value stays marked until you change it.";
  const node = byId("origin");
  if (node.dataset.words === (node.dataset.words = count ? words : "")) return;
  fill(node, count > 0 && el("p.notice.warn", {}, words, " ", el("button.link", { type: "button", onclick: clear }, "Clear the marked values")));
  byId("whose").textContent = !count ? "Your answer" : isEdited ? "Answer, partly from the example" : "The example’s answer";
  byId("example").hidden = count > 0;
}

/** An error in a fleet stands at its input's field, under the asset's name. */
function ofAnAsset(error) {
  const [, at, path] = error.field.match(/^scenarios\.(\d+)\.(.+)/) ?? [];
  if (!path) return error;
  const words = isMissing(error) ? "the sheet has no value. Give one there, or here for all that have none" : error.message;
  return { field: `parameters.${path}`, message: `for ${form.assetAt(Number(at))}, ${words}` };
}

/** Until Run is pressed, an empty field is only listed as needed. Returns the fields at fault, the first in the form first. */
function showProblems(errors, anchors) {
  // Of two inputs that can stand for each other, the one in view is asked for.
  const isAlternative = (error) => error.message.startsWith("this is required, unless") && error.node?.closest("details:not([open])");
  const all = placed(errors.map(ofAnAsset), anchors).filter((error, _, every) => !isAlternative(error) || every.every(isAlternative));
  const inOrder = (a, b) => (a.compareDocumentPosition(b) & Node.DOCUMENT_POSITION_FOLLOWING ? -1 : 1);
  const fieldsOf = (some) => [...new Set(some.map(({ node }) => node).filter(Boolean))].sort(inOrder);
  const blamed = all.filter((error) => hasTriedToRun || !isMissing(error) || !error.node), fields = fieldsOf(blamed);
  const homeless = blamed.filter(({ node }) => !node).map(({ field, message }) => format.capital(field ? `${field}: ${message}` : message));
  // The service checks how inputs fit together only once it has the others.
  const unfilled = [...anchors].filter(([path, node]) => node.matches(".wanted:not(.swept)") && !node.querySelector("input")?.value && !form.inFleet(path));
  const needed = all.some(isMissing) ? fieldsOf([...all.filter(isMissing), ...unfilled.map(([, node]) => ({ node }))]) : [];
  const fix = `Fix ${fields.length > 1 ? `the ${fields.length} marked fields` : "the marked field"}`;
  clearErrors(element);
  showErrors(element, blamed);
  fill(estimate,
    fields.length > 0 && el("button.link.danger", { type: "button", onclick: () => focusField(fields[0]) }, fix), " ",
    el("span.error", {}, homeless.slice(0, 3).join("\n")),
    blamed.length === 0 && `${format.count(needed.length, "value")} still needed`);
  if (needed.length) live.showNeeded(needed);
  else live.showFaulty(fields);
  return fields;
}

function showRefusal(message) {
  fill(estimate, el("span.error", {}, message));
  live.showNothing(message);
}

async function check() {
  const mine = ++turn, { job, anchors } = readAndKeep(), blocked = form.blocked();
  run.disabled = !!blocked;
  try {
    const review = await request("POST", "/api/page/estimates", job);
    if (mine !== turn) return;
    showUnits(element, (units = review.units));
    showReadings(review.readings, anchors);
    if (blocked) return showRefusal(blocked);
    review.errors.push(...form.unanswered(job));
    if (review.errors.length) {
      // "4 ye" is on its way to "4 years".
      const isUnfinished = placed(review.errors, anchors).some((error) => !isMissing(error) && error.node?.matches(":focus-within:not(.invalid)"));
      timer = setTimeout(() => showProblems(review.errors, anchors), isUnfinished ? PAUSE_BEFORE_BLAME : 0);
      return;
    }
    clearErrors(element);
    estimate.textContent = `${format.count(review.cells, "case")}, ${format.duration(review.seconds)}`;
    live.showAnswer(job, review);
  } catch (problem) {
    if (mine !== turn) return;
    showRefusal(problem.message);
    if (problem.passing) timer = setTimeout(check, 2000);
  }
}

async function submit(event) {
  event.preventDefault();
  if (form.blocked()) return;
  const filled = form.read(), unanswered = form.unanswered(filled.document);
  if (unanswered.length) {
    hasTriedToRun = true;
    showProblems(unanswered, filled.anchors).slice(0, 1).forEach(focusField);
    return check();
  }
  clearTimeout(timer);
  turn++;
  hasTriedToRun = run.disabled = true;
  const { job, anchors, state } = readAndKeep();
  idempotencyKey ??= crypto.getRandomValues(new Uint32Array(4)).join("-");
  try {
    const { id } = await request("POST", "/api/page/jobs", { job, form: state }, { "Idempotency-Key": idempotencyKey });
    location.assign(url(`/jobs/${id}`));
  } catch (problem) {
    if (problem.errors.length) showProblems(problem.errors, anchors).slice(0, 1).forEach(focusField);
    else showRefusal(problem.message);
  } finally {
    run.disabled = false;
  }
}

/** A browser submits on Enter only from a text box. */
function runOnEnter(event) {
  const inPlainControl = event.target.matches("select, input[type=checkbox]"), isForced = event.ctrlKey || event.metaKey;
  if (event.key !== "Enter" || !(inPlainControl || isForced)) return;
  event.preventDefault();
  if (!run.disabled) element.requestSubmit();
}

fill(byId("fields"),
  brought && notice("good", "The fitted values are filled in. Add what a log cannot tell, such as your costs."),
  start.lostFleet && notice("warn", "The fleet was too large for the browser to keep. Choose its sheet again."),
  form.nodes);
markBorrowed(form.read().anchors, start.form.borrowed);
// With an address of its own, the example never takes this visit's place in the history, so Back finds what was typed.
byId("example").search += `&after=${draftKey}`;
if (byId("all-inputs")) byId("all-inputs").search = `?from=${draftKey}`;
element.addEventListener("input", ({ target }) => {
  if (!target.matches(".mode")) markOwn(target);
  form.changed();
});
element.addEventListener("keydown", runOnEnter);
element.addEventListener("submit", submit);
check();
