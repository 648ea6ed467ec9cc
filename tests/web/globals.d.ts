// What the playground's pages load with plain script tags.

declare const uPlot: typeof import("uplot");
declare function SwaggerUIBundle(settings: object): unknown;
