/* The map in a mill's dialog. A click or an arrow key writes the mill's longitude and latitude into their fields,
   and what is typed there moves the mark. Its units are km east and south of the forest's middle. */

(function () {
  "use strict";
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const WIDTH = 560;
  const HEIGHT = 240;
  const FIELDS = ["longitude", "latitude"].map((draft) => ({ draft, reshapes: false }));
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  const ZOOMS = { "+": 0.5, "=": 0.5, "-": 2 };
  // In km: from the middle of the view to its side.
  const [NEAREST, FURTHEST] = [0.1, 2000];
  // The dialog's fields reach the page a few frames after it opens.
  const MOST_FRAMES = 120;
  let shown = null;

  function element(name, attributes, text = "") {
    const made = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    made.textContent = text;
    return made;
  }

  const html = (name, properties) => Object.assign(document.createElement(name), properties);
  const inputs = () => FIELDS.map((id) => document.getElementById(JSON.stringify(id)));
  const wrapped = (degrees) => ((degrees + 540) % 360) - 180;
  const onPlane = ({ middle, scale }, [longitude, latitude]) => [wrapped(longitude - middle[0]) * scale[0], (latitude - middle[1]) * scale[1]];

  function typed(data) {
    const degrees = inputs().map((input) => (input?.value.trim() ? Number(input.value.replace(",", ".").replace("−", "-")) : NaN));
    return Math.abs(degrees[0]) <= 180 && Math.abs(degrees[1]) <= 90 ? onPlane(data, degrees) : null;
  }

  function fit(at) {
    const points = [at.data.reach, ...Object.values(at.data.others).map((one) => onPlane(at.data, one)), ...(at.mark ? [at.mark] : [])];
    at.centre = [0, 0];
    at.half = 1.3 * Math.max(NEAREST, ...points.flatMap(([x, y]) => [Math.abs(x), (Math.abs(y) * WIDTH) / HEIGHT]));
  }

  function paint(at) {
    const pixels = WIDTH / 2 / at.half;
    const onScreen = ([x, y]) => [WIDTH / 2 + (x - at.centre[0]) * pixels, HEIGHT / 2 + (y - at.centre[1]) * pixels];
    const written = (km) => String(km).replace(".", at.data.decimal);
    const mill = (point, name, kind) => {
      const [x, y] = onScreen(point);
      return [element("rect", { x: x - 6, y: y - 6, width: 12, height: 12, class: kind }), element("text", { x, y: y - 11 }, name)];
    };
    const bar = Math.max(...[1, 2, 5].map((step) => step * 10 ** Math.floor(Math.log10(120 / pixels / step))));
    at.forest.setAttribute("transform", `translate(${onScreen([0, 0])}) scale(${pixels})`);
    at.marks.replaceChildren(
      ...Object.entries(at.data.others).flatMap(([name, degrees]) => mill(onPlane(at.data, degrees), name, "other")),
      ...(at.mark ? mill(at.mark, "", "mark") : []),
      element("path", { d: `M10 ${HEIGHT - 14}v5h${bar * pixels}v-5`, class: "bar" }),
      element("text", { x: 10 + (bar * pixels) / 2, y: HEIGHT - 15 }, `${written(Number(bar.toPrecision(1)))} km`),
    );
    const { away, unplaced } = at.data.texts;
    at.status.textContent = at.mark ? away.replace("{km}", written(Math.hypot(...at.mark).toFixed(1))) : unplaced;
  }

  const isInView = (at) => at.mark.every((km, axis) => Math.abs(km - at.centre[axis]) <= at.half * (axis ? HEIGHT / WIDTH : 1));

  function place(at, point) {
    const { middle, scale, decimal } = at.data;
    const degrees = [wrapped(middle[0] + point[0] / scale[0]), Math.max(-90, Math.min(90, middle[1] + point[1] / scale[1]))];
    FIELDS.forEach((id, axis) => clientside.set_props(id, { value: degrees[axis].toFixed(5).replace(".", decimal) }));
    at.mark = onPlane(at.data, degrees);
    if (!isInView(at)) fit(at);
    paint(at);
  }

  /* Going in closes on the mark, and going out comes back to the forest. */
  function zoom(at, factor) {
    at.half = Math.max(NEAREST, Math.min(FURTHEST, at.half * factor));
    at.centre = factor < 1 ? at.mark || at.centre : at.centre.map((km) => km / 2);
    paint(at);
  }

  function build(holder, data) {
    const svg = element("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "application", tabindex: 0, "aria-label": data.texts.name });
    const at = { data, svg, forest: element("path", { d: data.path, class: "stands" }), marks: element("g", {}), mark: typed(data) };
    at.status = html("p", { className: "quiet", role: "status" });
    svg.append(at.forest, at.marks);
    svg.addEventListener("click", (event) => {
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      place(at, [x - WIDTH / 2, y - HEIGHT / 2].map((pixels, axis) => at.centre[axis] + (pixels * 2 * at.half) / WIDTH));
    });
    svg.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || !(event.key in ARROWS || event.key in ZOOMS)) return;
      event.preventDefault();
      if (event.key in ZOOMS) zoom(at, ZOOMS[event.key]);
      else place(at, (at.mark || at.centre).map((km, axis) => km + (ARROWS[event.key][axis] * at.half) / 20));
    });
    const zooms = html("div", { className: "zooms" });
    for (const [sign, name, factor] of [["+", data.texts.in, 0.5], ["−", data.texts.out, 2]]) {
      zooms.append(html("button", { type: "button", textContent: sign, ariaLabel: name, onclick: () => zoom(at, factor) }));
    }
    holder.replaceChildren(svg, zooms, at.status);
    fit(at);
    paint(at);
    return at;
  }

  document.addEventListener("input", (event) => {
    if (!shown?.svg.isConnected || !inputs().includes(event.target)) return;
    shown.mark = typed(shown.data);
    fit(shown);
    paint(shown);
  });

  clientside.place = {
    draw: (isOpen, held) => {
      const whenThere = (frames) => {
        const holder = document.getElementById("place-map");
        if (holder && inputs().every(Boolean)) shown = build(holder, JSON.parse(holder.dataset.map));
        else if (frames) requestAnimationFrame(() => whenThere(frames - 1));
      };
      if (isOpen && held?.edit === "mill") requestAnimationFrame(() => whenThere(MOST_FRAMES));
    },
  };
})();
