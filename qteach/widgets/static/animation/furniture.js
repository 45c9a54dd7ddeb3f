// One station's furniture: its title, its seats with their progress rings, and the count of those out of sight.
import { node, put } from "./drawing.js";

export class StationView {
  constructor(back, front, place) {
    this.place = place;
    for (const [cx, cy] of place.marked ? place.slots : []) node(back, "circle", { class: "qa-slot", cx, cy, r: place.dot - 1 });
    this.title = node(front, "text", { class: "qa-title", x: place.title[0], y: place.title[1] });
    node(this.title, "tspan", {}, place.name && `${place.name}:`);
    this.count = node(this.title, "tspan", { class: "qa-count", dx: place.name ? 4 : 0 });
    this.note = node(front, "text", { class: "qa-note", x: place.note[0], y: place.note[1] });
    this.seats = place.seats.map(([x, y]) => {
      const group = node(front, "g", { transform: `translate(${x} ${y})` });
      const r = place.seat - 1;
      node(group, "circle", { class: "qa-chair", r });
      const width = Math.min(3, r / 3.5);
      const ring = node(group, "circle", { class: "qa-ring", r, pathLength: 100, transform: "rotate(-90)", "stroke-width": width });
      const s = r * 0.36;
      node(group, "path", { class: "qa-cross", d: `M${-s} ${-s}L${s} ${s}M${s} ${-s}L${-s} ${s}` });
      node(group, "path", { class: "qa-rest", d: `M${-s} ${-s}H${s}L${-s} ${s}H${s}` });
      node(group, "path", { class: "qa-alert", d: `M0 ${-1.4 * s}V${0.3 * s}M0 ${1.4 * s}v0.1`, "stroke-width": r / 4 });
      return { group, ring };
    });
    this.gauge = node(front, "g");
    const [x, y] = place.slots.at(-1) ?? place.door;
    this.more = node(front, "text", { class: "qa-more", x: x + place.dot, y });
  }

  // How many of n waiting are drawn. The last two places make way for the count of the rest.
  shown(n) {
    const slots = this.place.slots.length;
    return n <= slots ? n : Math.max(0, slots - 2);
  }

  seat(k, look, color = 0, progress = 0) {
    put(this.seats[k].group, { class: `qa-seat qa-${look}`, color });
    put(this.seats[k].ring, { "stroke-dasharray": `${(100 * progress).toFixed(1)} 100` });
  }

  // The lane as a bar, a stripe for each class: for when there are too many customers, too briefly, to draw each.
  fill(stripes, peak) {
    const { slots, dot } = this.place;
    if (!slots.length) return;
    const full = slots[0][0] - slots.at(-1)[0] + 2 * dot;
    let right = slots[0][0] + dot;
    while (this.gauge.children.length < stripes.length) node(this.gauge, "rect", { class: "qa-stripe", y: slots[0][1] - dot, height: 2 * dot });
    [...this.gauge.children].forEach((rect, k) => {
      const [count, color] = stripes[k] ?? [0, 0];
      const width = (full * count) / Math.max(peak, slots.length);
      put(rect, { x: (right -= width), width, color });
    });
  }
}
