/* The dashboard's parts for a cluster: a card for each member, and the warning about rigs that the
 * page cannot show. */
"use strict";
/* exported unseenPartitions, clusterTrouble, showMembers */
/* global element, fill, badge */

/**
 * Counts the partitions that no answering member holds, and whose rigs the page therefore lacks.
 * @param {Cluster} cluster
 */
function unseenPartitions(cluster) {
  const answering = cluster.members.filter((member) => member.answers);
  return cluster.partitions - new Set(answering.flatMap((member) => member.partitions)).size;
}

/** @param {Cluster} cluster */
function clusterTrouble(cluster) {
  const ofAll = (/** @type {number} */ count) => `${count} of ${cluster.partitions} partitions`;
  const silent = cluster.members.filter((member) => !member.answers);
  const texts = [
    cluster.unheld > 0 && `no monitor is known to watch the rigs in ${ofAll(cluster.unheld)}`,
    cluster.behind > 0 && `${ofAll(cluster.behind)} are behind, and their rigs may be missing here`,
    ...silent.map((member) => `${member.name} does not answer, so its rigs are missing here`),
    cluster.trouble,
  ];
  return texts.filter(Boolean).join("; ");
}

/**
 * @param {Member} member
 * @param {Status[]} statuses of its checks, the worst first
 */
function memberCard(member, statuses) {
  const count = (/** @type {number} */ number, /** @type {string} */ what) =>
    `${number} ${what}${number === 1 ? "" : "s"}`;
  const state = !member.answers ? "unknown" : statuses.length > 0 ? statuses[0].state : "waiting";
  return element(
    "div",
    `card member ${state}`,
    element("div", "row", element("strong", "", member.name), badge(state)),
    element(
      "span",
      "faint",
      `${count(member.rigs, "rig")} in ${count(member.partitions.length, "partition")}`,
    ),
  );
}

/**
 * @param {HTMLElement} parent
 * @param {Cluster | undefined} cluster
 * @param {Status[]} statuses
 */
function showMembers(parent, cluster, statuses) {
  const members = [...(cluster ? cluster.members : [])].sort((a, b) =>
    a.name.localeCompare(b.name),
  );
  const cards = members.map((member) =>
    memberCard(
      member,
      statuses.filter((status) => status.member === member.name),
    ),
  );
  fill(parent, ...cards);
  parent.hidden = cards.length === 0;
}
