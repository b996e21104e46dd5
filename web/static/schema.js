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
