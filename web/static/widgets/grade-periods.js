// One inspection period, or one for each grade.
import { el } from "../dom.js";
import { editor, simple } from "../form/editors.js";
import { byGrade, entry, following, gradeNames, kept, labelled, unitOf } from "./graded-unit.js";

export default function periodsEditor({ title, description, "x-unit": timeUnit }, given, context) {
  const unit = unitOf(context.form), each = given?.constructor === Object ? given : null;
  const single = editor({ type: "number", minimum: 0, optional: true, title, description, "x-unit": timeUnit }, each ? undefined : given, context);
  function make(value) {
    const made = entry(value == null ? "" : `${value}`, title, { placeholder: "" });
    made.node.dataset.measure = timeUnit;
    return made;
  }
  const periods = new Map(Object.entries(each ?? {}).map(([name, value]) => [unit.byName(name), make(value)]));
  const period = (grade) => kept(periods, grade, make), working = () => unit.grades.slice(0, -1);
  const table = following(context.form, el("div"), () => gradeNames(unit),
    () => byGrade(working(), [["After finding", (grade) => labelled(period(grade), `${title}: ${grade.name()}`)]]));
  const several = simple({ title, description }, table, (path, reading) => {
    const entries = working().map((grade) => [grade.name(), period(grade).read(`${path}.${grade.name()}`, reading)]).filter(([, value]) => value);
    return entries.length ? Object.fromEntries(entries) : undefined;
  }, { wide: true });

  const box = el("input", { type: "checkbox", checked: each != null, oninput: show });
  const node = el("div.field.wide", {}, el("div.fields", {}, single.node, several.node), el("label", {}, box, "A period for each grade"));
  node.classList.toggle("swept", single.node.matches(".swept"));
  function show() {
    [single.node.hidden, several.node.hidden] = [box.checked, !box.checked];
  }
  show();
  return { node, read: (path, reading) => (box.checked ? several : single).read(path, reading) };
}
