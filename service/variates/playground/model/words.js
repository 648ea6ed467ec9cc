// Numbers, names and the service's messages, as a person would write them.

import { keysOf } from "./objects.js";

const UNSPOKEN = ["distribution", "process", "variables", "measures", "match"];

export function formatted(value, digits = 4) {
  if (typeof value !== "number") return value ?? "–";
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e12)) return value.toExponential(digits - 1);
  const rounding =
    size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString("en-US", rounding);
}

/** The significant digits that `value` needs, to be seen beside a `spread`. */
export function digitsFor(value, spread, least = 3) {
  const needed = Math.ceil(Math.log10(Math.abs(value / spread))) + 2;
  return Number.isFinite(needed) ? Math.min(12, Math.max(least, needed)) : Math.max(least, 4);
}

export const spoken = (name) => name.replaceAll("_", " ");

export function listed(words) {
  return [words.slice(0, -1).join(", "), words.at(-1)].filter(Boolean).join(" and ");
}

/** As `formatted`, for little room: 1.25M. */
export function compact(value, digits = 3) {
  if (!(Math.abs(value) >= 1e4 && Math.abs(value) < 1e15)) return formatted(value, digits);
  return value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: digits });
}

/** A message of the service's, with the pointers in it put into words. */
export const spokenMessage = (message) =>
  message.replace(/(?<=^|: |; | \| )(\/[^:]*): /g, (_, pointer) => {
    const keys = keysOf(pointer).filter(
      (key, i, all) => !UNSPOKEN.includes(key) || (i > 0 && i === all.length - 1),
    );
    const words = keys.map((key) => (/^\d+$/.test(key) ? +key + 1 : spoken(key)));
    return words.length ? `${words.join(" ")}: ` : "";
  });

/** One of the `errors` of a refusal, for where it cannot be shown at its field. */
export const spokenError = ({ pointer, detail }) =>
  spokenMessage(pointer ? `${pointer}: ${detail}` : detail);
