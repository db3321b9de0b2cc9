// The scene "Why absorb".
import { byId, html, setText, svg } from "./dom.js";
import { scientific } from "./format.js";
import { methods } from "./methods.js";
import { linearAxis, logAxis, Plot, pointsOf } from "./plot.js";

const instances = {
  adjustable: { title: "Four 5 × 5 matrices.", residual: "residual" },
  hilbert: { title: "The paper’s Hilbert instance: seven 5 × 5 matrices.", residual: "residual" },
  frame: { title: "The paper’s frame: 55 vectors in 50 dimensions.", residual: "residual (relative error)" },
  extreme: { title: "The paper’s extreme frame: 52 vectors in 50 dimensions.", residual: "residual (relative error)" },
};

const narrowPixels = 600;

const shownMethods = (settings) => methods.filter(({ name }) => settings.methods.includes(name));

function drawResiduals(settings, levels, runs) {
  const root = byId("absorb-residuals");
  const isNarrow = root.clientWidth < narrowPixels;
  const x = linearAxis("sweeps", 0, levels.Sweeps, levels.Sweeps > 100 ? 50 : levels.Sweeps > 50 ? 20 : 10);
  const plot = new Plot(root, x, logAxis(instances[settings.instance].residual, -17, 1), isNarrow ? 8.4 : 10.8);
  const labels = [{ text: "κ²ε", y: levels.FPI, style: "grey" }, { text: "κε", y: levels.OSI, style: "grey" }];
  for (const { y } of labels) plot.level(y);
  // The heavy curve goes underneath, so that the ordinary run shows on top of its first round.
  const refined = runs.find(({ name }) => name === "precise");
  const ordinary = runs.filter((run) => run !== refined);
  for (const { name, label, style, curve } of refined ? [refined, ...ordinary] : ordinary) {
    const end = pointsOf(curve).at(-1);
    if (settings.running && name.startsWith("osi")) plot.curve(pointsOf(curve, "Running"), `${style} running`);
    plot.curve(pointsOf(curve), style);
    if (end[0] >= levels.Sweeps) {
      labels.push({ text: isNarrow ? label.replace(" SOR", "") : label, y: end[1], style });
    } else {
      plot.mark(end, curve.Breakdown ? `${style} hollow` : style, 0.35);
      if (!curve.Breakdown) plot.label(label, end, "start", 0.7, 0);
    }
  }
  if (refined?.curve.RefinedAfter) {
    const stall = pointsOf(refined.curve)[refined.curve.RefinedAfter];
    plot.mark(stall, "heavy", 0.35);
    plot.label("round 2", stall, "end", -0.4, 1);
  }
  const absorbing = runs.filter(({ name }) => name.startsWith("osi"));
  const lowest = Math.min(...absorbing.map(({ curve }) => curve.Running.at(-1)));
  if (settings.running && Number.isFinite(lowest)) labels.push({ text: "running", y: lowest, style: "grey" });
  plot.marginLabels(labels);
}

// remarkOn says what a run's curve does not show by itself, if anything.
function remarkOn({ name, label, curve }) {
  if (curve.Breakdown) return `${label} breaks down in sweep ${curve.Passes.length}.`;
  if (name === "precise" && !curve.RefinedAfter) {
    return "OSI Cholesky SOR ends before it stalls, so --precise adds no round.";
  }
  return "";
}

export const absorb = {
  bind(page) {
    for (const { name, label, style } of methods) {
      const box = html("input", { type: "checkbox", id: `switch-${name}` });
      box.addEventListener("input", () => page.change({
        methods: methods.map((method) => method.name).filter((other) => byId(`switch-${other}`).checked),
      }));
      const swatch = svg("svg", { "aria-hidden": true }, svg("path", { class: `curve ${style}`, d: "M0 5H32" }));
      const end = html("output", { id: `end-${name}`, "aria-live": "off" });
      byId("switches").append(html("label", { class: "switch" }, box, swatch, label, end));
    }
  },

  requests(settings) {
    const instance = { Name: settings.instance, LogKappa: settings.instance === "adjustable" ? settings.kappa : 0 };
    const curves = shownMethods(settings).map(({ name }) => ({ Absorb: { ...instance, Method: name } }));
    return [{ Levels: instance }, ...curves];
  },

  label(settings) {
    for (const { name } of methods) byId(`switch-${name}`).checked = settings.methods.includes(name);
    setText("kappa-value", settings.instance === "adjustable" ? scientific(10 ** settings.kappa) : "…");
  },

  draw(settings, [levels, ...curves]) {
    const runs = shownMethods(settings).slice(0, curves.length).map((method, i) => ({ ...method, curve: curves[i] }));
    setText("kappa-value", scientific(levels.Kappa));
    const slider = document.getElementsByName("kappa")[0];
    slider.setAttribute("aria-valuetext", levels.Kappa.toExponential(1));
    if (settings.instance !== "adjustable") slider.value = Math.log10(levels.Kappa);
    const key = settings.running
      ? "Dots show OSI’s running residual; for FPI it is the true one."
      : "Lines show the true residual, recomputed from the input.";
    byId("absorb-caption").replaceChildren(html("b", {}, instances[settings.instance].title), ` ${key}`);
    for (const { name } of methods) {
      const curve = runs.find((run) => run.name === name)?.curve;
      setText(`end-${name}`, curve ? scientific(curve.True.at(-1)) : settings.methods.includes(name) ? "…" : "");
    }
    setText("absorb-verdict", runs.map(remarkOn).filter(Boolean).join(" "));
    drawResiduals(settings, levels, runs);
  },
};
