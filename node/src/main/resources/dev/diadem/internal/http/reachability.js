// Draws who hears whom, on a circle, for a peer that runs the algorithm `reachability`.

const SVG = "http://www.w3.org/2000/svg";
const RADIUS = 110;
const CLEARANCE = 9;

function shape(tag, attributes, text = "") {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

// An arrowhead is at the peer that hears. A link that works both ways has none.
function link(from, to, oneWay) {
  const angle = Math.atan2(to.y - from.y, to.x - from.x);
  const back = (point, turn, length) => ({
    x: point.x - length * Math.cos(angle + turn),
    y: point.y - length * Math.sin(angle + turn),
  });
  const tip = back(to, 0, CLEARANCE);
  const strokes = [back(from, 0, -CLEARANCE), ...(oneWay ? [back(tip, 0.4, 9), back(tip, -0.4, 9)] : [])];
  const d = strokes.map(({ x, y }) => `M${x} ${y}L${tip.x} ${tip.y}`).join("");
  return shape("path", { d, class: oneWay ? "one-way" : "two-way" });
}

export function drawReachability({ $, line }, result) {
  const hears = new Map(Object.entries(result.state.hears ?? {}));
  const places = new Map(
    [...hears.keys()].map((name, index) => {
      const angle = (2 * Math.PI * (index + 0.5)) / hears.size;
      return [name, { x: RADIUS * Math.sin(angle), y: -RADIUS * Math.cos(angle) }];
    }),
  );
  const links = [...hears].flatMap(([to, heard]) =>
    heard.filter((from) => hears.has(from)).map((from) => ({ from, to, oneWay: !hears.get(from).includes(to) })),
  );
  const oneWay = links.filter((each) => each.oneWay);
  $("hearing").replaceChildren(
    ...[...links.filter((each) => !each.oneWay && each.from < each.to), ...oneWay].map((each) =>
      link(places.get(each.from), places.get(each.to), each.oneWay),
    ),
    ...[...places].flatMap(([name, { x, y }]) => [
      shape("circle", { cx: x, cy: y, r: 5 }),
      shape("text", { x: 1.1 * x, y: 1.12 * y + 4, "text-anchor": x < 0 ? "end" : "start" }, name),
    ]),
  );
  $("one-way").replaceChildren(...oneWay.map(({ from, to }) => line("li", "span", [`${from} → ${to} is one-way`])));
}
