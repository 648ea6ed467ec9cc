// The controls of single fields. Each edits a slot: {name, schema, pointer, value, set}, where
// `set(value, rebuild)` stores a value, or removes the field if it is undefined.

import { element, options, spoken } from "./dom.js";
import {
  amountOf,
  asJson,
  readList,
  readTable,
  scalarOf,
  writeList,
  writeTable,
} from "./tables.js";

const PASTE_HINT = "A row on each line. You can paste from a spreadsheet.";
const STATED_DEFAULT = / (?:Default: .*|The default is ([-\d.e]+)\.$)/;
const JSON_SAMPLE = /: `\{.*?\}`(?=\.)/;
const SHORT_TEXT = 7;
const NAME = /^[\p{ID_Start}_]\p{ID_Continue}*$/u;

export const defaultOf = (schema) =>
  schema["x-default"] ?? schema.description?.match(STATED_DEFAULT)?.[1];

export const helpOf = (schema) =>
  schema.description
    ?.replace(STATED_DEFAULT, "")
    .replaceAll("\n", " ")
    .replace(JSON_SAMPLE, "")
    .replaceAll("`", "");

export function labelled({ name, pointer, also, schema, kind = "" }, control, ...more) {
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
  const oninput = ({ target }) => typed(target.value.trim(), target);
  return element("input", { ...plain, value, oninput, ...attributes });
}

/**
 * The key of an entry. It is stored when it is left, as half a name could be another's.
 * `problemOf(key)` says why one will not do.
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
  return textBox(shown, () => {}, { onchange, ...attributes });
}

export function nameBox(name, taken, store, { id, anyText }) {
  const read = (text) => (anyText ? text : text.replace(/\s+/g, "_"));
  const problemOf = (key) => {
    if (taken.includes(key)) return `The name ${key} is taken.`;
    if (anyText) return key ? "" : "Give it a name.";
    return NAME.test(key) ? "" : "A name has letters, digits and _, and starts with a letter.";
  };
  return keyBox(name, { read, problemOf, store }, { id, class: "name", "aria-label": "Name" });
}

function boxOf(slot, text, read, attributes) {
  const usual = defaultOf(slot.schema);
  const typed = (text) => slot.set(text ? read(text) : undefined);
  const long = text.length > SHORT_TEXT;
  return textBox(text, typed, { placeholder: writeList(usual), "data-long": long, ...attributes });
}

/** A spreadsheet's formulas start with "=". */
export const formulaOf = (text) => text.replace(/^=(?!=)\s*/, "");

export const valueOf = (text) => asJson(text, "{") ?? amountOf(formulaOf(text));

export function scalar(slot) {
  // A seed is text as typed: 007 and 7 are different seeds.
  const verbatim = (text) =>
    String(scalarOf(text)) === text && /^\d+$/.test(text) ? Number(text) : text;
  const read = ["seed", "stream"].includes(slot.name) ? verbatim : valueOf;
  return labelled({ kind: "short", ...slot }, boxOf(slot, writeList(slot.value), read));
}

export const formula = (slot) =>
  labelled(
    { kind: "wide", ...slot },
    boxOf(slot, writeList(slot.value), valueOf, { class: "code" }),
  );

export function checkbox(slot) {
  const onchange = ({ target }) => slot.set(target.checked || undefined);
  const box = element("input", { type: "checkbox", checked: slot.value === true, onchange });
  return labelled({ ...slot, kind: "check" }, box);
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

function table(slot, rows, store) {
  const oninput = ({ target, inputType }) => {
    const pasted = inputType === "insertFromPaste";
    const read = readTable(target.value);
    if (pasted) target.value = writeTable(read.rows);
    store(read, pasted);
  };
  const area = element("textarea", {
    rows: Math.min(8, Math.max(2, rows?.length ?? 0)),
    spellcheck: "false",
    placeholder: PASTE_HINT,
    value: writeTable(rows),
    oninput,
  });
  return labelled({ ...slot, kind: "wide" }, area);
}

/** Where the field also takes them, one cell is a number, and one row or column a list. */
export function matrix(slot) {
  const simplest = (rows) => {
    const cells = rows.flat();
    if (slot.orNumber && cells.length === 1) return cells[0];
    return slot.orList && [1, cells.length].includes(rows.length) ? cells : rows;
  };
  const shown = [slot.value ?? []].flat().map((row) => [row].flat());
  return table(slot, shown, ({ rows, labels }, pasted) => {
    if (labels?.length === rows.length) slot.setLabels?.(labels);
    slot.set(rows.length ? simplest(rows) : undefined, pasted);
  });
}

/** `times`, and the list `values` that has an entry for each, as one table. */
export function timeTable(object, values, pointer, changed) {
  const slot = {
    name: `times and ${values}`,
    pointer: `${pointer}/times`,
    also: `${pointer}/${values}`,
    schema: { description: `A time and its ${values.slice(0, -1)}. ${PASTE_HINT}` },
  };
  const rows = Array.isArray(object.times)
    ? object.times.map((time, i) => [time, object[values]?.[i]])
    : [];
  return table(slot, rows, ({ rows }) => {
    const sideways = rows.length === 2 && rows[0].length > 2;
    const entryOf = (row) => (row.length > 2 ? row.slice(1) : (row[1] ?? ""));
    [object.times, object[values]] = sideways
      ? rows
      : [rows.map((row) => row[0]), rows.map(entryOf)];
    changed();
  });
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

export const select = (pairs, ...rest) => groupedSelect([["", pairs]], ...rest);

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
