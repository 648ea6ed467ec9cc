// Controls for matrices and schedules, which are typed or pasted as text.

import { element } from "../dom.js";
import { arrayOr, objectOr } from "../model/objects.js";
import { CORRELATIONS, mirrored } from "../model/pairs.js";
import { labelOf, readTable, writeTable } from "../model/tables.js";
import { clockTimes } from "../model/typed.js";
import * as controls from "./controls.js";

const PASTE_HINT = "A row on each line. You can paste from a spreadsheet.";
const SYMMETRIC = ["covariance", "scale", ...CORRELATIONS];

function table(slot, rows, store, note) {
  const oninput = ({ target, inputType }) => {
    const read = readTable(target.value);
    if (inputType === "insertFromPaste") target.value = writeTable(read.rows);
    store(read);
  };
  const area = element("textarea", {
    rows: Math.min(8, Math.max(2, rows?.length ?? 0)),
    spellcheck: "false",
    placeholder: PASTE_HINT,
    value: writeTable(rows),
    oninput,
  });
  return controls.labelled({ ...slot, kind: "wide" }, area, note);
}

/** Where the field also takes them, one cell is a number, and one row or column a list. */
export function matrixControl(slot, { orNumber = false, orList = false }) {
  const simplest = (rows) => {
    const cells = rows.flat();
    if (orNumber && cells.length === 1) return cells[0];
    if (orList && [1, cells.length].includes(rows.length)) return cells;
    return SYMMETRIC.includes(slot.name) ? mirrored(rows) : rows;
  };
  const shown = [slot.value ?? []].flat().map((row) => [row].flat());
  return table(slot, shown, ({ rows, labels }) => {
    const value = rows.length ? simplest(rows) : undefined;
    if (labels?.length !== rows.length || !slot.owner?.properties.states) return slot.set(value);
    slot.parent.set({ ...slot.parent.value, [slot.name]: value, states: labels.map(labelOf) });
  });
}

function horizonAround(slot) {
  return slot && (slot.value?.horizon ?? horizonAround(slot.parent));
}

/** The `times` of the object in `slot`, and its list `values` with an entry for each, as one table. */
export function timeTable(forms, slot, values) {
  const object = objectOr(slot.value);
  const field = {
    name: `times and ${values}`,
    pointer: `${slot.pointer}/times`,
    also: `${slot.pointer}/${values}`,
    schema: { description: `A time and its ${values.slice(0, -1)}. ${PASTE_HINT}` },
  };
  const rows = arrayOr(object.times).map((time, i) => [time, object[values]?.[i]]);
  const store = ({ rows }) => {
    const sideways = rows.length === 2 && rows[0].length > 2;
    const entryOf = (row) => (row.length > 2 ? row.slice(1) : (row[1] ?? ""));
    const [texts, entries] = sideways ? rows : [rows.map((row) => row[0]), rows.map(entryOf)];
    const { times, note } = clockTimes(texts, {
      period: object.period,
      horizon: horizonAround(slot),
    });
    slot.set({ ...object, times, [values]: entries });
    forms.note(field, note);
  };
  return table(field, rows, store, forms.noteOn(field));
}
