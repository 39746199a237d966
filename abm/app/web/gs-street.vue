<!-- A neighbourhood's scheme, stretched to fill its box. It zooms and pans, and each thing in it tells of itself. -->
<template>
  <div class="street">
    <div class="spread">
      <h3 v-text="(prefix || '') + street.title"></h3>
      <span class="zoom">
        <button class="small" aria-label="Zoom in" @click="zoomBy(1.6)">+</button>
        <button class="small" aria-label="Zoom out" @click="zoomBy(1 / 1.6)">−</button>
        <button class="small" @click="fit">Fit</button>
      </span>
    </div>
    <div ref="box" :class="['map', street.connection]">
      <svg
        :width="width" :height="height" tabindex="0" role="application"
        aria-label="The streets. Arrow keys go from home to home, and Enter opens one."
        @wheel="wheel" @pointerdown="grab" @pointermove="pan" @pointerup="held = null" @pointerleave="leave"
        @keydown="press" @blur="pointed = null"
      >
        <g :transform="`translate(${view.x} ${view.y}) scale(${view.k})`">
          <path v-for="(cable, i) in street.cables" :key="'r' + i" class="road" :d="path(cable.route)" :stroke-width="0.62 * size"></path>
          <template v-for="home in street.homes">
            <path v-if="home.on_cables" :key="'s' + home.number" :class="['service', { trading: home.trading }]" :d="path(home.service)"></path>
          </template>
          <g v-for="(cable, i) in street.cables" :key="'c' + i" class="cable" @pointermove="point('cables', i, $event)" @pointerleave="pointed = null">
            <path class="reach" :d="path(cable.route)"></path>
            <path :d="path(cable.route)" :stroke="cable.colour" :stroke-width="cable.reinforced ? 7 : 3"></path>
            <path v-if="cable.reinforced" :d="path(cable.route)" stroke="white" stroke-width="1.6"></path>
          </g>
          <g
            v-for="(home, i) in street.homes" :key="home.number" :class="['home', home.state, { pointed: isPointed(i), chosen: home.number === chosen }]"
            :data-home="home.number" :transform="`translate(${at(home.service[2])}) scale(${size / 20})`"
            @pointermove="point('homes', i, $event)" @pointerleave="pointed = null" @click="open(home)"
          >
            <circle v-if="home.is_new" class="halo" r="14" :stroke="home.colour" :fill="home.colour"></circle>
            <rect class="reach" x="-11" y="-11" width="22" height="22" rx="4"></rect>
            <use :href="home.rented ? '#gs-rented' : '#gs-house'" x="-10" y="-10" width="20" height="20" :style="{ color: home.colour }"></use>
            <use v-if="home.heat_pump" href="#gs-heat-pump" x="-11" :y="badgeY(home)" width="10" height="10"></use>
            <use v-if="home.car" href="#gs-car" x="-0.5" :y="badgeY(home) - 1" width="12" height="12"></use>
          </g>
          <g class="transformer" :transform="`translate(${at([0, 0])})`" @pointermove="point('transformer', 0, $event)" @pointerleave="pointed = null">
            <rect x="-21" y="-16" width="42" height="32" rx="6" :fill="street.transformer.colour"></rect>
            <circle cx="-3" cy="-7" r="4.5"></circle><circle cx="3" cy="-7" r="4.5"></circle>
            <text y="11" v-text="street.transformer.text"></text>
            <use v-if="street.transformer.reinforced" href="#gs-works" x="12" y="-25" width="17" height="17"></use>
          </g>
        </g>
      </svg>
      <div v-if="tip" class="map-tip" role="status" :style="tipPlace">
        <p v-for="(line, i) in tip" :key="i" v-text="line"></p>
      </div>
    </div>
    <ul class="shared">
      <li v-if="street.connection !== 'own'"><svg class="icon"><use href="#gs-microgrid"></use></svg>{{ street.connection === "pool" ? "Microgrid behind one connection" : "Island, off the public grid" }}</li>
      <li v-for="kit in street.shared" :key="kit.text"><svg class="icon"><use :href="'#gs-' + kit.icon"></use></svg><span v-text="kit.text"></span></li>
    </ul>
  </div>
</template>

<script>
const MOST_ZOOM = 12;
const SIDE_PX = 32; // room between the outer homes and the edge
const LANE_PX = 17; // room on either side of the transformer

