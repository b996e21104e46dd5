// The actions: for each, where it is allowed and where it leads, grade by grade.
import { el } from "../dom.js";
import { itemList, propertyEditors, readAll, simple } from "../form/editors.js";
import { resolved } from "../schema.js";
import { byGrade, entry, following, gradeNames, kept, labelled, newKey, unitOf } from "./graded-unit.js";

export default function actionsEditor(schema, _, context) {
  const unit = unitOf(context.form), { name, cost, time } = resolved(schema.items, context.definitions).properties;

  function make(given, at) {
    const own = propertyEditors({ properties: { name, cost, time } }, given, { ...context, path: `${context.path}.${at}` });
    const boxes = new Map(), chances = new Map();
    const box = (grade, checked = false) => kept(boxes, grade, () => el("input", { type: "checkbox", checked }));
    const chance = (grade, value) => kept(chances, grade, () => entry(value, "Chance", { width: "4rem" }));
    for (const grade of unit.grades) {
      box(grade, given.grades?.includes(grade.name()));
      chance(grade, Object.hasOwn(given.outcome ?? {}, grade.name()) && given.outcome[grade.name()]);
    }
    const table = following(context.form, el("div"), () => gradeNames(unit), () => byGrade(unit.grades, [
      ["Allowed in", (grade) => labelled(box(grade), `Allowed in ${grade.name()}`)],
      ["Chance of ending in", (grade) => labelled(chance(grade), `Chance of ending in ${grade.name()}`)],
    ]));
    const where = simple({}, table, () => undefined, { wide: true });
    const allowed = () => unit.grades.filter((grade) => box(grade).checked);

    function read(path, reading) {
      for (const part of ["grades", "outcome"]) where.read(`${path}.${part}`, reading);
      const outcome = unit.grades.map((grade) => [grade.name(), chance(grade).read(`${path}.outcome.${grade.name()}`, reading)]);
      return { ...readAll(own, path, reading), grades: allowed().map((grade) => grade.name()), outcome: Object.fromEntries(outcome.filter(([, value]) => value)) };
    }
    const values = () => readAll(own, "action", context.form.scratch());
    return { key: newKey(), node: el("div.fields", {}, own.map(({ node }) => node), where.node), read, allowed, values };
  }

  const fresh = () => ({ grades: unit.grades.slice(1).map((grade) => grade.name()), outcome: { [unit.grades[0].name()]: 1 } });
  const { node, items } = itemList("action", unit.given.actions, make, context, fresh);
  unit.actions = items;
  const read = (path, reading) => items.map((item, at) => item.read(`${path}.${at}`, reading));
  return simple(schema, node, read, { wide: true });
}
