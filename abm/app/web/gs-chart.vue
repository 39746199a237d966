<!-- A chart in ECharts. Its legend is made of buttons, so that it works by keyboard and outlives a redraw. -->
<template>
  <figure class="card chart">
    <figcaption><b v-text="chart.title"></b> <span class="quiet" v-text="chart.unit"></span></figcaption>
    <div class="plot">
      <div ref="canvas" class="canvas" role="img" :aria-label="chart.title"></div>
      <span v-if="chart.note" class="note" v-text="chart.note"></span>
    </div>
    <div class="legend">
      <button v-for="entry in chart.legend" :key="entry.label" :aria-pressed="String(!hidden.includes(entry.label))" @click="toggle(entry.label)">
        <i :class="entry.kind" :style="{ color: entry.colour }"></i><span v-text="entry.label"></span>
      </button>
    </div>
  </figure>
</template>

<script>
const ROW_PX = 12, LETTER_PX = 5.8, AXIS_PX = 44, MOST_ROWS = 3;

module.exports = {
  props: ["chart"],
  data() {
    return { hidden: [] };
  },
  mounted() {
    // Solara serves this copy of ECharts itself.
    requirejs([`${window.solara.cdn}/echarts@5.4.0/dist/echarts.min.js`], (echarts) => {
      if (!this.$refs.canvas) return;
      this.plot = echarts.init(this.$refs.canvas);
      this.watcher = new ResizeObserver(() => {
        this.plot.resize();
        this.draw();
      });
      this.watcher.observe(this.$refs.canvas);
    });
  },
  beforeDestroy() {
    if (!this.plot) return;
    this.watcher.disconnect();
    this.plot.dispose();
  },
  watch: { chart: "draw", hidden: "draw" },
  methods: {
    toggle(label) {
      this.hidden = this.hidden.includes(label) ? this.hidden.filter((each) => each !== label) : [...this.hidden, label];
    },
    draw() {
      if (!this.plot) return;
      const options = JSON.parse(JSON.stringify(this.chart.options));
      const { xAxis, yAxis, tooltip } = options;
      options.textStyle = { fontFamily: getComputedStyle(this.$el).fontFamily };
      options.series = this.series = options.series.filter((series) => !this.hidden.includes(series.name));
      tooltip.formatter = this.tip;
      const marks = options.series[options.series.length - 1].markLine.data;
      this.marks = marks.filter((mark) => xAxis.data && "xAxis" in mark);
      options.grid.top += ROW_PX * this.stagger(this.marks, xAxis.data);
      if (xAxis.ticks) {
        xAxis.axisLabel.interval = xAxis.axisTick.interval = (slot) => slot in xAxis.ticks;
        xAxis.axisLabel.formatter = (_, slot) => xAxis.ticks[slot];
        const cursor = xAxis.data.indexOf(this.chart.cursor);
        const look = { color: "rgba(0, 114, 178, 0.13)", type: "solid", width: 9 };
        if (cursor >= 0) marks.unshift({ xAxis: cursor, lineStyle: look, label: { show: false } });
      }
      yAxis.axisLabel.formatter = (value) => value.toLocaleString("en");
      this.plot.setOption(options, { notMerge: true });
      this.$el.dataset.drawn = this.chart.cursor || "yes";
    },
    // Gives the marks' labels rows above the plot, so that none overlap. One without room shows only on hovering.
    stagger(marks, slots) {
      const width = this.plot.getWidth(), rowEnds = [];
      for (const mark of marks) {
        const x = AXIS_PX + ((mark.xAxis + 0.5) / slots.length) * (width - AXIS_PX - 16);
        const half = (LETTER_PX * mark.name.length) / 2;
        const middle = Math.min(Math.max(x, half), width - half);
        const free = rowEnds.findIndex((end) => end < middle - half);
        const row = free < 0 ? rowEnds.length : free;
        Object.assign(mark.label, { show: row < MOST_ROWS, offset: [middle - x, -ROW_PX * row] });
        if (row < MOST_ROWS) rowEnds[row] = middle + half + 6;
      }
      return Math.max(rowEnds.length - 0.5, 0);
    },
    // Built of elements, so that no name is ever read as markup.
    tip(points) {
      const add = (parent, tag, text = "") => Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });
      const shown = points.filter((point) => this.series[point.seriesIndex].name && point.value[1] !== null);
      if (!shown.length) return "";
      const largest = Math.max(...shown.map((point) => Math.abs(point.value[1])));
      const digits = largest >= 100 ? 0 : largest >= 10 ? 1 : 2;
      const written = (value) => value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
      const at = this.chart.slots ? this.chart.slots[shown[0].value[0]] : shown[0].axisValueLabel;
      const table = Object.assign(document.createElement("table"), { className: "chart-tip" });
      const marked = this.marks.filter((mark) => mark.xAxis === shown[0].value[0]).map((mark) => mark.name);
      add(table, "caption", [at, ...marked, this.chart.unit].join(" · "));
      const rows = new Map();
      for (const point of shown) {
        const { name, note, color } = this.series[point.seriesIndex];
        if (!rows.has(name)) {
          rows.set(name, add(table, "tr"));
          const head = add(rows.get(name), "th");
          Object.assign(add(head, "i"), { className: "dot" }).style.background = color;
          add(head, "span", name);
        }
        add(rows.get(name), "td", `${note} ${written(point.value[1])}`).className = note ? "then" : "";
      }
      return table;
    },
  },
};
</script>
