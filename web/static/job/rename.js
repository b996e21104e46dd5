// Renaming a job where its name stands.
import { request } from "../api.js";
import { el, fill, notice } from "../dom.js";

/** Put a box for the name in place of `shown`, until it is saved or dropped. `onNamed` gets the new name. */
export function rename(id, name, shown, button, onNamed) {
  const box = el("input", { name: "name", value: name, maxlength: 200, "aria-label": "Name of the job" }), trouble = el("div");
  function close() {
    form.remove();
    shown.hidden = button.hidden = false;
    button.focus();
  }
  async function save(event) {
    event.preventDefault();
    try {
      onNamed((await request("PATCH", `/api/v1/jobs/${id}`, { name: box.value })).name);
      close();
    } catch (problem) {
      fill(trouble, notice("bad", problem.message));
    }
  }
  const form = el("form.renaming", { onsubmit: save, onkeydown: ({ key }) => key === "Escape" && close() },
    el("div.actions", {}, box, el("button.primary", {}, "Save"), el("button", { type: "button", onclick: close }, "Cancel")), trouble);
  shown.after(form);
  shown.hidden = button.hidden = true;
  box.select();
}
