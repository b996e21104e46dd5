// One matrix, with a row on each line; or several, with an empty line between them.
import { el } from "../dom.js";
import { simple } from "../form/editors.js";
import { splitList, typed } from "../form/field.js";

export default function matrices(schema, given, context) {
  const several = Array.isArray(given?.[0]?.[0]);
  const text = (several ? given : [given ?? []]).map((matrix) => matrix.map((row) => row.join("; ")).join("\n")).join("\n\n");
  const area = el("textarea", { name: context.path, rows: 4, wrap: "off", placeholder: "One row on each line, and an empty line between ages" }, text);
  return simple(schema, area, () => {
    const read = typed(area)?.split(/\n\s*\n/).map((block) => block.trim().split(/\s*\n\s*/).map(splitList));
    return read?.length === 1 ? read[0] : read;
  });
}
