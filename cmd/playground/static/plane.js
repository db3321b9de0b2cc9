// The scene "What scaling does".
import { Diagram } from "./diagram.js";
import { byId, clamp, html, setText } from "./dom.js";
import { listOf, scientific } from "./format.js";
import { typeset } from "./half-step.js";
import { Handles } from "./handles.js";
import { arrowLimits, defaults } from "./settings.js";

const playMilliseconds = 900;
const widestRadius = 4;
const lastStep = Number(document.getElementsByName("step")[0].max);
const input = new Diagram(byId("plane-input"));
const output = new Diagram(byId("plane-output"));
let handles, player, drawnView, drawnStep;

const sideOf = (step) => (step === 0 ? undefined : ["right", "left"][step % 2]);

function pause() {
  clearInterval(player);
  player = undefined;
  setText("play", "Play");
}

function play(page) {
  const advance = () => {
    const { scene, step } = page.settings();
    if (scene === "plane" && step < lastStep) page.change({ step: step + 1 });
    else pause();
  };
  player = setInterval(advance, playMilliseconds);
  setText("play", "Pause");
  page.change({ step: (page.settings().step + 1) % (lastStep + 1) });
}

// crowded moves just over half of the vectors onto the line of the first.
const crowded = (arrows) => arrows.map((arrow, i) => {
  const isMoved = i > 0 && 2 * i <= arrows.length;
  if (!isMoved) return arrow;
  return { Degrees: (arrows[0].Degrees + 180 * i) % 360, Length: [1.4, 1, 0.8, 0.5][i - 1] };
});

const withOneMore = (arrows) => [...arrows, { Degrees: 55 * arrows.length % 360, Length: 1.4 }];

// Each button's action returns its changes, or nothing if it cannot act.
const actions = {
  back: ({ step }) => step > 0 && { step: step - 1 },
  forward: ({ step }) => step < lastStep && { step: step + 1 },
  add: ({ vectors }) => vectors.length < arrowLimits.most && { vectors: withOneMore(vectors) },
  remove: ({ vectors }) => vectors.length > arrowLimits.fewest && { vectors: vectors.slice(0, -1) },
  crowd: ({ vectors }) => ({ vectors: crowded(vectors) }),
  reset: () => ({ vectors: defaults.vectors, step: 0 }),
};

function verdictOf({ Witness, IsOnEdge, Breakdown }, count) {
  const ending = Breakdown ? ` The steps end early: ${Breakdown}.` : "";
  if (Witness) {
    const numbers = Witness.Vectors.map((i) => i + 1);
    return `No scaling exists. The witness is the shaded line: it holds vectors ${listOf(numbers)}, ` +
      `which is ${numbers.length} of ${count}. ` +
      `A line may hold at most half, and no change of basis parts them.${ending}`;
  }
  if (IsOnEdge) {
    return "One line holds exactly half of the vectors. " +
      `The steps approach a scaling slowly, and never reach it.${ending}`;
  }
  return `A scaling exists. At the solution, the ellipse is the unit circle and every length is 1.${ending}`;
}

function drawNumbers(state, step) {
  const side = sideOf(step);
  const caption = side
    ? [`Half step ${step}, ${side}.`, side === "left" ? " It aims for a circle." : " It aims for equal lengths."]
    : ["Before the first half step.", " The ellipse is shaded."];
  byId("plane-caption").replaceChildren(html("b", {}, caption[0]), caption[1]);
  setText("plane-axes", state.Axes.map((axis) => axis.toFixed(3)).join(" and "));
  setText("plane-lengths", state.Lengths.map((length) => length.toFixed(2)).join("\u2002"));
  setText("plane-residual", scientific(state.Residual));
  const entryText = (entry) => entry.toFixed(2).replace("-", "−");
  const entries = state.Update?.map((row) => row.map(entryText).join(" ")).join("; ");
  const update = { left: `L̄ = [${entries}]`, right: `R̄ = diag(${entries})` }[side] ?? "none";
  byId("update").replaceChildren(...typeset(update));
}

export const plane = {
  bind(page) {
    handles = new Handles(byId("plane-input"), input, page);
    for (const [id, action] of Object.entries(actions)) {
      byId(id).addEventListener("click", () => {
        pause();
        page.change(action(page.settings()) || {});
      });
    }
    byId("play").addEventListener("click", () => (player ? pause() : play(page)));
  },

  side: ({ step }) => sideOf(step),

  requests: ({ vectors, planeMethod, boost }) => [{ Plane: { Arrows: vectors, Method: planeMethod, Omega: boost } }],

  label(settings) {
    setText("step-value", String(settings.step));
    setText("boost-value", settings.boost.toFixed(2));
    for (const [id, action] of Object.entries(actions)) byId(id).setAttribute("aria-disabled", !action(settings));
  },

  draw(settings, [view]) {
    const step = Math.min(settings.step, view.States.length - 1);
    const state = view.States[step];
    drawNumbers(state, step);
    setText("plane-verdict", verdictOf(view, settings.vectors.length));
    byId("plane-verdict").classList.toggle("impossible", Boolean(view.Witness));
    input.frame(arrowLimits.longest);
    input.draw(view.States[0], view.Witness);
    handles.draw(settings.vectors, view.States[0].Vectors, view.Witness);
    byId("plane-output").classList.toggle("stepping", view === drawnView && step !== drawnStep);
    output.frame(clamp(Math.max(...view.States.flatMap(({ Lengths }) => Lengths)), arrowLimits.longest, widestRadius));
    output.draw(state, view.Witness);
    [drawnView, drawnStep] = [view, step];
  },
};
