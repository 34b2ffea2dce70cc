// Redraws a scenario as its sliders move, from the grid of responses that sections/sliders.py put in the page.
"use strict";
{
  const box = document.querySelector(".sliders"), grid = JSON.parse(box.dataset.grid);
  const inputs = [...box.querySelectorAll("input")], [level, shares] = box.querySelectorAll("svg");
  const WIDTH = 420, HEIGHT = 250, LEFT = 48, RIGHT = 10, TOP = 10, BOTTOM = 44;

  // The four nearest nodes, each with its weight in the cubic through them, as in shock_grid.py.
  function cubic(nodes, jump) {
    const first = Math.max(Math.min(nodes.filter(node => node < jump).length - 2, nodes.length - 4), 0);
    const near = nodes.slice(first, first + 4);
    const weight = node => near.reduce((w, other) => (other === node ? w : w * (jump - other) / (node - other)), 1);
    return near.map((node, place) => [first + place, weight(node)]);
  }

  function path(model, measure) {
    const jumps = inputs.map(input => Math.log1p(input.value / 100));
    const [direct, delayed] = grid.loadings.map((loadings, index) =>
      cubic(model.nodes[index], loadings.reduce((sum, loading, series) => sum + loading * jumps[series], 0)));
    const sums = grid.ahead.map(() => 0);
    for (const [row, across] of direct) {
      for (const [column, along] of delayed) {
        model[measure][row][column].forEach((value, period) => (sums[period] += across * along * value));
      }
    }
    return sums.map(sum => (measure === "effect" ? Math.expm1(sum) : Math.min(Math.max(sum, 0), 1)));
  }

  function percent(share, digits, signed) {
    const size = Math.abs(100 * share).toFixed(digits);
    return `${Number(size) === 0 ? "" : share < 0 ? "−" : signed ? "+" : ""}${size}%`;
  }

  // Round numbers that cover the values and zero.
  function ticks(values, least) {
    const low = Math.min(0, ...values), high = Math.max(0, ...values, low + least), rough = (high - low) / 5;
    const step = [1, 2, 5, 10].map(each => each * 10 ** Math.floor(Math.log10(rough))).find(each => each >= rough);
    const first = Math.floor(low / step + 0.01), count = Math.ceil(high / step - 0.01) - first + 1;
    return Array.from({length: count}, (_, place) => Number(((first + place) * step).toPrecision(6)));
  }

  function add(picture, tag, attributes, text = "") {
    const shape = picture.appendChild(document.createElementNS(picture.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
    shape.textContent = text;
  }

  function draw(picture, lines, signed) {
    const marks = ticks(lines.flatMap(line => line.values), 0.001), [low, high] = [marks[0], marks.at(-1)];
    const width = WIDTH - LEFT - RIGHT, height = HEIGHT - TOP - BOTTOM, last = grid.ahead.at(-1);
    const x = ahead => LEFT + width * ahead / last, y = value => TOP + height * (high - value) / (high - low);
    picture.replaceChildren();
    for (const mark of marks) {
      add(picture, "path", {d: `M${LEFT} ${y(mark)}h${width}`, stroke: mark ? "#e6e8eb" : "#80868e"});
      const text = `${Number((100 * mark).toPrecision(6))}%`.replace("-", "−");
      add(picture, "text", {x: LEFT - 6, y: y(mark) + 4, "text-anchor": "end"}, text);
    }
    for (const ahead of grid.ticks) add(picture, "text", {x: x(ahead), y: HEIGHT - 26, "text-anchor": "middle"}, ahead);
    add(picture, "text", {x: x(last / 2), y: HEIGHT - 6, "text-anchor": "middle"}, grid.axis);
    for (const {label, colour, values, dashed} of lines) {
      const points = values.map((value, period) => `${x(grid.ahead[period])},${y(value)}`);
      // A level starts from zero, and a share of a single period needs a second point to show.
      const start = signed ? `${x(0)},${y(0)}` : values.length > 1 ? points[0] : `${x(0)},${y(values[0])}`;
      const look = {stroke: colour, "stroke-dasharray": dashed ? "5 4" : "none", "data-label": label};
      add(picture, "polyline", {points: [start, ...points].join(" "), ...look});
    }
    const written = value => percent(value, signed ? 2 : 1, signed);
    const series = lines.map(({label, colour, values}) => ({label, colour, texts: values.map(written)}));
    const at = grid.ahead.map(ahead => ahead / last);
    picture.dataset.readings = JSON.stringify([{down: false, at, names: grid.periods, unit: "", series}]);
    picture.dataset.frames = JSON.stringify([[LEFT / WIDTH, TOP / HEIGHT, width / WIDTH, height / HEIGHT]]);
  }

  function redraw() {
    for (const input of inputs) {
      input.nextElementSibling.textContent = percent(input.value / 100, 0, true);
      input.setAttribute("aria-valuetext", input.nextElementSibling.textContent);
    }
    const lines = grid.lines.map(line => ({...line, values: path(grid.models[line.model], line.measure)}));
    draw(level, lines.filter(line => line.measure === "effect"), true);
    draw(shares, lines.filter(line => line.measure !== "effect"), false);
    for (const cell of box.querySelectorAll("td[data-line]")) {
      const {measure, values} = lines[cell.dataset.line], signed = measure === "effect";
      cell.textContent = percent(values[cell.dataset.period], signed ? 2 : 1, signed);
    }
  }

  box.addEventListener("input", redraw);
  box.querySelector("button").addEventListener("click", () => {
    for (const input of inputs) input.value = 0;
    redraw();
  });
  redraw();
  for (const part of document.querySelectorAll(".scripted")) part.hidden = false;
}
