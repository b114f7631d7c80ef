// The tables, and how they and the map choose in each other. All labels are written as text.

const PAGE_ROWS = 100;
const MOST_NAMED = 300; // of the sites that are cut off
const REACH = matchMedia("(pointer: coarse)").matches ? 16 : 9; // pixels

const byId = (id) => document.getElementById(id);
const content = JSON.parse(byId("content").textContent);
const state = { table: content.tables[0], rows: [], first: 0, row: null, loss: null, sort: null };
const collator = new Intl.Collator("en", { numeric: true });
let map;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const rowsOf = (kind) => content.tables.find((table) => table.kind === kind)?.rows ?? [];
const lostSites = (loss) => loss[3].flatMap(([start, stop]) => content.servedOrder.slice(start, stop));

function listRows() {
  const words = byId("find").value.trim().toLowerCase();
  state.rows = state.table.rows.filter((row) => row.cells.some((cell) => cell.toLowerCase().includes(words)));
  if (state.sort) {
    const { column, sign } = state.sort;
    const value = (row) => parseFloat(row.cells[column].replace(/[^\d.-]/g, "")) * (/ km$/.test(row.cells[column]) ? 1000 : 1);
    const isNumber = column >= state.table.texts.length;
    const compare = (a, b) => (isNumber ? (value(a) || 0) - (value(b) || 0) : collator.compare(a.cells[column], b.cells[column]));
    state.rows.sort((a, b) => sign * compare(a, b));
  }
  const place = Math.max(state.rows.indexOf(state.row), 0);
  state.first = place - (place % PAGE_ROWS);
}

function showTable() {
  const { table, rows, first } = state;
  const kindOf = (column) => (column >= table.texts.length ? "number" : table.texts[column] === "No." ? "key" : "");
  byId("tabs").replaceChildren(
    ...content.tables.map((other) => {
      const properties = { ariaPressed: other === table, onclick: () => openTable(other) };
      return element("button", properties, `${other.title} (${other.rows.length.toLocaleString("en")})`);
    }),
  );
  byId("hint").textContent = table.hint;
  const titles = [...table.texts, ...table.numbers].map((title, column) => {
    const ariaSort = state.sort?.column !== column ? "none" : state.sort.sign > 0 ? "ascending" : "descending";
    return element("th", { className: kindOf(column), ariaSort }, element("button", { onclick: () => sortBy(column) }, title));
  });
  document.querySelector("thead").replaceChildren(element("tr", {}, ...titles));
  const lines = rows.slice(first, first + PAGE_ROWS).flatMap((row) => {
    const cells = row.cells.map((cell, column) => element("td", { className: kindOf(column) }, cell));
    const line = element("tr", { className: "row", tabIndex: 0, ariaSelected: row === state.row }, ...cells);
    line.onclick = () => choose(row === state.row ? null : row, true);
    line.onkeydown = (event) => event.key === "Enter" && line.click();
    const details = row === state.row ? detailsOf(row) : [];
    if (!details.length) return [line];
    return [line, element("tr", { className: "detail" }, element("td", { colSpan: cells.length }, ...details))];
  });
  document.querySelector("tbody").replaceChildren(...lines);
  const last = Math.min(first + PAGE_ROWS, rows.length);
  byId("pager").hidden = rows.length <= PAGE_ROWS;
  byId("pager").children[1].textContent = `${first + 1} to ${last} of ${rows.length.toLocaleString("en")}`;
  byId("previous").disabled = first === 0;
  byId("next").disabled = last === rows.length;
}

function detailsOf(row) {
  const details = row.text ? [element("p", {}, row.text)] : [];
  const lost = element("p", { className: "lost" });
  const nameLost = () => {
    const names = lostSites(state.loss).map((site) => content.names[site]).sort(collator.compare);
    const rest = names.length > MOST_NAMED ? ` and ${(names.length - MOST_NAMED).toLocaleString("en")} more` : "";
    lost.replaceChildren(element("b", {}, "● Cut off: "), names.slice(0, MOST_NAMED).join(", ") + rest);
  };
  if (row.losses?.length) {
    const buttons = row.losses.map((loss, place) => {
      const [outage, cutOff, anyway] = loss;
      const sites = counted(cutOff, "site") + (anyway ? ` (${anyway.toLocaleString("en")} with it)` : "");
      const onclick = () => {
        state.loss = loss;
        buttons.forEach((button, other) => (button.ariaPressed = other === place));
        nameLost();
        markChoice(true);
      };
      const parts = [`⊗ ${content.outages[outage].words}`, sites].map((text) => element("span", {}, text));
      return element("button", { ariaPressed: loss === state.loss, onclick }, ...parts);
    });
    const rest = row.unlisted ? [`and ${row.unlisted.toLocaleString("en")} more`] : [];
    details.push(element("div", { className: "losses" }, ...buttons, ...rest));
  }
  if (state.loss) nameLost();
  return state.loss ? [...details, lost] : details;
}

function openTable(table) {
  Object.assign(state, { table, sort: null });
  byId("find").value = "";
  listRows();
  showTable();
  byId("list").scrollTop = 0;
}

