// Small helpers that every part of an animation uses. Text only ever goes in through textContent.
import { clamp, color, html, svg } from "../base.js";

export const mix = (a, b, share) => a + (b - a) * share;

// A place in the palette, the name of a theme colour, or "#rrggbb", which the dark theme makes lighter.
export const tint = (shade) => (String(shade).startsWith("#") ? `color-mix(in srgb, ${shade}, white var(--qt-lighten))` : color(shade));

export function node(parent, tag, attributes = {}, text = null) {
  const made = svg(tag);
  put(made, attributes);
  if (text !== null) made.textContent = text;
  parent?.append(made);
  return made;
}

// Writes only what has changed: an untouched attribute costs the browser nothing in the next frame.
export function put(target, attributes) {
  const known = (target.qtKnown ??= {});
  for (const [name, raw] of Object.entries(attributes)) {
    const value = typeof raw === "number" ? Math.round(raw * 100) / 100 : raw;
    if (known[name] === value) continue;
    known[name] = value;
    if (name === "text") target.textContent = value;
    else if (name === "color") target.style.color = tint(raw);
    else target.setAttribute(name, value);
  }
}

// How many of the sorted `times` are at or before t.
export function upTo(times, t) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= t) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function valueAt(times, values, t) {
  const k = upTo(times, t);
  if (k === 0 || k === times.length) return values[Math.max(0, k - 1)];
  return mix(values[k - 1], values[k], (t - times[k - 1]) / (times[k] - times[k - 1]));
}

export const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const THREE = new Intl.NumberFormat("en", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
export const SHORT = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
export const figure = (x) => (Math.abs(x) >= 1000 || x === 0 ? WHOLE : THREE).format(x);

// The round step that cuts `span` into at most about `count` pieces.
export function roundStep(span, count) {
  const power = 10 ** Math.floor(Math.log10(span / count));
  return power * [1, 2, 5, 10].find((m) => m * power >= span / count);
}

export const polyline = (points) => points.map(([x, y], k) => `${k ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");

export function drawShapes(parent, shapes) {
  for (const { style, points, at, text, anchor } of shapes) {
    if (points) node(parent, "path", { class: `qa-${style}`, d: polyline(points) });
    else node(parent, "text", { class: `qa-${style}`, x: at[0], y: at[1], "text-anchor": anchor }, text);
  }
}

export const planFor = (panel, width) => (width < 540 ? panel.narrow : panel.wide);

// A picture that shrinks with the page. The moving parts get a layer of their own, so the background is painted once.
export function stage(parent, width, height, description) {
  const frame = html("div", { class: width < 540 ? "qa-stage qa-narrow" : "qa-stage", role: "img", "aria-label": description });
  parent.append(frame);
  frame.style.maxWidth = `${width * 1.15}px`;
  const viewBox = `0 0 ${width} ${height}`;
  return [node(frame, "svg", { viewBox }), node(frame, "svg", { viewBox, class: "qa-moving" })];
}

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const pathLength = (points) => points.reduce((sum, p, k) => (k ? sum + distance(points[k - 1], p) : 0), 0);

// The part of a path that is left after `share` of its length.
export function remainder(points, share) {
  let left = share * pathLength(points);
  for (let k = 1; k < points.length; k++) {
    const [a, b] = [points[k - 1], points[k]];
    const piece = distance(a, b);
    if (left < piece) return [[mix(a[0], b[0], left / piece), mix(a[1], b[1], left / piece)], ...points.slice(k)];
    left -= piece;
  }
  return [points.at(-1)];
}

// Something that travels. Moves take no time in the model, so a walker trails the truth by a fraction of a second,
// and catches up whenever the animation is paused.
export class Walker {
  constructor(at, running = false) {
    this.running = running; // already at speed, so the next trip does not start from rest
    this.at = this.rest = this.goal = at;
    this.trip = null;
  }

  // Head for `goal` by way of `via`, after finishing any trip under way.
  travel(via, goal) {
    const ahead = this.trip ? remainder([...this.trip.points, this.rest], this.trip.share).slice(0, -1) : [];
    const points = [this.at, ...ahead.slice(1), ...via];
    const seconds = clamp(0.2 + pathLength([...points, goal]) / 1000, 0.25, 0.7);
    this.trip = { points, seconds, age: 0, share: 0, running: this.running || this.trip?.share > 0 };
    this.running = false;
    this.rest = this.goal = goal;
  }

  // Move on by `seconds`. Returns whether there is further to go.
  advance(seconds) {
    const pull = distance(this.rest, this.goal) < 0.2 ? 1 : 1 - Math.exp(-11 * seconds);
    this.at = this.rest = [mix(this.rest[0], this.goal[0], pull), mix(this.rest[1], this.goal[1], pull)];
    const trip = this.trip;
    if (trip) {
      const u = Math.min(1, (trip.age += seconds) / trip.seconds);
      trip.share = trip.running ? Math.sin((u * Math.PI) / 2) : u * u * (3 - 2 * u);
      this.at = remainder([...trip.points, this.rest], trip.share)[0];
      if (u === 1) this.trip = null;
    }
    return this.trip !== null || pull < 1;
  }
}
