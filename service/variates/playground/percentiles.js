// Stating a law by its percentiles: in a list, or in short as "10 to 20".

import { keyBox, textBox } from "./controls.js";
import { button, element, removeButton } from "./dom.js";
import { isObject, objectOr, pointerTo, renameKey } from "./objects.js";
import { amountOf, magnitudeOf } from "./tables.js";

const USUAL_LEVELS = ["0.5", "0.05", "0.95", "0.25", "0.75", "0.1", "0.9", "0.01", "0.99"];

const tidy = (number) => Number(number.toPrecision(12));

/** The law with a 90% chance of lying in a range: lognormal if that is positive, or else normal. */
export function readRange(text) {
  const ends = text.split(/\s+to\s+/i).map(magnitudeOf);
  if (ends.length !== 2 || !ends.every((end) => typeof end === "number")) return undefined;
  const [low, high] = ends;
  const quantiles = { 0.05: low, 0.95: high };
  return { type: low > 0 ? "lognormal" : "normal", match: { quantiles } };
}

export function writeRange(law) {
  if (!isObject(law?.match?.quantiles)) return undefined;
  const text = Object.values(law.match.quantiles).join(" to ");
  return JSON.stringify(readRange(text)) === JSON.stringify(law) ? text : undefined;
}

/** Edits an object from probabilities to values. */
export function percentiles(slot) {
  const quantiles = objectOr(slot.value);
  const levels = Object.keys(quantiles).sort((a, b) => a - b);
  const edit = (change, rebuild = true) => {
    change();
    slot.set(quantiles, rebuild);
  };
  const entry = (level, i) => {
    const percent = String(tidy(100 * level));
    const pointer = pointerTo(slot.pointer, level);
    const key = {
      read: (text) => String(tidy(text.replace("%", "") / 100)),
      problemOf: (to) =>
        levels.includes(to) ? "That one is given." : 0 < to && to < 1 ? "" : "Between 0 and 100.",
      store: (to) => edit(() => renameKey(quantiles, level, to)),
    };
    const typed = (text) => edit(() => (quantiles[level] = amountOf(text)), false);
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
      levels.length > 1 && removeButton(`${percent}%`, () => edit(() => delete quantiles[level])),
    );
  };
  const unused = USUAL_LEVELS.find((level) => !levels.includes(level));
  const add = button("+", () => edit(() => (quantiles[unused] = "")), {
    class: "slight",
    "aria-label": "Add a percentile",
    title: "Add a percentile",
  });
  const attributes = { class: "percentiles", "data-pointer": slot.pointer, "data-also": slot.also };
  return element("div", attributes, ...levels.map(entry), unused && add);
}
