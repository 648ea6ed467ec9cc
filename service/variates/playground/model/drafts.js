// What was typed before a switch, such as to another law, so that switching back restores it.
// A draft is the `value` that stood at `keys` of the spec, its `kind`, and the `successor` to it.

import { isSame, valueAt, withValue } from "./objects.js";
import { specOf, withSpec } from "./state.js";

const isAt = (keys, kind) => (draft) => isSame(draft.keys, keys) && draft.kind === kind;

export const draftOf = (state, keys, kind) => state.drafts.find(isAt(keys, kind));

/** With `successor` at `keys`, and what was there kept as a draft of its `kind`. */
export function switched(state, keys, kind, successor) {
  const value = valueAt(specOf(state), keys);
  const others = state.drafts.filter((draft) => !isAt(keys, kind)(draft));
  const drafts = value === undefined ? others : [...others, { keys, kind, value, successor }];
  return { ...withSpec(state, withValue(specOf(state), keys, successor)), drafts };
}

/** Where kinds state the same thing, a draft holds only while what replaced it is unedited. */
export function untouchedDraft(state, keys, kind) {
  const draft = draftOf(state, keys, kind);
  return draft && isSame(draft.successor, valueAt(specOf(state), keys)) ? draft.value : undefined;
}
