// The editor of measures, which every study shares.

import { button, byId, element, removeButton } from "../dom.js";
import * as controls from "../editor/controls.js";
import { childSlot, rootSlot } from "../editor/slots.js";
import { unusedName, withMeasureRenamed } from "../model/names.js";
import { isObject, own, valueAt, withValue } from "../model/objects.js";
import { formulaOf } from "../model/typed.js";

const KINDS = { mean: "mean", ratio: "ratio", pool: "pooled" };

const kindOf = (measure) =>
  Array.isArray(measure?.ratio) ? "ratio" : own(measure, "pool") === undefined ? "mean" : "pool";

/** The keys, within a measure, of its main formula and of the other if it has one. */
function termsOf(measure) {
  if (!isObject(measure)) return [[]];
  return {
    ratio: [
      ["ratio", 0],
      ["ratio", 1],
    ],
    pool: [["pool"], ["where"]],
    mean: [["mean"]],
  }[kindOf(measure)];
}

function measureRow(forms, slot, index, names) {
  const { name, value: measure } = slot;
  const [first, second] = termsOf(measure);
  const kind = kindOf(measure);
  const box = (keys, attributes) => {
    const typed = (text) =>
      slot.set(withValue(measure, keys, text || keys[0] !== "where" ? formulaOf(text) : undefined));
    return controls.textBox(valueAt(measure, keys) ?? "", typed, { class: "code", ...attributes });
  };
  const text = valueAt(measure, first) ?? "";
  const chosen = (wanted) =>
    slot.set({ mean: text, ratio: { ratio: [text, "1"] }, pool: { pool: text } }[wanted]);
  const id = index ? `measure-${index}` : "measure";
  const boxes = element(
    "div",
    { class: "terms" },
    box(first, { id, "aria-label": `Formula of ${name}` }),
    first[0] === "mean"
      ? element("small", {}, "with controls")
      : controls.select(Object.entries(KINDS), kind, chosen, {
          "aria-label": `Kind of ${name}`,
          title: "A mean over the items, a ratio of two means, or every point of a series pooled",
        }),
    second &&
      box(second, {
        id: `${id}-under`,
        "aria-label": `${kind === "ratio" ? "Denominator" : "Condition"} of ${name}`,
        placeholder: kind === "ratio" ? "divided by" : "only where",
      }),
  );
  const rename = (to) => forms.store.apply(withMeasureRenamed(forms.state, name, to));
  return element(
    "div",
    { class: "line", "data-pointer": slot.pointer },
    controls.nameBox(name, controls.unlessTaken(names), rename, {
      id: `${id}-name`,
      anyText: true,
    }),
    boxes,
    names.length > 1 && removeButton(name, () => slot.set(undefined)),
  );
}

/** {list, add}: the measures, and the button that makes another. */
export function measureEditor(forms, title) {
  const slot = childSlot(rootSlot(forms.store, "question"), "measures");
  const names = Object.keys(slot.value);
  const add = () => {
    childSlot(
      slot,
      unusedName(forms.state, (n) => `measure${n + 1}`),
    ).set("");
    byId(`measure-${names.length}`).focus();
  };
  return {
    list: element(
      "div",
      { class: "fields", "data-pointer": slot.pointer },
      element("h3", {}, title),
      ...names.map((name, i) => measureRow(forms, childSlot(slot, name), i, names)),
      element("small", { id: "measure-help", "data-live": true }),
    ),
    add: button("Add a measure", add, { class: "add" }),
  };
}
