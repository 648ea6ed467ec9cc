// A slot is what one control edits: a value, its pointer in the request, and how to replace it.

import { isEmpty, keysOf, objectOr, own, pointerTo, withKey, without } from "../model/objects.js";

/**
 * @typedef {object} Slot
 * @property {string} name
 * @property {string} pointer
 * @property {any} value
 * @property {(value: any) => void} set An undefined value removes the field.
 * @property {any} [schema]
 * @property {Slot} [parent]
 * @property {any} [owner] The schema of the parent.
 * @property {boolean} [required]
 * @property {string} [plain] What the text typed in place of a law is called.
 * @property {string} [placeholder]
 */

const REQUEST_RIVALS = { items: ["count", "offset"], count: ["items"], offset: ["items"] };

/** @returns {Slot} the state's field `name`, which is the whole or a part of a request's body */
export const rootSlot = (store, name) => ({
  name,
  pointer: "",
  value: store.state[name],
  set: (value) => store.edit(`/${name}`, value),
});

/** @returns {Slot} */
export const childSlot = (parent, key, more = {}) => ({
  name: String(key),
  schema: {},
  parent,
  pointer: pointerTo(parent.pointer, key),
  value: own(parent.value, key) ?? undefined,
  set: (value) => parent.set(withKey(parent.value, key, value)),
  ...more,
});

/** @returns {Slot} a field of an object whose schema is `owner`. It displaces those it excludes. */
export function fieldSlot(parent, owner, name) {
  const schema = owner.properties[name];
  const rivals = schema["x-excludes"] ?? (parent.name === "request" && own(REQUEST_RIVALS, name));
  const set = (value) => {
    const others = without(objectOr(parent.value), (value !== undefined && rivals) || []);
    parent.set(withKey(others, name, value));
  };
  return childSlot(parent, name, { schema, owner, set, required: owner.required?.includes(name) });
}

/** @returns {Slot} an object that is in the request only while it holds something */
export const optionalSlot = (slot) => ({
  ...slot,
  set: (value) => slot.set(isEmpty(value) && !slot.required ? undefined : value),
});

/** The keys from the spec to a slot within it. */
export const placeOfSlot = (slot) => keysOf(slot.pointer).slice(1);
