// The first draws themselves, as a table.

import { byId, element, formatted, tableParts } from "./dom.js";
import { isObject } from "./objects.js";

const MOST_ROWS = { counted: 8, keyed: 100 };
const MOST_COMPONENTS = 6;

function textOf(value) {
  if (!Array.isArray(value)) return String(formatted(value, 6));
  const more = value.length > MOST_COMPONENTS ? ["…"] : [];
  return [...value.slice(0, MOST_COMPONENTS).map(textOf), ...more].join("; ");
}

/** Draws that `request` asks for by key are shown beside their keys. */
export function showFirstDraws(values, { items: keys, offset }) {
  const rows = values
    .slice(0, MOST_ROWS[keys ? "keyed" : "counted"])
    .map((value) => (isObject(value) ? value : { x: value }));
  byId("first").hidden = !rows.length;
  const names = Object.keys(rows[0] ?? {}).filter((name) => name !== "index");
  const lines = rows.map((row, i) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, String(keys?.[i] ?? Number(offset ?? 0) + i)),
      ...names.map((name) => element("td", {}, textOf(row[name]))),
    ),
  );
  byId("draws").replaceChildren(...tableParts(["Item", ...names], lines));
}
