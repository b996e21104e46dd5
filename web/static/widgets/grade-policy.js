// An action for each grade, chosen from those that are allowed in it.
import { el, select } from "../dom.js";
import { simple } from "../form/editors.js";
import { byGrade, following, gradeNames, labelled, unitOf } from "./graded-unit.js";

const WAIT = "wait";

export default function policyEditor(schema, given, context) {
  const unit = unitOf(context.form), isToday = context.path === "current_policy";
  const nameOf = (action) => action.values().name ?? "";
  const allowedIn = (grade) => unit.actions.filter((action) => action.allowed().includes(grade));
  // A choice is an action's key, WAIT, or "" for none.
  const chosen = new Map(Object.entries(given ?? {}).map(([name, action]) => {
    const grade = unit.byName(name);
    return [grade, action === WAIT ? WAIT : `${allowedIn(grade).find((one) => nameOf(one) === action)?.key}`];
  }));

  function picker(grade) {
    const failed = grade === unit.grades.at(-1), unset = isToday ? (failed ? "Not given" : "Nothing") : "Find the best";
    const choices = [["", unset], ...(isToday || failed ? [] : [[WAIT, "Nothing"]]), ...allowedIn(grade).map((action) => [`${action.key}`, nameOf(action)])];
    const node = select(choices, chosen.get(grade), { name: `${context.path}.${grade.name()}`, oninput: () => chosen.set(grade, node.value) });
    node.style.minWidth = "6rem";
    chosen.set(grade, node.value);
    return labelled(node, `${schema.title}: ${grade.name()}`);
  }

  const depends = () => [gradeNames(unit), unit.actions.map((action) => [action.key, nameOf(action), action.allowed().map(({ key }) => key)])];
  const table = following(context.form, el("div"), depends, () => byGrade(unit.grades, [["When found", picker]]));
  return simple(schema, table, () => {
    const named = (choice) => (choice === WAIT ? WAIT : nameOf(unit.actions.find(({ key }) => `${key}` === choice)));
    const entries = unit.grades.filter((grade) => chosen.get(grade)).map((grade) => [grade.name(), named(chosen.get(grade))]);
    return entries.length ? Object.fromEntries(entries) : undefined;
  }, { wide: true });
}
