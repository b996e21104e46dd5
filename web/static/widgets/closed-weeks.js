// Weeks by number or by date, in one line.
import { simple } from "../form/editors.js";
import { textInput, typed } from "../form/field.js";

export default function closedWeeksEditor(schema, given, context) {
  const input = textInput((given ?? []).join("; "), { name: context.path, placeholder: "optional" });
  return simple(schema, input, () => typed(input)?.split(/[;,\s]+/).filter(Boolean));
}
