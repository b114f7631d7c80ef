// The map: it fills the layers of the Bokeh plot, keeps the two axes on one scale, and places the labels.

const EARTH_RADIUS = 6378137;
const CELL = 4; // pixels, of the grid that keeps labels apart
const PIXELS_PER_LABEL = 2500;
const LONG_ENOUGH = 34; // pixels, for a link to show beyond a badge that lies on it
const FIRST_BADGES = 10; // the worst weak points get their names before any link gets its number
const MOST_MOVED_BADGES = 80;
const MOST_TRIED_BADGES = 1500;
const LONGEST_NAME = 28;
const NAME_FONT = "12px system-ui, sans-serif";
const AROUND = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, -1], [-1, 1], [1, -1]];

class NetworkMap {
  // `badges` are {layer, text, row}, the most important first.
  constructor(element, view, content, badges) {
    this.element = element;
    this.plot = view.model;
    this.content = content;
    this.badges = badges;
    this.lineMarks = { ...content.lineMarks };
    this.siteMarks = { ...content.siteMarks };
    this.chosenRow = null;
    this.placedBadges = [];
    this.hasSteps = content.sites.length > 2 || content.lines.some((line) => line.length > 2);
    const { roads, ...marks } = content.lineMarks;
    this.whole = this.boxOf(Object.values(marks).flat(), content.names.keys());
    this.sites = [...content.names.keys()];
    this.ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: NAME_FONT });
    this.dotSizes = new Map(["sites", "optional", "junctions", "guessed", "weak_sites"].map((name) => [name, this.layer(name).glyph.size.value]));
    this.measure();
    this.show(this.whole);
    for (const range of [this.plot.x_range, this.plot.y_range]) range.change.connect(() => this.refreshSoon());
    new ResizeObserver(() => this.resize()).observe(element);
  }

  layer(name) {
    return this.plot.renderers.find((renderer) => renderer.name === name);
  }

  get scale() {
    return (this.plot.x_range.end - this.plot.x_range.start) / this.width;
  }

  get centre() {
    return [this.plot.x_range, this.plot.y_range].map((range) => (range.start + range.end) / 2);
  }

  measure() {
    this.width = this.element.clientWidth || 1;
    this.height = this.element.clientHeight || 1;
  }

  resize() {
    if (this.width === this.element.clientWidth && this.height === this.element.clientHeight) return;
    const wasWhole = this.scale === this.wholeScale;
    const { centre, scale } = this;
    this.measure();
    if (wasWhole) this.show(this.whole);
    else this.look(centre, scale);
  }

  look([x, y], scale) {
    const [across, up] = [(scale * this.width) / 2, (scale * this.height) / 2];
    this.plot.x_range.setv({ start: x - across, end: x + across });
    this.plot.y_range.setv({ start: y - up, end: y + up });
    this.refreshSoon();
  }

  scaleFor([left, bottom, right, top], share) {
    return Math.max((right - left) / this.width, (top - bottom) / this.height) / share;
  }

  // A small thing keeps some of its surroundings.
  show(box) {
    const whole = this.scaleFor(this.whole, 0.84) || 1;
    const closest = whole / Math.max(3, Math.sqrt(this.sites.length) / 2);
    const scale = box === this.whole ? whole : Math.max(this.scaleFor(box, 0.75), closest);
    if (scale > whole) return this.show(this.whole);
    this.look([(box[0] + box[2]) / 2, (box[1] + box[3]) / 2], scale);
    if (box === this.whole) this.wholeScale = this.scale;
  }

  boxOf(lines, sites) {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    const add = (x, y) => {
      [box[0], box[1]] = [Math.min(box[0], x), Math.min(box[1], y)];
      [box[2], box[3]] = [Math.max(box[2], x), Math.max(box[3], y)];
    };
    for (const line of lines) this.content.lines[line][0].forEach((x, at) => add(x, this.content.lines[line][1][at]));
    for (const site of sites) add(this.content.sites[0][site], this.content.sites[1][site]);
    return box;
  }

  // A shape is x and y, and then any steps in pixels that keep it from lying on another.
  stepped([xs, ys, across, up]) {
    const { scale } = this;
    return across ? [xs.map((x, at) => x + scale * across[at]), ys.map((y, at) => y + scale * up[at])] : [xs, ys];
  }

  toPixels(x, y) {
    const { scale } = this;
    return [(x - this.plot.x_range.start) / scale, (this.plot.y_range.end - y) / scale];
  }

  fromPixels(across, down) {
    return [this.plot.x_range.start + across * this.scale, this.plot.y_range.end - down * this.scale];
  }

  mark(row, lineMarks, siteMarks) {
    this.chosenRow = row;
    Object.assign(this.lineMarks, lineMarks);
    Object.assign(this.siteMarks, siteMarks);
    this.draw(lineMarks, siteMarks);
    this.refreshSoon();
  }

  draw(lineMarks, siteMarks) {
    this.dots = this.stepped(this.content.sites);
    for (const [name, lines] of Object.entries(lineMarks)) {
      const shapes = lines.map((line) => this.stepped(this.content.lines[line]));
      this.layer(name).data_source.data = { x: shapes.map((shape) => shape[0]), y: shapes.map((shape) => shape[1]) };
    }
    for (const [name, sites] of Object.entries(siteMarks)) {
      const [x, y] = this.dots.map((values) => sites.map((site) => values[site]));
      this.layer(name).data_source.data = { x, y };
    }
  }

  refreshSoon() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = null;
      this.refresh();
    });
  }

  refresh() {
    if (!this.drawnScale || (this.hasSteps && Math.abs(this.scale / this.drawnScale - 1) > 0.02)) {
      const { roads, ...others } = this.lineMarks;
      this.draw(this.drawnScale ? others : this.lineMarks, this.siteMarks);
      this.drawnScale = this.scale;
    }
    this.placeLabels();
    this.onRefresh?.();
  }

  isInView([across, down]) {
    return across >= 0 && down >= 0 && across <= this.width && down <= this.height;
  }

  sitePixels(site) {
    return this.toPixels(this.dots[0][site], this.dots[1][site]);
  }

  // The middle of a row's lines or its site, and the length of those lines, in pixels.
  anchorOf(row) {
    if (!row.lines.length) return { spot: this.sitePixels(row.sites[0]), length: 0 };
    const [xs, ys] = this.stepped(this.content.lines[row.lines[row.lines.length >> 1]]);
    const [before, after] = [(xs.length - 1) >> 1, xs.length >> 1];
    const [left, bottom, right, top] = (row.box ??= this.boxOf(row.lines, []));
    const spot = this.toPixels((xs[before] + xs[after]) / 2, (ys[before] + ys[after]) / 2);
    return { spot, length: Math.hypot(right - left, top - bottom) / this.scale };
  }

  placeLabels() {
    const room = new Room(this.width, this.height);
    const texts = { names: [], numbers: [], weak_names: [] };
    const leaders = [];
    const sites = this.sites.filter((site) => this.isInView(this.sitePixels(site)));
    const most = (this.width * this.height) / PIXELS_PER_LABEL;
    const thinning = Math.min(1, Math.max(0.35, (most / 2 / sites.length) ** 0.35));
    for (const [name, size] of this.dotSizes) this.layer(name).glyph.size = { value: size * thinning };
    if (sites.length < most) for (const site of sites) room.take(this.sitePixels(site), 4, 4);

    const cut = this.lineMarks.failed ?? [];
    const breaks = cut.length ? [this.anchorOf({ lines: cut }).spot] : [];
    for (const spot of breaks) room.take(spot, 16, 16);
    const [breakX, breakY] = [0, 1].map((axis) => breaks.map((spot) => this.fromPixels(...spot)[axis]));
    this.layer("breaks").data_source.data = { x: breakX, y: breakY };

    const all = this.badges.map((badge) => Object.assign(badge, this.anchorOf(badge.row))).filter(({ spot }) => this.isInView(spot));
    const stride = Math.ceil(all.length / MOST_TRIED_BADGES);
    const inView = all.filter(({ row }, rank) => rank < FIRST_BADGES || rank % stride === 0 || row === this.chosenRow);
    inView.sort((one, other) => (other.row === this.chosenRow) - (one.row === this.chosenRow));
    this.placedBadges = [];
    for (const [rank, { layer, text, row, spot, length }] of inView.entries()) {
      if (this.placedBadges.length >= most / 1.5) break;
      const isFew = inView.length <= MOST_MOVED_BADGES;
      const mayMove = isFew || row === this.chosenRow || (layer === "weak_names" && rank < FIRST_BADGES);
      const moves = mayMove ? [17, 28, 40].flatMap((far) => AROUND.map(([x, y]) => [far * x, far * y])) : [];
      const offsets = length >= LONG_ENOUGH ? [[0, 0], ...moves] : moves.length ? moves : [[0, -16]];
      const place = room.find(spot, offsets, 9 + 8 * text.length + (isFew ? 0 : 30), isFew ? 16 : 44);
      if (!place) continue;
      texts[layer].push([...this.fromPixels(...place), text]);
      this.placedBadges.push({ row, place });
      if (place[0] !== spot[0] || place[1] !== spot[1]) leaders.push([spot, place].map((at) => this.fromPixels(...at)));
    }

    const marked = [this.siteMarks.chosen_sites, this.siteMarks.failed_sites, this.siteMarks.lost].flatMap((s) => s ?? []);
    const urgent = marked.length < most / 3 ? marked.filter((site) => this.isInView(this.sitePixels(site))) : [];
    const named = new Set([...urgent, ...(sites.length < most ? sites : [])]);
    const lines = named.size ? this.roomOfLinks() : null;
    for (const site of named) {
      const name = this.content.names[site];
      const text = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
      const width = this.ruler.measureText(text).width;
      const offsets = AROUND.map(([x, y]) => [x * (width / 2 + (y ? 4 : 10)), -15 * y]);
      const spot = this.sitePixels(site);
      const place = room.find(spot, offsets, width, 12, lines) ?? room.find(spot, offsets, width, 12);
      if (place) texts.names.push([...this.fromPixels(...place), text]);
    }

    for (const [name, items] of Object.entries(texts)) {
      const [x, y, text] = [0, 1, 2].map((part) => items.map((item) => item[part]));
      this.layer(name).data_source.data = { x, y, text };
    }
    const [x, y] = [0, 1].map((axis) => leaders.map((ends) => ends.map((end) => end[axis])));
    this.layer("leaders").data_source.data = { x, y };
  }

  // Names keep off the links where they can.
  roomOfLinks() {
    const room = new Room(this.width, this.height);
    for (const line of [...this.lineMarks.new, ...this.lineMarks.built]) {
      const [xs, ys] = this.stepped(this.content.lines[line]);
      const points = xs.map((x, at) => this.toPixels(x, ys[at]));
      for (let at = 1; at < points.length; at++) {
        const [[x, y], [toX, toY]] = [points[at - 1], points[at]];
        if (!this.isInView(points[at - 1]) && !this.isInView(points[at])) continue;
        const steps = Math.min(Math.hypot(toX - x, toY - y) / CELL, 1000);
        for (let step = 0; step < steps; step++) room.take([x + ((toX - x) * step) / steps, y + ((toY - y) * step) / steps], 1, 1);
      }
    }
    return room;
  }

  // What lies within `reach` pixels: a badge's row, or else a site, or else the nearest line.
  thingAt(x, y, reach, sites, lines) {
    const [across, down] = this.toPixels(x, y);
    const badge = this.placedBadges.find(({ place }) => Math.abs(place[0] - across) < 12 && Math.abs(place[1] - down) < 9);
    if (badge) return { row: badge.row };
    const nearest = (items, distance, most) => {
      let best;
      for (const item of items) {
        const apart = distance(item) / this.scale;
        if (apart < most) [best, most] = [item, apart];
      }
      return best;
    };
    const site = nearest(sites, (site) => Math.hypot(this.dots[0][site] - x, this.dots[1][site] - y), 0.6 * reach);
    if (site !== undefined) return { site };
    return { line: nearest(lines, (line) => distanceTo(this.stepped(this.content.lines[line]), x, y), reach) };
  }

  // A round length that is true in the middle of the view, and its width in pixels.
  scaleBar() {
    const isGlobe = this.content.ground === "globe";
    const perPixel = this.scale / (isGlobe ? Math.cosh(this.centre[1] / EARTH_RADIUS) : 1);
    const longest = 140 * perPixel;
    const power = 10 ** Math.floor(Math.log10(longest));
    const length = power * ([5, 2].find((step) => step * power <= longest) ?? 1);
    const [value, unit] = !isGlobe ? [length, "in x and y"] : length >= 1000 ? [length / 1000, "km"] : [length, "m"];
    return { text: `${value.toLocaleString("en", { maximumSignificantDigits: 2 })} ${unit}`, width: length / perPixel };
  }

  showTiles(address) {
    const tiles = this.layer("tiles");
    if (address) tiles.tile_source.url = address;
    tiles.visible = Boolean(address);
  }
}