module.exports = {
  props: ["street", "chosen", "prefix", "act"],
  data() {
    return { width: 600, height: 400, view: { x: 0, y: 0, k: 1 }, pointed: null, held: null };
  },
  mounted() {
    this.watcher = new ResizeObserver(([{ contentRect }]) => Object.assign(this, { width: contentRect.width, height: contentRect.height }));
    this.watcher.observe(this.$refs.box);
  },
  beforeDestroy() {
    this.watcher.disconnect();
  },
  watch: { "street.id": "fit" },
  computed: {
    // From metres to pixels.
    frame() {
      const points = [[0, 0], ...this.street.homes.map((home) => home.service[2]), ...this.street.cables.map((cable) => cable.route[2])];
      const along = (axis, from, to) => {
        const values = points.map((point) => point[axis]);
        const low = Math.min(...values), span = Math.max(...values) - low;
        return (value) => (span ? from + ((value - low) / span) * (to - from) : (from + to) / 2);
      };
      const margin = Math.max(32, this.height / 13);
      const across = along(0, SIDE_PX + LANE_PX, this.width - SIDE_PX - LANE_PX);
      return { x: (x) => across(x) + LANE_PX * Math.sign(x), y: along(1, this.height - margin, margin) };
    },
    // A home is as large as the usual gap to its nearest neighbour allows.
    size() {
      const spots = this.street.homes.map((home) => this.at(home.service[2]));
      const gap = (a, b) => Math.max(Math.abs(a[0] - b[0]), Math.abs(a[1] - b[1]) * 0.9) || Infinity;
      const gaps = spots.slice(0, 200).map((a) => Math.min(...spots.map((b) => gap(a, b)))).sort((a, b) => a - b);
      return Math.min(Math.max(0.8 * gaps[gaps.length >> 1], 6), this.height / 17);
    },
    tip() {
      if (!this.pointed) return null;
      const { kind, place } = this.pointed;
      const thing = kind === "transformer" ? this.street.transformer : this.street[kind][place];
      return thing && thing.tip;
    },
    tipPlace() {
      const { x, y } = this.pointed;
      const across = x < this.width / 2 ? { left: x + 16 + "px" } : { right: this.width - x + 16 + "px" };
      return { ...across, ...(y < this.height / 2 ? { top: y + 12 + "px" } : { bottom: this.height - y + 12 + "px" }) };
    },
  },
  methods: {
    at([x, y]) {
      return [this.frame.x(x), this.frame.y(y)];
    },
    path(points) {
      return "M" + points.map(this.at).join("L");
    },
    // Badges stand on the side away from the street.
    badgeY(home) {
      return home.service[2][1] > home.service[1][1] ? -19 : 10;
    },
    isPointed(place) {
      return !!this.pointed && this.pointed.kind === "homes" && this.pointed.place === place;
    },
    within(event) {
      const box = this.$refs.box.getBoundingClientRect();
      return { x: event.clientX - box.left, y: event.clientY - box.top };
    },
    point(kind, place, event) {
      if (!this.isPointed(place) || kind !== "homes") this.pointed = { kind, place, ...this.within(event) };
    },
    leave() {
      this.held = this.pointed = null;
    },
    open(home) {
      if (!this.panned) this.act("visit", { household: home.number, tab: "household" });
    },
    fit() {
      this.view = { x: 0, y: 0, k: 1 };
    },
    moveTo(x, y, k) {
      const kept = (value, length) => Math.min(0, Math.max(value, length * (1 - k)));
      this.view = { x: kept(x, this.width), y: kept(y, this.height), k };
    },
    zoomBy(factor, { x, y } = { x: this.width / 2, y: this.height / 2 }) {
      const k = Math.min(Math.max(this.view.k * factor, 1), MOST_ZOOM), grown = k / this.view.k;
      this.moveTo(x - (x - this.view.x) * grown, y - (y - this.view.y) * grown, k);
    },
    // Once it is all in view, the wheel goes on to scroll the page.
    wheel(event) {
      if (event.deltaY > 0 && this.view.k === 1) return;
      event.preventDefault();
      this.zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, this.within(event));
    },
    grab(event) {
      this.panned = false;
      this.held = { x: event.clientX, y: event.clientY, view: this.view };
    },
    pan(event) {
      if (!this.held) return;
      const dx = event.clientX - this.held.x, dy = event.clientY - this.held.y;
      this.panned = this.panned || Math.hypot(dx, dy) > 4;
      this.moveTo(this.held.view.x + dx, this.held.view.y + dy, this.view.k);
    },
    press(event) {
      const homes = this.street.homes;
      const now = this.pointed && this.pointed.kind === "homes" ? this.pointed.place : -1;
      const by = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
      this.panned = false;
      if (event.key === "Enter" && homes[now]) this.open(homes[now]);
      if (!by) return;
      event.preventDefault();
      const place = (Math.max(now + by, -1) + homes.length) % homes.length;
      const [x, y] = this.at(homes[place].service[2]).map((value) => value * this.view.k);
      this.moveTo(this.width / 2 - x, this.height / 2 - y, this.view.k);
      this.pointed = { kind: "homes", place, x: x + this.view.x, y: y + this.view.y };
    },
  },
};
</script>
