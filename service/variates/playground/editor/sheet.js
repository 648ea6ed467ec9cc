// Named values as a sheet: a row for each, with its law or formula and a place for its histogram.

import { button, byId, element, removeButton } from "../dom.js";
import { withoutEntry } from "../model/changes.js";
import { STATE_RULES, nameProblem, removed, renamed, unusedName } from "../model/names.js";
import { arrayOr, freshName, isObject, objectOr, own, rekeyed } from "../model/objects.js";
import { withNoiseRenamed } from "../model/pairs.js";
import * as controls from "./controls.js";
import { lawField, typeAndEditor } from "./laws.js";
import { childSlot, fieldSlot, optionalSlot, placeOfSlot } from "./slots.js";

const SYNTAX_HINT =
  "Type a formula, or a range such as 10 to 20 that you are 90% sure of, or choose a law.";
const SHEETS = {
  variables: { title: "Variables", noun: "a variable" },
  constants: {
    title: "Constants",
    noun: "a constant",
    hint: "Each keeps one value for a whole path.",
  },
  initial: { title: "States", noun: "a state", hint: "Each starts at this value, at time 0." },
  attributes: {
    title: "Attributes",
    noun: "an attribute",
    hint: "Each is drawn once for a customer.",
  },
  cases: { title: "Cases", noun: "a case", hint: "" },
  set: { title: "New values", noun: "a new value", hint: "" },
};
const LISTS = {
  reactions: {
    noun: "a reaction",
    hint: "Such as S + I -> 2 I. A rate is multiplied by the ways to choose the reactants; a propensity is not.",
    fresh: (state) => ({ equation: `${state} ->`, rate: 0 }),
  },
  interventions: {
    noun: "an intervention",
    hint: "At each of its times, states take new values.",
    fresh: (state) => ({ at: 0, set: { [state]: state } }),
  },
};

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

/** A state's diffusion: one formula, or one for each noise that it feels. */
function diffusion(forms, slot, state, sde) {
  if (!isObject(slot.value)) {
    // An empty box would drop the noise, and its correlations with it.
    const set = (value) => slot.set(value ?? (sde.value.correlation ? 0 : undefined));
    const field = controls.formula({ ...slot, set }, forms.readValue);
    field.append(
      button("Several noises", () => slot.set({ [state]: slot.value ?? 0 }), { class: "slight" }),
    );
    return field;
  }
  const noises = Object.keys(slot.value);
  const terms = noises.map((noise, i) => {
    const term = childSlot(optionalSlot(slot), noise);
    const rename = (to) => sde.set(withNoiseRenamed(sde.value, state, noise, to));
    return element(
      "div",
      { class: "line", "data-pointer": term.pointer },
      controls.nameBox(noise, controls.unlessTaken(noises), rename, {
        id: `name${slot.pointer}/${i}`,
      }),
      controls.textBox(term.value, (text) => term.set(forms.readValue(text)), {
        class: "code",
        "aria-label": `Diffusion by ${noise}`,
      }),
      removeButton(`the noise ${noise}`, () => term.set(undefined)),
    );
  });
  const add = () => slot.set({ ...slot.value, [unusedName(forms.state, (n) => `noise${n}`)]: 0 });
  return element(
    "div",
    { class: "field wide", "data-pointer": slot.pointer },
    element("h3", {}, "diffusion, by noise"),
    ...terms,
    button("Add a noise", add, { class: "slight" }),
  );
}

function rulesOf(forms, { name: field, owner, parent }, state) {
  if (field !== "initial") return [];
  return STATE_RULES.filter((name) => owner.properties[name]).map((name) => {
    const rule = childSlot(optionalSlot(fieldSlot(parent, owner, name)), state, {
      name,
      placeholder: "0",
    });
    if (name === "drift") return controls.formula(rule, forms.readValue);
    if (name === "diffusion") return diffusion(forms, rule, state, parent);
    const next = { ...rule, placeholder: "unchanged", plain: "formula" };
    return lawField(forms, next, forms.contract.schemas.Distribution, true);
  });
}

