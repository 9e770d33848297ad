"use strict";

// Called from the server's components.
window.rotordaq = {
  focus(id) {
    const field = document.getElementById(id);
    for (let fold = field?.closest("details"); fold; fold = fold.parentElement.closest("details")) {
      fold.open = true;
    }
    field?.focus();
    field?.scrollIntoView({ block: "center" });
  },
  // A first set-up ends with a restart of the server. This page is then opened in place of the present one.
  openAfterRestart(page) {
    window.rotordaq.pageAfterRestart = page;
  },
  newStep() {
    document.getElementById("step")?.focus({ preventScroll: true });
    window.scrollTo(0, 0);
  },
};

// A list may sort itself only while nobody is using the page.
(() => {
  const idleAfterMs = 30000;
  let lastUse = performance.now();
  for (const kind of ["pointerdown", "pointermove", "keydown", "scroll"]) {
    addEventListener(kind, () => lastUse = performance.now(), { capture: true, passive: true });
  }
  window.rotordaq.use = () => performance.now() - lastUse > idleAfterMs ? "idle" : "inUse";
})();

(() => {
  // The top bar counts a beat twice a second, so this is six missed beats.
  const staleAfterMs = 3000;
  const staleCheckMs = 250;
  const reconnectEveryMs = 1000;
  const probeTimeoutMs = 3000;
  const serverTimeoutMs = 20000;

  let lastBeat;
  let lastBeatTime = performance.now();
  let disconnected = false;
  let reconnecting = false;

  // A lost radio link closes no socket, so the page counts as stale whenever the station's beat stops.
  function markIfStale() {
    const beat = document.getElementById("top")?.dataset.beat;
    if (beat !== lastBeat) {
      lastBeat = beat;
      lastBeatTime = performance.now();
    }
    const beatStopped = lastBeat !== undefined && performance.now() - lastBeatTime > staleAfterMs;
    const stale = disconnected || beatStopped;
    document.documentElement.classList.toggle("stale", stale);

    // A tap on a stale page would act later, on a state that its owner has not seen.
    document.querySelector("main")?.toggleAttribute("inert", stale);
  }

  // The job is the station's, so a page that it no longer knows loses nothing by a reload.
  async function reconnect() {
    if (!disconnected || reconnecting) return;
    reconnecting = true;
    try {
      await fetch("assets/icon.svg", { cache: "no-store", signal: AbortSignal.timeout(probeTimeoutMs) });
      const resumed = await Blazor.reconnect().catch(() => false);
      if (resumed) return;
      if (window.rotordaq.pageAfterRestart) location.assign(window.rotordaq.pageAfterRestart);
      else location.reload();
    } catch {
      // The station does not answer yet. The timer tries again.
    } finally {
      reconnecting = false;
    }
  }

  setInterval(markIfStale, staleCheckMs);
  setInterval(reconnect, reconnectEveryMs);
  Blazor.start({
    ssr: { disableDomPreservation: true },
    circuit: {
      configureSignalR: hub => hub.withServerTimeout(serverTimeoutMs),
      reconnectionHandler: {
        onConnectionDown: () => disconnected = true,
        onConnectionUp: () => disconnected = false,
      },
    },
  });
})();

// Drawings wait while Plotly loads. One whose chart has left the page by then would throw, and stop those after it.
{
  const onlyIfPresent = (draw) => ({
    value: (chart, ...rest) =>
      typeof chart === "string" && !document.getElementById(chart) ? undefined : draw(chart, ...rest),
  });
  let guarded;
  Object.defineProperty(window, "Plotly", {
    configurable: true,
    get: () => guarded,
    set: (plotly) => {
      guarded = plotly && Object.create(plotly, {
        newPlot: onlyIfPresent(plotly.newPlot),
        react: onlyIfPresent(plotly.react),
        purge: onlyIfPresent(plotly.purge),
      });
    },
  });
}
