// Grades, rates and running costs as one table. It stands in the place of `grades`; the other two only read it.
import { el, fill } from "../dom.js";
import { simple } from "../form/editors.js";
import { entry, kept, labelled, newGrade, unitOf } from "./graded-unit.js";

const HELP = "Best grade first; the last is failed. A rate is one over the mean time until that change: 1/90 for 90 days. "
  + "Rates and running costs are per unit time. A block of cells can be pasted from a spreadsheet.";

const rate = (from, to) => kept(from.rates, to, () => entry(0, "Rate"));

/** The names stay in sight while a wide table scrolls. */
function pinned(cell) {
  Object.assign(cell.style, { position: "sticky", left: 0, background: "var(--card)" });
  return cell;
}

function table(schema, { grades }, form) {
  const headings = el("tr"), body = el("tbody");
  const add = el("button", { type: "button", onclick: () => change(() => grades.splice(-1, 0, newGrade(freeName()))) }, "Add grade");
  const freeName = (number = grades.length) => (grades.some((grade) => grade.name() === `grade ${number}`) ? freeName(number + 1) : `grade ${number}`);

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
    fill(headings, ["Grade", ...grades.map((to) => `Rate to ${to.name()}`), "Running cost"].map((words) => el("th", { scope: "col" }, words)), el("td"));
    pinned(headings.firstChild);
    for (const [at, from] of grades.entries()) {
      labelled(from.label, `Name of grade ${at + 1}`);
      labelled(from.cost, `Cost of running ${from.name()}`);
      for (const to of grades) labelled(rate(from, to), `Rate from ${from.name()} to ${to.name()}`);
    }
  }

  function paste(event) {
    const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, ""), cell = event.target.closest("td");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    text.split(/\r?\n/).forEach((line, down) => line.split("\t").forEach((value, across) => {
      const input = body.rows[cell.parentElement.sectionRowIndex + down]?.cells[cell.cellIndex + across]?.querySelector("input");
      if (input) input.value = value.trim();
    }));
    drawNames();
    form.changed();
  }

  body.addEventListener("input", (event) => grades.some(({ label }) => label.input === event.target) && drawNames());
  body.addEventListener("paste", paste);
  drawRows();
  const content = [el("div.scroll", {}, el("table", {}, el("thead", {}, headings), body)), el("p", {}, add)];
  const read = (path, reading) => grades.map((grade, at) => grade.label.read(`${path}.${at}`, reading) ?? "");
  return simple({ ...schema, description: HELP }, content, read, { wide: true });
}

export default function gradesEditor(schema, given, context) {
  const unit = unitOf(context.form), { grades } = unit;
  if (context.path === "grades") return table(schema, unit, context.form);
  const costs = (path, reading) => grades.map((grade, at) => grade.cost.read(`${path}.${at}`, reading) ?? 0);
  const rates = (path, reading) => grades.map((from, row) => grades.map((to, at) => (to === from ? 0 : rate(from, to).read(`${path}.${row}.${at}`, reading) ?? 0)));
  return { node: null, read: context.path === "rates" ? rates : costs };
}
