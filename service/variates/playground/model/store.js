// The one place where state changes. Each state is a new value, so undo only has to keep the old.

import { isSame, keysOf, withValue } from "./objects.js";

const MOST_STEPS = 500;

/** @template State */
export class Store {
  /** @type {State[]} */
  #past = [];
  /** @type {State[]} */
  #future = [];
  #listeners = [];
  #settled;
  #gesture;
  #lastGesture;

  /**
   * @param {State} state
   * @param {(before: State, after: State) => State} settled what follows from an edit
   */
  constructor(state, settled = (_, after) => after) {
    this.state = state;
    this.#settled = settled;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /** @param {(state: State, previous: State) => void} listener */
  subscribe(listener) {
    this.#listeners.push(listener);
  }

  /** Edits in a row under one `gesture`, such as the keystrokes in a box, are undone together. */
  during(gesture) {
    this.#gesture = gesture;
    if (gesture === undefined) this.#lastGesture = undefined;
  }

  /** An undefined value removes the field. */
  edit(pointer, value) {
    this.apply(withValue(this.state, keysOf(pointer), value));
  }

  /** @param {State} edited */
  apply(edited) {
    if (!isSame(edited, this.state)) this.replace(this.#settled(this.state, edited));
  }

  /** @param {State} state one that owes nothing to the present one */
  replace(state) {
    if (this.#gesture === undefined || this.#gesture !== this.#lastGesture)
      this.#past = [...this.#past.slice(1 - MOST_STEPS), this.state];
    this.#lastGesture = this.#gesture;
    this.#future = [];
    this.#show(state);
  }

  /** @param {Partial<State>} fields a change that is no step of its own, such as the plot in view */
  amend(fields) {
    this.#show({ ...this.state, ...fields });
  }

  undo() {
    this.#travel(this.#past, this.#future);
  }

  redo() {
    this.#travel(this.#future, this.#past);
  }

  #travel(from, to) {
    if (!from.length) return;
    to.push(this.state);
    this.during(undefined);
    this.#show(from.pop());
  }

  #show(state) {
    const previous = this.state;
    this.state = state;
    this.#listeners.forEach((listener) => listener(state, previous));
  }
}
