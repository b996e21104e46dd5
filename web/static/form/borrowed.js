// Values that came from an example. Each stays marked until it is changed, so that none passes for the user's own.
import { labelOf } from "./feedback.js";

const MARK = "borrowed";
const boxesOf = (node) => [...node.querySelectorAll(".entry :is(input[type=text], textarea)")].filter((box) => box.closest(".field") === node);
const holdsNumber = (node, path) => !/(^|\.)(name|grades\.\d+)$|^(time_unit|currency)$/.test(path) && boxesOf(node).some((box) => /\d/.test(box.value));

/** `paths` lists the marked fields, or is true for all that hold a number. */
export function markBorrowed(anchors, paths) {
  for (const [path, node] of anchors) {
    if (paths === true ? holdsNumber(node, path) : paths?.includes?.(path)) node.classList.add(MARK);
  }
}

export const markOwn = (control) => control.closest(".field")?.classList.remove(MARK);

export const borrowedIn = (anchors) => [...anchors].filter(([, node]) => node.classList.contains(MARK));

export function clearBorrowed(anchors) {
  for (const [, node] of borrowedIn(anchors)) {
    for (const box of boxesOf(node)) box.value = "";
    node.classList.remove(MARK);
  }
}

/** For the job's description, which goes with its answer and its report. */
export function borrowedInWords(anchors, most = 12) {
  const labels = borrowedIn(anchors).map(([, node]) => labelOf(node));
  return labels.slice(0, most).join("; ") + (labels.length > most ? `; and ${labels.length - most} more` : "");
}
