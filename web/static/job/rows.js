// The table, a page at a time. It is also the way to any cell's answer without a mouse.
import { get } from "../api.js";
import { el, fill } from "../dom.js";
import * as format from "../format.js";
import { labelOf } from "./answer.js";

const PAGE = 12;

export async function showRows(container, job, onRow, offset = 0, focus = "") {
  const { rows, total } = await get(`/api/page/jobs/${job.status.id}/rows?offset=${offset}&limit=${PAGE}`);
  const columns = Object.keys(rows[0])
    .filter((name) => rows.some((row) => row[name] != null))
    .map((name) => job.columns.find((column) => column.name === name) ?? { name, label: labelOf(job, name)[0] })
    .map((column) => ({ ...column, words: column.kind === "text" ? column.words : {}, tag: rows.some((row) => typeof row[column.name] === "number") ? ".number" : "" }));
  if (total === 1) {
    const entries = columns.map((column) => [column.label, format.value(rows[0][column.name], column)]);
    const listed = entries.map(([label, text]) => el(text.length > 30 ? "div.wide" : "div", {}, el("dt", {}, label), el("dd", {}, text)));
    return fill(container, el("h3", {}, "All the figures"), el("dl.inputs", {}, listed));
  }
  const line = (row, at) => el("tr", {},
    el("td", {}, el("button.link", { onclick: () => onRow(offset + at), "aria-label": `Show row ${offset + at}` }, "Show")),
    columns.map((column) => el(`td${column.tag}`, {}, format.value(row[column.name], column))));
  const turn = (words, to) => el("button", { name: words, disabled: to < 0 || to >= total, onclick: () => showRows(container, job, onRow, to, words) }, words);
  fill(container,
    el("h3", {}, "The table"),
    el("div.scroll", {}, el("table", {},
      el("thead", {}, el("tr", {}, el("td"), columns.map(({ tag, name, label }) => el(`th${tag}`, { title: name }, label)))),
      el("tbody", {}, rows.map(line)))),
    total > PAGE && el("p.actions", {}, turn("Previous", offset - PAGE), turn("Next", offset + PAGE),
      el("span.muted", {}, `${(offset + 1).toLocaleString("en")} to ${(offset + rows.length).toLocaleString("en")} of ${format.count(total, "row")}`)));
  if (focus) container.querySelector(`[name=${focus}]`)?.focus();
}
