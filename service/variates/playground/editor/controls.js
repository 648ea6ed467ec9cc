// The controls of single fields, each of which edits a slot.

import { button, element, options } from "../dom.js";
import { defaultOf, helpOf } from "../model/contract.js";
import { readList, scalarOf, writeList } from "../model/tables.js";
import { spoken } from "../model/words.js";

const SHORT_TEXT = 7;

export function labelled(
  { name, pointer, also = undefined, schema = {}, kind = "" },
  control,
  ...more
) {
  const id = (control.id ||= `field${pointer}`);
  const help = helpOf(schema);
  if (help) control.setAttribute("aria-describedby", `help${pointer}`);
  return element(
    "div",
    { class: `field ${kind}`, "data-pointer": pointer, "data-also": also },
    element("label", { for: id, title: help }, spoken(name)),
    control,
    help && element("small", { id: `help${pointer}` }, help),
    ...more,
  );
}

/** `typed(text)` is called at each keystroke. */
export function textBox(value, typed, attributes) {
  const plain = { spellcheck: "false", autocapitalize: "off", autocomplete: "off" };
  const oninput = ({ target }) => typed(target.value.trim());
  return element("input", { ...plain, value, oninput, ...attributes });
}

/**
 * The key of an entry. It is stored when it is left, as half a name could be another's.
 * `problemOf(key)` says why one will not do, and then nothing changes.
 */
export function keyBox(shown, { read = (text) => text, problemOf, store }, attributes) {
  const onchange = ({ target }) => {
    const key = read(target.value.trim());
    const problem = key === read(shown) ? "" : problemOf(key);
    target.parentElement.querySelector(":scope > .fault")?.remove();
    if (problem) {
      target.value = shown;
      target.parentElement.append(element("p", { class: "fault", role: "alert" }, problem));
    } else if (key !== read(shown)) store(key);
  };
  return textBox(shown, () => {}, { onchange, "data-key": shown, ...attributes });
}

export function nameBox(name, problemOf, store, { id, anyText = false }) {
  const read = (text) => (anyText ? text : text.replace(/\s+/g, "_"));
  return keyBox(name, { read, problemOf, store }, { id, class: "name", "aria-label": "Name" });
}

/** The `problemOf` of a name that no formula uses. */
export const unlessTaken = (taken) => (name) =>
  taken.includes(name) ? `The name ${name} is taken.` : name ? "" : "Give it a name.";

function boxOf(slot, text, read, attributes) {
  const usual = slot.placeholder ?? writeList(defaultOf(slot.schema));
  const typed = (text) => slot.set(text ? read(text) : undefined);
  return textBox(text, typed, {
    placeholder: usual,
    "data-long": text.length > SHORT_TEXT,
    ...attributes,
  });
}

/** A seed is text as typed: 007 and 7 are different seeds. */
const verbatim = (text) =>
  /^\d+$/.test(text) && String(scalarOf(text)) === text ? Number(text) : text;

/** `read(text)` gives the value. */
export function scalar(slot, read) {
  const reader = ["seed", "stream"].includes(slot.name) ? verbatim : read;
  return labelled({ kind: "short", ...slot }, boxOf(slot, writeList(slot.value), reader));
}

export const formula = (slot, read) =>
  labelled({ kind: "wide", ...slot }, boxOf(slot, writeList(slot.value), read, { class: "code" }));

export function checkbox(slot) {
  const onchange = ({ target }) => slot.set(target.checked || undefined);
  const box = element("input", { type: "checkbox", checked: slot.value === true, onchange });
  return labelled({ ...slot, kind: "check" }, box);
}

/** A box to tick for each of `names`, and for any other that is `chosen`. */
export function checklist(names, chosen, store, attributes) {
  const boxes = [...new Set([...names, ...chosen])].map((name) => {
    const onchange = ({ target }) =>
      store(target.checked ? [...chosen, name] : chosen.filter((each) => each !== name));
    return element(
      "label",
      {},
      element("input", { type: "checkbox", checked: chosen.includes(name), onchange }),
      name,
    );
  });
  return element("div", { class: "members", ...attributes }, ...boxes);
}

/** `alone(entry)` says whether a list of that one entry is sent as the entry itself. */
export function list(slot, labels, alone) {
  const read = (text) => {
    const entries = readList(text, labels);
    return entries.length === 1 && alone(entries[0]) && !text.startsWith("[")
      ? entries[0]
      : entries;
  };
  const write = (value) =>
    Array.isArray(value) && value.length === 1 && alone(value[0])
      ? JSON.stringify(value)
      : writeList(value, labels);
  const onpaste = (event) => {
    const text = event.clipboardData.getData("text");
    if (!/[\t\n]/.test(text.trim())) return;
    event.preventDefault(); // a one-line control would lose the line breaks
    event.target.value = write(read(text));
    slot.set(read(text));
  };
  const kind = alone(0) ? "short" : "list";
  return labelled({ ...slot, kind }, boxOf(slot, write(slot.value), read, { onpaste }));
}

/** `groups` are [label, pairs]; those of an empty label stand alone. An unknown value is kept. */
export function groupedSelect(groups, value, chosen, attributes) {
  const text = String(value ?? "");
  const known = groups.some(([, pairs]) => pairs.some(([each]) => each === text));
  const children = [...groups, ["", known ? [] : [[text, text]]]].flatMap(([label, pairs]) =>
    label ? element("optgroup", { label }, ...options(pairs)) : options(pairs),
  );
  const onchange = ({ target }) => chosen(target.value);
  return element("select", { value: text, onchange, ...attributes }, ...children);
}

export const select = (pairs, value, chosen, attributes) =>
  groupedSelect([["", pairs]], value, chosen, attributes);

export function choice(slot, values) {
  const usual = slot.schema["x-default"];
  const pairs = [
    ["", usual === undefined ? "default" : `${usual} (default)`],
    ...values.map((value) => [String(value), String(value)]),
  ];
  const chosen = (value) => slot.set(value ? scalarOf(value) : undefined);
  return labelled({ ...slot, kind: "short" }, select(pairs, slot.value, chosen));
}

export function fold(title, children, attributes) {
  const body = element("div", { class: "fields" }, ...children);
  return element("details", attributes, element("summary", {}, title), body);
}

export function section({ pointer = undefined }, title, hint, ...children) {
  return element(
    "section",
    { class: "sheet", "data-pointer": pointer },
    element("h3", {}, title),
    hint && element("small", {}, hint),
    ...children,
  );
}

export const addButton = (slot, text, add) =>
  button(text, add, { id: `add${slot.pointer}`, class: "add" });