function sortBy(column) {
  const usual = column >= state.table.texts.length ? -1 : 1;
  state.sort = { column, sign: state.sort?.column === column ? -state.sort.sign : usual };
  listRows();
  state.first = 0;
  showTable();
}

function turnPage(step) {
  state.first += step * PAGE_ROWS;
  showTable();
  document.querySelector("tr.row").scrollIntoView({ block: "nearest" });
}

function choose(row, isFromTable) {
  Object.assign(state, { row, loss: row?.loss ?? row?.losses?.[0] ?? null });
  if (row && !isFromTable) {
    if (!state.rows.includes(row)) openTable(content.tables.find((table) => table.rows.includes(row)));
    listRows();
  }
  showTable();
  const line = document.querySelector('tr[aria-selected="true"]');
  line?.focus({ preventScroll: true });
  line?.scrollIntoView({ block: "nearest" });
  markChoice(isFromTable);
}

function markChoice(zooms) {
  const nothing = { lines: [], sites: [] };
  const chosen = state.row && !state.row.loss ? state.row : nothing;
  const failed = state.loss ? content.outages[state.loss[0]] : nothing;
  const lost = state.loss ? lostSites(state.loss) : [];
  map.mark(state.row, { chosen: chosen.lines, failed: failed.lines }, { chosen_sites: chosen.sites, failed_sites: failed.sites, lost });
  const [lines, sites] = [[...chosen.lines, ...failed.lines], [...chosen.sites, ...failed.sites, ...lost]];
  if (zooms && lines.length + sites.length) map.show(map.boxOf(lines, sites));
}

// For each line or site, the rows that hold it.
function rowsBy(part) {
  const found = new Map();
  for (const table of content.tables) {
    for (const row of table.rows) for (const item of row[part]) found.set(item, [...(found.get(item) ?? []).slice(0, 8), [table, row]]);
  }
  return found;
}

function connectMap() {
  let bySite, byLine;
  const rowAt = ({ x, y }) => {
    bySite ??= rowsBy("sites");
    byLine ??= rowsBy("lines");
    const { row, site, line } = map.thingAt(x, y, REACH, bySite.keys(), byLine.keys());
    const rows = bySite.get(site) ?? byLine.get(line) ?? [];
    return row ?? (rows.find(([table]) => table === state.table) ?? rows[0])?.[1];
  };
  const tip = byId("tip");
  const hint = (event) => {
    const row = rowAt(event);
    tip.hidden = !row;
    if (!row) return;
    const { texts } = content.tables.find((table) => table.rows.includes(row));
    const [key, ...ends] = row.cells.slice(0, texts.length);
    tip.textContent = ends.length ? `${key}: ${ends.join(" – ")}` : key;
    const isRight = event.sx > map.width / 2;
    tip.style.inset = `${event.sy + 14}px ${isRight ? `${map.width - event.sx}px` : "auto"} auto ${isRight ? "auto" : `${event.sx + 10}px`}`;
  };
  const on = (name, handle) => map.plot.on_event(name, { execute: handle });
  // To Bokeh, a click soon after another is a double tap, and a slow one is a press.
  for (const name of ["tap", "doubletap", "pressup"]) on(name, (event) => choose(rowAt(event) ?? null, false));
  if (matchMedia("(hover: hover)").matches) on("mousemove", hint);
  for (const name of ["mouseleave", "panstart", "wheel"]) on(name, () => (tip.hidden = true));

  byId("zoom-in").onclick = () => map.look(map.centre, map.scale / 2);
  byId("zoom-out").onclick = () => map.look(map.centre, map.scale * 2);
  byId("zoom-all").onclick = () => map.show(map.whole);
  map.onRefresh = () => {
    if (content.ground === "diagram") byId("scale").textContent = "A diagram: the sites have no coordinates.";
    else {
      const { text, width } = map.scaleBar();
      Object.assign(byId("scale"), { textContent: text, className: "bar" }).style.width = `${width}px`;
    }
    // The milliseconds until the first full map was on the screen.
    requestAnimationFrame(() => requestAnimationFrame(() => (document.body.dataset.ready ??= Math.round(performance.now()))));
  };

  const [tiles, address] = [byId("tiles"), byId("tile-address")];
  byId("background").hidden = content.ground !== "globe";
  tiles.onchange = address.onchange = () => {
    map.showTiles(tiles.checked && address.value);
    byId("credit").textContent = tiles.checked && address.value === address.defaultValue ? content.credit : "";
  };
}

function badgesOf() {
  const [weak, numbers] = [["weak", "weak_names"], ["new", "numbers"]].map(([kind, layer]) =>
    rowsOf(kind).map((row) => ({ layer, text: row.cells[0], row })),
  );
  const badges = [...weak.slice(0, FIRST_BADGES), ...numbers, ...weak.slice(FIRST_BADGES)];
  return badges.filter(({ row }) => row.lines.length || row.sites.length);
}

if (state.table) openTable(state.table);
byId("find").oninput = () => (listRows(), showTable());
byId("previous").onclick = () => turnPage(-1);
byId("next").onclick = () => turnPage(1);
const views = await Bokeh.embed.embed_item(JSON.parse(byId("chart").textContent), "map");
map = new NetworkMap(byId("map"), views.roots[0], content, badgesOf());
connectMap();
