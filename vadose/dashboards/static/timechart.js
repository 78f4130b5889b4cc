// The figures against time: lines with their ranges, rain, flags and notes; and the heat map.

import { INK, axis, dateAxis, logScale, wrapped } from "./chart.js";
import {
  QUANTITIES,
  clockMs,
  clockText,
  depth,
  distinct,
  duration,
  flagText,
  minute,
  noteText,
  number,
  withUnit,
} from "./format.js";

const DASHES = ["solid", "dash", "dot", "dashdot"];
const WHEN = "%{x|%Y-%m-%d %H:%M}";
const MARGIN = { l: 72, r: 12, t: 8, b: 60 };

// Times go to Plotly as text: it would shift a number into the browser's own zone.
const timeAxis = (site, span) => dateAxis(`Time (${site.timezone})`, { range: span.map(clockText), fixedrange: false });
const middles = (times, step_s) => times.map((time) => clockMs(time) + step_s * 500);
const stepName = (step_s) => ({ 3600: "hour", 86400: "day" })[step_s] ?? duration(step_s);

/** The station's rain gauge, or else another of the site's. */
export function gauge({ site, channels }) {
  return [...channels, ...site.channels].find((channel) => channel.quantity === "rain" && channel.last);
}

/** A figure for `Chart.draw`. `all` is the API's series; those of `quantity` are drawn, under any rain. */
export function timeFigure(page, quantity, all, span, { log = false, notes = [] } = {}) {
  const series = all.filter((one) => one.quantity === quantity);
  const rain = all.find((one) => one.quantity === "rain" && one.time.length);
  const colourOf = (one) => page.site.channels.find((channel) => channel.name === one.channel)?.colour ?? INK;
  const good = series.flatMap((one) => [one.min ?? one.value, one.max ?? []].flat()).filter((v) => v != null);
  const doubtful = series.flatMap((one) => [one.flagged.min, one.flagged.max].flat()).filter((v) => v != null);
  const scale = valueScale(good.length ? good : doubtful, log);
  const limits = log ? scale.range.map((power) => 10 ** power) : scale.range;
  // A step at either end may reach past the span, and its middle with it.
  const placed = (times, step_s) =>
    middles(times, step_s).map((ms) => clockText(Math.min(Math.max(ms, span[0]), span[1])));

  const groups = series
    .filter((one) => one !== rain)
    .map((one) => {
      const twins = series.filter((other) => other.depth_m === one.depth_m);
      const place = one.depth_m == null ? one.channel : depth(one.depth_m);
      const name = twins.length > 1 && one.depth_m != null ? `${place} ${one.channel}` : place;
      const dash = DASHES[twins.indexOf(one) % DASHES.length];
      const look = { colour: colourOf(one), dash, floor: log ? limits[0] : -Infinity };
      const traces = [...lines(one, placed(one.time, one.step_s), look), ...crosses(one, placed, look, limits)];
      return { name, colour: look.colour, sign: { dash: "– –", dot: "···", dashdot: "– ·" }[dash], traces };
    });
  const top = rain ? 0.8 : 1;
  const layout = {
    margin: MARGIN,
    xaxis: timeAxis(page.site, span),
    yaxis: axis(withUnit(quantity, series[0]?.unit), { ...scale, domain: [0, top] }),
    yaxis3: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true },
  };
  if (rain) {
    const name = `Rain (mm per ${stepName(rain.step_s)})`;
    const bars = {
      type: "bar",
      x: middles(rain.time, rain.step_s).map(clockText),
      y: rain.value,
      width: rain.step_s * 1000,
    };
    const marker = { color: colourOf(rain), line: { color: "#1f7fb8", width: rain.value.map((mm) => (mm ? 0.7 : 0)) } };
    const hover = { text: rain.time.map(minute), textposition: "none", hovertemplate: "From %{text}<br>%{y:.1f} mm" };
    groups.push({ name, colour: colourOf(rain), traces: [{ ...bars, ...hover, marker, yaxis: "y2" }] });
    const most = Math.max(1, ...rain.value) * 1.05;
    layout.yaxis2 = axis("", { domain: [top + 0.05, 1], range: [most, 0], nticks: 3 });
    layout.yaxis2.title.text = "Rain<br>(mm)";
  }
  if (notes.length) groups.push(noteMarks(notes));

  const step_s = Math.max(0, ...series.map((one) => one.step_s));
  const caption = [
    step_s && `Lines are means per ${stepName(step_s)}; bands reach the lowest and highest single reading.`,
    series.some((one) => one.flagged.time.length) && "× is flagged; along the bottom if it has no value on this scale.",
    log && good.some((value) => value <= 0) && "Values of zero or less do not fit a log scale.",
  ];
  const channel = distinct([...series, rain ?? []].flat().map((one) => one.channel));
  return {
    groups,
    layout,
    caption: caption.filter(Boolean).join(" "),
    empty: series.some((one) => one.time.length) ? null : "No readings in this span",
    data: ["series", { channel, from: clockText(span[0]), to: clockText(span[1]) }],
  };
}

