/* What the page shows is only true while it can reach the server, and while no other tab changes the project. */

(function () {
  "use strict";
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  // Milliseconds between tries to reach a server that has stopped.
  const PAUSE = 2000;
  // What a proxy answers in its place.
  const UNREACHABLE = [502, 503, 504];
  const send = window.fetch;
  let isCutOff = false;
  let isLeaving = false;

  const check = (why) => clientside.set_props("check-page", { data: { why, time: Date.now() } });

  async function waitForServer() {
    const reply = await send("/health", { cache: "no-store" }).catch(() => null);
    if (!reply?.ok) return setTimeout(waitForServer, PAUSE);
    isCutOff = false;
    clientside.set_props("cut-off", { hidden: true });
    check("reconnected");
  }

  function cutOff() {
    if (isCutOff || isLeaving) return;
    isCutOff = true;
    clientside.set_props("cut-off", { hidden: false });
    setTimeout(waitForServer, PAUSE);
  }

  /* Dash says nothing of a callback that fails on the way. */
  window.fetch = (address, ...options) => {
    const reply = send(address, ...options);
    if (String(address).includes("_dash-update-component")) {
      reply.then((answer) => UNREACHABLE.includes(answer.status) && cutOff(), cutOff);
    }
    return reply;
  };

  /* After installing, the server compiles its solvers in the background. A solve meanwhile may wait for that. */
  async function watchPreparing() {
    const share = await send("/preparing", { cache: "no-store" }).then((reply) => reply.json()).catch(() => null);
    const note = document.getElementById("preparing");
    if (note) note.hidden = !share;
    if (share !== null) setTimeout(watchPreparing, PAUSE / 2);
  }
  watchPreparing();

  addEventListener("pagehide", () => (isLeaving = true));
  addEventListener("pageshow", (event) => {
    isLeaving = false;
    if (event.persisted) check("returned");
  });
  addEventListener("focus", () => !isCutOff && document.getElementById("headline") && check("returned"));
})();
