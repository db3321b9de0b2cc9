// The scene "Why overrelax".
import { byId, html, setText } from "./dom.js";
import { linearAxis, logAxis, Plot, pointsOf } from "./plot.js";

const lowestExponent = -13;
let estimate;

function drawResiduals(settings, { Plain, Estimated, Chosen }) {
  const residualAxis = logAxis("residual (relative error)", lowestExponent, 0.5);
  const plot = new Plot(byId("relax-residuals"), linearAxis("sweeps", 0, 200, 50), residualAxis);
  plot.band(settings.warmup);
  plot.curve(pointsOf(Plain), "grey");
  plot.curve(pointsOf(Estimated), "vermilion dashed");
  plot.curve(pointsOf(Chosen), "blue heavy");
  // Each name has its own height, so that the names stay apart when the curves meet.
  const pointAt = (run, level) =>
    pointsOf(run).find(([sweep, residual]) => residual < level || sweep >= 150) ?? pointsOf(run).at(-1);
  plot.label("warm-up", [0, 10 ** lowestExponent], "start", 0.3, -0.8);
  plot.label("plain, ω = 1", pointAt(Plain, 1e-5), "start", 0.5, -0.6);
  plot.label("estimate", pointAt(Estimated, 1e-11), "end", -0.5, 0.3);
  plot.label("your ω", pointAt(Chosen, 1e-9), "start", 0.5, -0.9);
}

function drawRates({ Estimated, Chosen }, rates) {
  const rateAxis = linearAxis("rate (factor per sweep)", 0.4, 1, 0.1, 1);
  const plot = new Plot(byId("relax-rates"), linearAxis("ω", 1, 2, 0.2, 1), rateAxis);
  const estimated = [Estimated.Omega, Estimated.Rate];
  const chosen = [Chosen.Omega, Chosen.Rate];
  if (rates) {
    plot.curve(rates.Young, "orange");
    for (const point of rates.Measured) plot.mark(point, "", 0.3);
    plot.label("Young’s curve", [1.88, 0.92], "end", -0.3, -0.5);
    plot.label("dots: measured", rates.Measured[0], "start", 0.6, -1.3);
    plot.label(`best: ${rates.Best[0].toFixed(2)}`, rates.Best, "start", 0.7, 0.4);
  }
  plot.drop(estimated, "vermilion dashed");
  plot.mark(estimated, "vermilion hollow", 0.6);
  const isLow = Estimated.Omega < 1.3;
  const name = plot.isNarrow ? "estimate" : "the paper’s estimate";
  plot.label(name, [Estimated.Omega, 0.4], isLow ? "start" : "end", isLow ? 0.5 : -0.5, -1);
  plot.mark(chosen, "blue", 0.55);
  const isLeftOfBest = Chosen.Omega > 1.2 && Chosen.Omega <= 1.5 || Chosen.Omega > 1.8;
  const down = Chosen.Omega > 1.8 ? -0.2 : 1;
  plot.label("your ω", chosen, isLeftOfBest ? "end" : "start", isLeftOfBest ? -0.9 : 0.9, down);
}

function drawTable({ Plain, Estimated, Chosen }) {
  const row = (name, run) => html("tr", {}, html("th", { scope: "row" }, name), ...[
    run.Omega.toFixed(2), run.Rate.toFixed(3), run.Young.toFixed(3),
    run.Sweeps >= 0 ? String(run.Sweeps) : run.Breakdown ? "breaks down" : "over 200",
  ].map((text) => html("td", {}, text)));
  byId("relax-table").replaceChildren(row("Plain", Plain), row("Your ω", Chosen), row("Estimate", Estimated));
}

export const relax = {
  bind(page) {
    byId("estimate").addEventListener("click", () => estimate && page.change({ omega: Number(estimate.toFixed(2)) }));
  },

  requests({ relaxMethod: Method, warmup: Warmup, omega: Omega }) {
    return [{ Relax: { Method, Warmup, Omega } }, { Rates: { Method } }];
  },

  label(settings) {
    setText("omega-value", settings.omega.toFixed(2));
    setText("warmup-value", String(settings.warmup));
  },

  draw(settings, [runs, rates]) {
    estimate = runs.Estimated.Omega;
    drawTable(runs);
    drawResiduals(settings, runs);
    drawRates(runs, rates);
  },
};
