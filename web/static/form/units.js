// The job's unit of time and its currency, and their names beside each field.
import { el, select } from "../dom.js";
import { simple } from "./editors.js";
import { splitList, textInput, typed } from "./field.js";
import { isBare, isZero } from "./notation.js";

const lacksTime = (text) => isBare(text.replace(/(\d) ?k$|;/gi, "$1"));
const CALENDAR = ["seconds", "minutes", "hours", "days", "weeks", "months", "years"], OTHER = "other";

/**
 * Write the old unit of time after each bare number that came with the form, as from a fit: it is still in that unit.
 * What the user has typed since is theirs to mean in the new one.
 */
function keepMeaning(form, unit) {
  for (const input of form.querySelectorAll(".entry input[type=text]:not(.unitless)")) {
    const field = input.closest(".field"), measure = field.dataset.measure ?? field.querySelector(":scope > .unit")?.dataset.unit ?? "";
    if (!measure.includes("time") || input.value !== input.defaultValue || !typed(input)) continue;
    const ending = measure === "time units" ? unit : `per ${unit.slice(0, -1)}`;
    input.value = splitList(typed(input)).map((text) => (lacksTime(text) && !isZero(text) ? `${text} ${ending}` : text)).join("; ");
  }
}

export function timeUnitEditor(given = "") {
  const choices = [...CALENDAR.map((unit) => [unit, unit]), [OTHER, "another unit…"], ["", "no unit"]];
  const own = textInput(CALENDAR.includes(given) ? "" : given, { name: "own_time_unit", "aria-label": "Your unit of time", placeholder: "cycles, km…" });
  const picker = select(choices, own.value ? OTHER : given, { name: "time_unit", oninput: change });
  let previous = given;
  function change() {
    own.hidden = picker.value !== OTHER;
    if (CALENDAR.includes(previous) && CALENDAR.includes(picker.value)) keepMeaning(picker.form, previous);
    previous = picker.value;
  }
  own.hidden = !own.value;
  return simple({ title: "Count time in", description: "For bare numbers" }, [picker, own], () => (picker.value === OTHER ? typed(own) ?? "" : picker.value));
}

export function currencyEditor(given) {
  const known = el("datalist", { id: "currencies" }, ["€", "$", "£", "¥", "₹", "₺", "CHF"].map((value) => el("option", { value })));
  const input = textInput(given, { name: "currency", list: known.id, placeholder: "optional" });
  return simple({ title: "Currency" }, [input, known], () => typed(input) ?? "");
}

/** "days" and "€ per day" in place of "time units" and "money per unit time"; nothing beside a value with its own unit. */
export function showUnits(form, { time, rate, currency }) {
  for (const node of form.querySelectorAll("[data-help]")) node.firstChild.textContent = node.dataset.help.replace("time units", time);
  for (const node of form.querySelectorAll("[data-unit]")) {
    const named = node.dataset.unit.replace("time units", time).replace("per unit time", rate).replace("unit time", rate.slice(4));
    node.textContent = named.replace(/^(money|amount)/, (kind) => (kind === "money" ? currency : "")).trim();
    const input = node.parentElement.querySelector(":scope > .entry > input");
    node.classList.toggle("unused", !!input && !lacksTime(input.value));
  }
}
