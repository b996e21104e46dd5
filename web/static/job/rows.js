// The table, a page at a time; the server sorts and filters it. It is also the way to any answer without a mouse.
import { get } from "../api.js";
import { el, fill, notice } from "../dom.js";
import * as format from "../format.js";
import { address } from "./address.js";
import { inOwnWords } from "./answer.js";

const PRINTED_COLUMNS = 6, TYPING_MILLISECONDS = 350;
const PLAN = "#plan";

// A numbered choice stays a number, and its words go below the table.
const isKeyed = ({ kind, role }) => kind === "integer" && role === "choice";
const isNumeric = ({ kind }) => kind === "number" || kind === "integer";
const spelled = (given, column) => (given === "∞" ? (column.role === "note" ? "never" : column.words?.inf ?? given) : format.value(given, column));

function figuresOfOneRow(columns, row) {
  return el("dl.inputs", {}, columns.filter(({ name }) => row[name] != null).map((column) => {
    const text = spelled(row[column.name], column), hasUnit = column.unit && column.unit !== "share" && /\d$/.test(text);
    return el(text.length > 30 ? "div.wide" : "div", {}, el("dt", {}, column.label), el("dd", {}, text, hasUnit && el("span.unit", {}, ` ${column.unit}`)));
  }));
}

function keyOf(columns, rows) {
  return columns.filter(isKeyed).map(({ name, label, words }) => {
    const used = Object.entries(words).filter(([code]) => code && rows.some((row) => `${row[name]}` === code));
    return used.length > 0 && el("p.muted", {}, `${label} ${used.map(([, meaning]) => meaning).join(" · ")}`);
  });
}

function pager({ offset, total, reachable }, size, [all, thing], turnTo) {
  const page = offset / size + 1, pages = Math.ceil(reachable / size);
  const go = (wanted, focus) => turnTo(Math.min(pages, Math.max(1, Math.round(wanted) || page)), focus);
  const turn = (words, to) => el("button", { name: words, disabled: to < 1 || to > pages, onclick: () => go(to, words) }, words);
  const box = el("input.page", { name: "page", type: "number", min: 1, max: pages, value: page, onchange: () => go(box.value, "page") });
  const count = total < all ? `${total.toLocaleString("en")} of ${format.count(all, thing)} pass the filter` : format.count(total, thing);
  const rest = reachable < total ? `. A sorted table shows the first ${reachable.toLocaleString("en")}; filter it to see others` : "";
  return el("p.actions.screen-only", {}, pages > 1 && [turn("Previous", page - 1), turn("Next", page + 1), el("label.muted", {}, "Page ", box, ` of ${pages.toLocaleString("en")};`)],
    el("span.muted", { role: "status" }, count + rest));
}

