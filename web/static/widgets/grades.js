// Grades, rates and running costs as one table. It stands in the place of `grades`; the other two only read it.
import { el, fill, select } from "../dom.js";
import { markOwn } from "../form/borrowed.js";
import { simple } from "../form/editors.js";
import { typed } from "../form/field.js";
import { kept, labelled, newGrade, rateEntry, unitOf } from "./graded-unit.js";

const HELP = "Best grade first; the last is failed. Each box is for the change from its row’s grade to its column’s, "
  + "as if no other change could happen. A block of values can be pasted from a spreadsheet.";
const NOTATIONS = [[true, "Mean time until each change"], [false, "Rate of each change"]];

const rate = (from, to) => kept(from.rates, to, () => rateEntry());

/** The names stay in sight while a wide table scrolls. */
function pinned(cell) {
  Object.assign(cell.style, { position: "sticky", left: 0, background: "var(--card)" });
  return cell;
}

function table(schema, { grades, notation }, form) {
  const headings = el("tr"), body = el("tbody");
  const add = el("button", { type: "button", onclick: () => change(() => grades.splice(-1, 0, newGrade(freeName()))) }, "Add grade");
  const freeName = (number = grades.length) => (grades.some((grade) => grade.name() === `grade ${number}`) ? freeName(number + 1) : `grade ${number}`);

  const unit = el("span.unit"), picker = select(NOTATIONS, notation.meanTimes, { class: "notation", "aria-label": "The table holds", oninput: turn });

  function turn() {
    for (const { input } of grades.flatMap((from) => [...from.rates.values()])) input.value = input.value && notation.turned(typed(input) ?? "");
    notation.meanTimes = !notation.meanTimes;
    drawNames();
  }

  function change(how) {
    how();
    drawRows();
    form.changed();
    add.focus();
  }

  function drawRows() {
    add.disabled = grades.length >= schema.maxItems;
    fill(body, grades.map((from, at) => el("tr", {},
      pinned(el("td", {}, from.label.node)),
      grades.map((to) => el("td", {}, to !== from && rate(from, to).node)),
      el("td", {}, from.cost.node),
      el("td", {}, grades.length > 2 && el("button.link", { type: "button", "aria-label": `Remove grade ${at + 1}`, onclick: () => change(() => grades.splice(at, 1)) }, "Remove")))));
    drawNames();
  }

  function drawNames() {
    const costs = ["Running cost ", el("span.unit", { "data-unit": "money per unit time" })];
    unit.dataset.unit = notation.meanTimes ? "time units" : "per unit time";
    fill(headings, ["From", ...grades.map((to) => `to ${to.name()}`), costs].map((words) => el("th", { scope: "col" }, words)), el("td"));
    pinned(headings.firstChild);
    for (const [at, from] of grades.entries()) {
      labelled(from.label, `Name of grade ${at + 1}`);
      labelled(from.cost, `Cost of running ${from.name()}`);
      from.cost.node.dataset.measure = "money per unit time";
      for (const to of grades) rate(from, to).node.dataset.measure = unit.dataset.unit;
      for (const to of grades) labelled(rate(from, to), `${notation.meanTimes ? "Mean time" : "Rate"} from ${from.name()} to ${to.name()}`);
    }
  }

  function paste(event) {
    const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, ""), cell = event.target.closest("td");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    text.split(/\r?\n/).forEach((line, down) => line.split("\t").forEach((value, across) => {
      const input = body.rows[cell.parentElement.sectionRowIndex + down]?.cells[cell.cellIndex + across]?.querySelector("input");
      if (!input) return;
      input.value = value.trim();
      markOwn(input);
    }));
    drawNames();
    form.changed();
  }

  body.addEventListener("input", (event) => grades.some(({ label }) => label.input === event.target) && drawNames());
  body.addEventListener("paste", paste);
  drawRows();
  const content = [el("p.holds", {}, picker, " ", unit), el("div.scroll", {}, el("table", {}, el("thead", {}, headings), body)), el("p", {}, add)];
  const read = (path, reading) => grades.map((grade, at) => grade.label.read(`${path}.${at}`, reading) ?? "");
  return simple({ ...schema, description: HELP }, content, read, { wide: true });
}

export default function gradesEditor(schema, given, context) {
  const unit = unitOf(context.form), { grades } = unit;
  if (context.path === "grades") return table(schema, unit, context.form);
  const costs = (path, reading) => grades.map((grade, at) => grade.cost.read(`${path}.${at}`, reading) ?? 0);
  const rates = (path, reading) => grades.map((from, row) => grades.map((to, at) => (to === from ? 0 : unit.notation.sent(rate(from, to).read(`${path}.${row}.${at}`, reading)) ?? 0)));
  return { node: null, read: context.path === "rates" ? rates : costs };
}
