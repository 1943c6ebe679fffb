/* The map: an SVG path a stand, fetched once for a frontier and only repainted for each plan. */

(function () {
  "use strict";
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const STEPS = 100;
  // Milliseconds for which Play shows a step, and a period.
  const TICK = 200;
  const PERIOD_TICK = 600;
  let loading = { address: null };
  let map = null;

  function element(name, attributes, parent) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    if (parent) parent.append(made);
    return made;
  }

  function build({ paths, size }) {
    const svg = element("svg", { role: "img", "aria-label": "The stands, coloured by harvest date. The schedule lists the same." });
    const layer = element("g", { class: paths.length > 1000 ? "stands many" : "stands" }, svg);
    const stands = paths.map((d, place) => element("path", { d, "data-place": place }, layer));
    const marks = element("g", { class: "marks" }, svg);
    const label = Object.assign(document.createElement("div"), { className: "map-label", hidden: true });
    label.style.maxWidth = "280px";
    const whole = [-10, -10, size[0] + 20, size[1] + 20];
    const built = { svg, stands, marks, label, paths, whole, view: whole, labels: [] };
    listen(built);
    return built;
  }

  function look(at, view) {
    at.view = view;
    at.svg.setAttribute("viewBox", view.join(" "));
  }

  function zoom(at, factor, around) {
    const [x, y, width, height] = at.view;
    const fixed = around || { x: x + width / 2, y: y + height / 2 };
    if (width * factor >= at.whole[2]) return look(at, at.whole);
    if (width * factor < at.whole[2] / 5000) return;
    look(at, [fixed.x - (fixed.x - x) * factor, fixed.y - (fixed.y - y) * factor, width * factor, height * factor]);
  }

  function listen(at) {
    const onMap = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(at.svg.getScreenCTM().inverse());
    let press = null;
    at.svg.addEventListener("pointerdown", (event) => {
      press = { held: onMap(event), x: event.clientX, y: event.clientY, place: event.target.dataset.place, dragged: false };
      at.svg.setPointerCapture(event.pointerId);
    });
    at.svg.addEventListener("pointermove", (event) => {
      const box = at.svg.getBoundingClientRect();
      at.label.textContent = at.labels[event.target.dataset.place] || "";
      at.label.hidden = !at.label.textContent;
      const left = Math.max(Math.min(event.clientX - box.left + 14, box.width - at.label.offsetWidth), 0);
      at.label.style.translate = `${left}px ${event.clientY - box.top + 14}px`;
      if (!press || (!press.dragged && Math.hypot(event.clientX - press.x, event.clientY - press.y) < 5)) return;
      const now = onMap(event);
      press.dragged = true;
      look(at, [at.view[0] + press.held.x - now.x, at.view[1] + press.held.y - now.y, at.view[2], at.view[3]]);
    });
    at.svg.addEventListener("pointerup", () => {
      if (press && !press.dragged && press.place) {
        clientside.set_props("stand-on-map", { data: { place: Number(press.place), at: Date.now() } });
      }
      press = null;
    });
    at.svg.addEventListener("pointercancel", () => (press = null));
    at.svg.addEventListener("pointerleave", () => (at.label.hidden = true));
    const wheel = (event) => {
      event.preventDefault();
      zoom(at, Math.exp(event.deltaY / 400), onMap(event));
    };
    at.svg.addEventListener("wheel", wheel, { passive: false });
  }

  /* A plan with `periods` has a step for each, and then one for the whole plan. */
  function fills(painting, step) {
    if (!painting.periods) {
      return painting.colours.map((colour, place) => (painting.shares[place] > step / STEPS ? painting.standing : colour));
    }
    if (step >= painting.periods.length) return painting.colours;
    const colours = [...painting.idle];
    for (const [colour, places] of Object.entries(painting.periods[step].worked)) {
      for (const place of places) colours[place] = colour;
    }
    return colours;
  }

  function when(painting, step) {
    if (painting.periods) return painting.periods[step]?.name ?? painting.whole;
    const [first, last] = painting.span;
    const now = first + ((last - first) * step) / STEPS;
    return first > 1000 ? String(Math.floor(now)) : `Year ${now.toFixed(1)}`;
  }

  clientside.map = {
    paint: async (painting, step, selected) => {
      if (!painting) return "";
      if (loading.address !== painting.address) {
        const built = fetch(painting.address).then((reply) => reply.json()).then(build);
        loading = { address: painting.address, built };
      }
      const built = await loading.built;
      if (loading.address !== painting.address) return clientside.no_update;
      if (map !== built) {
        look(built, map && String(map.whole) === String(built.whole) ? map.view : built.whole);
        map = built;
      }
      if (!map.svg.isConnected) document.getElementById("map").replaceChildren(map.svg, map.label);
      map.labels = painting.labels;
      const colours = fills(painting, step);
      map.stands.forEach((stand, place) => {
        const fill = colours[place];
        if (stand.getAttribute("fill") !== fill) stand.setAttribute("fill", fill);
      });
      const mark = (kind) => (place) => element("path", { d: map.paths[place] || "", class: kind, "data-of": place });
      const picked = Number.isInteger(selected) ? [selected] : [];
      map.marks.replaceChildren(...painting.breaches.map(mark("breaks")), ...picked.map(mark("selected")));
      return when(painting, step);
    },

    zoom: () => {
      const factors = { "zoom-in": 0.5, "zoom-out": 2, "zoom-fit": Infinity };
      if (map) zoom(map, factors[clientside.callback_context.triggered_id]);
    },

    play: (_presses, _ticks, painting, step, last, paused) => {
      const { no_update: same, callback_context: context } = clientside;
      const steps = painting?.periods?.length ?? STEPS;
      if (steps !== last) return [steps, true, "Play", steps, painting?.periods ? PERIOD_TICK : TICK];
      if (context.triggered_id === "map-painting") return Array(5).fill(same);
      if (context.triggered_id === "play") {
        return paused ? [step >= steps ? 0 : step, false, "Pause", same, same] : [step, true, "Play", same, same];
      }
      const next = Math.min(step + (painting?.periods ? 1 : 2), steps);
      return [next, next === steps, next === steps ? "Play" : "Pause", same, same];
    },
  };
})();
