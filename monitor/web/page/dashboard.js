/* The live dashboard. It polls the monitor's API twice a second, keeps the answers in `page`, and
 * redraws from that. The plots of the chosen check are fetched separately, since they are slower.
 * This script is loaded last, and starts the page. */
"use strict";
/* global element, byId, fill, badge, figure, short, duration, timeText, chosen, linkTo, Detail, checkCard, showRuns, onAppearanceChange, diagnosisText, unseenPartitions, clusterTrouble, showMembers */

const REFRESH_MS = 500;
const TIMEOUT_MS = 3000;
const MAX_CARDS = 200;
const MAX_FOLLOW_UP_NOTICES = 2;
const STATES = ["alarm", "warning", "waiting", "ok"];

const page = {
  /** @type {Status[]} */
  statuses: [],
  /** @type {AlarmEvent[]} */
  alarms: [],
  /** @type {RunEvent[]} */
  runs: [],
  /** @type {Cluster | undefined} */
  cluster: undefined,
  /** @type {Detail | null} */
  detail: null,
  /** The paths of the view that `detail` was made for. */
  shown: "",
  /** @type {View | null} */
  view: null,
  /** When the monitor last answered. */
  answeredAt: 0,
  isLost: false,
  isFetchingView: false,
  /** The plots show an alarm's samples, and not the streams. */
  isFrozen: false,
};

/**
 * Fetches JSON. Returns null for a 404, and throws on any other failure or a timeout.
 * @param {string} path
 */
async function get(path, timeout = TIMEOUT_MS) {
  const token = sessionStorage.getItem("token");
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), timeout);
  try {
    const response = await fetch(path, {
      signal: abort.signal,
      headers: token ? { Authorization: `Bearer ${token}` } : {},
    });
    if (response.status === 404) return null;
    if (!response.ok) throw new Error(String(response.status));
    return await response.json();
  } finally {
    clearTimeout(timer);
  }
}

