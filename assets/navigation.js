/* Steps and tabs: the browser's history, which views are open, and the language. */

(function () {
  "use strict";
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const STEPS = ["forest", "choose", "export"];
  const GROUPS = ["over-time", "compare", "details"];
  const named = () => STEPS.find((step) => location.hash === `#${step}`);
  // The step with which the page opens is no step back.
  let opened = false;
  let inView = null;
  const fromHistory = new Set();

  let latest = null;

  /* What stands beyond the first screen waits until that is drawn, or is left. */
  function afterPlots(act) {
    const isDrawn = document.querySelector("#second-rotation .main-svg .trace, #second-rotation .annotation");
    const isDone = isDrawn || !latest.result || latest.is_woodstock || location.hash !== "#choose";
    requestAnimationFrame(() => (isDone ? setTimeout(act, 100) : afterPlots(act)));
  }

  function openSchedule() {
    if (!document.querySelector("#tab [role=tab][data-active]")) clientside.set_props("tab", { value: "schedule" });
    clientside.set_props("tab-panel-schedule", { keepMounted: true });
  }
  let awaited = false;

  const FIRST_WITHIN = ["years", "plans", "figures"];
  const offered = {};

  /* Some views are there only when the forest calls for them. One that goes while it is open gives way. */
  function offer(views, within) {
    for (const [view, isOffered] of Object.entries(views || {})) {
      if (Boolean(offered[view]) === isOffered) continue;
      offered[view] = isOffered;
      clientside.set_props(`pill-${view}`, { display: isOffered ? "flex" : "none", disabled: !isOffered });
      const group = within.indexOf(view);
      if (!isOffered && group >= 0) clientside.set_props(`within-${GROUPS[group]}`, { value: FIRST_WITHIN[group] });
    }
  }

  clientside.navigation = {
    lastPlace: () => {
      // Dash draws a panel that mounts late as it was first sent, unless the panel itself has changed since.
      const panels = [...STEPS.map((step) => `step-panel-${step}`), ...["schedule", "map", ...GROUPS].map((tab) => `tab-panel-${tab}`)];
      for (const panel of panels) clientside.set_props(panel, { pos: "static" });
      return { project: sessionStorage.getItem("project"), step: named(), arriving: true };
    },

    rememberProject: (page) => {
      if (!page) return;
      sessionStorage.setItem("project", page.project);
      document.body.classList.toggle("with-model", Boolean(page.is_woodstock));
    },

    record: (step) => {
      // The steps share one page, so a step would open as far down as the last was left.
      if (opened && step !== inView) scrollTo(0, 0);
      inView = step;
      // Dash reports a step late, by when Back may have been pressed again.
      const wasAsked = fromHistory.delete(step);
      if (step === named()) fromHistory.clear();
      else if (!wasAsked) history[opened ? "pushState" : "replaceState"](null, "", `#${step}`);
    },

    /* The schedule stands beside the map, so it is open with either tab. */
    passOn: (shown, step, tab, ...within) => {
      if (!shown) return;
      latest = shown;
      offer(shown.views, within);
      if (!opened) history.replaceState(null, "", `#${step}`);
      if (!opened) inView = step;
      if (!opened) afterPlots(() => clientside.set_props("form-page", { data: { project: latest.project, stamp: latest.stamp } }));
      opened = true;
      if (!awaited && shown.result && !shown.is_woodstock && step === "choose") {
        awaited = true;
        afterPlots(openSchedule);
      }
      const views = tab === "map" ? ["map", "schedule"] : [within[GROUPS.indexOf(tab)] || tab];
      for (const view of step === "choose" ? views : [step]) {
        if (view) clientside.set_props(`shown-in-${view}`, { data: shown });
      }
    },
  };

  addEventListener("hashchange", () => {
    if (!named()) return;
    fromHistory.add(named());
    clientside.set_props("step", { value: named() });
  });

  document.addEventListener("change", (event) => {
    if (event.target.id !== "language") return;
    document.cookie = `harvest_frontier_language=${event.target.value}; path=/; max-age=34560000; samesite=lax`;
    location.reload();
  });

  document.addEventListener("click", (event) => {
    if (event.target.closest("[data-print]")) print();
    // The tabs stand at the foot of the first screen, and what they open below it.
    if (event.target.closest("#tab > [role=tablist] [role=tab]")) document.getElementById("tab").scrollIntoView({ block: "nearest" });
  });
})();
