// The directory's part of the page. Keys and values are anybody's, so they are only ever set as text.

export function startDirectory({ $, ask, stream, line }) {
  let current = new AbortController();

  function textOf(base64) {
    const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    try {
      return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    } catch {
      return `(${bytes.length} bytes)`;
    }
  }

  function show({ entries, complete }, how) {
    $("entries").replaceChildren(...entries.map(({ publisher, value }) => line("tr", "td", [publisher.name, textOf(value)])));
    $("answer").textContent = `${entries.length} ${how}${complete ? "" : ", incomplete"}`;
  }

  async function act(button, signal) {
    const key = encodeURIComponent($("entry-key").value);
    const route = `v1/directory?key=${key}`;
    const ttl = $("entry-ttl").value.trim();
    if (button === "publish") await ask(ttl ? `${route}&ttl=${encodeURIComponent(ttl)}` : route, "PUT", { body: $("entry-value").value });
    if (button === "withdraw") await ask(route, "DELETE");
    show(await ask(`${route}&nearest=${button === "nearest"}`, "GET", { signal }), button === "nearest" ? "nearest" : "found");
    if (button !== "watch") return;
    await stream(`v1/events?directory=${key}`, (event) => event.type === "directory" && show(event, "now, and watching"), { signal });
    throw new Error("the watch has ended");
  }

  $("directory").addEventListener("submit", (event) => {
    event.preventDefault();
    current.abort();
    current = new AbortController();
    const { signal } = current;
    $("answer").textContent = "asking";
    act(event.submitter?.id ?? "find", signal).catch((error) => {
      if (!signal.aborted) $("answer").textContent = error.message;
    });
  });
}
