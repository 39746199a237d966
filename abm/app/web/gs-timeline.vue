<!-- Play, step and reset, and the slider of the year in view. -->
<template>
  <div class="timeline">
    <button class="strong play" @click="act(time.playing ? 'pause' : 'play')">
      <svg class="icon" aria-hidden="true"><use :href="time.playing ? '#gs-pause' : '#gs-play'"></use></svg>
      <span v-text="time.playing ? 'Pause' : 'Play'"></span>
    </button>
    <button :disabled="time.year === time.end" @click="act('step')">Step</button>
    <button title="Start again, with your levers applied from the first year" @click="act('reset')">Reset</button>
    <output class="year" v-text="year"></output>
    <div class="years">
      <div class="rail">
        <div class="reached" :style="{ width: along(time.reached) }"></div>
        <i v-for="each in time.moves" :key="each" class="move" :style="{ left: along(each) }"></i>
        <span v-for="each in ticks" :key="'t' + each" :style="{ left: along(each) }" v-text="each"></span>
      </div>
      <input
        type="range" aria-label="Year" :min="time.start" :max="time.end" :value="year"
        @input="drag(+$event.target.value)" @change="drop(+$event.target.value)" @pointerup="drop(+$event.target.value)"
      />
    </div>
  </div>
</template>

<script>
module.exports = {
  props: ["time", "act"],
  data() {
    return { draft: null, sending: false, turn: 0 };
  },
  computed: {
    year() {
      return this.draft === null ? this.time.year : this.draft;
    },
    ticks() {
      const { start, end } = this.time;
      const step = [1, 2, 5, 10, 25].find((each) => (end - start) / each <= 6) || 50;
      return Array.from({ length: end - start + 1 }, (_, i) => start + i).filter((year) => year % step === 0);
    },
  },
  methods: {
    along(year) {
      return (100 * (year - this.time.start)) / Math.max(this.time.end - this.time.start, 1) + "%";
    },
    // Simulated years follow the thumb, one at a time. Others are asked for when it is let go.
    async drag(year) {
      this.draft = year;
      this.turn++;
      if (!this.sending && year <= this.time.reached) {
        this.sending = true;
        await this.act("go_to", { year });
        this.sending = false;
        if (this.draft !== null && this.draft !== year && this.dropped !== this.turn) this.drag(this.draft);
      }
    },
    async drop(year) {
      const turn = (this.dropped = ++this.turn);
      this.draft = year;
      await this.act("go_to", { year });
      if (turn === this.turn) this.draft = null;
    },
  },
};
</script>
