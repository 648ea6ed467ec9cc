// The cookbook's models. gallery.json is generated from docs/cookbook.md.

import { button, byId, element, spoken } from "./dom.js";
import { questionIn } from "./link.js";
import { documentOf, fieldOf, routeOf } from "./service.js";

const PREVIEW_CHARACTERS = 4e6;
const TRIAL_PATHS = 4;

/** As many paths as are quick to fetch, judging by a few. */
async function quickCount(request) {
  if (!request.process) return 20_000;
  const trial = await documentOf(routeOf(request), { ...request, count: TRIAL_PATHS });
  const fitting = (TRIAL_PATHS * PREVIEW_CHARACTERS) / JSON.stringify(trial).length;
  return [1000, 400, 200, 100, 40].find((count) => count <= fitting) ?? 20;
}

/** Sobol points come with a warning unless they number a power of two. */
async function previewCount(request) {
  const count = await quickCount(request);
  return request.sampling === "sobol" ? 2 ** Math.round(Math.log2(count)) : count;
}

async function stateOf({ title, body }) {
  const question = { measures: { measure: "" }, ...questionIn(body) };
  const { count, at, probabilities, ...rest } = body;
  const request = Object.fromEntries(Object.entries(rest).filter(([name]) => !(name in question)));
  if (!request.items) request.count = await previewCount(request);
  return { request, question, title, trials: body.measures ? String(count ?? "") : undefined };
}

/** `chosen(state)` is called with the page's state for a recipe. */
export async function openGallery(chosen, failed) {
  const recipes = await documentOf("static/gallery.json");
  const cards = recipes.map((recipe) => {
    const open = () => {
      byId("gallery").close();
      byId("result").ariaBusy = "true";
      stateOf(recipe).then(chosen).catch(failed);
    };
    const card = button(element("b", {}, recipe.title), open);
    card.append(
      element("small", {}, recipe.about),
      element("small", { class: "tag" }, spoken(recipe.body[fieldOf(recipe.body)].type)),
    );
    return card;
  });
  byId("recipes").replaceChildren(...cards);
  byId("gallery").showModal();
}
