// What the fit page and a fleet sheet share: the file's first rows with a menu on each column, and questions about it.
import { el, select } from "./dom.js";
import * as format from "./format.js";

document.head.append(el("link", { rel: "stylesheet", href: new URL("sheet-view.css", import.meta.url) }));

/** Lists travel as text: items between commas, or between semicolons where one holds a comma. */
export function listOf(given) {
  if (typeof given !== "string") return given ?? [];
  return given.split(given.includes(";") ? ";" : ",").map((item) => item.trim()).filter(Boolean);
}

export const asText = (items) => (items.some((item) => item.includes(",")) ? `${items.join(";")};` : items.join(","));

/** The list with `name=value` in place of any earlier value for that name. */
export const withPair = (given, name, value) =>
  asText([...listOf(given).filter((item) => item.slice(0, item.lastIndexOf("=")).trim() !== name), `${name}=${value}`]);

/** `menuOf(name)` gives a column's {choices, chosen, isUsed}, and `onPick(name, value)` hears of a change. */
export function firstRows({ names, rows, total, place }, menuOf, onPick) {
  const menus = names.map(menuOf);
  function heading(name, at) {
    const { choices, chosen, isUsed } = menus[at];
    const attributes = { "aria-label": `Column ${name}`, "data-key": `column ${name}`, onchange: ({ target }) => onPick(name, target.value) };
    return el(isUsed ? "th.used" : "th", { scope: "col" }, el("div", {}, name), choices.length > 0 && select(choices, chosen, attributes));
  }
  const row = ([line, ...cells]) => el("tr", {}, el("td", {}, `${line}`), cells.map((text, at) => el(menus[at].isUsed ? "td.used" : "td", {}, text)));
  const head = el("thead", {}, el("tr", {}, el("th", { scope: "col" }, format.capital(place)), names.map(heading)));
  return [
    el("div.scroll", { tabindex: 0, role: "region", "aria-label": "The first rows" }, el("table.sheet", {}, head, el("tbody", {}, rows.map(row)))),
    el("p.muted", {}, rows.length < total ? `The first ${rows.length} of ${format.count(total, "row")}.` : `${format.count(total, "row")}.`),
  ];
}

/** `choices` is a list of [words, onclick]. */
export const questionBox = (text, choices) =>
  el("div.notice.warn.question", { role: "alert" },
    el("p", {}, format.capital(text)),
    el("div.actions", {}, choices.map(([words, onclick]) => el("button", { type: "button", onclick }, format.capital(words)))));

/** Redraw part of a page, and give the focus back to the control that has the same `data-key`. */
export function keepingFocus(node, redraw) {
  const active = node.contains(document.activeElement) ? document.activeElement : null;
  const scrolled = node.querySelector(".scroll")?.scrollLeft;
  redraw();
  node.querySelector(".scroll")?.scrollTo({ left: scrolled });
  const successor = active?.dataset.key && [...node.querySelectorAll("[data-key]")].find(({ dataset }) => dataset.key === active.dataset.key);
  if (!successor) return;
  if (active.type === "text") successor.replaceWith(Object.assign(active, { id: successor.id })); // With whatever is being typed.
  (active.type === "text" ? active : successor).focus({ preventScroll: true });
}