/** Set by the good values, so that one wild flagged reading cannot flatten the rest. */
function valueScale(values, log) {
  if (log) return logScale(values);
  if (!values.length) return { range: [0, 1] };
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  const room = Math.max((high - low) * 0.07, 0.1);
  return { range: [low - room, high + room] };
}

/** The indices of each unbroken run of good values. */
function runs(one) {
  const gaps = new Set(one.gaps);
  const found = [];
  one.value.forEach((value, index) => {
    if (value == null) return;
    if (gaps.has(index) || one.value[index - 1] == null) found.push([]);
    found.at(-1).push(index);
  });
  return found;
}

function lines(one, x, { colour, dash, floor }) {
  const parts = runs(one);
  const along = (of) => parts.flatMap((run) => [...run.map(of), null]);
  const sparse = parts.flat().length <= 60;
  const about = (i) =>
    `${one.step_s ? "From " : ""}${minute(one.time[i])}<br><b>${number(one.value[i], 2)} ${one.unit}</b>` +
    (one.step_s ? ` (${number(one.min[i], 2)} to ${number(one.max[i], 2)})` : "");
  const line = {
    mode: "lines+markers",
    x: along((i) => x[i]),
    y: along((i) => (one.value[i] > 0 || floor < 0 ? one.value[i] : null)),
    line: { color: colour, width: 2, dash, simplify: false },
    marker: { color: colour, size: 5 },
    text: along(about),
    hovertemplate: "%{text}",
  };
  const traces = [sparse ? line : { ...line, mode: "lines" }];
  const alone = sparse ? [] : parts.filter((run) => run.length === 1).flat();
  if (alone.length) {
    traces.push({
      ...line,
      mode: "markers",
      x: alone.map((i) => x[i]),
      y: alone.map((i) => one.value[i]),
      text: alone.map(about),
    });
  }
  if (one.step_s) {
    const around = (upper, lower) => parts.flatMap((run) => [...run.map(upper), ...run.map(lower).reverse(), null]);
    traces.push({
      mode: "lines",
      x: around(
        (i) => x[i],
        (i) => x[i],
      ),
      y: around(
        (i) => Math.max(one.max[i], floor),
        (i) => Math.max(one.min[i], floor),
      ),
      fill: "toself",
      fillcolor: `${colour}30`,
      line: { color: `${colour}90`, width: 0.8, simplify: false },
      hoverinfo: "skip",
    });
  }
  return traces;
}

function crosses({ flagged, step_s, unit }, placed, { colour }, [low, high]) {
  const marker = { symbol: "x-thin", size: 6, line: { color: colour, width: 1.2 } };
  const trace = (yaxis) => ({
    mode: "markers",
    x: [],
    y: [],
    text: [],
    marker,
    yaxis,
    hovertemplate: `${WHEN}<br>%{text}`,
  });
  const [onScale, offScale] = [trace("y"), trace("y3")];
  placed(flagged.time, step_s).forEach((x, i) => {
    const values = distinct([flagged.min[i], flagged.max[i]]).filter((value) => value != null);
    const why = `${step_s ? `${flagged.count[i]} flagged` : "Flagged"} ${flagText(flagged.flags[i])}`;
    for (const value of values.length ? values : [null]) {
      const fits = value != null && value >= low && value <= high;
      const target = fits ? onScale : offScale;
      target.x.push(x);
      target.y.push(fits ? value : 0.02);
      target.text.push(value == null ? why : `${why}<br>${number(value, 2)} ${unit}`);
    }
  });
  return [onScale, offScale].filter((one) => one.x.length);
}

