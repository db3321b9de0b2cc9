import { pathThrough, setAttributes, svg } from "./dom.js";

// Diagram draws vectors and their ellipse. Its elements persist, so that they can move smoothly and keep the focus.
export class Diagram {
  #root;
  #backdrop = svg("g");
  #witness = svg("path", { class: "witness moving" });
  #ellipse = svg("path", { class: "ellipse moving" });
  #arrows = svg("g");
  #centre;
  #unit;

  constructor(root) {
    this.#root = root;
    root.append(this.#backdrop, this.#witness, this.#ellipse, this.#arrows);
  }

  // frame sets the scale so that the radius fits, and draws the axes.
  frame(radius) {
    const { width, height } = this.#root.getBoundingClientRect();
    this.#centre = [width / 2, height / 2];
    this.#unit = Math.max(1, Math.min(width, height) / 2 - 24) / radius;
    const [x, y] = this.#centre;
    const reach = radius * this.#unit + 12;
    this.#backdrop.replaceChildren(
      svg("path", { class: "grid", d: `M${x - reach} ${y}h${2 * reach}M${x} ${y - reach}v${2 * reach}` }),
      svg("circle", { class: "guide", cx: x, cy: y, r: this.#unit }),
      svg("text", { class: "tick", x: x + 6, y: y + this.#unit + 14 }, "unit circle"));
  }

  toScreen([x, y]) {
    return [this.#centre[0] + x * this.#unit, this.#centre[1] - y * this.#unit];
  }

  fromPointer({ clientX, clientY }) {
    const { left, top } = this.#root.getBoundingClientRect();
    return [(clientX - left - this.#centre[0]) / this.#unit, (this.#centre[1] - clientY + top) / this.#unit];
  }

  draw(state, witness) {
    this.#ellipse.setAttribute("d", `${pathThrough(state.Ellipse.map((point) => this.toScreen(point)))}Z`);
    while (this.#arrows.children.length > state.Vectors.length) this.#arrows.lastChild.remove();
    const numbers = [];
    state.Vectors.forEach((vector, i) => {
      const arrow = this.#arrows.children[i] ?? this.#arrows.appendChild(svg("g", {},
        svg("path", { class: "shaft moving" }), svg("path", { class: "head moving" }),
        svg("text", { class: "number label moving", "text-anchor": "middle" }, String(i + 1))));
      const [shaft, head, number] = arrow.children;
      const beyond = this.#beyondTip(vector);
      const isTaken = ([x, y]) => numbers.some(([u, v]) => Math.hypot(x - u, y - v) < 15);
      let distance = 12;
      while (isTaken(beyond(distance, 0))) distance += 4;
      numbers.push(beyond(distance, 0));
      arrow.setAttribute("class", witness?.Vectors.includes(i) ? "vermilion" : "blue");
      shaft.setAttribute("d", pathThrough([this.#centre, beyond(-8, 0)]));
      head.setAttribute("d", `${pathThrough([beyond(0, 0), beyond(-15, 6), beyond(-15, -6)])}Z`);
      number.style.transform = `translate(${numbers[i][0]}px, ${numbers[i][1]}px)`;
    });
    this.#witness.toggleAttribute("hidden", !witness);
    if (witness) {
      const beyond = this.#beyondTip(state.Vectors[witness.Vectors[0]]);
      this.#witness.setAttribute("d", pathThrough([beyond(-4000, 0), beyond(4000, 0)]));
    }
  }

  // beyondTip returns a map from pixels along and across the vector, counted from its tip, to the screen.
  #beyondTip(vector) {
    const [x, y] = this.toScreen(vector);
    const angle = Math.atan2(-vector[1], vector[0]);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    return (along, across) => [x + along * cos - across * sin, y + along * sin + across * cos];
  }

  // place centres an element on a point.
  place(node, point) {
    setAttributes(node, { transform: `translate(${this.toScreen(point).join(" ")})` });
  }
}
