/* The map: an SVG path a stand, fetched once for a frontier and only repainted for each plan. */

(function () {
  "use strict";
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const { text } = clientside.harvest;
  const MOST_NAMES = 200;
  const MOST_OPENINGS = 60;
  // With more stands, the lines to the mills are drawn faint, and with many more not at all.
  const FEW_SUPPLIERS = 40;
  const MOST_SUPPLIERS = 1000;
  // From one line of names to the next, in the height of their letters. It leaves room for their white edges.
  const LINE = 1.3;
  let loading = { address: null };
  let map = null;

  function element(name, attributes, parent) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    if (parent) parent.append(made);
    return made;
  }

  function build({ paths, size, spots, metres }, mills = []) {
    const svg = element("svg", { role: "img", "aria-label": text("map") });
    const layer = element("g", { class: paths.length > 1000 ? "stands many" : "stands" }, svg);
    const stands = paths.map((d, place) => element("path", { d, "data-place": place }, layer));
    const [outlines, routes, marks, names] = ["outlines", "routes", "marks", "names"].map((kind) => element("g", { class: kind }, svg));
    const [label, ruler] = ["map-label", "map-ruler"].map((className) =>
      Object.assign(document.createElement("div"), { className, hidden: true }),
    );
    // A mill's name is written under it, as that of one more stand would be.
    spots.push(...mills.map(({ at: [x, y] }) => [x, y + 55, Number.MAX_VALUE]));
    const [left, right] = [Math.min(-30, ...mills.map(({ at }) => at[0] - 200)), Math.max(size[0] + 30, ...mills.map(({ at }) => at[0] + 200))];
    const [top, bottom] = [Math.min(-30, ...mills.map(({ at }) => at[1] - 40)), Math.max(size[1] + 30, ...mills.map(({ at }) => at[1] + 90))];
    const whole = [left, top, right - left, bottom - top];
    const built = { svg, stands, outlines, routes, marks, names, label, ruler, paths, spots, metres, whole, view: whole, labels: [], named: [] };
    listen(built);
    new ResizeObserver(() => look(built, built.view)).observe(svg);
    return built;
  }

  /* Names keep their size on the screen, and the scale bar shows a round distance. */
  function look(at, view) {
    at.view = view;
    at.svg.setAttribute("viewBox", view.join(" "));
    const pixels = Math.min(at.svg.clientWidth / view[2], at.svg.clientHeight / view[3]);
    if (!pixels) return;
    writeNames(at, 12 / pixels);
    if (!at.metres) return;
    const most = (140 / pixels) * at.metres;
    const length = Math.max(...[1, 2, 5].map((step) => step * 10 ** Math.floor(Math.log10(most / step))));
    at.ruler.style.width = `${(length / at.metres) * pixels}px`;
    at.ruler.textContent = `${length >= 1000 ? `${length / 1000} km` : `${length} m`}`;
    at.ruler.dataset.north = `↑ ${text("north")}`;
    at.ruler.hidden = false;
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

  function fills(painting, period) {
    if (!period) return painting.colours;
    const colours = [...painting.idle];
    for (const [colour, places] of Object.entries(period.unstocked)) for (const place of places) colours[place] = colour;
    for (const [, places] of period.openings) for (const place of places) colours[place] = painting.open;
    for (const [colour, places] of Object.entries(period.worked)) {
      for (const place of places) colours[place] = colour;
    }
    return colours;
  }

  const workedIn = (period) => Object.values(period?.worked || {}).flat();

  /* A name that would cover another moves up or down to the nearest free line, and points back at its stand.
     Stands' names have the first pick. */
  function writeNames(at, size) {
    const written = [];
    const inTurn = (one, other) => Boolean(one.kind) - Boolean(other.kind) || at.spots[one.place][2] - at.spots[other.place][2];
    const named = at.named.filter(({ place }) => at.spots[place][2]).sort(inTurn);
    for (const { place, name, kind = "" } of named) {
      const [x, spot] = at.spots[place];
      const beside = written.filter((other) => Math.abs(other.x - x) < (0.7 * size * (name.length + other.name.length)) / 2);
      let y = spot;
      for (let step = 1; beside.some((other) => Math.abs(other.y - y) < LINE * size); step++) {
        y = spot + Math.ceil(step / 2) * 0.35 * LINE * size * (step % 2 ? 1 : -1);
      }
      written.push({ name, x, y, spot, kind });
    }
    at.names.replaceChildren(
      ...written.map(({ x, y, spot }) => element("path", { d: `M${x} ${y}V${spot}` })),
      ...written.map(({ name, x, y, kind }) => Object.assign(element("text", { x, y, class: kind }), { textContent: name })),
    );
    Object.assign(at.names.style, { fontSize: `${size}px`, strokeWidth: size / 4 });
  }

  /* A line from each stand to each mill that it supplies, and then the mills themselves. */
  function drawRoutes(at, mills, supplies) {
    const shown = supplies.length > MOST_SUPPLIERS ? [] : supplies.filter(([place]) => at.spots[place][2]);
    const opacity = shown.length > FEW_SUPPLIERS ? 0.25 : 0.85;
    const lines = mills.map(({ at: [x, y], colour }, mill) => {
      const own = shown.filter(([, supplied]) => supplied.includes(mill));
      const d = own.map(([place]) => `M${at.spots[place][0]} ${at.spots[place][1]}L${x} ${y}`).join("");
      return element("path", { d, stroke: colour, opacity });
    });
    const marks = mills.map(({ at: [x, y], colour }) => element("path", { d: `M${x} ${y}h0.001`, stroke: colour, class: "mill" }));
    at.routes.replaceChildren(...lines, ...marks);
    at.named.push(...mills.map(({ label }, mill) => ({ place: at.paths.length + mill, name: label, kind: "mill" })));
  }

  clientside.map = {
    paint: async (painting, step, selected) => {
      if (!painting) return ["", "", "", true];
      if (loading.address !== painting.address) {
        const built = fetch(painting.address).then((reply) => reply.json()).then((shapes) => shapes && build(shapes, painting.mills));
        loading = { address: painting.address, built };
      }
      const built = await loading.built;
      if (!built || loading.address !== painting.address) return clientside.no_update;
      if (map !== built) {
        look(built, map && String(map.whole) === String(built.whole) ? map.view : built.whole);
        map = built;
      }
      const holder = document.getElementById("map");
      if (!holder) return clientside.no_update;
      if (!map.svg.isConnected) holder.replaceChildren(map.svg, map.label, map.ruler);
      // The step after the last period is the whole plan.
      const period = painting.periods[step];
      const colours = fills(painting, period);
      holder.closest(".panel").dataset.whole = !period;
      const worked = workedIn(period);
      map.named = (worked.length > MOST_NAMES ? [] : worked).map((place) => ({ place, name: painting.names[place] }));
      const openings = period?.openings ?? [];
      map.labels = [...painting.labels];
      for (const [name, places] of openings) {
        for (const place of places) map.labels[place] += `. ${painting.inOpening.replace("{0}", name)}`;
        if (openings.length <= MOST_OPENINGS && !painting.hidesOpeningNames) map.named.push({ place: places[0], name, kind: "opening" });
      }
      if (painting.mills) drawRoutes(map, painting.mills, painting.supplies[step] ?? []);
      look(map, map.view);
      map.stands.forEach((stand, place) => {
        const fill = colours[place];
        if (stand.getAttribute("fill") !== fill) stand.setAttribute("fill", fill);
      });
      // The stands are drawn again over a wide line round each, which leaves that line only round the whole opening.
      const open = openings.flatMap(([, places]) => places);
      map.outlines.replaceChildren(
        element("path", { d: open.map((place) => map.paths[place]).join(""), class: "around" }),
        ...open.map((place) => element("path", { d: map.paths[place], fill: colours[place] })),
      );
      const mark = (kind) => (place) => element("path", { d: map.paths[place] || "", class: kind, "data-of": place });
      const picked = Number.isInteger(selected) ? [selected] : [];
      map.marks.replaceChildren(...painting.breaches.map(mark("breaks")), ...picked.map(mark("selected")));
      return [period?.name ?? painting.whole, period?.totals ?? "", painting.sheet + step, !worked.length];
    },

    zoom: () => {
      const factors = { "zoom-in": 0.5, "zoom-out": 2, "zoom-fit": Infinity };
      if (map) zoom(map, factors[clientside.callback_context.triggered_id]);
    },

    play: (_presses, _ticks, painting, step, last, paused) => {
      const { no_update: same, callback_context: context } = clientside;
      const steps = painting?.periods.length ?? last;
      const [play, pause] = [text("play"), text("pause")];
      if (steps !== last) return [Math.max(painting.periods.findIndex((period) => workedIn(period).length), 0), true, play, steps];
      if (context.triggered_id === "map-painting") return Array(4).fill(same);
      if (context.triggered_id === "play") return paused ? [step >= steps ? 0 : step, false, pause, same] : [step, true, play, same];
      const next = Math.min(step + 1, steps);
      return [next, next === steps, next === steps ? play : pause, same];
    },
  };
})();
