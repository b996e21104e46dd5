// The table, a page at a time. It is also the way to any cell's answer without a mouse.
import { get } from "../api.js";
import { el, fill } from "../dom.js";
import * as format from "../format.js";
import { inOwnWords, labelOf } from "./answer.js";

const PAGE = 12, PRINTED_COLUMNS = 6;

/** The axes, then what a plot would show, then the rest where it has any value. */
function columnsOf(job, rows) {
  const rank = ({ name, role }) => (job.axes.includes(name) ? 0 : role || name === "error" ? 1 : 2);
  return Object.keys(rows[0])
    .map((name) => job.columns.find((column) => column.name === name) ?? { name, label: labelOf(job, name)[0], unit: labelOf(job, name)[1] })
    .filter(({ name, role }) => (role && job.status.rows > 1) || rows.some((row) => row[name] != null))
    .sort((a, b) => rank(a) - rank(b));
}

function figuresOfOneRow(job, row) {
  const entries = columnsOf(job, [row]).map((column) => [column.label, format.value(row[column.name], column)]);
  return el("dl.inputs", {}, entries.map(([label, text]) => el(text.length > 30 ? "div.wide" : "div", {}, el("dt", {}, label), el("dd", {}, text))));
}

function table(job, rows, offset, onRow) {
  // A numbered choice stays a number, and its words go below the table.
  const isKeyed = ({ kind, role }) => kind === "integer" && role === "choice";
  const columns = columnsOf(job, rows).map((column, at) => ({
    ...column, shown: isKeyed(column) ? {} : column,
    look: (rows.some((row) => typeof row[column.name] === "number") ? ".number" : "") + (at < PRINTED_COLUMNS ? "" : ".screen-only"),
  }));
  const cell = ({ name, shown, look }, row) => el(`td${look}`, {}, name === "error" && row.error ? inOwnWords(job, row.error) : format.value(row[name], shown));
  const line = (row, at) => el("tr", { "data-row": offset + at },
    el("td.screen-only", {}, el("button.link", { onclick: () => onRow(offset + at), "aria-label": `Show row ${offset + at}` }, "Show")),
    columns.map((column) => cell(column, row)));
  const heading = ({ look, name, label, unit }) => el(`th${look}`, { title: name }, el("div", { style: `min-width: ${Math.min(11, label.length / 3.5)}rem` }, label), !!unit && unit !== "share" && el("div.unit", {}, unit));
  const key = columns.filter(isKeyed).map(({ name, label, words }) => {
    const used = Object.entries(words).filter(([code]) => code && rows.some((row) => `${row[name]}` === code));
    return used.length > 0 && el("p.muted", {}, `${label} ${used.map(([, meaning]) => meaning).join(" · ")}`);
  });
  return [el("div.scroll", {}, el("table", {}, el("thead", {}, el("tr", {}, el("td.screen-only"), columns.map(heading))), el("tbody", {}, rows.map(line)))), key];
}

function pager(offset, total, turnTo) {
  const page = offset / PAGE + 1, pages = Math.ceil(total / PAGE);
  const go = (wanted, focus) => turnTo((Math.min(pages, Math.max(1, Math.round(wanted) || page)) - 1) * PAGE, focus);
  const turn = (words, to) => el("button", { name: words, disabled: to < 1 || to > pages, onclick: () => go(to, words) }, words);
  const box = el("input.page", { name: "page", type: "number", min: 1, max: pages, value: page, onchange: () => go(box.value, "page") });
  return el("p.actions", {}, turn("Previous", page - 1), turn("Next", page + 1),
    el("label.muted", {}, "Page ", box, ` of ${pages.toLocaleString("en")}; ${format.count(total, "row")}`));
}

/** Returns a function that marks a row, on the page that has it. */
export function rowsView(container, job, onRow) {
  let offset, marked, turn = 0;

  function highlight() {
    for (const line of container.querySelectorAll("tr[data-row]")) line.ariaCurrent = Number(line.dataset.row) === marked ? "true" : null;
  }

  async function turnTo(wanted, focus) {
    const mine = ++turn, { rows, total } = await get(`/api/page/jobs/${job.status.id}/rows?offset=${wanted}&limit=${PAGE}`);
    if (mine !== turn) return;
    offset = wanted;
    // A table of one page, such as a small fleet's, belongs in the printed report.
    container.classList.toggle("screen-only", total === 1 || total > PAGE || job.status.cells === 1);
    if (total === 1) return fill(container, el("h3", {}, "All the figures"), figuresOfOneRow(job, rows[0]));
    fill(container, el("h3", {}, "The table"), table(job, rows, offset, onRow), total > PAGE && pager(offset, total, turnTo));
    highlight();
    if (focus) (container.querySelector(`[name=${focus}]:enabled`) ?? container.querySelector("[name=page]")).focus();
  }

  return async function mark(row) {
    marked = row;
    const wanted = row - (row % PAGE);
    return wanted === offset ? highlight() : turnTo(wanted);
  };
}
