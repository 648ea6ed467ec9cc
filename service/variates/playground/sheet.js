// Named values as a sheet: a row for each, with its law or formula and a place for its histogram.

import * as controls from "./controls.js";
import { button, byId, element, removeButton } from "./dom.js";
import {
  arrayOr,
  freshName,
  isEmpty,
  isObject,
  objectOr,
  own,
  pointerTo,
  put,
  renameKey,
} from "./objects.js";
import { namesOf, renameIn } from "./rename.js";

/** Fields that say something of each state, and so are shown in the state's row. */
export const STATE_RULES = ["next", "drift", "diffusion"];

const SHEETS = {
  variables: { title: "Variables", noun: "variable" },
  constants: {
    title: "Constants",
    noun: "constant",
    hint: "Each keeps one value for a whole path.",
  },
  initial: {
    title: "States",
    noun: "state",
    hint: "Each starts at this value, at time 0.",
  },
  cases: { title: "Cases", noun: "case", anyText: true },
};
const SYNTAX_HINT =
  "Type a formula, or a range such as 10 to 20 that you are 90% sure of, or choose a law.";

/** The slot of one key of the object that is in `slot`. */
function entryOf(slot, key, more) {
  const current = () => (slot.object ? slot.object[slot.name] : slot.value);
  const set = (value, rebuild) => {
    const entries = objectOr(current()); // another row may have made it since
    put(entries, key, value);
    slot.set(isEmpty(entries) && !slot.required ? undefined : entries, rebuild);
  };
  const value = own(objectOr(slot.value), key);
  return { name: key, schema: {}, pointer: pointerTo(slot.pointer, key), value, set, ...more };
}

/** A state's diffusion: one formula, or one for each noise that it feels. */
function diffusion(slot, state) {
  if (!isObject(slot.value)) {
    const field = controls.formula(slot);
    const split = () => slot.set({ [state]: slot.value ?? 0 }, true);
    field.append(button("Several noises", split, { class: "slight" }));
    return field;
  }
  const noises = Object.keys(slot.value);
  const terms = noises.map((noise, i) => {
    const term = entryOf({ ...slot, name: undefined }, noise);
    const rename = (to) => {
      renameKey(slot.value, noise, to);
      slot.set(slot.value, true);
    };
    const typed = (text) => term.set(controls.valueOf(text));
    return element(
      "div",
      { class: "line", "data-pointer": term.pointer },
      controls.nameBox(noise, noises, rename, { id: `name${slot.pointer}/${i}` }),
      controls.textBox(term.value, typed, { class: "code", "aria-label": `Diffusion by ${noise}` }),
      removeButton(`the noise ${noise}`, () => term.set(undefined, true)),
    );
  });
  const add = () => slot.set({ ...slot.value, [freshName(noises, (n) => `noise${n}`)]: 0 }, true);
  return element(
    "div",
    { class: "field wide", "data-pointer": slot.pointer },
    element("h3", {}, "diffusion, by noise"),
    ...terms,
    button("Add a noise", add, { class: "slight" }),
  );
}

function rulesOf(forms, { name: field, owner, object, parentPointer }, state) {
  if (field !== "initial") return [];
  return STATE_RULES.filter((rule) => owner.properties[rule]).map((rule) => {
    const whole = forms.slot(owner, object, rule, parentPointer);
    if (rule === "next")
      return entryOf(whole, state, { name: rule, placeholder: "unchanged", plain: "formula" });
    return entryOf(whole, state, { name: rule, schema: { "x-default": 0 } });
  });
}

/** A copula cannot keep a member that is gone. */
function forget(spec, name) {
  if (!Array.isArray(spec.dependence)) return;
  for (const group of spec.dependence) {
    const members = arrayOr(group?.variables);
    if (members.includes(name))
      setMembers(
        group,
        members.filter((member) => member !== name),
      );
  }
  spec.dependence = spec.dependence.filter((group) => group?.variables?.length > 1);
}

