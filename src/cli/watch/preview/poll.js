// Tells the page of each new state, or of null while slotwise does not answer. It runs as a worker, because the page's
// Content-Security-Policy may forbid the page itself to fetch.
let last;

async function poll() {
  let text = "null";
  try {
    const response = await fetch("/.preview/state", { signal: AbortSignal.timeout(5000) });
    if (response.ok) text = JSON.stringify(await response.json());
  } catch {
    // slotwise has stopped, and may start again.
  }
  if (text !== last) postMessage(JSON.parse(text));
  last = text;
  setTimeout(poll, text === "null" ? 1000 : 200);
}

poll();
