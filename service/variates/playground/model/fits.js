// From a file to a variable of the model. The service reads the data; the page needs only a header.

import { switched } from "./drafts.js";
import { nameProblem, renamed, unusedName } from "./names.js";
import { withValue } from "./objects.js";
import { specOf, withSpec } from "./state.js";
import { cellsOf, magnitudeOf, scalarOf } from "./tables.js";

const HEADER_SEARCH = 20_000;

/** A file's text, in the encodings that spreadsheets save. */
export function decoded(bytes) {
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** The names of a CSV file's columns. There are none if it has one column, or no header. */
export function columnsOf(text) {
  const start = text.slice(0, HEADER_SEARCH).replace(/^\ufeff?"?sep=.*\r?\n/i, "");
  const rows = cellsOf(start, ["\t", ";"].find((mark) => start.includes(mark)) ?? ",");
  const widest = Math.max(...rows.map((row) => row.length));
  const header = rows.find((row) => row.length >= Math.min(2, widest)) ?? [];
  const names = header.map((cell) => cell.text).filter(Boolean);
  return names.some((name) => /\p{L}/u.test(name) && typeof scalarOf(name) === "string")
    ? names
    : [];
}

/** The request for the choices made in the dialog. `meaning` is "censored" or "observed". */
export function fitBody({ data, column, flag, meaning, floor, decimal, day_first }) {
  const isWhole = !column && columnsOf(data).length > 1;
  return {
    data,
    ...(column && { column }),
    ...(decimal && { decimal }),
    ...(day_first && { day_first: day_first === "true" }),
    ...(!isWhole && { plot: true }),
    ...(column && flag && { [meaning]: flag }),
    ...(!isWhole && floor && { truncated_below: magnitudeOf(floor) }),
  };
}

/**
 * The levels at which the whole law's quantiles should match the `x` of a fit's plot. Under
 * truncation the plot's cdf is a stretch of the law's own `cdf`, and that is undone.
 */
export function plottingLevels({ empirical, fitted }, cdf, count) {
  const stretch = (cdf.at(-1) - cdf[0]) / (fitted.at(-1) - fitted[0]) || 1;
  const levels = empirical.map((share) => cdf[0] + stretch * (share - 0.5 / count - fitted[0]));
  return levels.map((level) => Math.min(1 - 1e-12, Math.max(1e-12, level)));
}

/** With `law` as the variable `target` of the record, or as a new one that is named for `column`. */
export function withFitted(contract, state, law, column, target) {
  const spec = specOf(state);
  if (target) return switched(state, ["variables", target], "before the fit", law);
  const spare = unusedName(state, (n) => `fitted${n > 1 ? n : ""}`);
  const added = withSpec(state, withValue(spec, ["variables", spare], law));
  const name = (column ?? "")
    .trim()
    .replace(/\P{ID_Continue}+/gu, "_")
    .replace(/^_+|_+$/g, "");
  const place = ["variables", spare];
  return nameProblem(contract, added, place, name) ? added : renamed(contract, added, place, name);
}
