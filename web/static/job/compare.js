// Two jobs at the points that they share: where they differ, and both answers at one point.
import { get } from "../api.js";
import { byId, el, fill, notice, pageData } from "../dom.js";
import { drawFigure } from "../figures.js";
import * as format from "../format.js";
import { amountMap, choiceMap } from "../maps.js";
import { NOTHING, fillColour } from "../plot.js";
import { address } from "./address.js";
import { lineChart, mapOf, titled } from "./sweep-figures.js";
import { showSweep } from "./sweep.js";

const PATH = "/api/page/compare";
const both = pageData(), jobs = new URLSearchParams(both.jobs);
const report = (problem) => fill(byId("result"), notice("bad", problem.message));

function changeMap({ first_choice: first, second_choice: second }, { common, folded }) {
  const changes = first.map((words, at) => (words === null || second[at] === null ? null : words === second[at] ? "" : `A: ${words} → B: ${second[at]}`));
  const kinds = ["", ...new Set(changes.filter(Boolean))];
  const legend = kinds.map((words, at) => (words ? { words: words.replace(/([AB]): (\d+): /g, "$1 ($2): "), colour: fillColour(at - 1) } : { words: "The same in both", colour: NOTHING }));
  return kinds.length > 1 && choiceMap({ ...common, title: "Where the choice changes", choice: folded(changes.map((words) => (words === null ? null : kinds.indexOf(words)))), legend });
}

function differenceFigures(slice) {
  const { grid, x, y, column, onRow } = slice, { first, second, difference } = grid.columns;
  const change = { ...column, name: "difference", role: "", label: `${column.label}, B minus A`, words: {} };
  if (!y) {
    const sides = [{ name: "A", y: first, rows: grid.rows }, { name: "B", y: second, rows: grid.rows }];
    return [lineChart(x, column, sides), lineChart(x, change, [{ name: "", y: difference, rows: grid.rows }])].map((figure) => drawFigure(figure, onRow));
  }
  const map = mapOf(slice, [{ ...column, name: "first", label: `${column.label} in A` }, { ...column, name: "second", label: `${column.label} in B` }, change]);
  const caption = "Blue is lower in B, and orange is higher.";
  const amounts = amountMap({ ...map.common, title: titled(change), amounts: map.folded(difference), column: change, look: "difference", caption });
  return [amounts, grid.columns.first_choice && changeMap(grid.columns, map)].filter(Boolean);
}

const headings = (first) => el("thead", {}, el("tr", {}, el("th", {}, first), ["A", "B", "B minus A"].map((words) => el("th.number", {}, words))));
const line = (first, rest) => el("tr", {}, el("th", { scope: "row" }, first), rest.map((text) => el("td.number", {}, text)));
const table = (first, lines) => el("div.scroll", { tabindex: 0 }, el("table.sides", {}, headings(first), el("tbody", {}, lines)));

async function showAssets(container, onPoint) {
  const { label, assets, total } = await get(`${PATH}/assets?${jobs}`);
  const lines = assets.map(({ point, cells: [id, ...rest] }) => line(el("button.link", { onclick: () => onPoint(point) }, id), rest));
  fill(container, el("h2", {}, `${label} by asset, the largest change first`), table("Asset", lines),
    assets.length < total && el("p.muted", {}, `${assets.length} of ${format.count(total, "asset")} are listed.`));
  return { middle: assets[0].point };
}

async function showShared() {
  const size = both.shape.reduce((product, length) => product * length, 1);
  const sweep = size > 1 && el("section.card", { id: "sweep" }), point = el("section.card", { id: "answer", tabindex: -1 });
  let turn = 0;
  fill(byId("result"), sweep, point);
  const plotted = !sweep ? null : both.axes.join() === "id" ? await showAssets(sweep, pick)
    : await showSweep(sweep, both, pick, { address, path: `${PATH}/grid`, jobs: both.jobs, figuresOf: differenceFigures });

  async function show(number) {
    plotted?.mark?.(number);
    const mine = ++turn, { place, sentences, figures } = await get(`${PATH}/points/${number}?${jobs}`);
    if (mine !== turn) return;
    fill(point, el("h2", {}, "The answers side by side"), !!place && el("p.place", {}, place),
      !!place && el("div.pair", {}, sentences.map((sentence, at) => el("div", {}, el("p", {}, el("span.letter", {}, "AB"[at]), " ", sentence)))),
      table("Figure", figures.map(([label, ...rest]) => line(label, rest))));
  }

  function pick(number) {
    address.keep({ row: number });
    show(number).then(() => {
      point.focus({ preventScroll: true });
      point.querySelector(".pair").scrollIntoView({ block: "nearest", behavior: "smooth" });
    }, report);
  }
  const [asked] = address.numbers("row");
  await show(asked < size ? asked : plotted?.middle ?? 0);
}

for (const time of document.querySelectorAll("time")) time.textContent = format.moment(time.dateTime);
if (both.shared) await showShared().catch(report);