/** Moves the token from the address into session storage, so that it is not on display. */
function takeToken() {
  const token = /[#&]token=([^&]*)/.exec(location.hash);
  if (!token) return;
  sessionStorage.setItem("token", decodeURIComponent(token[1]));
  history.replaceState(null, "", location.pathname);
}

/** @param {{check: string, rig?: string | null}} owner */
function choiceOf(owner) {
  return { check: owner.check, rig: owner.rig || "" };
}

/**
 * @param {{check: string, rig?: string | null}} a
 * @param {{check: string, rig?: string | null}} b
 */
function isSameCheck(a, b) {
  return a.check === b.check && (a.rig || "") === (b.rig || "");
}

/** With nothing chosen, the page follows the worst check. */
function currentStatus() {
  const wanted = { check: chosen().get("check") || "", rig: chosen().get("rig") };
  return page.statuses.find((status) => isSameCheck(status, wanted)) || page.statuses[0];
}

/** @param {Status} status */
function titleOf(status) {
  return status.rig ? `${status.check} · ${status.rig}` : status.check;
}

/** @param {Status} status */
function stateOf(status) {
  return page.isLost ? "unknown" : status.state;
}

/** @param {Status} status */
function distanceOf(status) {
  const isCoarse = Number(status.distance) > 1.05 * Number(status.distance_low) + 1e-6;
  return `${isCoarse ? "≤ " : ""}${short(status.distance)} of ${short(status.threshold)}`;
}

function showSummary() {
  const counts = ["unknown", ...STATES].map((state) => ({
    state,
    count: page.statuses.filter((status) => stateOf(status) === state).length,
  }));
  const present = counts
    .filter(({ count }) => count > 0)
    .map(({ state, count }) => ({ state, text: `${count} ${state}` }));
  const unseen = page.cluster ? unseenPartitions(page.cluster) : 0;
  if (unseen > 0) present.unshift({ state: "unknown", text: `${unseen} partitions unseen` });
  fill(byId("summary"), ...present.map(({ state, text }) => badge(state, text)));
  document.title = page.isLost
    ? "LOST · skoro"
    : [...present.slice(0, 1).map(({ text }) => text), "skoro"].join(" · ");
  const troubles = page.statuses.map((status) => status.trouble);
  byId("trouble").textContent =
    [page.cluster && clusterTrouble(page.cluster), ...troubles].find(Boolean) || "";
  byId("trouble").hidden = !byId("trouble").textContent;
  showMembers(byId("members"), page.isLost ? undefined : page.cluster, page.statuses);
}

function showList() {
  const filter = /** @type {HTMLInputElement} */ (byId("filter"));
  filter.hidden = page.statuses.length < 10 && !filter.value;
  const matching = page.statuses.filter((status) =>
    `${titleOf(status)} ${status.member || ""}`.toLowerCase().includes(filter.value.toLowerCase()),
  );
  const current = currentStatus();
  const cards = matching.slice(0, MAX_CARDS).map((status) => {
    const healthAlarms = status.active.filter((reason) => reason !== "distance").join(", ");
    const hasRecovered = status.state === "ok" && Number(status.distance_low) > status.threshold;
    const measure = `${hasRecovered ? "recovered from" : "distance"} ${distanceOf(status)}`;
    const behind = status.behind ? `${duration(status.coverage.pending)} behind` : "";
    const idle =
      status.coverage.compared > 0 ? "nothing is being compared" : "nothing compared yet";
    const diagnosis = status.diagnosis ? diagnosisText(status.diagnosis) : "";
    const note = healthAlarms || behind || diagnosis || (status.distance === null ? idle : measure);
    return checkCard(choiceOf(status), status === current, {
      title: titleOf(status),
      state: stateOf(status),
      note: status.member ? `${status.member}: ${note}` : note,
    });
  });
  const hidden = matching.length - cards.length;
  fill(
    byId("checks"),
    ...cards,
    hidden > 0 && element("p", "faint", `and ${hidden} more, none of them worse; use the filter`),
  );
}

/**
 * One check's raised events, the newest first, each with whether it has cleared and its diagnosis.
 * @param {Status} status
 */
function alarmsOf(status) {
  /** @type {Map<string, AlarmEvent>} */
  const cleared = new Map();
  const events = page.alarms.filter((event) => isSameCheck(event, status)).reverse();
  return events.flatMap((event) => {
    const kind = [event.reason, event.severity, event.stream].join();
    const end = cleared.get(kind);
    if (event.state !== "raised") cleared.set(kind, event);
    // A status carries only one diagnosis: the alarm's, or else the warning's.
    const isInStatus = event.reason === "distance" && event.severity === status.state;
    const { diagnosis = undefined } = event.follows ? {} : end || (isInStatus ? status : {});
    return event.state === "raised" ? [{ event, isCleared: Boolean(end), diagnosis }] : [];
  });
}

/** @param {Alarm} alarm */
function headline({ event, diagnosis }) {
  return diagnosis
    ? element("strong", "headline", `${event.signal}: ${diagnosisText(diagnosis)}`)
    : null;
}

/**
 * The seq of the alarm to plot: the one that was picked, or else an active violation, or "".
 * @param {Status} status
 */
function wantedSeq(status) {
  if (chosen().has("alarm") || chosen().has("live")) return chosen().get("alarm") || "";
  const active = alarmsOf(status).find(
    ({ event, isCleared }) => !isCleared && event.reason === "distance" && !event.follows,
  );
  return active ? String(active.event.seq) : "";
}

/**
 * @param {Status} status
 * @param {Alarm} alarm
 */
function alarmRow(status, alarm) {
  const { event, isCleared } = alarm;
  const when = [
    new Date(event.wall * 1000).toLocaleTimeString(),
    event.run !== undefined && `run ${event.run}`,
    event.detected_at !== undefined && timeText(event.detected_at),
    isCleared ? "cleared" : "active",
  ];
  const heading = element(
    "div",
    "row",
    badge(event.severity, event.reason),
    element("span", "faint", when.filter(Boolean).join(" · ")),
  );
  const seq = String(event.seq);
  return linkTo(
    { ...choiceOf(status), alarm: seq },
    wantedSeq(status) === seq,
    "event",
    heading,
    headline(alarm),
    element("div", "", event.message),
  );
}

/**
 * @param {Detail} detail
 * @param {Status} status
 */
function showTexts(detail, status) {
  const both = (/** @type {Counts} */ counts) =>
    `${counts.reference.toLocaleString()} / ${counts.system.toLocaleString()}`;
  const figures = [
    figure("worst distance in the horizon", distanceOf(status)),
    figure("lag of the system", duration(status.lag)),
    figure("samples (reference / system)", both(status.samples)),
    figure("rejected", both(status.rejected)),
    figure("lost", both(status.lost)),
    status.partition !== undefined &&
      figure("watched by", `${status.member}, partition ${status.partition}`),
  ];
  const coverage = Object.entries(status.coverage).map(([part, seconds]) =>
    figure(`time ${part}`, duration(seconds)),
  );
  fill(
    detail.heading,
    element("div", "row", element("h2", "", titleOf(status)), badge(stateOf(status))),
    element("div", "figures", ...figures),
    element("div", "figures", ...coverage),
  );
  showRuns(
    detail.runs,
    page.runs.filter((run) => isSameCheck(run, status)),
  );

  const alarms = alarmsOf(status);
  const picked = alarms.find(({ event }) => String(event.seq) === chosen().get("alarm"));
  const active = alarms
    .filter(({ isCleared }) => !isCleared)
    .filter(({ event }, index) => !event.follows || index < MAX_FOLLOW_UP_NOTICES)
    .reverse();
  const about = page.isFrozen ? "Frozen at this alarm. " : "No samples are kept for this alarm. ";
  const live = linkTo({ ...choiceOf(status), live: "" }, false, "", "Follow the streams");
  fill(
    detail.notices,
    ...(picked ? [picked] : active).map((alarm) =>
      element("div", `card notice ${alarm.event.severity}`, headline(alarm), alarm.event.message),
    ),
    (page.isFrozen || chosen().has("alarm")) && element("div", "frozen", about, live),
  );
  detail.notices.hidden = !detail.notices.firstChild;
  fill(
    detail.events,
    ...alarms.slice(0, 50).map((alarm) => alarmRow(status, alarm)),
    alarms.length === 0 && element("p", "faint", "None so far."),
  );
}

function drawView() {
  const status = currentStatus();
  if (!status || !page.detail) return;
  // Each run has the same times, so only the alarms of the one in view are marked.
  const firstSeq = (page.view && page.view.first_seq) || Infinity;
  const isInView = (/** @type {AlarmEvent} */ { seq }) =>
    seq >= firstSeq || String(seq) === wantedSeq(status);
  page.detail.show(
    page.view,
    alarmsOf(status).flatMap(({ event }) =>
      event.detected_at !== undefined && isInView(event) ? [event.detected_at] : [],
    ),
  );
}

/**
 * The API paths of the wanted alarm's view and of the live view. Each is "" if it is not wanted.
 * @param {Status} status
 */
function viewPaths(status) {
  const seq = wantedSeq(status);
  return [
    seq && `api/alarm?${new URLSearchParams({ seq, ...(status.rig && { rig: status.rig }) })}`,
    chosen().has("alarm")
      ? ""
      : `api/check?${new URLSearchParams({ name: status.check, rig: status.rig || "" })}`,
  ];
}

/** Fetches the plots in the background, so that a slow view never delays the check states. */
async function refreshView() {
  if (page.isFetchingView || page.isLost || page.isFrozen) return;
  const [shown, paths] = [page.shown, viewPaths(currentStatus())];
  const fetchView = (/** @type {string} */ path) =>
    path ? get(path, 5 * TIMEOUT_MS).catch(() => null) : null;
  page.isFetchingView = true;
  // An alarm has a view only once the samples after it have arrived. Until then, show the streams.
  const frozen = await fetchView(paths[0]);
  const view = frozen || (await fetchView(paths[1]));
  page.isFetchingView = false;
  if (shown !== page.shown || !currentStatus()) return;
  Object.assign(page, { view, isFrozen: Boolean(frozen) });
  drawView();
  showTexts(/** @type {Detail} */ (page.detail), currentStatus());
}

function show() {
  showSummary();
  showList();
  const status = currentStatus();
  byId("detail").hidden = !status;
  if (!status) return;
  if (!page.detail || page.shown !== viewPaths(status).join()) {
    if (page.detail) page.detail.destroy();
    page.detail = new Detail(byId("detail"), true);
    Object.assign(page, { shown: viewPaths(status).join(), view: null, isFrozen: false });
  }
  showTexts(page.detail, status);
  refreshView();
}

/** @param {string} trouble empty while the monitor answers */
function setLost(trouble) {
  page.isLost = trouble !== "";
  byId("lost").textContent = trouble;
  byId("lost").hidden = !page.isLost;
  document.body.classList.toggle("is-lost", page.isLost);
}

async function refresh() {
  try {
    const [{ checks, cluster }, { alarms }, { runs }] = await Promise.all(
      ["api/checks", "api/alarms", "api/runs"].map((path) => get(path)),
    );
    Object.assign(page, { statuses: checks, cluster, alarms, runs, answeredAt: Date.now() });
    setLost("");
  } catch (error) {
    const since = page.answeredAt ? ` since ${new Date(page.answeredAt).toLocaleTimeString()}` : "";
    const needsToken = error instanceof Error && error.message === "401";
    setLost(
      needsToken
        ? "✕ This monitor needs its token. Add #token=TOKEN to the address."
        : `✕ Connection to the monitor lost${since}. Nothing below is current.`,
    );
  }
  setTimeout(refresh, REFRESH_MS);
  show();
}

takeToken();
addEventListener("hashchange", () => {
  takeToken();
  show();
});
byId("filter").addEventListener("input", showList);
onAppearanceChange(drawView);
refresh();