// Which parts of the view are taken by labels.
class Room {
  constructor(width, height) {
    [this.width, this.height, this.taken] = [width, height, new Set()];
    this.take([25, 62], 44, 120); // the zoom buttons
    this.take([80, height - 18], 150, 24); // the scale bar
  }

  *cells([x, y], width, height) {
    for (let column = Math.floor((x - width / 2) / CELL); column * CELL < x + width / 2; column++) {
      for (let row = Math.floor((y - height / 2) / CELL); row * CELL < y + height / 2; row++) yield column * 1e4 + row;
    }
  }

  take(place, width, height) {
    for (const cell of this.cells(place, width, height)) this.taken.add(cell);
  }

  isFree([x, y], width, height) {
    if (x < width / 2 || y < height / 2 || x > this.width - width / 2 || y > this.height - height / 2) return false;
    for (const cell of this.cells([x, y], width, height)) if (this.taken.has(cell)) return false;
    return true;
  }

  // Take the first place among these offsets from a spot that is free here, and in any other room.
  find([x, y], offsets, width, height, other = null) {
    const isFree = (at) => this.isFree(at, width, height) && (!other || other.isFree(at, width, height));
    const place = offsets.map(([across, down]) => [x + across, y + down]).find(isFree);
    if (place) this.take(place, width, height);
    return place;
  }
}

function distanceTo([xs, ys], x, y) {
  let least = Infinity;
  for (let at = 1; at < xs.length; at++) {
    const [wayX, wayY, toX, toY] = [xs[at] - xs[at - 1], ys[at] - ys[at - 1], x - xs[at - 1], y - ys[at - 1]];
    const share = Math.min(1, Math.max(0, (wayX * toX + wayY * toY) / (wayX * wayX + wayY * wayY) || 0));
    least = Math.min(least, Math.hypot(toX - share * wayX, toY - share * wayY));
  }
  return least;
}
