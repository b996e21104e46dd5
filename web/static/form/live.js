// The panel beside the form: what is still needed, what looks wrong, and a quick job's answer.
import { pause, request } from "../api.js";
import { byId, el, fill, notice } from "../dom.js";
import { drawExplanation } from "../figures.js";
import * as format from "../format.js";
import { focusField, labelOf } from "./feedback.js";

const LISTED = 8, PATIENCE = 3000;
const panel = byId("live"), brief = byId("brief");
let turn = 0;

function show(content, sentence = "") {
  fill(panel, content);
  panel.removeAttribute("aria-busy");
  brief.textContent = sentence;
}

/** The answer in view is not for what is in the form now. */
export function outdate() {
  turn++;
  panel.setAttribute("aria-busy", "true");
}

export const showNothing = (words) => show(el("p.waiting", {}, words));

function showFields(words, fields) {
  const link = (node) => el("li", {}, el("button.link", { type: "button", onclick: () => focusField(node) }, labelOf(node)));
  show([
    el("p.waiting", {}, words),
    fields.length > 0 && el("ul.needed", {}, fields.slice(0, LISTED).map(link), fields.length > LISTED && el("li.muted", {}, `and ${fields.length - LISTED} more`)),
  ]);
}

export const showNeeded = (fields) => showFields("The answer appears here as you type. Still needed:", fields);

/** A field at fault may be folded away, or out of view. */
export const showFaulty = (fields) => showFields(`There is no answer until the inputs are fixed${fields.length ? ":" : "."}`, fields);

/** `review` is what the service made of `job`. */
export async function showAnswer(job, { quick, cells, seconds, warnings }) {
  const mine = ++turn, doubts = warnings.map((warning) => notice("warn", warning));
  const toRun = `Press Run to get ${cells > 1 ? `the answers for all ${format.count(cells, "case")}` : "the answer"}. It takes ${format.duration(seconds)}.`;
  if (!quick) return show([doubts, el("p.waiting", {}, toRun)]);
  if (!panel.querySelector(".sentence")) fill(panel, doubts, el("p.waiting", {}, "Working it out…"));
  const slow = "Still working. The first answer of each kind takes longer, because its solver is prepared once.";
  setTimeout(() => mine === turn && panel.hasAttribute("aria-busy") && fill(panel, doubts, el("p.waiting", { role: "status" }, slow)), PATIENCE);
  while (mine === turn) {
    try {
      const { figures, notes, ...answer } = await request("POST", "/api/page/answers", job);
      if (mine !== turn) return;
      const shown = { ...answer, notes: notes.filter((note) => !note.startsWith("Warning: ")), figures: figures.filter(({ kind }) => kind === "lines").slice(0, 1) };
      return show([doubts, drawExplanation(shown)], `${warnings.length ? "Check the warning. " : ""}${answer.sentence}`);
    } catch (problem) {
      if (mine === turn && !problem.passing) return show([doubts, el("p.waiting", {}, toRun)]);
      await pause(700);
    }
  }
}
