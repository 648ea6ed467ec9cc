// Items themselves, as a table.

import { byId, element, tableParts } from "../dom.js";
import { flattened, isObject, own, without } from "../model/objects.js";
import { formatted } from "../model/words.js";

const MOST_ROWS = { counted: 8, keyed: 100 };
const MOST_COMPONENTS = 4;

function textOf(value) {
  if (!Array.isArray(value)) return String(formatted(value, 6));
  if (isObject(value[0])) return `${value.length} row${value.length > 1 ? "s" : ""}`;
  const shown = value
    .slice(0, MOST_COMPONENTS)
    .map((each) => (Array.isArray(each) ? "[…]" : formatted(each)));
  return `[${shown.join("; ")}${value.length > MOST_COMPONENTS ? `; … ${value.length} in all` : ""}]`;
}

/** The head and the body of a table of `items`, each of which is headed by `keyOf(place)`. */
export function itemTable(items, heading, keyOf) {
  const rows = items.map((item) =>
    flattened(isObject(item) ? without(item, ["index"]) : { x: item }),
  );
  const names = [...new Set(rows.flatMap(Object.keys))];
  const cellOf = (value) => element("td", { title: textOf(value) }, textOf(value));
  const lines = rows.map((row, i) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, String(keyOf(i))),
      ...names.map((name) => cellOf(own(row, name))),
    ),
  );
  return tableParts([heading, ...names], lines);
}

/** Draws that `request` asks for by key are shown beside their keys. */
export function showFirstDraws(values, { items: keys, offset }) {
  const items = values.slice(0, MOST_ROWS[keys ? "keyed" : "counted"]);
  byId("first").hidden = !items.length;
  byId("draws").replaceChildren(
    ...itemTable(items, "Item", (i) => keys?.[i] ?? Number(offset ?? 0) + i),
  );
  // No plot shows what text, a date or a vector looks like.
  const cells = items.flatMap((item) => (isObject(item) ? Object.values(item) : [item]));
  const isTable = cells.some((cell) => cell !== null && typeof cell !== "number");
  if (isTable && byId("first").dataset.table !== "true")
    byId("first").toggleAttribute("open", true);
  byId("first").dataset.table = String(isTable);
}
