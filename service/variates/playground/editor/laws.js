// Controls for a field that holds a law, a process or another of a family of types.

import { element, removeButton } from "../dom.js";
import { withoutEntry } from "../model/changes.js";
import { groupTitle } from "../model/contract.js";
import { draftOf, switched } from "../model/drafts.js";
import { arrayOr, groupBy, isObject, isSame } from "../model/objects.js";
import { lawInPlaceOf } from "../model/restate.js";
import { writeEntry, writeRange } from "../model/typed.js";
import { spoken } from "../model/words.js";
import * as controls from "./controls.js";
import { childSlot, placeOfSlot } from "./slots.js";

const PROCESS = "process:";

/** The types of a family, in the catalogue's groups if they are laws. */
function typesOf(contract, family, slot) {
  if (family !== contract.schemas.Distribution)
    return [["", Object.keys(family.discriminator.mapping).map((type) => [type, spoken(type)])]];
  const takesRecord = slot.name === "marks" || ["repeat", "row"].includes(slot.parent?.value?.type);
  const takesProcess = contract.shapes(slot.schema).includes(contract.schemas.Process);
  const entries = [
    ...contract.laws.filter(({ type }) => takesRecord || type !== "record"),
    ...(takesProcess ? contract.processes : []),
  ];
  return [...groupBy(entries, groupTitle)].map(([title, members]) => [
    title,
    members.map(({ field, type }) => [(field === "process" ? PROCESS : "") + type, spoken(type)]),
  ]);
}

const schemaOfKind = (contract, family, kind) =>
  kind.startsWith(PROCESS)
    ? contract.member(contract.schemas.Process, kind.slice(PROCESS.length))
    : contract.member(family, kind);

/** What takes the place of the value in `slot`, when it is switched to another `kind`. */
function successorOf(forms, slot, kind, schema) {
  const draft = draftOf(forms.state, placeOfSlot(slot), kind)?.value;
  if (!schema)
    return writeRange(slot.value) ? slot.value : (draft ?? (slot.required ? 1 : undefined));
  if (writeRange(slot.value) && kind === slot.value.type) return slot.value;
  const [drafted, current] = [draft, slot.value].map((law) => law?.match?.quantiles);
  if (draft && (!drafted || !current || isSame(drafted, current))) return draft;
  return lawInPlaceOf(slot.value, schema, forms.contract.counts(kind));
}

/**
 * [select, editor] of a slot that holds one of a family's types. If `plain` names the alternative,
 * it may also hold a number, a formula or a range.
 */
export function typeAndEditor(forms, slot, family, plain) {
  const { contract, spelledOut } = forms;
  const isRange = plain && !spelledOut.has(slot.pointer) && writeRange(slot.value);
  const spec = isObject(slot.value) && !isRange ? slot.value : undefined;
  if (spec) spelledOut.add(slot.pointer);
  else spelledOut.delete(slot.pointer);
  const kind = spec ? (contract.isProcess(spec) ? PROCESS : "") + spec.type : "";
  const chosen = (wanted) => {
    const next = successorOf(forms, slot, wanted, schemaOfKind(contract, family, wanted));
    if (wanted) spelledOut.add(slot.pointer);
    else spelledOut.delete(slot.pointer);
    if (next === slot.value) forms.store.amend({});
    else forms.store.apply(switched(forms.state, placeOfSlot(slot), kind, next));
  };
  const typedKind = Array.isArray(slot.value)
    ? "list"
    : typeof slot.value === "number"
      ? "number"
      : plain;
  const plainKind = isRange ? "90% range" : plain === "formula" ? typedKind : plain || "none";
  const blank = plain || !slot.required || !spec ? [["", plainKind]] : [];
  const groups = [["", blank], ...typesOf(contract, family, slot)];
  const select = controls.groupedSelect(groups, kind, chosen, { id: `kind${slot.pointer}` });
  const schema = schemaOfKind(contract, family, kind);
  if (spec || !plain) return [select, schema && forms.fields(schema, slot)];
  const read = family === contract.schemas.Distribution ? forms.readEntry : forms.readValue;
  const box = controls.textBox(
    writeEntry(slot.value),
    (text) => slot.set(text || slot.required ? read(text) : undefined),
    {
      id: `field${slot.pointer}`,
      class: "code",
      placeholder:
        slot.placeholder ?? slot.schema["x-default"]?.type ?? (slot.required ? undefined : "none"),
    },
  );
  return [select, box];
}

export function lawField(forms, slot, family, orPlain) {
  const plain = orPlain && (slot.plain ?? "formula");
  const [select, editor] = typeAndEditor(forms, slot, family, plain);
  const nested = { ...slot, kind: "nested" };
  if (!editor?.matches("input")) return controls.labelled(nested, select, editor);
  const field = controls.labelled(nested, editor);
  select.ariaLabel = `Kind of ${spoken(slot.name)}`;
  editor.before(select);
  return field;
}

export function lawList(forms, slot, family) {
  const specs = arrayOr(slot.value);
  const entries = specs.map((_, index) => {
    const name = `${slot.name.replace(/s$/, "")} ${index + 1}`;
    const entry = childSlot(slot, index, { name, required: true, plain: "a number" });
    const remove = removeButton(name, () =>
      forms.store.apply(withoutEntry(forms.state, placeOfSlot(entry))),
    );
    return element("div", { class: "entry" }, lawField(forms, entry, family, true), remove);
  });
  const add = () =>
    slot.set([...specs, lawInPlaceOf(undefined, forms.contract.member(family, "normal"))]);
  return element(
    "div",
    { class: "field wide", "data-pointer": slot.pointer },
    ...entries,
    controls.addButton(slot, `Add to ${slot.name}`, add),
  );
}
