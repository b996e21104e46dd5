// An input that can be switched from one value to a range or a list.
import { el, fill, select } from "../dom.js";
import { field, splitList, textInput, typed } from "./field.js";
import { PLAIN, choiceFor, numberIn } from "./notation.js";

let lastSwitched = 0;

/** A range to start from, round the value that was there. */
function rangeRound(given, schema, notation) {
  const number = numberIn(given), centre = number?.value, low = schema.minimum ?? -Infinity, high = schema.maximum ?? Infinity;
  if (schema.type === "integer") return centre ? { start: centre, stop: Math.min(high, centre + 3), step: 1 } : { step: 1 };
  if (centre === 0) return { start: 0, stop: Math.min(high, schema["x-unit"]?.startsWith("money") ? 100 : 1), count: 11 };
  if (!Number.isFinite(centre)) return { count: 10 };
  // Values spaced by ratio are as even in the mean time as in the rate.
  const scale = notation.meanTimes ? "log" : "linear";
  return { start: number.written(Math.max(low, centre / 2)), stop: number.written(Math.min(high, centre * 2)), count: 10, scale };
}

function rangeEntry(axis, title, notation) {
  const input = (words, given) => textInput(notation.shown(given), { "aria-label": `${title}: ${words}` });
  const start = input("from", axis.start), stop = input("to", axis.stop), size = input("values or step", axis.step ?? axis.count);
  const by = select([["count", "values"], ["step", "step"]], axis.step == null ? "count" : "step", { "aria-label": `${title}: spacing` });
  const log = el("input", { type: "checkbox", checked: axis.scale === "log" });
  return {
    node: el("div.range", {}, el("label", {}, "from", start), el("label", {}, "to", stop), el("label", {}, by, size),
      el("label.log", {}, log, "Log scale")),
    read() {
      const hasUnit = by.value === "step" && !log.checked, spacing = hasUnit ? notation.sent(typed(size)) : typed(size);
      size.classList.toggle("unitless", !hasUnit);
      return { start: notation.sent(typed(start)), stop: notation.sent(typed(stop)), [by.value]: spacing, scale: log.checked ? "log" : "linear" };
    },
  };
}

function listEntry(values, schema, notation) {
  const choices = schema["x-choices"];
  if (choices) {
    const boxes = choices.map(([given]) => el("input", { type: "checkbox", checked: values.some((value) => choiceFor(value, choices) === given) }));
    return {
      node: boxes.map((box, at) => el("div", {}, el("label", {}, box, choices[at][1]))),
      read: () => choices.filter((_, at) => boxes[at].checked).map(([given]) => given),
    };
  }
  // Values that are not numbers can be given only as JSON.
  const simple = values.every((given) => typeof given === "number" || /^[^;[]+$/.test(given?.trim?.() ?? ""));
  const input = textInput(simple ? values.map(notation.shown).join("; ") : JSON.stringify(values), { placeholder: "100; 200; 500" });
  const read = () => {
    try { return input.value.trim().startsWith("[") ? JSON.parse(input.value) : splitList(input.value).map(notation.sent); } catch { return input.value; }
  };
  return { node: input, read };
}

/**
 * `single` is {node, read()} for the one value, or null for an input that is always an axis.
 * The axis that the loaded job has at `context.path`, if any, is taken from `context.axes`.
 */
export function sweepable(schema, single, context, notation = PLAIN) {
  const loaded = context.axes.get(context.path), title = schema.title ?? "Axis";
  context.axes.delete(context.path);
  const modes = [single && ["one", "One value"], !schema["x-choices"] && ["range", "Range"], ["list", "List"]].filter(Boolean);
  const first = loaded ? (Array.isArray(loaded.axis) ? "list" : "range") : modes[0][0];
  const mode = select(modes.some(([name]) => name === first) ? modes : [...modes, ["range", "Range"]], first, { class: "mode", "aria-label": `${title}: one value, a range or a list` });
  const node = field(schema, [], { beside: !schema["x-fixed"] && mode }), entries = { one: single };
  let order = loaded?.order ?? Infinity;

  function show() {
    const given = single?.read(), axis = mode.value === first ? loaded?.axis : undefined;
    entries[mode.value] ??= mode.value === "range" ? rangeEntry(axis ?? rangeRound(given ?? (notation.meanTimes ? null : schema.default), schema, notation), title, notation) : listEntry(axis ?? [given ?? []].flat(), schema, notation);
    fill(node.querySelector(".entry"), entries[mode.value].node);
    node.classList.toggle("swept", mode.value !== "one");
    node.relabel();
  }
  mode.addEventListener("input", () => {
    if (order === Infinity) order = 1000 + ++lastSwitched;
    show();
  });
  show();

  function read(path, reading) {
    reading.anchor(path, node);
    if (mode.value === "one") return single.read();
    const axis = entries[mode.value].read();
    reading.axes.push({ path, axis, order });
    // Inside a list or table the place must be filled, though the axis overrides it.
    return path.includes(".") ? single?.read() ?? axis.start ?? axis[0] : undefined;
  }
  /** Drop a range or a list that was typed earlier and is not in view. */
  const forgetAxes = () => ["range", "list"].forEach((name) => delete entries[name]);
  return { node, read, forgetAxes };
}
