// Opens the fold that a link points into, and shows a chart's values. The page reads well without it.
"use strict";

function reveal(address) {
  const target = document.getElementById(address.slice(1));
  if (!target) return;
  for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  target.scrollIntoView();
}
reveal(location.hash);
addEventListener("hashchange", () => reveal(location.hash));
for (const link of document.querySelectorAll('a[href^="#"]')) link.addEventListener("click", () => reveal(link.hash));

// The style sheet does this too, in the browsers that let it.
let closed = [];
addEventListener("beforeprint", () => {
  closed = [...document.querySelectorAll("details:not([open])")];
  for (const fold of closed) fold.open = true;
});
addEventListener("afterprint", () => {
  for (const fold of closed) fold.open = false;
});

// A chart's picture has the `frames` of its panels. Its first picture also has their `readings`: see readings.py.
const tip = element("div", "tip"), rule = element("div", "rule");
let shown = null;
tip.setAttribute("role", "status");
document.body.append(tip, rule);
hide();

function element(tag, look, text = "") {
  return Object.assign(document.createElement(tag), {className: look, textContent: text});
}

function panelsOf(picture) {
  const readings = JSON.parse(picture.parentElement.querySelector("svg").dataset.readings);
  const whole = picture.getBoundingClientRect();
  return JSON.parse(picture.dataset.frames).map(([left, top, width, height], number) => ({
    ...readings[number],
    left: whole.left + left * whole.width,
    top: whole.top + top * whole.height,
    width: width * whole.width,
    height: height * whole.height,
  })).filter(panel => panel.at.length);
}

function nearest(items, distance) {
  const distances = items.map(distance);
  return distances.indexOf(Math.min(...distances));
}

function show(picture, panels, number, place) {
  const panel = panels[number], along = panel.at[place];
  shown = {picture, number, place};
  tip.replaceChildren(element("b", "", panel.names[place]));
  for (const {label, colour, texts} of panel.series.filter(series => series.texts[place])) {
    const row = element("div", "", label ? `${label}: ${texts[place]}` : texts[place]);
    row.style.borderColor = colour;
    tip.append(row);
  }
  tip.append(element("span", "quiet", panel.unit));
  tip.hidden = rule.hidden = false;
  const x = panel.left + (panel.down ? 0 : along * panel.width), y = panel.top + (panel.down ? along * panel.height : 0);
  put(rule, x, y);
  Object.assign(rule.style, {width: `${panel.down ? panel.width : 1}px`, height: `${panel.down ? 1 : panel.height}px`});
  const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
  put(tip, Math.max(4, x + 12 <= room ? x + 12 : x - 12 - tip.offsetWidth), Math.max(4, y + 4));
}

function put(box, x, y) {
  Object.assign(box.style, {left: `${x + scrollX}px`, top: `${y + scrollY}px`});
}

function hide() {
  tip.hidden = rule.hidden = true;
  shown = null;
}

function point({currentTarget: picture, clientX: x, clientY: y}) {
  const panels = panelsOf(picture), outside = (at, start, length) => Math.max(start - at, at - start - length, 0);
  if (!panels.length) return;
  const number = nearest(panels, each => outside(x, each.left, each.width) + outside(y, each.top, each.height));
  const {down, left, top, width, height, at} = panels[number], along = down ? (y - top) / height : (x - left) / width;
  show(picture, panels, number, nearest(at, place => Math.abs(place - along)));
}

// Left and right move along a panel, and then into the next. Home and End go to its ends.
function step(event) {
  const picture = event.currentTarget, panels = panelsOf(picture);
  if (event.key === "Escape") return hide();
  if (!panels.length || !["ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key)) return;
  event.preventDefault();
  let {number, place} = shown?.picture === picture ? shown : {number: 0, place: -1};
  const last = () => panels[number].at.length - 1;
  place = {ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: last()}[event.key];
  if (place < 0 || place > last()) {
    number = (number + Math.sign(place) + panels.length) % panels.length;
    place = place < 0 ? last() : 0;
  }
  show(picture, panels, number, place);
}

for (const picture of document.querySelectorAll("svg[data-frames]")) {
  picture.tabIndex = 0;
  picture.addEventListener("pointermove", point);
  picture.addEventListener("pointerdown", point);
  picture.addEventListener("pointerleave", event => event.pointerType === "touch" || hide());
  picture.addEventListener("keydown", step);
  picture.addEventListener("blur", () => shown?.picture === picture && hide());
}
addEventListener("pointerdown", event => event.target.closest("svg") || hide());
addEventListener("pointercancel", hide);
addEventListener("resize", hide);
