import { clamp, setAttributes, svg } from "./dom.js";
import { arrowLimits } from "./settings.js";

// Angles snap to this many degrees, so that a finger can put two vectors on one line.
const turn = 5;
const stretch = 0.1;
const keyMoves = { ArrowLeft: [turn, 0], ArrowRight: [-turn, 0], ArrowUp: [0, stretch], ArrowDown: [0, -stretch] };

const snapped = (degrees, length) => ({
  Degrees: (Math.round(degrees / turn) * turn + 360) % 360,
  Length: Number(clamp(length, arrowLimits.shortest, arrowLimits.longest).toFixed(1)),
});

// Handles lets a pointer or the arrow keys move the tips of a diagram's vectors.
export class Handles {
  #group = svg("g");
  #diagram;
  #page;

  constructor(root, diagram, page) {
    this.#diagram = diagram;
    this.#page = page;
    root.append(this.#group);
  }

  draw(arrows, tips, witness) {
    while (this.#group.children.length > arrows.length) this.#group.lastChild.remove();
    arrows.forEach(({ Degrees, Length }, i) => {
      const handle = this.#group.children[i] ?? this.#group.appendChild(this.#create(i));
      setAttributes(handle, {
        class: `handle ${witness?.Vectors.includes(i) ? "vermilion" : "blue"}`,
        "aria-valuenow": Degrees, "aria-valuetext": `${Degrees} degrees, length ${Length}`,
      });
      this.#diagram.place(handle, tips[i]);
    });
  }

  #create(i) {
    const handle = svg("g", {
      tabindex: 0, role: "slider", "aria-valuemin": 0, "aria-valuemax": 359,
      "aria-label": `Vector ${i + 1}. Left and right turn it, up and down change its length.`,
    }, svg("circle", { r: 22 }));
    const move = (arrow) => this.#page.change({ vectors: this.#page.settings().vectors.with(i, arrow) });
    // Browsers ignore touch-action inside an SVG, and the rest of the diagram should still scroll the page.
    handle.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
    handle.addEventListener("pointerdown", (event) => handle.setPointerCapture(event.pointerId));
    handle.addEventListener("pointermove", (event) => {
      if (!handle.hasPointerCapture(event.pointerId)) return;
      const [x, y] = this.#diagram.fromPointer(event);
      move(snapped(Math.atan2(y, x) * 180 / Math.PI, Math.hypot(x, y)));
    });
    handle.addEventListener("keydown", (event) => {
      if (!Object.hasOwn(keyMoves, event.key) || event.altKey || event.metaKey) return;
      event.preventDefault();
      const { Degrees, Length } = this.#page.settings().vectors[i];
      const [degrees, length] = keyMoves[event.key];
      move(snapped(Degrees + degrees, Length + length));
    });
    return handle;
  }
}
