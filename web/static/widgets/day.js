// A date, from the browser's own picker.
import { el } from "../dom.js";
import { simple } from "../form/editors.js";

export default function dayEditor(schema, given, context) {
  const input = el("input", { type: "date", name: context.path, value: given?.slice(0, 10) });
  return simple(schema, input, () => input.value || undefined);
}
