// The one look of every plot.
import { el } from "./dom.js";
import { grouped } from "./format.js";

// After Okabe and Ito for lines, and Tol's light scheme, in the same order of hues, for areas under text.
export const STROKES = ["#0072b2", "#d55e00", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8a6fd1", "#7f7f00"];
const FILLS = ["#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#b8a6dc"];
export const INK = "#1b2733", GREY = "#6b7785", NOTHING = "#dddddd";
export const fillColour = (index) => FILLS[index] ?? `hsl(${(index * 137.5) % 360}, 45%, ${62 + (index % 3) * 9}%)`;

/** Plotly reads some HTML in its text, so every name and label passes through here. */
export const plain = (text) => `${text}`.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("%{", "%&#123;");

/** Plotly breaks no line by itself. */
export const wrapped = (text, letters) => text.replace(new RegExp(`(.{1,${Math.round(letters)}})(?:\\s+|$)`, "g"), "$1<br>").replace(/<br>$/, "");

let loading;
function plotly() {
  loading ??= new Promise((resolve, reject) => {
    const failed = () => reject(new Error("The plotting script did not load. Reload the page."));
    document.head.append(el("script", { src: new URL("vendor/plotly.min.js", import.meta.url), onload: () => resolve(window.Plotly), onerror: failed }));
  });
  return loading;
}

/** Round ticks for a log axis over `values`: 1, 2 and 5 in each decade, where there is room. */
export function logTicks(values, room) {
  const logs = values.filter((given) => given > 0).map(Math.log10);
  const [low, high] = [Math.min, Math.max].map((end) => logs.reduce((a, b) => end(a, b), logs[0]));
  if (!(high - low > 0.9)) return {};
  const leads = 3 * (high - low) < room ? [1, 2, 5] : [1], every = Math.ceil((high - low) / room), tickvals = [];
  for (let power = Math.floor(low); power <= high + 1e-9; power += every) tickvals.push(...leads.map((lead) => Number(`${lead}e${power}`)));
  return { tickvals, ticktext: tickvals.map((tick) => grouped(tick)) };
}

export function axis(title, more = {}) {
  const digits = more.type === "log" ? { minorloglabels: "complete" } : {};
  const look = { automargin: true, zeroline: false, gridcolor: "#e8ecf0", linecolor: "#8d99a6", ticks: "outside", tickcolor: "#8d99a6" };
  return { title: { text: plain(title), standoff: 8, font: { size: 13 } }, exponentformat: "e", minexponent: 7, separatethousands: true, ...look, ...digits, ...more };
}

/** A figure's frame. `legend` is a list of {words, colour, mark}; mark is "area", "stroke", "dashed" or a symbol. */
export function frame(title, body, legend = [], caption = "") {
  const key = ({ colour, mark = "area" }) => {
    const line = mark === "stroke" || mark === "dashed";
    const node = el(line ? "i.stroke" : "i", {}, !line && mark !== "area" && mark);
    Object.assign(node.style, mark === "area" ? { background: colour } : { color: colour === INK ? "var(--ink)" : colour, borderTopStyle: mark === "dashed" ? "dotted" : "" });
    return node;
  };
  const entries = legend.map((entry) => el("li", {}, key(entry), entry.words));
  return el("figure", {}, el("h3", {}, title), body, entries.length > 0 && el("ul.legend", {}, entries), !!caption && el("figcaption", {}, caption));
}

/**
 * A node that draws itself once it is on the page, and again whenever its size changes.
 * `node.mark(row)` outlines the shapes that `shapesOf` gives for a row of the result.
 * `onZoom` gets the ranges of both axes after a drag, and nothing after a double click.
 */
export function plot(description, build, onClick, shapesOf = () => [], onZoom = null) {
  const node = el("div.plot", { role: "group", "aria-label": description });
  let drawn = false, size = "", marks = [];
  node.mark = (row) => {
    marks = shapesOf(row);
    if (drawn) window.Plotly.relayout(node, { shapes: marks });
  };
  node.redraw = async () => {
    const Plotly = await plotly();
    if (!node.isConnected) return drawn && Plotly.purge(node);
    if (!node.clientWidth || size === (size = `${node.clientWidth}×${node.clientHeight}`)) return;
    const { traces, layout } = build(node.clientWidth, node.clientHeight);
    for (const [{ title }, room] of [[layout.xaxis, node.clientWidth - 70], [layout.yaxis, node.clientHeight - 50]]) title.text = wrapped(title.text, Math.max(20, room / 7));
    const look = {
      width: node.clientWidth, height: node.clientHeight, margin: { l: 10, r: 12, t: 10, b: 10 }, showlegend: false,
      font: { family: "system-ui, sans-serif", size: 12, color: INK }, hovermode: "closest", hoverlabel: { align: "left" },
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    };
    const buttons = { displaylogo: false, showTips: false, modeBarButtons: [onZoom ? ["toImage"] : ["toImage", "resetScale2d"]] };
    const shapes = marks;
    await Plotly.react(node, traces, { ...look, shapes, ...layout }, buttons);
    if (shapes !== marks) Plotly.relayout(node, { shapes: marks });
    if (onClick && !drawn) node.on("plotly_click", (event) => onClick(event.points[0]));
    if (onZoom && !drawn) {
      node.on("plotly_relayout", (change) => ("xaxis.range[0]" in change || "yaxis.range[0]" in change) && onZoom([node.layout.xaxis.range, node.layout.yaxis.range]));
      node.on("plotly_doubleclick", () => onZoom());
    }
    drawn = true;
  };
  new ResizeObserver(node.redraw).observe(node);
  return node;
}

// Printing does not wait for a plot to redraw, so each is scaled to its box on the paper.
addEventListener("beforeprint", () => {
  for (const picture of document.querySelectorAll(".plot .main-svg")) {
    picture.setAttribute("viewBox", `0 0 ${picture.getAttribute("width")} ${picture.getAttribute("height")}`);
  }
});
addEventListener("afterprint", () => {
  for (const picture of document.querySelectorAll(".plot .main-svg")) picture.removeAttribute("viewBox");
});
