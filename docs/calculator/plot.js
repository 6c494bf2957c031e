// The tail probability on a logarithmic scale, with the chosen point marked.

import { writeRounded } from "./fields.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [62, 362, 10, 205]; // within the form's viewBox
const POINTS = 150;

/** Draw the tail through the point (x, p). `valueAt` takes alpha, and `tailAt` a statistic. */
export function drawTail(svg, x, p, valueAt, tailAt) {
  const [low, high] = range(x, p, valueAt);
  svg.replaceChildren();
  const isDrawn = p > 0 && high > low && Number.isFinite(high - low);
  svg.toggleAttribute("hidden", !isDrawn);
  if (!isDrawn) return;

  const decades = Math.ceil(Math.log10(4) - Math.log10(Math.min(p, 0.1)));
  const across = (statistic) => LEFT + (RIGHT - LEFT) * ((statistic - low) / (high - low));
  const down = (power) => TOP - ((BOTTOM - TOP) * power) / decades;
  const add = (name, attributes, text = "") => {
    const element = svg.appendChild(document.createElementNS(svg.namespaceURI, name));
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    element.textContent = text;
  };
  const label = (text, attributes) => add("text", { "text-anchor": "middle", ...attributes }, text);

  for (let power = 0; power >= -decades; power -= Math.ceil(decades / 5)) {
    add("path", { class: "grid", d: `M${LEFT},${down(power)}H${RIGHT}` });
    const text = power < -3 ? `1e${power}` : writeRounded(10 ** power, 1);
    label(text, { x: LEFT - 6, y: down(power) + 4, "text-anchor": "end" });
  }
  for (const tick of ticks(low, high)) {
    add("path", { class: "grid", d: `M${across(tick)},${TOP}V${BOTTOM}` });
    label(writeRounded(tick, low >= 1 && high < 2 ? 12 : 6), { x: across(tick), y: BOTTOM + 17 });
  }
  label("statistic", { x: (LEFT + RIGHT) / 2, y: BOTTOM + 38 });
  label("tail probability", { transform: `translate(11,${(TOP + BOTTOM) / 2}) rotate(-90)` });

  const grid = Array.from({ length: POINTS + 1 }, (_, n) => low + (high - low) * (n / POINTS));
  const curve = [...grid, x]
    .sort((a, b) => a - b)
    .map((each) => [across(each), down(Math.log10(tailAt(each)))])
    .filter(([, y]) => y <= BOTTOM); // which also drops a NaN, where the table ends
  const [cx, cy] = [across(x), down(Math.log10(p))];
  add("polyline", { class: "curve", points: curve.join(" ") });
  add("path", { class: "guide", d: `M${LEFT},${cy}H${cx}V${BOTTOM}` });
  add("circle", { class: "point", cx, cy, r: 5 });
  const point = `${writeRounded(p, 3)} at ${writeRounded(x, 4)}`;
  svg.setAttribute("aria-label", `The tail probability falls through ${point}`);
}

/** Return statistics from near the start of the distribution to some way past the point. */
function range(x, p, valueAt) {
  const middle = valueAt(0.49); // a selection between two systems has no constant at 1/2
  const start = middle - 1.5 * (valueAt(0.1) - middle);
  const low = Math.min(x, middle > 0.1 ? Math.max(start, 0) : start);
  const further = valueAt(Math.min(p, 0.1) / 5) || x + (x - low) / 8;
  return [low, Math.min(further, low + 3 * (Math.max(x, valueAt(0.1)) - low))];
}

/** Return at most five round numbers in a range. */
function ticks(low, high) {
  const least = (high - low) / 4.5;
  const unit = 10 ** Math.floor(Math.log10(least));
  const step = unit * [1, 2, 5, 10].find((each) => each * unit >= least);
  const all = [0, 1, 2, 3, 4].map((n) => (Math.ceil(low / step) + n) * step);
  return all.filter((tick) => tick <= high);
}