/** Returns a function that marks a row. In the result's own order, it also turns to the page that has it. */
export function rowsView(container, job, onRow, isFleet) {
  const size = isFleet ? 25 : 12, head = el("thead"), body = el("tbody"), foot = el("tfoot"), below = el("div");
  const view = { sort: address.text("sort") ?? "", page: address.numbers("page")[0], filters: new URLSearchParams(address.text("filter") ?? "") };
  let columns, marked, typing, turn = 0, loaded = false;
  const isInOwnOrder = () => !isFleet && !view.sort && !`${view.filters}`;
  const look = (column, at) => (isNumeric(column) ? ".number" : column.name === PLAN || column.name === "error" ? ".words" : "") + (at < PRINTED_COLUMNS ? "" : ".screen-only");

  function change(changes, focus) {
    Object.assign(view, changes);
    address.keep({ sort: view.sort, page: view.page, filter: `${view.filters}` });
    return load(focus);
  }

  function heading(column, at) {
    const { name, label, unit } = column, words = [el("span", { style: `min-width: ${Math.min(10, label.length / 3.5)}rem` }, label), !!unit && unit !== "share" && el("span.unit", {}, unit)];
    const onclick = ({ currentTarget }) => {
      const now = currentTarget.parentNode.ariaSort;
      change({ sort: now === "ascending" ? `-${name}` : now === "descending" && view.sort ? "" : name, page: 1 });
    };
    return el(`th${look(column, at)}`, { scope: "col", "data-name": name }, name === PLAN ? words : el("button.sorter", { onclick }, words));
  }

  function filterBox(column) {
    const oninput = ({ target }) => {
      if (target.value.trim()) view.filters.set(column.name, target.value.trim());
      else view.filters.delete(column.name);
      clearTimeout(typing);
      typing = setTimeout(() => change({ page: 1 }), TYPING_MILLISECONDS);
    };
    const placeholder = isNumeric(column) && !isKeyed(column) ? "> or <" : "filter";
    return el("td", {}, column.name !== PLAN && el("input", { type: "search", size: 4, value: view.filters.get(column.name), placeholder, "aria-label": `Filter by ${column.label}`, oninput }));
  }

  function drawFrame() {
    fill(head, el("tr", {}, el("td.screen-only"), columns.map(heading)), el("tr.filters.screen-only", {}, el("td"), columns.map(filterBox)));
    fill(container, el("h2", {}, isFleet ? `The ${job.thing}s` : "The table"), el("div.scroll", {}, el("table", {}, head, body, foot)), below);
  }

  function drawRows({ rows, numbers, totals, sort }) {
    const text = (column, row) => ([PLAN, "error"].includes(column.name) && row[column.name] ? inOwnWords(job, row[column.name]) : spelled(row[column.name], isKeyed(column) ? {} : column));
    fill(body, rows.map((row, at) => el("tr", { "data-row": numbers[at] },
      el("td.screen-only", {}, el("button.link", { onclick: () => onRow(numbers[at]), "aria-label": isFleet ? `Show ${row.id}` : `Show row ${numbers[at]}` }, "Show")),
      columns.map((column, place) => el(`td${look(column, place)}`, {}, text(column, row))))));
    const sum = (column, at) => el(`td${look(column, at)}`, {}, at === 0 ? "Total" : column.name in totals && format.value(totals[column.name]));
    fill(foot, Object.keys(totals).length > 0 && el("tr", {}, el("td.screen-only"), columns.map(sum)));
    for (const title of head.querySelectorAll("th")) title.ariaSort = { [title.dataset.name]: "ascending", [`-${title.dataset.name}`]: "descending" }[sort] ?? null;
    highlight();
  }

  function highlight() {
    for (const line of body.rows) line.ariaCurrent = Number(line.dataset.row) === marked ? "true" : null;
  }

  async function load(focus) {
    const mine = ++turn, query = new URLSearchParams({ offset: (Math.max(1, view.page ?? 1) - 1) * size, limit: size, sort: view.sort, filter: view.filters });
    let page;
    body.ariaBusy = "true";
    try {
      page = await get(`/api/page/jobs/${job.status.id}/table?${query}`);
    } catch (problem) {
      if (problem.status !== 422) throw problem;
      // On opening, the fault is in the address, and the table is shown without it.
      if (!columns && (view.sort || `${view.filters}` || view.page)) return change({ sort: "", page: undefined, filters: new URLSearchParams() });
      if (mine === turn) fill(below, notice("bad", format.capital(problem.errors[0].message)));
      return undefined;
    }
    if (mine !== turn) return undefined;
    if (!page.rows.length && page.offset > 0) return change({ page: 1 });
    [body.ariaBusy, loaded] = [null, true];
    // A table of one page belongs in the printed report, and so does the top of a fleet.
    container.classList.toggle("screen-only", !isFleet && (job.status.rows > size || job.status.cells === 1));
    if (job.status.rows === 1 && !isFleet) return fill(container, el("h2", {}, "All the figures"), figuresOfOneRow(page.columns, page.rows[0]));
    if (!columns) {
      columns = page.columns;
      drawFrame();
    }
    drawRows(page);
    const part = isFleet && page.rows.length < job.status.cells && el("p.muted.print-only", {}, `${page.rows.length} of ${format.count(job.status.cells, job.thing)} are listed. The Excel report has more.`);
    fill(below, !isFleet && keyOf(columns, page.rows), pager(page, size, isFleet ? [job.status.cells, job.thing] : [job.status.rows, "row"], (wanted, name) => change({ page: wanted }, name)), part);
    return focus && (below.querySelector(`[name=${focus}]:enabled`) ?? below.querySelector("[name=page]"))?.focus();
  }

  return async function mark(row) {
    marked = row;
    const wanted = isInOwnOrder() && (loaded || !view.page) ? Math.floor(row / size) + 1 : view.page;
    if (loaded && wanted === view.page) return highlight();
    view.page = wanted;
    if (loaded) address.keep({ page: null });
    return load();
  };
}
