// Calls that must type-check against the types that openapi-typescript generates.
import type { components, paths } from "./schema";

type Post<Route extends keyof paths> = NonNullable<paths[Route]["post"]>;
type Body<Route extends keyof paths> =
  Post<Route> extends { requestBody: { content: { "application/json": infer B } } } ? B : never;
type Reply<Route extends keyof paths> =
  Post<Route> extends { responses: { 200: { content: { "application/json": infer R } } } } ? R : never;

declare function post<Route extends keyof paths>(route: Route, body: Body<Route>): Reply<Route>;

const lifetime: components["schemas"]["Distribution"] = {
  type: "mixture",
  components: [{ type: "exponential" }, { type: "truncated", of: { type: "normal" }, low: 0 }],
};

export const seed: number | string = post("/v1/variates", { distribution: lifetime }).meta.seed;

export const mean: number | null = post("/v1/estimates", {
  process: { type: "queue", rate: 0.5, service: lifetime, customers: 100 },
  measures: { wait: { ratio: ["sum(wait)", "count"] } },
}).estimates.wait.mean;

// @ts-expect-error: a gamma law needs its shape
post("/v1/variates", { distribution: { type: "gamma" } });

// @ts-expect-error: there is no such method
post("/v1/paths", { process: { type: "brownian", method: "euler" } });
