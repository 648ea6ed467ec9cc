// Building and updating elements. Text always goes in as text, never as markup.

/** Typed as an input, which has every property that the page uses of its other controls. */
export const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
export const dialogById = (id) => /** @type {HTMLDialogElement} */ (document.getElementById(id));

/** @returns {HTMLElement[]} */
export const elementsAt = (selector) => [...document.querySelectorAll(selector)];

const HANDLERS = ["onclick", "oninput", "onchange", "onpaste"];
const PROPERTIES = [...HANDLERS, "value", "checked"];
const absent = (value) => value === undefined || value === false;

/** @returns {HTMLElement} */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  made.append(...children.filter((child) => !absent(child)));
  for (const [name, value] of Object.entries(attributes)) {
    if (absent(value)) continue;
    if (PROPERTIES.includes(name)) made[name] = value;
    else made.setAttribute(name, value === true ? "" : value);
  }
  return made;
}

export function shape(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children.filter((child) => !absent(child)));
  return made;
}

export const button = (text, onclick, attributes) =>
  element("button", { type: "button", onclick, ...attributes }, text);

export const removeButton = (what, onclick) =>
  button("×", onclick, { class: "remove", "aria-label": `Remove ${what}`, title: "Remove" });

export const options = (pairs) => pairs.map(([value, text]) => element("option", { value }, text));

/** The head and the body of a table. */
export function tableParts(headings, rows) {
  const cells = headings.map((text) => element("th", { scope: "col" }, text));
  return [element("thead", {}, element("tr", {}, ...cells)), element("tbody", {}, ...rows)];
}

export function showList(list, texts) {
  list.replaceChildren(...texts.map((text) => element("li", {}, text)));
}

/** Attributes that the person or the last reply set, and that an update must leave. */
const KEPT = ["open", "aria-invalid", "aria-errormessage"];

function updateNode(old, fresh) {
  if (
    old.nodeName !== fresh.nodeName ||
    old.className !== fresh.className ||
    old.type !== fresh.type
  )
    return old.replaceWith(fresh);
  if (old.nodeType === Node.TEXT_NODE) return old.data === fresh.data || old.replaceWith(fresh);
  const beingTyped = old === document.activeElement && old.id === fresh.id;
  const { value, checked } = fresh;
  for (const name of old.getAttributeNames())
    if (!fresh.hasAttribute(name) && !KEPT.includes(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes)
    if (old.getAttribute(name) !== value && name !== "open") old.setAttribute(name, value);
  HANDLERS.forEach((name) => (old[name] = fresh[name]));
  if (!("live" in old.dataset)) updateChildren(old, [...fresh.childNodes]);
  const follows = old.matches("select") || (old.matches("input, textarea") && !beingTyped);
  if (follows && old.value !== value) old.value = value;
  if (old.type === "checkbox") old.checked = checked;
}

function updateChildren(parent, children) {
  const old = [...parent.childNodes].filter((node) => node.className !== "fault");
  old.slice(children.length).forEach((node) => node.remove());
  children.forEach((child, i) => (old[i] ? updateNode(old[i], child) : parent.append(child)));
}

/**
 * Gives `parent` these children, by changing those it has. Replacing them would lose the caret, or a
 * click under way. So a handler must take its control from the event. `data-live` keeps its content.
 */
export function update(parent, ...children) {
  const focused = document.activeElement?.id;
  updateChildren(
    parent,
    children.filter((child) => !absent(child)),
  );
  if (focused && document.activeElement === document.body) byId(focused)?.focus();
}
