// Stating a law by its percentiles.

import { button, element, removeButton } from "../dom.js";
import { objectOr, pointerTo, rekeyed, without } from "../model/objects.js";
import { keyBox, textBox } from "./controls.js";
import { childSlot } from "./slots.js";

const USUAL_LEVELS = ["0.5", "0.05", "0.95", "0.25", "0.75", "0.1", "0.9", "0.01", "0.99"];

const tidy = (number) => Number(number.toPrecision(12));

/** Edits an object from probabilities to values. */
export function percentiles(forms, slot) {
  const quantiles = objectOr(slot.value);
  const levels = Object.keys(quantiles).sort((a, b) => +a - +b);
  const entry = (level, i) => {
    const percent = String(tidy(100 * level));
    const pointer = pointerTo(slot.pointer, level);
    const key = {
      read: (text) => String(tidy(text.replace("%", "") / 100)),
      problemOf: (to) =>
        levels.includes(to) ? "That one is given." : 0 < to && to < 1 ? "" : "Between 0 and 100.",
      store: (to) => slot.set(rekeyed(quantiles, level, to)),
    };
    const typed = (text) => childSlot(slot, level).set(forms.readValue(text));
    return element(
      "div",
      { class: "percentile", "data-pointer": pointer },
      element(
        "span",
        {},
        keyBox(percent, key, { id: `level${slot.pointer}/${i}`, "aria-label": "Percent" }),
        "% below",
      ),
      textBox(quantiles[level], typed, {
        id: `field${pointer}`,
        "aria-label": `${percent}% below`,
      }),
      levels.length > 1 && removeButton(`${percent}%`, () => slot.set(without(quantiles, [level]))),
    );
  };
  const unused = USUAL_LEVELS.find((level) => !levels.includes(level));
  const add = button("+", () => childSlot(slot, unused).set(""), {
    class: "slight",
    "aria-label": "Add a percentile",
    title: "Add a percentile",
  });
  const attributes = { class: "percentiles", "data-pointer": slot.pointer };
  return element("div", attributes, ...levels.map(entry), unused && add);
}