/** [name box, remove button] of the entry `name` of a slot, whose uses follow what is done to it. */
export function namingControls(forms, slot, name, index) {
  const { contract, store } = forms;
  const place = [...placeOfSlot(slot), name];
  const settings = { id: `name${slot.pointer}/${index}`, anyText: slot.name === "cases" };
  const box =
    slot.name === "set" // it names a state, and defines nothing
      ? controls.nameBox(
          name,
          controls.unlessTaken(Object.keys(slot.value)),
          (to) => slot.set(rekeyed(slot.value, name, to)),
          settings,
        )
      : controls.nameBox(
          name,
          (to) => nameProblem(contract, store.state, place, to),
          (to) => store.apply(renamed(contract, store.state, place, to)),
          settings,
        );
  return [box, removeButton(name, () => store.apply(removed(contract, store.state, place)))];
}

/** The button that adds an entry, and puts the caret in its name. */
export function entryAdder(slot, noun, nameOf, value) {
  const count = Object.keys(objectOr(slot.value)).length;
  return controls.addButton(slot, `Add ${noun}`, () => {
    childSlot(slot, nameOf()).set(value);
    byId(`name${slot.pointer}/${count}`)?.select();
  });
}

function row(forms, slot, name, index) {
  const { contract } = forms;
  const schema = contract.shapes(slot.schema)[0].additionalProperties;
  const entry = childSlot(slot, name, {
    schema,
    required: true,
    placeholder: "10 to 20, or a formula",
  });
  const [kind, editor] = typeAndEditor(forms, entry, contract.schemas.Distribution, "formula");
  kind.ariaLabel = `Law of ${name}`;
  if (editor?.matches("input")) editor.ariaLabel = `Value of ${name}`;
  const [box, remove] = namingControls(forms, slot, name, index);
  const rules = rulesOf(forms, slot, name);
  const isLarge =
    contract.isProcess(entry.value) || Boolean(editor?.querySelector(".sheet, .nested"));
  return element(
    "div",
    {
      class: "variable",
      role: "group",
      "aria-label": name,
      "data-pointer": entry.pointer,
      "data-large": isLarge,
    },
    box,
    kind,
    editor,
    element("div", { class: "spark", "data-live": true, "data-name": name }),
    remove,
    rules.length > 0 && element("div", { class: "rules" }, ...rules),
  );
}

export function sheet(forms, slot) {
  const usual = slot.owner.properties.constants
    ? "Each is drawn afresh at every step."
    : SYNTAX_HINT;
  const { title = slot.name, noun = "an entry", hint = usual } = own(SHEETS, slot.name) ?? {};
  const names = Object.keys(objectOr(slot.value));
  const nameOf = () =>
    slot.name === "cases" ? freshName(names, String) : unusedName(forms.state, (n) => `x${n}`);
  return controls.section(
    slot,
    title,
    hint,
    element("div", { class: "rows" }, ...names.map((name, i) => row(forms, slot, name, i))),
    entryAdder(slot, noun, nameOf, 0),
  );
}

/** A list of objects, such as reactions, with a row for each. */
export function partList(forms, slot, schema) {
  const parts = arrayOr(slot.value);
  const { noun = "an entry", hint, fresh = () => ({}) } = own(LISTS, slot.name) ?? {};
  const rows = parts.map((_, i) => {
    const [part, name] = [childSlot(slot, i), `${noun.split(" ")[1]} ${i + 1}`];
    return element(
      "div",
      {
        class: "reaction",
        role: "group",
        "aria-label": capitalised(name),
        "data-pointer": part.pointer,
      },
      forms.fields(schema, part),
      removeButton(name, () => forms.store.apply(withoutEntry(forms.state, placeOfSlot(part)))),
    );
  });
  const [state = "A"] = Object.keys(objectOr(slot.parent.value.initial));
  return controls.section(
    slot,
    capitalised(slot.name),
    hint,
    element("div", { class: "rows" }, ...rows),
    controls.addButton(slot, `Add ${noun}`, () => slot.set([...parts, fresh(state)])),
  );
}
