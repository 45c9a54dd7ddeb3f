// The time spent so far in states worth counting, such as a server idle while someone waits. timers.py finds them.
import { html } from "../base.js";
import { figure, put, upTo, valueAt } from "./drawing.js";

const sampled = (film, t) => t > film.watch || film.watch === 0;

export function holds({ near, far }, film, t) {
  return Boolean(sampled(film, t) ? far[upTo(film.samples, t) - 1] : near.y[upTo(near.t, t) - 1]);
}

function timeSpent({ near, spent }, film, t) {
  if (sampled(film, t)) return valueAt(film.samples, spent, t);
  const lengths = near.t.map((start, k) => Math.max(0, Math.min(t, near.t[k + 1] ?? t) - start));
  return lengths.reduce((sum, length, k) => sum + length * near.y[k], 0);
}

export class Timers {
  constructor(parent, timers, records, film) {
    this.film = film;
    this.rows = timers.map(({ label, color }, k) => {
      const lamp = html("span");
      const value = html("b");
      put(lamp, { color });
      parent.append(html("div", { class: "qa-timer" }, html("span", {}, lamp, `${label}: `), value));
      return { lamp, value, record: records[k] };
    });
  }

  draw(t) {
    for (const { lamp, value, record } of this.rows) {
      const spent = timeSpent(record, this.film, t);
      const amount = `${figure(spent)} ${this.film.unit}`.trim();
      put(lamp, { class: holds(record, this.film, t) ? "qa-lamp qa-on" : "qa-lamp" });
      put(value, { text: `${amount} (${Math.round((100 * spent) / (t || 1))}%)` });
    }
  }
}