/** Keeps the entries of a group's matrix with their members. New pairs are uncorrelated. */
export function setMembers(group, members) {
  const places = members.map((name) => arrayOr(group.variables).indexOf(name));
  for (const [field, matrix] of Object.entries(group)) {
    if (!Array.isArray(matrix?.[0])) continue;
    group[field] = places.map((from, i) => places.map((to, j) => matrix[from]?.[to] ?? +(i === j)));
  }
  group.variables = members;
}

function row(forms, slot, name, index) {
  const { anyText } = SHEETS[slot.name] ?? {};
  const placeholder = "10 to 20, or a formula";
  const entry = entryOf(slot, name, { required: true, placeholder });
  const rules = rulesOf(forms, slot, name);
  const rename = (to) => {
    if (anyText) renameKey(slot.value, name, to);
    else {
      renameIn(slot.object, name, to);
      forms.renamed(slot.object, name, to);
    }
    forms.changed(true);
  };
  const remove = () => {
    rules.forEach((rule) => rule.set(undefined));
    forget(slot.object, name);
    entry.set(undefined, true);
  };
  const family = forms.schemas.Distribution;
  const [kind, editor] = forms.typeAndEditor(entry, family, "formula");
  kind.ariaLabel = `Law of ${name}`;
  if (editor?.matches("input")) editor.ariaLabel = `Value of ${name}`;
  const taken = anyText ? Object.keys(slot.value) : namesOf(slot.object);
  const ruleField = (rule) =>
    rule.name === "next"
      ? forms.nested(rule, family, true)
      : rule.name === "diffusion"
        ? diffusion(rule, name)
        : controls.formula(rule);
  return element(
    "div",
    { class: "variable", role: "group", "aria-label": name, "data-pointer": entry.pointer },
    controls.nameBox(name, taken, rename, { id: `name${slot.pointer}/${index}`, anyText }),
    kind,
    editor,
    element("div", { class: "spark", "data-live": true, "data-name": anyText ? undefined : name }),
    removeButton(name, remove),
    rules.length > 0 && element("div", { class: "rules" }, ...rules.map(ruleField)),
  );
}

export function section({ pointer }, title, hint, ...children) {
  return element(
    "section",
    { class: "sheet", "data-pointer": pointer },
    element("h3", {}, title),
    hint && element("small", {}, hint),
    ...children,
  );
}

export function sheet(forms, slot) {
  const { title = slot.name, noun = "entry", hint, anyText } = SHEETS[slot.name] ?? {};
  const names = Object.keys(objectOr(slot.value));
  const add = () => {
    const name = freshName([...names, ...namesOf(slot.object)], (n) =>
      anyText ? `${n}` : `x${n}`,
    );
    entryOf(slot, name).set(0, true);
    byId(`name${slot.pointer}/${names.length}`)?.select();
  };
  const usual = slot.owner.properties.constants
    ? "Each is drawn afresh at every step."
    : SYNTAX_HINT;
  return section(
    slot,
    title,
    hint ?? (anyText ? undefined : usual),
    element("div", { class: "rows" }, ...names.map((name, i) => row(forms, slot, name, i))),
    button(`Add a ${noun}`, add, { id: `add${slot.pointer}`, class: "add" }),
  );
}

export function reactions(forms, slot, schema) {
  const list = arrayOr(slot.value);
  const splice = (...change) => slot.set(list.toSpliced(...change), true);
  const rows = list.map((reaction, i) =>
    element(
      "div",
      {
        class: "reaction",
        role: "group",
        "aria-label": `Reaction ${i + 1}`,
        "data-pointer": `${slot.pointer}/${i}`,
      },
      forms.fields(schema, objectOr(reaction), `${slot.pointer}/${i}`),
      removeButton(`reaction ${i + 1}`, () => splice(i, 1)),
    ),
  );
  const [state = "A"] = Object.keys(objectOr(slot.object.initial));
  const add = () => splice(list.length, 0, { equation: `${state} ->`, rate: 0 });
  return section(
    slot,
    "Reactions",
    "Such as S + I -> 2 I. A rate is multiplied by the ways to choose the reactants; a propensity is not.",
    element("div", { class: "rows" }, ...rows),
    button("Add a reaction", add, { id: `add${slot.pointer}`, class: "add" }),
  );
}
