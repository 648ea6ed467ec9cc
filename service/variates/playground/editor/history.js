// Undo and redo, by buttons and by keys.

import { byId } from "../dom.js";
import { own } from "../model/objects.js";

/** Stores a name that is being typed, as leaving its box would. */
export function commitTyping() {
  const { activeElement } = document;
  if (activeElement instanceof HTMLInputElement && "key" in activeElement.dataset)
    activeElement.blur();
}

export function setUpHistory(forms) {
  const { store } = forms;
  const travel = (direction) => {
    const focused = byId(document.activeElement.id);
    focused?.blur(); // or its box would keep its text
    forms.forget();
    store[direction]();
    byId(focused?.id)?.focus();
  };
  byId("undo").onclick = () => travel("undo");
  byId("redo").onclick = () => travel("redo");
  addEventListener("keydown", (event) => {
    const { target, key, shiftKey, altKey, ctrlKey, metaKey } = event;
    const direction = own(
      { z: shiftKey ? "redo" : "undo", y: ctrlKey && "redo" },
      key?.toLowerCase(),
    );
    if (!direction || altKey || !(ctrlKey || metaKey) || document.querySelector("dialog[open]"))
      return;
    if (target instanceof HTMLInputElement && (target.dataset.key ?? target.value) !== target.value)
      return;
    event.preventDefault();
    travel(direction);
  });
  const isText = (target) => target.matches("textarea, input:not([type=checkbox], [data-key])");
  addEventListener(
    "input",
    ({ target }) => store.during(isText(target) ? target : undefined),
    true,
  );
  for (const ending of ["focusout", "click", "paste"])
    addEventListener(ending, () => store.during(undefined), true);
  store.subscribe(() => {
    byId("undo").disabled = !store.canUndo;
    byId("redo").disabled = !store.canRedo;
  });
}
