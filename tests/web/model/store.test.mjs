import assert from "node:assert/strict";
import { test } from "node:test";
import { contract, load, normal, record, stateFor } from "./support.mjs";

const { changeable, changesOf, patchOf, patched, withLossesMarked, withoutEntry } =
  await load("changes");
const { draftOf, switched } = await load("drafts");
const { linkOf, readLink } = await load("link");
const { nameProblem, removed, renamed } = await load("names");
const { pointerOf } = await load("objects");
const { drawnRequest, firstOf, objectionTo, questionOf, specOf } = await load("state");
const { Store } = await load("store");
const { readRange } = await load("typed");

const epidemic = contract.entry("process", "reaction_network").examples[0];

test("undo and redo restore each request exactly, after random edits", () => {
  let seed = 29;
  const pick = (list) => list[(seed = (seed * 48271) % 2147483647) % list.length];
  for (const example of contract.entry("distribution", "record").examples) {
    const store = new Store(stateFor(example), withLossesMarked);
    const placeOf = () => ["variables", pick(Object.keys(specOf(store.state).variables)) ?? "a"];
    const name = () => pick(["a", "b", "e", "or", "__proto__", "total"]);
    const choice = () => pick(changeable(contract, specOf(store.state)));
    const edits = [
      () =>
        store.edit(
          `/request/distribution/variables/${name()}`,
          pick([1, "a + e", readRange("1 to 2")]),
        ),
      () =>
        store.edit(
          `/request/distribution${pointerOf(choice()?.keys ?? ["condition"])}`,
          pick([2, 3, undefined]),
        ),
      () => store.edit(`/scenarios/${name()}`, [choice()].filter(Boolean)),
      () => store.apply(removed(contract, store.state, placeOf())),
      () => store.apply(switched(store.state, placeOf(), "other", normal)),
      (place = placeOf(), to = name()) =>
        nameProblem(contract, store.state, place, to) ||
        store.apply(renamed(contract, store.state, place, to)),
    ];
    const seen = [JSON.stringify(store.state)];
    store.subscribe((state) => seen.push(JSON.stringify(state)));
    for (let step = 0; step < 300; step++) pick(edits)();
    const steps = [...seen];
    assert.ok(steps.length > 150);
    steps.slice(1).forEach(() => store.undo());
    assert.ok(!store.canUndo);
    steps.slice(1).forEach(() => store.redo());
    assert.deepEqual(seen, [...steps, ...steps.toReversed().slice(1), ...steps.slice(1)]);
  }
});

test("the keystrokes in one box are one step", () => {
  const store = new Store({ a: 0, b: 0 });
  for (const [key, value] of [
    ["a", 1],
    ["a", 12],
    ["b", 3],
  ]) {
    store.during(key);
    store.edit(`/${key}`, value);
  }
  store.undo();
  assert.deepEqual(store.state, { a: 12, b: 0 });
  store.undo();
  assert.deepEqual(store.state, { a: 0, b: 0 });
});

test("a scenario whose target is gone stops the estimate, in its link too, until it is back", () => {
  const scenarios = { s: [{ keys: ["variables", "x", "shape"], value: 3 }] };
  const gamma = { type: "gamma", shape: 2 };
  const store = new Store(stateFor(record({ x: gamma, y: 1 }), { scenarios }), withLossesMarked);
  store.edit("/request/distribution/variables/x", readRange("1 to 2"));
  store.edit("/request/count", 5);
  assert.match(objectionTo(store.state), /“s”/);
  assert.match(objectionTo(readLink(linkOf(store.state))), /“s”/);
  store.edit("/request/distribution/variables/x", gamma);
  assert.equal(objectionTo(store.state), undefined);
  store.apply(removed(contract, store.state, ["variables", "x"]));
  assert.ok(objectionTo(store.state));
});

test("a scenario changes one reaction's rate, and follows edits to the others", () => {
  const scenarios = { s: [{ keys: ["reactions", "1", "rate"], value: 0.2 }] };
  const store = new Store(stateFor(epidemic, { scenarios }), withLossesMarked);
  store.edit("/request/process/reactions/0/rate", 0.5);
  const rates = () => questionOf(store.state).scenarios.s.reactions.map(({ rate }) => rate);
  assert.deepEqual(rates(), [0.5, 0.2]);
  assert.deepEqual(readLink(linkOf(store.state)).scenarios, scenarios);
  store.apply(withoutEntry(store.state, ["reactions", "0"]));
  assert.deepEqual(rates(), [0.2]);
  store.apply(withoutEntry(store.state, ["reactions", "0"]));
  assert.ok(objectionTo(store.state));
});

test("a scenario's law replaces one of its own type whole", () => {
  const spec = record({ x: { type: "lognormal", mean: 3, sd: 1 } });
  const changes = [{ keys: ["variables", "x"], value: readRange("10 to 13") }];
  const patch = patchOf(spec, changes);
  assert.deepEqual(patch.variables.x, { ...readRange("10 to 13"), mean: null, sd: null });
  assert.deepEqual(changesOf(spec, patch), changes);
});

test("a stored scenario gives the same model after it is read and written", () => {
  const spec = record(
    { x: { type: "gamma", shape: 2, rate: 1 }, y: 2 },
    { dependence: [{ type: "gaussian" }] },
  );
  for (const patch of [
    { variables: { x: { type: "gamma", shape: 3 } } },
    { variables: { x: { rate: null, scale: 2 }, y: normal, z: 1 } },
    { variables: { y: null }, dependence: [] },
    { type: "normal" },
  ])
    assert.deepEqual(patched(spec, patchOf(spec, changesOf(spec, patch))), patched(spec, patch));
});

test("a draft follows a new name", () => {
  const state = switched(stateFor(record({ a: 1, x: "2 * a" })), ["variables", "x"], "", normal);
  const next = renamed(
    contract,
    renamed(contract, state, ["variables", "a"], "b"),
    ["variables", "x"],
    "y",
  );
  assert.equal(draftOf(next, ["variables", "y"], "").value, "2 * b");
});

test("with no seed, the link has the one that the page drew with", () => {
  const state = { ...stateFor(normal), request: { distribution: normal } };
  assert.ok(Number.isInteger(drawnRequest(state).seed));
  assert.deepEqual(readLink(linkOf(state)).request, drawnRequest(state));
});

test("the first items of a hypercube are those of the whole", () => {
  const request = { count: 1001, replicates: 2, sampling: "latin_hypercube" };
  assert.deepEqual(firstOf(request, 10), { ...request, count: 10, strata: 501 });
});
