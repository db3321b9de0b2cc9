// The panel with an algorithm's formula and source.
import { byId, html, setText } from "./dom.js";

// withBars draws a combining macron as an overline, since many fonts misplace it.
const withBars = (text) => text.normalize("NFD").split(/(.)\u0304/u)
  .map((part, i) => (i % 2 ? html("span", { class: "bar" }, part) : part));

// typeset returns the nodes of a formula, in which ^(…) is an exponent.
export const typeset = (text) => text.split(/\^\((.*?)\)/)
  .flatMap((part, i) => (i % 2 ? html("sup", {}, part) : withBars(part)));

// showHalfStep marks the side, "left" or "right", if one is given.
export function showHalfStep(step, side) {
  for (const [name, clauses] of [["left", step.Left], ["right", step.Right]]) {
    const formula = byId(`formula-${name}`);
    formula.setAttribute("aria-current", name === side);
    formula.querySelector("p").replaceChildren(...typeset(clauses.join("\n")));
  }
  byId("remark").replaceChildren(...typeset(step.Remark));
  setText("source-path", step.Path);
  if (byId("source").textContent !== step.Code) {
    byId("source").replaceChildren(...step.Code.split(/(?<=\n)/).map((line) => html("span", {}, line)));
  }
}
