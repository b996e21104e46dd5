// Keeping an input out of the form, and out of the job, while it cannot matter.
import { isZero } from "./notation.js";

/** `editors` are those of one table. Each one with `x-only-if` or `x-unless` gets a `read` that gives nothing while hidden. */
export function followRelevance(editors, form) {
  function state({ name, read, schema }) {
    const reading = form.scratch(), given = read(name, reading);
    return { given, value: given ?? schema.default, varies: reading.axes.length > 0, isOptional: schema.optional };
  }
  const stateOf = (name) => {
    const other = editors.find((one) => one.name === name);
    return other && state(other);
  };

  function isWanted(name, values, own) {
    const other = stateOf(name);
    if (!other || other.varies) return true;
    if (values.length) return values.includes(other.value);
    const isUsed = own.varies || (own.given != null && own.given !== own.default);
    return isUsed || form.inFleet(name) || (other.value != null && (other.isOptional || !isZero(other.value)));
  }

  for (const editor of editors.filter(({ schema, node }) => node && (schema["x-only-if"] || schema["x-unless"]))) {
    const { read, schema, node } = editor, conditions = Object.entries(schema["x-only-if"] ?? {});
    function update() {
      const own = { ...state({ ...editor, read }), default: `${schema.default}` };
      // Of two inputs that replace each other, the one with a value stays. A table that is ticked always wins.
      const replaces = (other) => other?.given?.constructor === Object || ((other?.given != null || other?.varies) && own.given == null);
      const isReplaced = !own.varies && (schema["x-unless"] ?? []).map(stateOf).some(replaces);
      node.hidden = isReplaced || (conditions.length > 0 && !conditions.some(([name, values]) => isWanted(name, values, own)));
    }
    editor.read = (path, reading) => (node.hidden ? undefined : read(path, reading));
    form.onChange(update);
    update();
  }
}