function noteMarks(notes) {
  const x = notes.map((note) => note.time.slice(0, 19));
  const marks = {
    mode: "markers",
    x,
    y: x.map(() => 0.98),
    marker: { symbol: "triangle-down", size: 10, color: INK },
    text: notes.map((note) => wrapped(noteText(note).slice(0, 400), 44)),
    hovertemplate: `${WHEN}<br>%{text}<extra></extra>`,
  };
  const line = { color: "#6b7785", width: 1, dash: "dot" };
  const stems = {
    mode: "lines",
    x: x.flatMap((time) => [time, time, null]),
    y: x.flatMap(() => [0, 1, null]),
    line,
    hoverinfo: "skip",
  };
  return {
    name: "Field notes",
    colour: INK,
    sign: "▼",
    traces: [marks, stems].map((trace) => ({ ...trace, yaxis: "y3" })),
  };
}

/** Each sensor's colour reaches half-way to the next. Dry is yellow and wet is blue for either quantity. */
export function heatFigure(page, quantity, grid, span, log) {
  const { unit } = page.channels.find((channel) => channel.quantity === quantity);
  const depths = grid.depth_m;
  const half = (i) => (depths.length > 1 ? (depths[i + 1] - depths[i]) / 2 : 0.1);
  const edges = [
    Math.max(0, depths[0] - half(0)),
    ...depths.slice(1).map((d, i) => d - half(i)),
    depths.at(-1) + half(depths.length - 2),
  ];
  const roomy = depths.slice(1).every((_, i) => half(i) > (edges.at(-1) - edges[0]) / 25);
  const starts = grid.time.map(clockMs);
  const values = grid.value.flat().filter((value) => value != null);
  const { tickvals, ticktext } = log ? logScale(values) : {};
  const asLog = Boolean(tickvals);
  const trace = {
    type: "heatmap",
    x: [...starts, ...starts.slice(-1).map((ms) => ms + grid.step_s * 1000)].map(clockText),
    y: edges,
    z: asLog ? grid.value.map((row) => row.map((value) => (value > 0 ? Math.log10(value) : null))) : grid.value,
    text: grid.value.map((row, j) =>
      row.map((v, i) => `From ${minute(grid.time[i])}<br>${depth(depths[j])}: ${number(v)} ${unit}`),
    ),
    hovertemplate: "%{text}<extra></extra>",
    hoverongaps: false,
    colorscale: "Cividis",
    reversescale: quantity === "water_content",
    colorbar: {
      ticksuffix: ` ${unit}`,
      orientation: "h",
      thickness: 10,
      len: 0.9,
      y: 1,
      yanchor: "bottom",
      outlinewidth: 0,
      tickangle: 0,
      nticks: 5,
      ...(asLog && { tickvals: tickvals.map(Math.log10), ticktext: ticktext.map((tick) => `${tick} ${unit}`) }),
    },
  };
  return {
    groups: values.length ? [{ traces: [trace] }] : [],
    layout: {
      margin: { ...MARGIN, t: 48 },
      xaxis: { ...timeAxis(page.site, span), showgrid: false },
      yaxis: axis("Depth (m)", { range: [edges.at(-1), edges[0]], showgrid: false, tickvals: roomy ? depths : null }),
    },
    caption: values.length
      ? `Means per ${stepName(grid.step_s)}. White has no good reading${asLog ? " above zero" : ""}.`
      : "",
    empty: values.length ? null : `No good ${QUANTITIES[quantity].toLowerCase()} readings in this span`,
    data: ["heatmap", { station: page.station, quantity, from: clockText(span[0]), to: clockText(span[1]) }],
  };
}
