// Draws the overlay from the links that its peers really have: one column a peer, one band a level.

const LEFT = 84;
const LABEL_CHARACTERS = 24;

const colorOf = (index) => `hsl(${(215 + index * 137.5) % 360} 60% 50%)`;

function shape(tag, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return node;
}

// The lists of one level, each as the columns of its peers, found by following right links.
function listsAt(peers, level) {
  const lists = [];
  const awaited = new Map();
  peers.forEach((peer, column) => {
    const links = peer.levels[level];
    if (!links) return;
    const list = awaited.get(peer.name) ?? lists[lists.push([]) - 1];
    list.push(column);
    if (links.right !== null) awaited.set(links.right, list);
  });
  return lists;
}

// Lists that do not overlap share a lane, which keeps the upper levels of a large overlay low.
function lanesOf(lists) {
  const ends = [];
  return lists.map((list) => {
    const free = ends.findIndex((end) => end < list[0]);
    const lane = free < 0 ? ends.length : free;
    ends[lane] = list.at(-1);
    return lane;
  });
}

// The links that level 0 lacks, each once, as the columns of its ends. Only for an overlay with no level above.
function otherLinksOf(peers) {
  if (peers.some((peer) => peer.levels[1])) return [];
  const columns = new Map(peers.map(({ name }, column) => [name, column]));
  return peers.flatMap(({ neighbors }, from) => neighbors.map((name) => [from, columns.get(name)])).filter(([from, to]) => to > from + 1);
}

export function draw(svg, { peers, violations }, leader, path, results) {
  const step = Math.max(15, Math.min(120, (svg.parentElement.clientWidth - LEFT - 110) / peers.length));
  const x = (column) => LEFT + step * (column + 0.5);
  const width = x(peers.length) + 90;
  const crowded = peers.length > 32;
  const labels = peers.map(({ name }) => {
    const letters = [...name];
    return letters.length > LABEL_CHARACTERS ? "…" + letters.slice(1 - LABEL_CHARACTERS).join("") : name;
  });
  const longest = 7 * (2 + Math.max(...labels.map((label) => label.length)));
  const slanted = longest > step;
  const namesY = slanted ? 20 + 0.87 * longest : 24;
  const hopsY = namesY + 14;
  const parts = [];

  let y = hopsY + 42;
  if (results.size > 0) {
    const groups = [...new Set([...results.values()].map(({ group }) => group))].filter((group) => group !== null).sort();
    parts.push(shape("text", { class: "level", x: 0, y: y - 10 }, "result"));
    peers.forEach(({ name }, column) => {
      if (!results.has(name)) return;
      const { group, text } = results.get(name);
      const side = Math.min(step - 3, 22);
      const fill = group === null ? "transparent" : colorOf(groups.indexOf(group));
      const mark = shape("rect", { class: "result", x: x(column) - side / 2, y: y - 14 - side / 2, width: side, height: side, rx: 3, fill });
      mark.append(shape("title", {}, text));
      parts.push(mark);
    });
  }
  for (let level = 0; peers.some((peer) => peer.levels[level]); level++) {
    const lists = listsAt(peers, level);
    const lanes = lanesOf(lists);
    const gap = crowded ? 6 : 15;
    parts.push(shape("path", { class: "band", d: `M0 ${y}H${width}` }));
    parts.push(shape("text", { class: "level", x: 0, y: y + 20 }, `level ${level}`));
    lists.forEach((list, index) => {
      const laneY = y + 16 + gap * lanes[index];
      const color = colorOf(index);
      parts.push(shape("path", { class: "list", stroke: color, d: `M${x(list[0])} ${laneY}H${x(list.at(-1))}` }));
      for (const column of list) parts.push(shape("circle", { cx: x(column), cy: laneY, r: crowded ? 3 : 5, fill: color }));
    });
    y += 32 + gap * Math.max(...lanes);
  }
  const otherLinks = otherLinksOf(peers);
  if (otherLinks.length > 0) {
    parts.push(shape("path", { class: "band", d: `M0 ${y}H${width}` }));
    parts.push(shape("text", { class: "level", x: 0, y: y + 20 }, "other links"));
    for (const [from, to] of otherLinks) {
      const depth = 30 + (200 * (to - from)) / peers.length;
      const d = `M${x(from)} ${y + 8}Q${(x(from) + x(to)) / 2} ${y + depth} ${x(to)} ${y + 8}`;
      parts.push(shape("path", { class: "other-link", fill: "none", stroke: colorOf(0), d }));
    }
    peers.forEach((peer, column) => parts.push(shape("circle", { cx: x(column), cy: y + 8, r: 3, fill: colorOf(0) })));
    y += 130;
  }

  const wrong = new Set(violations.map((violation) => violation.peer));
  peers.forEach(({ name, address }, column) => {
    const kinds = ["name", name === leader && "leader", wrong.has(name) && "wrong", path.includes(name) && "lit"];
    const place = slanted ? { transform: `rotate(-60 ${x(column)} ${namesY})` } : { "text-anchor": "middle" };
    const text = (name === leader ? "★ " : "") + labels[column];
    const label = shape("text", { class: kinds.filter(Boolean).join(" "), x: x(column), y: namesY, ...place }, text);
    label.append(shape("title", {}, `${name} at ${address}`));
    parts.push(label);
  });

  const stops = path.map((name) => peers.findIndex((peer) => peer.name === name)).filter((column) => column >= 0);
  stops.forEach((column, hop) => {
    parts.unshift(shape("rect", { class: "beam", x: x(column) - 7, y: hopsY - 8, width: 14, height: y - hopsY + 8 }));
    parts.push(shape("circle", { class: "lit", cx: x(column), cy: hopsY, r: hop === stops.length - 1 ? 7 : 4 }));
    if (hop > 0) {
      const from = x(stops[hop - 1]);
      parts.push(shape("path", { class: "hop", d: `M${from} ${hopsY}Q${(from + x(column)) / 2} ${hopsY + 60} ${x(column)} ${hopsY}` }));
    }
  });

  svg.setAttribute("width", width);
  svg.setAttribute("height", y);
  svg.replaceChildren(...parts);
}
