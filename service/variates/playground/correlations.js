// Editors of correlations: a grid of pairs, and a record's groups of dependent variables.

import * as controls from "./controls.js";
import { button, element, removeButton, spoken } from "./dom.js";
import { arrayOr, isObject, objectOr } from "./objects.js";
import { CORRELATIONS } from "./restate.js";
import { section, setMembers } from "./sheet.js";
import { readTable, scalarOf } from "./tables.js";

const LARGEST_GRID = 10;

/** A box for each pair of `names`. The slot holds a matrix, or one number for every pair. */
function grid(slot, names) {
  if (names.length > LARGEST_GRID) return controls.matrix({ ...slot, orNumber: true });
  const at = (i, j) => (Array.isArray(slot.value) ? slot.value[i]?.[j] : slot.value) ?? 0;
  const matrix = names.map((_, i) => names.map((_, j) => (i === j ? 1 : at(i, j))));
  const onpaste = (event) => {
    const { rows, labels } = readTable(event.clipboardData.getData("text"));
    if (rows.length < 2) return;
    event.preventDefault();
    event.target.blur(); // or it would keep its text
    const named = names.map((name) => labels?.indexOf(name) ?? -1);
    slot.set(named.includes(-1) ? rows : named.map((i) => named.map((j) => rows[i]?.[j])), true);
  };
  const box = (i, j) => {
    const typed = (text) => {
      matrix[i][j] = matrix[j][i] = text ? scalarOf(text) : 0;
      slot.set(names.length === 2 ? matrix[i][j] : matrix);
    };
    return controls.textBox(matrix[i][j] || "", typed, {
      id: `field${slot.pointer}/${i}/${j}`,
      "aria-label": `${names[j]} with ${names[i]}`,
      placeholder: "0",
      onpaste,
    });
  };
  const columns = names.slice(0, -1);
  const heading = (scope) => (name) => element("th", { scope }, name);
  const rows = names
    .slice(1)
    .map((name, above) =>
      element(
        "tr",
        {},
        heading("row")(name),
        ...columns.map((_, j) => element("td", {}, j <= above && box(above + 1, j))),
      ),
    );
  const top = element("tr", {}, element("td"), ...columns.map(heading("col")));
  const table = element("table", {}, element("tbody", {}, top, ...rows));
  return element("div", { class: "pairs", "data-pointer": slot.pointer }, table);
}

/** The correlation of an sde's noises. A matrix needs their order to be stated. */
export function noiseCorrelation(slot) {
  const { object: sde } = slot;
  const used = Object.entries(objectOr(sde.diffusion)).flatMap(([state, terms]) =>
    isObject(terms) ? Object.keys(terms) : [state],
  );
  const names = Array.isArray(sde.noises) ? sde.noises : [...new Set(used)];
  const set = (value, rebuild) => {
    const ordered = Array.isArray(value) && !sde.noises;
    if (ordered) sde.noises = names;
    slot.set(value, rebuild || ordered);
  };
  if (names.length < 2)
    return slot.value === undefined ? element("div", { hidden: true }) : controls.scalar(slot);
  return section({}, "Correlation of the noises", undefined, grid({ ...slot, set }, names));
}

function memberBoxes(forms, group, candidates, pointer) {
  const members = arrayOr(group.variables);
  const boxes = [...new Set([...candidates, ...members])].map((name) => {
    const onchange = ({ target }) => {
      setMembers(group, target.checked ? [...members, name] : members.filter((m) => m !== name));
      forms.changed(true);
    };
    const box = element("input", { type: "checkbox", checked: members.includes(name), onchange });
    return element("label", {}, box, name);
  });
  return element("div", { class: "members", "data-pointer": `${pointer}/variables` }, ...boxes);
}

function groupEditor(forms, group, pointer, candidates, replace) {
  const family = forms.schemas.Copula;
  const schema = forms.member(family, group.type);
  const retype = (type) => {
    const { variables, ...example } = structuredClone(forms.member(family, type).examples[0]);
    const plain = Object.entries(example).map(([name, value]) => [name, value[0]?.[1] ?? value]);
    replace({ ...Object.fromEntries(plain), type, variables: group.variables });
  };
  const types = Object.keys(family.discriminator.mapping).map((type) => [type, spoken(type)]);
  const copula = controls.labelled(
    { name: "copula", pointer: `${pointer}/type`, schema: schema ?? {}, kind: "way" },
    controls.select(types, group.type, retype),
  );
  const pairwise = schema?.properties.repair
    ? CORRELATIONS.filter((name) => schema.properties[name])
    : [];
  const strength = pairwise.find((name) => group[name] != null) ?? pairwise[0];
  const slotOf = (name) => forms.slot(schema, group, name, pointer);
  const skipped = ["variables", "repair", ...pairwise];
  const fields = schema ? forms.fields(schema, group, pointer, skipped) : element("div");
  fields.prepend(copula);
  if (strength)
    fields.append(controls.checkbox({ ...slotOf("repair"), name: "repair if invalid" }));
  return element(
    "div",
    { class: "copula", "data-pointer": pointer },
    memberBoxes(forms, group, candidates, pointer),
    removeButton("these correlations", () => replace()),
    strength && grid(slotOf(strength), arrayOr(group.variables)),
    fields,
  );
}

export function dependence(forms, slot) {
  const groups = arrayOr(slot.value).map(objectOr);
  // Read when needed, as typing a range turns a number into a law with no rebuild.
  const freeBeside = (own) => {
    const taken = groups.filter((group) => group !== own).flatMap((group) => group.variables);
    const { variables } = slot.object;
    return Object.keys(objectOr(variables)).filter(
      (name) => isObject(variables[name]) && !taken.includes(name),
    );
  };
  const splice = (...change) => {
    const left = groups.toSpliced(...change);
    slot.set(left.length ? left : undefined, true);
  };
  const editors = groups.map((group, i) =>
    groupEditor(forms, group, `${slot.pointer}/${i}`, freeBeside(group), (...other) =>
      splice(i, 1, ...other),
    ),
  );
  const add = () => {
    const variables = freeBeside().slice(0, LARGEST_GRID);
    splice(groups.length, 0, { type: "gaussian", variables, spearman: 0 });
  };
  const useful = !groups.length || freeBeside().length > 1;
  return section(
    slot,
    "Correlations",
    groups.length
      ? "From -1, for opposite ranks, to 1, for the same. Each keeps its own law."
      : undefined,
    element("div", { class: "rows" }, ...editors),
    useful && button("Add correlations", add, { id: `add${slot.pointer}`, class: "add" }),
  );
}
