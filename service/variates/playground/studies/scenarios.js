// The editor of scenarios. Each is a list of changed values.

import { button, element, removeButton } from "../dom.js";
import * as controls from "../editor/controls.js";
import { specSchemaOf } from "../editor/request_form.js";
import { childSlot, rootSlot } from "../editor/slots.js";
import { changeTitle, changeable, overlap } from "../model/changes.js";
import { freshName, isSame, pointerOf, rekeyed, valueAt, withValue } from "../model/objects.js";
import { specOf } from "../model/state.js";
import { readList, writeList } from "../model/tables.js";
import { writeEntry } from "../model/typed.js";

function changeLine(forms, slot, index, choices) {
  const changes = slot.value;
  const { keys, value, lost } = changes[index];
  const spec = specOf(forms.state);
  const free = choices.filter(
    (each) => !changes.some((other, i) => i !== index && overlap(other.keys, each.keys)),
  );
  const offered = free.some((each) => isSame(each.keys, keys)) ? free : [changes[index], ...free];
  const pairs = offered.map((each) => [pointerOf(each.keys), changeTitle(spec, each)]);
  const pick = (pointer) =>
    slot.set(
      changes.with(
        index,
        offered.find((each) => pointerOf(each.keys) === pointer),
      ),
    );
  const labels = keys.at(-1) === "values";
  const isList = Array.isArray(valueAt(spec, keys));
  const isText =
    ["equation", "regex", "template"].includes(keys.at(-1)) ||
    ["date", "datetime"].includes(valueAt(spec, keys.slice(0, -1))?.type);
  const read = (text) => (isText ? text : isList ? readList(text, labels) : forms.readEntry(text));
  const typed = (text) => slot.set(withValue(changes, [index, "value"], text ? read(text) : null));
  const title = changeTitle(spec, changes[index]);
  const place = slot.pointer + pointerOf(keys);
  return element(
    "div",
    { class: "change", "data-pointer": place },
    controls.select(pairs, pointerOf(keys), pick, {
      id: `change${slot.pointer}/${index}`,
      "aria-label": "What changes",
    }),
    controls.textBox(isList ? writeList(value ?? undefined, labels) : writeEntry(value), typed, {
      id: `field${place}`,
      "aria-label": `${title} in ${slot.name}`,
      placeholder: "left out",
      hidden: keys.at(-1) === "dependence" && !value?.length,
    }),
    changes.length > 1 && removeButton("this change", () => slot.set(changes.toSpliced(index, 1))),
    lost &&
      element(
        "p",
        { class: "objection" },
        `The model no longer has ${title}. Change something else, or remove this.`,
      ),
  );
}

function scenarioRow(forms, slot, choices, nameBox) {
  const changes = slot.value;
  const next = choices.find(({ keys }) => !changes.some((other) => overlap(other.keys, keys)));
  return element(
    "div",
    {
      class: "line scenario",
      role: "group",
      "aria-label": slot.name,
      "data-pointer": slot.pointer,
    },
    nameBox,
    element(
      "div",
      { class: "changes" },
      ...changes.map((_, i) => changeLine(forms, slot, i, choices)),
      next &&
        button("Change something else", () => slot.set([...changes, next]), { class: "slight" }),
    ),
    removeButton(slot.name, () => slot.set(undefined)),
  );
}

/** {list, add}: the scenarios, and the button that makes another. */
export function scenarioEditor(forms) {
  const slot = { ...rootSlot(forms.store, "scenarios"), pointer: "/scenarios" };
  const names = Object.keys(slot.value);
  const choices = () => changeable(forms.contract, specOf(forms.state), specSchemaOf(forms));
  const rows = names.map((name, i) => {
    const rename = (to) => slot.set(rekeyed(slot.value, name, to));
    const box = controls.nameBox(name, controls.unlessTaken(names), rename, {
      id: `scenario-${i}`,
      anyText: true,
    });
    return scenarioRow(forms, childSlot(slot, name), choices(), box);
  });
  const add = () =>
    childSlot(
      slot,
      freshName(names, (n) => `scenario ${n}`),
    ).set(choices().slice(0, 1));
  const attributes = { class: "fields", "data-pointer": slot.pointer, hidden: !rows.length };
  return {
    list: element("div", attributes, element("h3", {}, "Scenarios, on the same draws"), ...rows),
    add: button("Add a scenario", add, { class: "add" }),
  };
}
