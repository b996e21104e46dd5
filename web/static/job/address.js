// The view of a page, kept after the # of its address, so that a link or a reload shows the same.

const held = new URLSearchParams(location.hash.includes("=") ? location.hash.slice(1) : "");
const write = () => history.replaceState(null, "", `${location.pathname}${location.search}${`${held}` && "#"}${`${held}`.replaceAll("%2C", ",")}`);

export const address = {
  text: (name) => held.get(name),

  /** The whole numbers under a name. An address may be mistyped, so anything else counts as absent. */
  numbers: (name) => (/^\d{1,9}(,\d{1,9})*$/.test(held.get(name) ?? "") ? held.get(name).split(",").map(Number) : []),

  /** An empty value removes its name. */
  keep(changes) {
    for (const [name, value] of Object.entries(changes)) {
      if (`${value ?? ""}` === "") held.delete(name);
      else held.set(name, value);
    }
    write();
  },
};

// A pasted address changes only what follows the #, which loads nothing. The skip link must not lose the view.
addEventListener("hashchange", () => (location.hash === "#main" ? write() : location.reload()));
