// Keeps the page current. Names come from other peers, so they are only ever set as text.

import { startDirectory } from "./directory.js";
import { draw } from "./graph.js";
import { drawReachability } from "./reachability.js";

const MOST_EVENTS = 200;
const MOST_RELAYED = 24;
const $ = (id) => document.getElementById(id);
const pause = (millis) => new Promise((resume) => setTimeout(resume, millis));
const view = { topology: null, leader: null, path: [], stale: true, results: new Map() };

// A token in the fragment is never sent to a server. It is moved out of the address bar at once.
if (location.hash.startsWith("#token=")) {
  sessionStorage.token = decodeURIComponent(location.hash.slice(7));
  history.replaceState(null, "", location.pathname);
}

async function request(path, method = "GET", options = {}) {
  const headers = sessionStorage.token ? { Authorization: `Bearer ${sessionStorage.token}` } : {};
  // Behind a proxy, this is how the peer tells its own page from another origin's.
  headers["X-Requested-With"] = "diadem";
  const response = await fetch(path, { method, headers, ...options });
  $("login").hidden = response.status !== 401;
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

const ask = async (path, method, options) => (await request(path, method, options)).json();

// EventSource cannot send a token.
async function stream(path, listener, options) {
  const reader = (await request(path, "GET", options)).body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    for (const text of lines) if (text.startsWith("data:")) listener(JSON.parse(text.slice(5)));
  }
}

function line(tag, cellTag, cells) {
  const parent = document.createElement(tag);
  for (const text of cells) parent.appendChild(document.createElement(cellTag)).textContent = text;
  return parent;
}

function showState(text, legal) {
  $("state").textContent = text;
  $("state").classList.toggle("legal", legal);
}

function render() {
  $("leader").textContent = view.leader === null ? "no leader" : `★ leader ${view.leader}`;
  if (view.topology === null) return;
  const { peers, violations, relayed } = view.topology;
  draw($("graph"), view.topology, view.leader, view.path, view.results);
  $("count").textContent = peers.length;
  const tags = (peer) => Object.entries(peer.tags).map((tag) => tag.join("=")).join(" ");
  const result = (peer) => view.results.get(peer.name)?.text ?? "";
  $("members").replaceChildren(...peers.map((peer) => line("tr", "td", [peer.name, peer.address, tags(peer), result(peer)])));
  $("violations").replaceChildren(
    ...violations.slice(0, 5).map(({ peer, kind, detail }) => line("li", "span", [`${peer}: ${kind}, ${detail}`])),
  );
  const detours = relayed.slice(0, MOST_RELAYED).map(({ from, peer, via }) => `${from} → ${peer} is relayed by ${via}`);
  if (relayed.length > MOST_RELAYED) detours.push(`and ${relayed.length - MOST_RELAYED} more`);
  $("relayed").replaceChildren(...detours.map((text) => line("li", "span", [text])));
}

function onEvent(event) {
  if ("leader" in event) view.leader = event.leader?.name ?? null;
  const details = {
    snapshot: () => "connected",
    leader: () => view.leader ?? "none",
    ownership: () => (event.range ? `from ${event.range.from} up to ${event.range.to}` : "nothing"),
  };
  const detail = details[event.type]?.() ?? event.member?.name ?? "";
  $("events").prepend(line("tr", "td", [new Date().toLocaleTimeString(), event.type, detail]));
  $("events").children[MOST_EVENTS]?.remove();
  view.stale = true;
}

// The reserved topic keeps this page from acknowledging messages.
async function readEvents() {
  const self = await ask("v1/self");
  $("who").textContent = `${self.name} in cluster ${self.cluster}`;
  $("scramble").hidden = !self.chaos;
  const { algorithms } = await ask("v1/algorithms");
  const chosen = algorithms.includes($("algorithm").value) ? $("algorithm").value : "";
  $("algorithm").replaceChildren(new Option("Colour by…", ""), ...algorithms.map((name) => new Option(name, name)));
  $("algorithm").value = chosen;
  $("algorithm").hidden = algorithms.length === 0;
  $("reachability").hidden = !algorithms.includes("reachability");
  await stream("v1/events?topic=diadem.none", onEvent);
}

// A crawl asks every peer, so it waits for an event or a repair, and otherwise runs every five seconds.
async function crawl() {
  for (let waited = 0; document.hidden || (!view.stale && waited < 5000); waited += 100) await pause(100);
  view.stale = false;
  view.topology = await ask("v1/topology");
  view.stale ||= !view.topology.legal;
  showState(view.topology.legal ? "legal" : "repairing", view.topology.legal);
  render();
}

// Peers are grouped by the first field of their state. Partners form one group, and false or null none.
function resultOf({ name, state }) {
  const [field, value] = Object.entries(state)[0] ?? [];
  const group = field === "partner" && value !== null ? [name, value].sort() : value;
  const text = Object.entries(state).map(([key, part]) => `${key} ${typeof part === "string" ? part : JSON.stringify(part)}`);
  return [name, { group: group === false || group == null ? null : JSON.stringify(group), text: text.join(", ") }];
}

// This asks every peer too, so it runs once a second, and only while an algorithm is chosen.
async function gather() {
  const name = $("algorithm").value;
  if (document.hidden || (!name && view.results.size === 0)) return;
  view.results = new Map(name ? (await ask(`v1/algorithms/${name}?all=true`)).peers.map(resultOf) : []);
  render();
  await pause(700);
}

// This peer's own result has everybody's links, so it needs no overlay.
async function showReachability() {
  if (document.hidden || $("reachability").hidden) return;
  const result = await ask("v1/algorithms/reachability").catch((error) => ({ state: {}, error }));
  $("hearing-note").textContent = result.error?.message ?? "An arrow points at the peer that hears.";
  drawReachability({ $, line }, result);
  await pause(700);
}

async function forEver(work) {
  for (;;) {
    try {
      await work();
      await pause(300);
    } catch (error) {
      showState(error instanceof TypeError ? "the peer does not answer" : error.message, false);
      view.stale = true;
      await pause(1000);
    }
  }
}

function onAction(id, type, action) {
  $(id).addEventListener(type, async (event) => {
    event.preventDefault();
    $("result").textContent = await action().catch((error) => error.message);
    render();
    $("graph").querySelector("circle.lit[r='7']")?.scrollIntoView({ block: "nearest", inline: "center" });
  });
}

onAction("lookup", "submit", async () => {
  view.path = [];
  const { owner, hops, path } = await ask(`v1/lookup?key=${encodeURIComponent($("key").value)}&by=${$("by-hash").checked ? "hash" : "name"}`);
  view.path = path;
  return `${owner.name} owns it, ${hops} ${hops === 1 ? "hop" : "hops"} away: ${path.join(" → ")}`;
});
onAction("scramble", "click", async () => {
  const { seed } = await ask("v1/chaos/corrupt", "POST");
  view.stale = true;
  return `Scrambled with seed ${seed}.`;
});
onAction("login", "submit", async () => {
  sessionStorage.token = $("token").value.trim();
  return "";
});
startDirectory({ $, ask, stream, line });
addEventListener("resize", render);
forEver(readEvents);
forEver(crawl);
forEver(gather);
forEver(showReachability);
