// Building the page. Text only ever goes in as text, never as markup.

/** el("a.button", {href, onclick}, ...children). A child that is null, undefined or false is left out. */
export function el(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  if (classes.length) node.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(key, value === true ? "" : value);
  }
  fill(node, ...children);
  return node;
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
}

/** `choices` is a list of [value, words]. */
export function select(choices, chosen, attributes = {}) {
  const options = choices.map(([value, words]) => el("option", { value: `${value}`, selected: value === chosen }, words));
  return el("select", attributes, options);
}

export const byId = (id) => document.getElementById(id);
export const pageData = () => JSON.parse(byId("data").textContent);
export const notice = (kind, text) => el(`p.notice.${kind}`, { role: kind === "bad" ? "alert" : "status" }, text);

let lastId = 0;
export const uniqueId = () => `field-${++lastId}`;
