// Reading a model's JSON schema.

export const isNumber = (schema) => schema?.type === "number" || schema?.type === "integer";

/** The schema without references, and with "or null" and "or a list" as flags. */
export function resolved(schema, definitions) {
  const { $ref, anyOf, ...own } = schema;
  if ($ref) return resolved({ ...definitions[$ref.split("/").pop()], ...own }, definitions);
  if (!anyOf) return schema;
  const shapes = anyOf.filter(({ type }) => type !== "null").map((shape) => resolved(shape, definitions));
  const orList = shapes.length === 2 && shapes.some(isNumber) && shapes.some(({ items }) => isNumber(items));
  const shape = orList ? shapes.find(isNumber) : shapes.length === 1 ? shapes[0] : {};
  return { ...shape, ...own, optional: shapes.length < anyOf.length, orList };
}

/** The plain values within a table such as a life, as [key, schema]. Any other input has none. */
export function membersOf(schema, definitions) {
  const { properties = {}, "x-widget": widget } = resolved(schema, definitions);
  const members = Object.entries(properties).map(([key, member]) => [key, resolved(member, definitions)]);
  return !widget && members.every(([, member]) => isNumber(member) || member.enum) ? members : [];
}
