// The cookbook's models. gallery.json is generated from docs/cookbook.md.

import { button, byId, dialogById, element } from "../dom.js";
import { ASKED, questionIn } from "../model/link.js";
import { GOALS } from "../model/names.js";
import { without } from "../model/objects.js";
import { fieldOf, quickCount, specOf, stateOf } from "../model/state.js";
import { spoken } from "../model/words.js";
import { documentOf, itemSize } from "../service.js";

/** A recipe's own count is its study's. The draws are as many as are quick to plot. */
const MOST_DRAWN = { distribution: 20_000, process: 1000 };
const OWN_FIELDS = {
  optimize: ["decisions", ...GOALS, "subject_to", "evaluations", "count"],
  rare: ["event", "examples", "replicates", "count"],
};

/** {state, asks}, where `asks` says whether it has a study to run. */
async function opening({ title, body }) {
  const study = body.decisions ? "optimize" : body.event ? "rare" : "estimate";
  const ownFields = OWN_FIELDS[study] ?? [];
  const request = without(body, [...ASKED, ...ownFields, "count", "at", "probabilities"]);
  if (!request.items) {
    const most = { ...request, count: MOST_DRAWN[fieldOf(request)] };
    const quick = Math.min(most.count, quickCount(await itemSize(most)));
    // Sobol points come with a warning unless they number a power of two.
    request.count = request.sampling === "sobol" ? 2 ** Math.floor(Math.log2(quick)) : quick;
  }
  const { question, scenarios } = questionIn(body, specOf({ request }));
  const given = ownFields.filter((name) => name in body).map((name) => [name, body[name]]);
  const state = stateOf({
    ...{ request, scenarios, title, study },
    question: { measures: { measure: "" }, ...question },
    ...(study === "estimate"
      ? body.measures && { trials: String(body.count ?? "") }
      : { [study]: Object.fromEntries(given) }),
  });
  return { state, asks: Boolean(body.measures ?? body.event) };
}

/** `chosen({state, asks})` is called with a recipe's opening. */
export async function openGallery(chosen, failed) {
  const recipes = await documentOf("static/gallery.json");
  const cards = recipes.map((recipe) => {
    const open = () => {
      dialogById("gallery").close();
      byId("result").ariaBusy = "true";
      opening(recipe).then(chosen).catch(failed);
    };
    const card = button(element("b", {}, recipe.title), open);
    card.append(
      element("small", {}, recipe.about),
      element("small", { class: "tag" }, spoken(recipe.body[fieldOf(recipe.body)].type)),
    );
    return card;
  });
  byId("recipes").replaceChildren(...cards);
  dialogById("gallery").showModal();
}
