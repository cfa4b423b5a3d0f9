
// The frames: on a dial for a clock, and otherwise as cards in the order that the policy goes by.

/**
 * A used frame. Sorting by `rank` gives the policy's order, and `fact` says why it stands there.
 * @typedef {{page: string, r: boolean, m: boolean, spared: boolean, rank: ?number,
 *   fact: ?string}} Slot
 */

function frameStyle(slot, isCurrent) {
  const state = slot ? (slot.m ? "dirty" : "") : "free";
  return `frame ${state} ${isCurrent ? "now" : ""}`;
}

/** @type {(slot: Slot, shows: {r: boolean, m: boolean}) => string} */
function bitsOf(slot, shows) {
  const bits = [];
  if (shows.r) bits.push(`R=${Number(slot.r)}`);
  if (shows.m) bits.push(`M=${Number(slot.m)}`);
  return bits.join(" ");
}

function drawDial(slots, shows, current, hand) {
  const dial = byId("dial");
  // The frames are as large as they can be without touching.
  const gap = Math.sin(Math.PI / Math.max(slots.length, 2));
  const size = Math.min(60, (186 * gap) / (1 + gap));
  const radius = 196 - size;
  dial.replaceChildren();
  add(dial, "circle", "", { r: radius, class: "ring" });
  slots.forEach((slot, frame) => {
    const angle = (2 * Math.PI * frame) / slots.length;
    const [x, y] = [radius * Math.sin(angle), -radius * Math.cos(angle)];
    const group = add(dial, "g", "", {
      class: frameStyle(slot, frame === current),
      transform: `translate(${x} ${y}) scale(${size / 60})`,
    });
    add(group, "circle", "", { r: 60 });
    add(group, "text", `frame ${frame}`, { y: -34, "font-size": 16 });
    const label = slot ? `page ${slot.page}` : "free";
    const labelSize = Math.min(24, 165 / label.length);
    add(group, "text", label, { y: -9, "font-size": labelSize, class: "page" });
    if (slot) add(group, "text", bitsOf(slot, shows), { y: 18, "font-size": 19 });
    if (slot?.spared) add(group, "text", "spared", { y: 39, "font-size": 15 });
  });
  const tip = size + 5 - radius;
  add(dial, "path", "", {
    id: "hand",
    d: `M-3 6V${tip + 18}h-7L0 ${tip}l10 18h-7V6z`,
    transform: `rotate(${(360 * hand) / slots.length})`,
  });
}

/** Free frames come last. Frames without a rank stay in their own order. */
function drawCards(slots, shows, current) {
  const rank = (frame) => (slots[frame] ? (slots[frame].rank ?? 0) : Number.MAX_SAFE_INTEGER);
  const order = [...slots.keys()].sort((one, other) => rank(one) - rank(other));
  byId("cards").replaceChildren();
  for (const frame of order) {
    const slot = slots[frame];
    const card = add(byId("cards"), "li", "", { class: frameStyle(slot, frame === current) });
    add(card, "b", slot ? `page ${slot.page}` : "free");
    add(card, "span", slot?.fact);
    add(card, "small", `frame ${frame} ${slot ? bitsOf(slot, shows) : ""}`.trim());
  }
}
