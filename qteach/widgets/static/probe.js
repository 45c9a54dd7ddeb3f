// Reading values off a chart, by pointer, finger or arrow keys.
//
// A stop is a place to read: { x, y } in pixels, and read(), which gives { heading, rows, dots }.
import { clamp, color, format, html, svg } from "./base.js";
import { barPlace, inside } from "./marks.js";

const named = (axis, value) => axis.categories[value] ?? format(value, axis.digits);
const titled = (axis, value) => (axis.label ? `${axis.label}: ` : "") + named(axis, value);
const pixel = (mark, k, plot) => [
  plot.x(mark.x[k]) + (mark.kind === "bars" ? barPlace(mark, plot).shift : 0),
  plot.y(mark.y[k] + (mark.kind === "bars" ? (mark.base?.[k] ?? 0) : 0)),
];

function valueText(mark, k, axis) {
  const [y, low, high, base] = [mark.y, mark.low, mark.high, mark.base].map((all) => format(all?.[k], axis.digits));
  if (mark.kind === "intervals") return `${y} (${low} to ${high})`;
  return mark.kind === "area" && mark.base[k] ? `${base} to ${y}` : y;
}

// Every series that has a value at this point's x. Nothing is interpolated: steps hold, and others must match.
function readSeries(plot, series, mark, k) {
  const { axes } = plot.panel;
  const x = mark.x[k];
  const held = (other) => (x <= other.x.at(-1) ? other.x.findLastIndex((each) => each <= x) : -1);
  const found = series
    .map((other) => [other, other === mark ? k : other.steps ? held(other) : other.x.indexOf(x)])
    .filter(([other, place]) => other.y[place] != null);
  // A dot or a shading with no name of its own only repeats the curve that it lies on.
  const same = ([a, i], [b, j]) => !a.label && a.y[i] === b.y[j];
  const rows = found.filter((one, n) => !found.some((two, m) => (two[0].label || m < n) && same(one, two)));
  return {
    heading: titled(axes.x, x),
    rows: rows.map(([other, place]) => [other.color, other.label || axes.y.label, valueText(other, place, axes.y)]),
    dots: rows.map(([other, place]) => {
      const [across, down] = pixel(other, place, plot);
      return [other.color, other.steps ? plot.x(x) : across, down];
    }),
  };
}

export function chartStops(plot) {
  const { marks, axes } = plot.panel;
  const series = marks.filter((mark) => "label" in mark);
  const stops = series.flatMap((mark) =>
    mark.x.map((_, k) => {
      const [x, y] = mark.y[k] == null ? [NaN, NaN] : pixel(mark, k, plot);
      const alone = mark.kind === "points" && mark.x.length > 60;
      const read = () => readSeries(plot, series, mark, k);
      return { x, y: clamp(y, plot.box.top, plot.box.bottom), key: alone ? null : mark.x[k], read };
    }),
  );
  const map = marks.find((mark) => mark.kind === "heatmap");
  const cells = (map?.z ?? []).map((value, k) => {
    const [across, up] = [map.x[k % map.x.length], map.y[Math.floor(k / map.x.length)]];
    const [x, y] = [plot.x(across), plot.y(up)];
    const heading = `${titled(axes.x, across)}, ${titled(axes.y, up)}`;
    return { x, y, read: () => ({ heading, rows: [[null, axes.z.label, format(value, 4)]], dots: [["text", x, y]] }) };
  });
  return [...stops, ...cells].filter(({ x, y }) => inside(plot.box, x, y)).sort((a, b) => a.x - b.x);
}

export function diagramStops({ nodes, arrows }) {
  const stop = (x, y, heading, dots) => ({ x, y, read: () => ({ heading, rows: [], dots }) });
  const leaving = (node) =>
    arrows
      .filter((arrow) => arrow.from === node)
      .map(({ points, text }) => {
        const [x, y] = points[points.length >> 1];
        return stop(x, y, text, [["text", x, y]]);
      });
  return nodes.flatMap(({ x, y, text }, node) => [stop(x, y, text, []), ...leaving(node)]);
}

// Makes the picture inside holder readable. The stops are found on first use, since most frames are never probed.
export function addProbe(holder, picture, findStops, box) {
  const cursor = svg("g", { class: "qt-cursor" });
  const tip = html("div", { class: "qt-tip", role: "status" });
  picture.append(cursor);
  holder.append(tip);
  let stops;
  let current = -1;

  function show(place) {
    current = place;
    cursor.replaceChildren();
    tip.replaceChildren();
    if (place < 0) return;
    const { x, y, key, read } = stops[place];
    const { heading, rows, dots } = read();
    if (key != null) cursor.append(svg("path", { class: "qt-baseline", d: `M${x},${box.top}V${box.bottom}` }));
    for (const [tint, cx, cy] of dots.filter(([, cx, cy]) => !box || inside(box, cx, cy))) {
      cursor.append(svg("circle", { cx, cy, r: 4.5, style: `stroke:${color(tint)}` }));
    }
    const row = ([tint, label, text]) =>
      html("div", {}, tint != null && html("i", { style: `background:${color(tint)}` }), label, " ", html("b", {}, text));
    tip.append(html("div", {}, heading), ...rows.map(row));
    // Above the point, where a finger does not cover it.
    const [width, height, room] = [tip.offsetWidth, tip.offsetHeight, holder.clientWidth];
    tip.style.left = `${clamp(x > room / 2 ? x - 12 - width : x + 12, 0, Math.max(0, room - width))}px`;
    tip.style.top = `${y - height - 14 < -30 ? y + 16 : y - height - 14}px`;
  }

  function point(event) {
    stops ??= findStops();
    const { left, top, width } = picture.getBoundingClientRect();
    const scale = width / picture.clientWidth; // the Present view enlarges a chart
    const [x, y] = [(event.clientX - left) / scale, (event.clientY - top) / scale];
    const distance = (stop) => Math.hypot(stop.x - x, (stop.y - y) * (stop.key == null ? 1 : 0.15));
    show(stops.reduce((best, stop, place) => (best < 0 || distance(stop) < distance(stops[best]) ? place : best), -1));
  }

  function press(event) {
    stops ??= findStops();
    const step = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
    let next = { Home: 0, End: stops.length - 1, Escape: -1 }[event.key];
    if (!stops.length || (!step && next == null)) return;
    if (step) {
      const key = stops[current]?.key;
      for (next = current + step; key != null && stops[next]?.key === key; ) next += step;
      next = clamp(next, 0, stops.length - 1);
    }
    event.preventDefault();
    event.stopPropagation(); // the book turns the page on an arrow key
    show(next);
  }

  picture.setAttribute("tabindex", 0);
  picture.addEventListener("pointermove", point);
  picture.addEventListener("pointerdown", point);
  picture.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && show(-1));
  for (const type of ["pointercancel", "blur"]) picture.addEventListener(type, () => show(-1));
  picture.addEventListener("keydown", press);
}
