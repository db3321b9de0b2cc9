import { absorb } from "./absorb.js";
import { bindControls, showControls } from "./controls.js";
import { byId, setText } from "./dom.js";
import { showHalfStep } from "./half-step.js";
import { plane } from "./plane.js";
import { relax } from "./relax.js";
import { formatSettings, parseSettings } from "./settings.js";
import { Solver } from "./solver.js";

// A scene has bind(page), requests(settings), label(settings) and draw(settings, answers), and perhaps side(settings).
const scenes = { plane, relax, absorb };
// A scene that takes longer than this is drawn in parts.
const patienceMilliseconds = 150;
// A moving slider is read again when the scene is drawn, or after this long.
// Reading every position would cancel every solve.
const slideMilliseconds = 100;
// Browsers limit how often a page may rewrite its URL.
const addressMilliseconds = 150;

const main = document.querySelector("main");
let settings = parseSettings(location.hash);
let solver, halfSteps, partTimer, addressTimer, slideTimer, unreadSlide;
let redraw = () => {};

function slide(changes) {
  unreadSlide = { ...unreadSlide, ...changes, ...("kappa" in changes && { instance: "adjustable" }) };
  if (main.getAttribute("aria-busy") === "true") slideTimer ??= setTimeout(() => change({}), slideMilliseconds);
  else change({});
}

function change(changes) {
  settings = { ...settings, ...unreadSlide, ...changes };
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", formatSettings(settings)), addressMilliseconds);
  show();
}

function show() {
  const scene = scenes[settings.scene];
  clearTimeout(slideTimer);
  slideTimer = unreadSlide = undefined;
  document.documentElement.dataset.theme = settings.theme;
  for (const name of Object.keys(scenes)) byId(name).hidden = name !== settings.scene;
  for (const part of document.querySelectorAll("[data-scene]")) part.hidden = part.dataset.scene !== settings.scene;
  byId("boost-control").hidden = settings.scene !== "plane" || settings.planeMethod === "osi";
  showControls(settings);
  showHalfStep(halfSteps[settings[`${settings.scene}Method`]], scene.side?.(settings));
  scene.label(settings);
  solve(scene);
}

function solve(scene) {
  let isOverdue = false;
  redraw = () => {};
  clearTimeout(partTimer);
  partTimer = setTimeout(() => {
    isOverdue = true;
    redraw();
  }, patienceMilliseconds);
  main.setAttribute("aria-busy", true);
  solver.solve(scene.requests(settings), (answers, isDone) => {
    redraw = () => answers.length && scene.draw(settings, answers);
    if (isDone || isOverdue) redraw();
    if (isDone) finish("");
  }, (message) => finish(`The solver failed: ${message}.`));
}

function finish(notice) {
  clearTimeout(partTimer);
  setText("notice", notice);
  byId("notice").hidden = notice === "";
  main.setAttribute("aria-busy", false);
  if (unreadSlide) change({});
}

async function load(path) {
  const response = await fetch(path);
  if (!response.ok) throw new Error(`${path} gave status ${response.status}`);
  return response;
}

async function start() {
  const [module, steps] = await Promise.all([
    // Compiling from bytes works whatever MIME type the host gives the file.
    load("opscale.wasm").then((response) => response.arrayBuffer()).then((bytes) => WebAssembly.compile(bytes)),
    load("half-steps.json").then((response) => response.json()),
  ]);
  solver = new Solver(module);
  halfSteps = steps;
  bindControls(change, slide);
  for (const scene of Object.values(scenes)) scene.bind({ settings: () => settings, change });
  const resizes = new ResizeObserver(() => redraw());
  for (const plot of document.querySelectorAll("figure > svg")) resizes.observe(plot);
  const followAddress = () => {
    clearTimeout(addressTimer);
    settings = parseSettings(location.hash);
    show();
  };
  window.addEventListener("hashchange", followAddress);
  document.querySelector("aside").hidden = false;
  followAddress();
}

start().catch((error) => finish(`The page could not start: ${error.message}.`));
