"use strict";

window.rotordaq = {
  focus(id) {
    const field = document.getElementById(id);
    for (let fold = field?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    field?.focus();
    field?.scrollIntoView({ block: "center" });
  },
  newStep() {
    document.getElementById("step")?.focus({ preventScroll: true });
    window.scrollTo(0, 0);
  },
};

(() => {
  // A lost radio link closes no socket, so the page counts as stale whenever the station's beat stops.
  let beat, heard = performance.now(), down = false, trying = false;
  const age = () => {
    const now = document.getElementById("top")?.dataset.beat;
    if (now !== beat) [beat, heard] = [now, performance.now()];
    const stale = down || (beat !== undefined && performance.now() - heard > 3000);
    document.documentElement.classList.toggle("stale", stale);

    // A tap on a stale page would act later, on a state that its owner has not seen.
    document.querySelector("main")?.toggleAttribute("inert", stale);
  };

  // The job is the station's, so a page that it no longer knows loses nothing by a reload.
  const reconnect = async () => {
    if (!down || trying) return;
    trying = true;
    try {
      await fetch("assets/icon.svg", { cache: "no-store", signal: AbortSignal.timeout(3000) });
      if (!await Blazor.reconnect().catch(() => false)) location.reload();
    } catch {
      // Still away.
    } finally {
      trying = false;
    }
  };

  setInterval(age, 250);
  setInterval(reconnect, 1000);
  Blazor.start({
    ssr: { disableDomPreservation: true },
    circuit: {
      configureSignalR: hub => hub.withServerTimeout(20000),
      reconnectionHandler: { onConnectionDown: () => down = true, onConnectionUp: () => down = false },
    },
  });
})();
