// Editors of correlations: a grid of pairs, and a record's groups of dependent variables.

import { element, removeButton } from "../dom.js";
import { withoutEntry } from "../model/changes.js";
import { switched, untouchedDraft } from "../model/drafts.js";
import { arrayOr, objectOr, withValue } from "../model/objects.js";
import {
  CORRELATIONS,
  isScalarLaw,
  matrixFor,
  noisesOf,
  pastedCorrelations,
  retyped,
  withMembers,
} from "../model/pairs.js";
import { numberOf } from "../model/tables.js";
import { spoken } from "../model/words.js";
import * as controls from "./controls.js";
import { childSlot, fieldSlot, placeOfSlot } from "./slots.js";
import { matrixControl } from "./table_controls.js";

const LARGEST_GRID = 10;

/** The lower triangle of a table of `names`, with `cellOf(row, column)` in each cell. */
export function pairTable(names, cellOf) {
  const columns = names.slice(0, -1);
  const heading = (scope) => (name) => element("th", { scope }, name);
  const rows = names
    .slice(1)
    .map((name, above) =>
      element(
        "tr",
        {},
        heading("row")(name),
        ...columns.map((_, j) => element("td", {}, j <= above && cellOf(above + 1, j))),
      ),
    );
  const top = element("tr", {}, element("td"), ...columns.map(heading("col")));
  return element("table", {}, element("tbody", {}, top, ...rows));
}

/** A box for each pair of `names`. The slot holds a matrix, or one number for every pair. */
function grid(forms, slot, names) {
  const matrix = matrixFor(slot.value, names);
  const onpaste = (event) => {
    const { matrix, problem } = pastedCorrelations(event.clipboardData.getData("text"), names);
    if (!matrix && !problem) return;
    event.preventDefault();
    event.target.blur(); // or it would keep its text
    if (matrix) slot.set(matrix);
    forms.note(slot, problem);
  };
  const box = (i, j) => {
    const typed = (text) => {
      const value = text ? numberOf(text) : 0;
      slot.set(
        names.length === 2 ? value : withValue(withValue(matrix, [i, j], value), [j, i], value),
      );
    };
    return controls.textBox(matrix[i][j] || "", typed, {
      id: `field${slot.pointer}/${i}/${j}`,
      "aria-label": `${names[j]} with ${names[i]}`,
      placeholder: "0",
      onpaste,
    });
  };
  const isLarge = names.length > LARGEST_GRID;
  return element(
    "div",
    { class: "pairs", "data-pointer": slot.pointer, onpaste: isLarge && onpaste },
    isLarge ? matrixControl(slot, { orNumber: true }) : pairTable(names, box),
    element("div", { class: "repaired", "data-live": true, "data-of": slot.pointer }),
    forms.noteOn(slot),
  );
}

/** The correlation of an sde's noises. A matrix needs their order to be stated. */
export function noiseCorrelation(forms, slot) {
  const sde = slot.parent.value;
  const names = noisesOf(sde);
  const set = (correlation) =>
    Array.isArray(correlation)
      ? slot.parent.set({ ...sde, noises: names, correlation })
      : slot.set(correlation);
  if (names.length < 2)
    return slot.value === undefined
      ? element("div", { hidden: true })
      : controls.scalar(slot, forms.readValue);
  return controls.section(
    {},
    "Correlation of the noises",
    undefined,
    grid(forms, { ...slot, set }, names),
  );
}

function groupEditor(forms, slot, candidates) {
  const { contract, store } = forms;
  const [group, place, family] = [objectOr(slot.value), placeOfSlot(slot), contract.schemas.Copula];
  const schema = contract.member(family, group.type);
  const retype = (type) => {
    const next =
      untouchedDraft(store.state, place, type) ?? retyped(group, contract.member(family, type));
    store.apply(switched(store.state, place, group.type, next));
  };
  const types = Object.keys(family.discriminator.mapping).map((type) => [type, spoken(type)]);
  const copula = controls.labelled(
    { name: "copula", pointer: `${slot.pointer}/type`, schema, kind: "way" },
    controls.select(types, group.type, retype),
  );
  const pairwise = schema?.properties.repair
    ? CORRELATIONS.filter((name) => schema.properties[name])
    : [];
  const strength = pairwise.find((name) => group[name] != null) ?? pairwise[0];
  const fields = schema
    ? forms.fields(schema, slot, ["variables", "repair", ...pairwise])
    : element("div");
  fields.prepend(copula);
  if (strength)
    fields.append(
      controls.checkbox({ ...fieldSlot(slot, schema, "repair"), name: "repair if invalid" }),
    );
  const members = arrayOr(group.variables);
  return element(
    "div",
    { class: "copula", "data-pointer": slot.pointer },
    controls.checklist(candidates, members, (chosen) => slot.set(withMembers(group, chosen)), {
      "data-pointer": `${slot.pointer}/variables`,
    }),
    removeButton("these correlations", () => store.apply(withoutEntry(store.state, place))),
    strength && grid(forms, fieldSlot(slot, schema, strength), members),
    fields,
  );
}

export function dependence(forms, slot) {
  const groups = arrayOr(slot.value).map(objectOr);
  const variables = objectOr(slot.parent.value.variables);
  const laws = Object.keys(variables).filter((name) =>
    isScalarLaw(forms.contract, variables[name]),
  );
  const freeBeside = (own) =>
    laws.filter(
      (name) => !groups.some((group) => group !== own && arrayOr(group.variables).includes(name)),
    );
  const editors = groups.map((group, i) =>
    groupEditor(forms, childSlot(slot, i), freeBeside(group)),
  );
  const add = () =>
    slot.set([
      ...groups,
      { type: "gaussian", variables: freeBeside().slice(0, LARGEST_GRID), spearman: 0 },
    ]);
  if (!groups.length && laws.length < 2) return element("div", { hidden: true });
  return controls.section(
    slot,
    "Correlations",
    groups.length > 0 && "From -1, for opposite ranks, to 1, for the same. Each keeps its own law.",
    element("div", { class: "rows" }, ...editors),
    freeBeside().length > 1 && controls.addButton(slot, "Add correlations", add),
  );
}
