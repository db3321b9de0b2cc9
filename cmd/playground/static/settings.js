// The settings and their form in the URL. A control's limits and default are those in index.html.
//
//   scene         plane (the default), relax or absorb
//   theme         system (the default), light or dark
//   vectors       3 to 9 pairs such as 10:1.6,30:1.1,55:1.5: whole degrees below 360, and a length from 0.3 to 1.6
//   step          the number of half steps, 0 (the default) to 30
//   planeMethod   an OSI form, by default osi
//   boost         its ω, 1 to 1.9, by default 1.2
//   relaxMethod   an SOR method, by default osi-cholesky-sor
//   omega         its ω, 1 to 1.99, by default 1.25
//   warmup        its plain sweeps, 2 to 60, by default 10
//   instance      adjustable (the default), hilbert, frame or extreme
//   kappa         log₁₀ κ of the adjustable instance, 1 to 8, by default 6
//   methods       a list from the six methods and precise, by default all
//   running       1 shows the running residual
//   absorbMethod  the method whose source stands beside the third scene, by default fpi
import { methods } from "./methods.js";

export const arrowLimits = { fewest: 3, most: 9, shortest: 0.3, longest: 1.6 };

// A field's parse returns undefined for a bad value.
const choice = (values, fallback = values[0]) =>
  ({ fallback, parse: (text) => values.find((value) => value === text), format: String });

const buttons = (name) => choice([...document.getElementsByName(name)].map((button) => button.value));

function menu(name) {
  const options = [...document.getElementsByName(name)[0].options];
  return choice(options.map((option) => option.value), options.find((option) => option.defaultSelected)?.value);
}

function slider(name) {
  const { min, max, step, defaultValue } = document.getElementsByName(name)[0];
  const parse = (text) => {
    const value = /^\d+(\.\d+)?$/.test(text) ? Number(text) : NaN;
    const isInRange = value >= Number(min) && value <= Number(max);
    return isInRange ? Number((Math.round(value / step) * step).toFixed(2)) : undefined;
  };
  return { fallback: Number(defaultValue), parse, format: String };
}

function parseArrows(text) {
  const arrows = text.split(",").map((item) => {
    const [, degrees, length] = /^(\d{1,3}):(\d(?:\.\d{1,2})?)$/.exec(item) ?? [];
    return { Degrees: Number(degrees), Length: Number(length) };
  });
  const isValid = ({ Degrees, Length }) =>
    Degrees < 360 && Length >= arrowLimits.shortest && Length <= arrowLimits.longest;
  const isCountValid = arrows.length >= arrowLimits.fewest && arrows.length <= arrowLimits.most;
  return isCountValid && arrows.every(isValid) ? arrows : undefined;
}

const methodNames = methods.map((method) => method.name);

function parseMethods(text) {
  const names = text === "" ? [] : text.split(",");
  const areKnown = names.every((name) => methodNames.includes(name));
  return areKnown ? methodNames.filter((name) => names.includes(name)) : undefined;
}

const fields = {
  scene: buttons("scene"),
  theme: menu("theme"),
  vectors: {
    fallback: parseArrows("10:1.6,30:1.1,55:1.5,115:0.6,200:0.9"),
    parse: parseArrows,
    format: (arrows) => arrows.map(({ Degrees, Length }) => `${Degrees}:${Length}`).join(","),
  },
  step: slider("step"),
  boost: slider("boost"),
  planeMethod: menu("planeMethod"),
  omega: slider("omega"),
  warmup: slider("warmup"),
  relaxMethod: menu("relaxMethod"),
  instance: buttons("instance"),
  kappa: slider("kappa"),
  methods: { fallback: methodNames, parse: parseMethods, format: (names) => names.join(",") },
  running: { fallback: false, parse: (text) => text === "1", format: (isOn) => (isOn ? "1" : "0") },
  absorbMethod: menu("absorbMethod"),
};

export function parseSettings(fragment) {
  const given = new URLSearchParams(fragment.replace(/^#/, ""));
  return Object.fromEntries(Object.entries(fields).map(([name, field]) =>
    [name, (given.has(name) ? field.parse(given.get(name)) : undefined) ?? field.fallback]));
}

export const defaults = parseSettings("");

// formatSettings names the scene, and whatever else is not at its default.
export function formatSettings(settings) {
  return "#" + Object.entries(fields)
    .filter(([name, field]) => name === "scene" || field.format(settings[name]) !== field.format(field.fallback))
    .map(([name, field]) => `${name}=${field.format(settings[name])}`).join("&");
}
