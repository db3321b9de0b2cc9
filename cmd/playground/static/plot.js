import { clamp, pathThrough, svg } from "./dom.js";
import { powerOfTen } from "./format.js";

export function linearAxis(title, low, high, step, digits = 0) {
  const ticks = [];
  for (let i = 0; low + i * step <= high + step / 100; i++) {
    const value = low + i * step;
    ticks.push([value, value.toFixed(digits)]);
  }
  return { title, ticks, share: (value) => (value - low) / (high - low) };
}

// logAxis takes the exponents of its ends.
export function logAxis(title, low, high) {
  const ticks = [];
  for (let exponent = 0; exponent >= low; exponent -= 2) ticks.push([10 ** exponent, powerOfTen(exponent)]);
  return { title, ticks, share: (value) => (Math.log10(Math.max(value, Number.MIN_VALUE)) - low) / (high - low) };
}

// Plot replaces the content of an SVG element with axes, and draws in the axes' units.
export class Plot {
  #root;
  #x;
  #y;
  #em;
  #box;
  #data;

  // margin is the room on the right, in ems.
  constructor(root, x, y, margin = 1) {
    const { width, height } = root.getBoundingClientRect();
    root.replaceChildren(svg("text"));
    const em = parseFloat(getComputedStyle(root.firstChild).fontSize);
    const box = { left: 4.4 * em, right: width - margin * em, top: 0.8 * em, bottom: height - 3.2 * em };
    this.#root = root;
    this.#x = x;
    this.#y = y;
    this.#em = em;
    this.#box = box;
    root.replaceChildren();
    for (const [value, text] of y.ticks) {
      const level = this.#top(value);
      root.append(svg("path", { class: "grid", d: `M${box.left} ${level}H${box.right}` }));
      this.#text(text, box.left - 0.4 * em, level, "end", "tick");
    }
    for (const [value, text] of x.ticks) {
      root.append(svg("path", { class: "axis", d: `M${this.#left(value)} ${box.bottom}v5` }));
      this.#text(text, this.#left(value), box.bottom + 1.1 * em, "middle", "tick");
    }
    this.#text(x.title, (box.left + box.right) / 2, box.bottom + 2.5 * em, "middle", "axis-title");
    const upright = this.#text(y.title, -(box.top + box.bottom) / 2, 0.7 * em, "middle", "axis-title");
    upright.setAttribute("transform", "rotate(-90)");
    const size = { width: Math.max(0, box.right - box.left), height: Math.max(0, box.bottom - box.top) };
    const clip = svg("rect", { x: box.left, y: box.top, ...size });
    this.#data = svg("g", { "clip-path": `url(#${root.id}-clip)` });
    root.append(svg("clipPath", { id: `${root.id}-clip` }, clip), this.#data,
      svg("path", { class: "axis", d: `M${box.left} ${box.top}V${box.bottom}H${box.right}` }));
  }

  get isNarrow() {
    return this.#box.right - this.#box.left < 28 * this.#em;
  }

  curve(points, style) {
    const d = pathThrough(points.map(([x, y]) => [this.#left(x), this.#top(y)]));
    this.#data.append(svg("path", { class: `curve ${style}`, d }));
  }

  // band shades the plot from its left edge to x.
  band(x) {
    const { left, top, bottom } = this.#box;
    this.#data.append(svg("path", { class: "band", d: `M${left} ${top}H${this.#left(x)}V${bottom}H${left}Z` }));
  }

  level(y) {
    this.#data.append(svg("path", { class: "guide", d: `M${this.#box.left} ${this.#top(y)}H${this.#box.right}` }));
  }

  // drop draws a line from the point down to the x axis.
  drop([x, y], style) {
    const d = `M${this.#left(x)} ${this.#top(y)}V${this.#box.bottom}`;
    this.#data.append(svg("path", { class: `curve ${style}`, d }));
  }

  mark([x, y], style, radius) {
    const cy = clamp(this.#top(y), this.#box.top, this.#box.bottom);
    this.#root.append(svg("circle", { class: `mark ${style}`, cx: this.#left(x), cy, r: radius * this.#em }));
  }

  // label writes beside a point, moved right and down by the given ems.
  label(text, [x, y], anchor, right, down) {
    const top = clamp(this.#top(y) + down * this.#em, this.#box.top, this.#box.bottom - 0.7 * this.#em);
    this.#text(text, this.#left(x) + right * this.#em, top, anchor, "label");
  }

  // marginLabels names levels in the right margin, and moves the names apart where they would meet.
  marginLabels(labels) {
    const { right, top, bottom } = this.#box;
    const gap = 1.25 * this.#em;
    const rows = labels.map((label) => ({ ...label, from: clamp(this.#top(label.y), top, bottom) }));
    rows.sort((a, b) => a.from - b.from);
    rows.forEach((row, i) => { row.to = Math.max(row.from, i ? rows[i - 1].to + gap : top); });
    rows.reverse().forEach((row, i) => { row.to = Math.min(row.to, i ? rows[i - 1].to - gap : bottom); });
    for (const { text, style, from, to } of rows) {
      const d = `M${right + 2} ${from}L${right + 0.8 * this.#em} ${to}h${0.3 * this.#em}`;
      this.#root.append(svg("path", { class: `leader ${style}`, d }));
      this.#text(text, right + 1.3 * this.#em, to, "start", "label");
    }
  }

  #left(x) {
    return this.#box.left + this.#x.share(x) * (this.#box.right - this.#box.left);
  }

  #top(y) {
    return this.#box.bottom - this.#y.share(y) * (this.#box.bottom - this.#box.top);
  }

  #text(text, x, y, anchor, style) {
    return this.#root.appendChild(svg("text", { x, y, "text-anchor": anchor, class: style }, text));
  }
}

// pointsOf pairs a curve's passes with one of its residuals, "True" or "Running".
export const pointsOf = (curve, residual = "True") => curve.Passes.map((passes, i) => [passes, curve[residual][i]]);
