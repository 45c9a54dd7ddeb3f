// A state diagram, from the data of diagram.py. Text keeps its size while the picture shrinks to fit.
import { clamp, color, format, svg, textWidth } from "./base.js";

const ROOMY = 62; // pixels between neighbours, below which labels start to collide

// How diagram units become pixels. A long row of states is stood on end if that is the only way to make room.
function fit([left, bottom, right, top], width, tallest, mayTurn) {
  const [across, down] = [right - left, top - bottom];
  const turned = mayTurn && width / across < ROOMY && across > 1.3 * down;
  const [w, h] = turned ? [down, across] : [across, down];
  const unit = Math.min((width - 8) / w, clamp(tallest / h, ROOMY + 14, 150));
  const margin = (width - w * unit) / 2;
  const turn = (x, y) => (turned ? [y, x] : [x, -y]);
  const point = (x, y) => {
    const [u, v] = turned ? [y - bottom, x - left] : [x - left, top - y];
    return [margin + u * unit, 6 + v * unit];
  };
  return { unit, point, turn, height: Math.ceil(h * unit) + 12 };
}

const through = (points) => "M" + points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L");

// The line stops short, so that a thick one does not blunt its head.
function arrowShape(points, thickness) {
  const tip = points.at(-1);
  const length = 6 + 1.3 * thickness;
  const distance = ([x, y]) => Math.hypot(tip[0] - x, tip[1] - y);
  const last = Math.max(0, points.findLastIndex((point) => distance(point) >= length));
  const [dx, dy] = [0, 1].map((k) => (tip[k] - points[last][k]) / distance(points[last]));
  const back = (along, aside) => [tip[0] - dx * along - dy * aside, tip[1] - dy * along + dx * aside];
  const half = 2.8 + 0.75 * thickness;
  return {
    line: through([...points.slice(0, last + 1), back(length - 1, 0)]),
    head: through([tip, back(length, half), back(length, -half)]) + "Z",
  };
}

function nodeText(node, x, y, radius, share) {
  const room = 1.8 * radius;
  const lines = textWidth(node.name, 13) > room ? node.name.split(/(?<=[ -])/) : [node.name];
  const small = radius < 24;
  const size = clamp((13 * room) / Math.max(...lines.map((line) => textWidth(line.trim(), 15))), 10, small ? 12 : 15);
  const rows = lines.map((line) => [line, `font-size:${size}px;font-weight:600`]);
  if (share != null && radius >= 11 + 6 * lines.length) {
    rows.push([share.toFixed(small ? 2 : 3), `font-size:${small ? 10 : 11}px`]);
  }
  const place = (row) => ({ x, y: y + (row - (rows.length - 1) / 2) * 1.05 * size, dy: "0.35em" });
  return rows.map(([text, style], row) => svg("text", { ...place(row), style, "text-anchor": "middle" }, text));
}

// Text does not shrink with the picture, so on a narrow screen two labels can meet. Each then gives way by half.
function separate(labels) {
  const downwards = [...labels].sort((a, b) => a.y - b.y);
  downwards.forEach((lower, k) => {
    for (const upper of downwards.slice(0, k)) {
      const overlap = lower.size + 1 - Math.abs(lower.y - upper.y);
      if (overlap <= 0 || Math.abs(lower.x - upper.x) >= lower.half + upper.half) continue;
      upper.y -= overlap / 2;
      lower.y += overlap / 2;
    }
  });
  return labels;
}

function labelText({ label, size, halo, x, y }) {
  const style = `font-size:${size}px;paint-order:stroke;stroke:var(--qt-bg);stroke-width:${halo}px;stroke-linejoin:round`;
  return svg("text", { class: "qt-arrow-label", x, y, dy: "0.35em", "text-anchor": "middle", style }, label);
}

// Returns { element, height, radius, nodes, arrows }, in pixels. The element is an svg of the given width.
// A node is { x, y, element, text }. An arrow is { from, to, points, element, text }.
// topShare and topFlow are the values drawn darkest and thickest.
export function drawDiagram(diagram, width, { tallest = 400, mayTurn = true, topShare, topFlow } = {}) {
  const { unit, point, turn, height } = fit(diagram.box, width, tallest, mayTurn);
  const radius = diagram.radius * unit;
  topShare ||= Math.max(...diagram.nodes.map((node) => node.share ?? 0)) || 1;
  topFlow ||= Math.max(...diagram.arrows.map((arrow) => arrow.flow ?? 0)) || 1;

  const labels = [];
  const arrows = diagram.arrows.map(({ from, to, curve, beside, outwards, label, rate, flow }) => {
    const points = Array.from({ length: curve.length / 2 }, (_, k) => point(curve[2 * k], curve[2 * k + 1]));
    const thickness = flow == null ? 1.5 : 0.7 + (Math.min(8, unit / 15) * flow) / topFlow;
    const paint = color(flow == null ? "muted" : 1);
    const { line, head } = arrowShape(points, thickness);
    const element = svg(
      "g",
      { class: "qt-arrow", style: `color:${paint}` },
      svg("path", { d: line, fill: "none", stroke: "currentColor", "stroke-width": thickness }),
      svg("path", { d: head, fill: "currentColor" }),
    );
    if (label && unit >= 44) {
      const size = unit < 90 ? 11 : 13;
      const [[x, y], [dx, dy]] = [point(...beside), turn(...outwards)];
      const half = textWidth(label, size) / 2;
      const reach = 4 + thickness / 2 + Math.abs(dx) * half + (Math.abs(dy) * size) / 2;
      const halo = dx || dy ? 3 : 7; // a label that stands on its arrow makes a gap in it
      labels.push({ label, size, half, halo, x: clamp(x + dx * reach, half, width - half), y: y + dy * reach });
    }
    const numbers = `${diagram.measure} ${format(rate, 4)}` + (flow == null ? "" : `, flow ${format(flow, 4)}`);
    const text = `${diagram.nodes[from].name} → ${diagram.nodes[to].name}: ${numbers}`;
    return { from, to, points, element, text };
  });

  const nodes = diagram.nodes.map((node) => {
    const [x, y] = point(...node.at);
    // Never so dark that the name on it is hard to read.
    const depth = node.share == null ? 10 : (55 * node.share) / topShare;
    const style = `fill:color-mix(in srgb, ${color(0)} ${depth.toFixed(1)}%, var(--qt-bg));stroke:${color(0)}`;
    const circle = svg("circle", { cx: x, cy: y, r: radius, "stroke-width": 1.5, style });
    const element = svg("g", { class: "qt-node" }, circle, nodeText(node, x, y, radius, node.share));
    const text = `State ${node.name}` + (node.share == null ? "" : `: probability ${format(node.share, 4)}`);
    return { x, y, element, text };
  });

  const parts = [...arrows, ...nodes].map((part) => part.element);
  const size = { width, height, viewBox: `0 0 ${width} ${height}`, style: "overflow:visible" };
  return { element: svg("svg", size, parts, separate(labels).map(labelText)), height, radius, nodes, arrows };
}
