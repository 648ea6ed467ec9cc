// What a person means by the text in a box: a number, a range, a formula or the times of a schedule.

import { isObject, isSame } from "./objects.js";
import { asJson, magnitudeOf, writeList } from "./tables.js";

const END = String.raw`[$€£]?[\d.,]+ ?[%kKMB]?`;
const DASHED = new RegExp(String.raw`^(${END})\s*[-–—]\s*(${END})$`);
const DATE = /^\d{4}-\d\d-\d\d$/;
const CLOCK = /^(\d{1,2}):([0-5]\d)(?::([0-5]\d))? ?(am|pm)?$/i;
const UNITS = { seconds: 1, minutes: 60, hours: 3600 };
const DAY = 86_400;

/** A spreadsheet's formulas start with "=". */
export const formulaOf = (text) => text.replace(/^=(?!=)\s*/, "");

/** The two ends of "10 to 20". Nobody means -400 by "800-1200", so that is a range too. */
export function endsOf(text) {
  const dashed = text.match(DASHED)?.slice(1);
  const ends = (dashed ?? text.split(/\s+to\s+/i)).map((end) => magnitudeOf(end.trim()));
  const isRange = ends.length === 2 && ends.every((end) => typeof end === "number");
  return isRange && !(dashed && ends[0] >= ends[1]) ? ends : undefined;
}

/** The law with a 90% chance of lying in a range: lognormal if that is positive, or else normal. */
export function readRange(text) {
  const [low, high] = endsOf(text) ?? [];
  if (low === undefined) return undefined;
  return {
    type: low > 0 ? "lognormal" : "normal",
    match: { quantiles: { 0.05: low, 0.95: high } },
  };
}

export function writeRange(law) {
  if (!isObject(law?.match?.quantiles)) return undefined;
  const text = Object.values(law.match.quantiles).join(" to ");
  return isSame(readRange(text), law) ? text : undefined;
}

/**
 * A number or a formula. A range is left as text that the service refuses, and so is 2k where `k`
 * is one of the model's `names`, as it may be a slip for 2 * k.
 */
export function readValue(text, names = []) {
  const formula = formulaOf(text);
  if (names.includes(formula.match(/[kKMB]$/)?.[0])) return formula;
  return asJson(text, "{") ?? endsOf(text)?.join(" to ") ?? magnitudeOf(formula);
}

/** The same, where a law or a list of numbers may stand too. */
export function readEntry(text, names = []) {
  if (DATE.test(text)) return `date('${text}')`; // as a formula, it would be a subtraction
  const list = asJson(text);
  return readRange(text) ?? (list?.every(Number.isFinite) ? list : readValue(text, names));
}

export const writeEntry = (value) =>
  writeRange(value) ??
  (Array.isArray(value) ? `[${writeList(value)}]` : writeList(value ?? undefined));

/** The seconds since midnight of a time such as 9:30 or 5:00 pm. */
export function secondsOf(text) {
  const [, hours, minutes, seconds = 0, half] = String(text).match(CLOCK) ?? [];
  if (hours === undefined) return undefined;
  const hour = half ? (+hours % 12) + (half.toLowerCase() === "pm" ? 12 : 0) : +hours;
  return 3600 * hour + 60 * +minutes + +seconds;
}

/**
 * {times, note}, for times of day. A model has no clock, so the unit is the one in which a day is
 * the `period`, or else the finest in which they fit the `horizon`. The note says which it was.
 */
export function clockTimes(texts, { period, horizon }) {
  const seconds = texts.map(secondsOf);
  if (!texts.length || seconds.includes(undefined)) return { times: texts };
  const start = period ? 0 : seconds[0];
  const since = seconds.map((each) => (each < start ? each + DAY : each) - start);
  const fits = (size) => (period ? DAY / size <= period : Math.max(1, ...since) / size <= horizon);
  const unit = Object.keys(UNITS).find((name) => fits(UNITS[name])) ?? "hours";
  return {
    times: since.map((each) => each / UNITS[unit]),
    note: `Read as ${unit} since ${period ? "midnight" : texts[0]}. For another unit, type plain numbers.`,
  };
}
