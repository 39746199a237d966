<!-- One home: its costs, its reasons and its weeks. -->
<template>
  <div class="parts">
    <div class="card who">
      <gs-select label="Neighbourhood" :value="home.first_home" :choices="places" :choose="visit"></gs-select>
      <gs-select label="Home" :value="home.number" :choices="neighbours" :choose="visit"></gs-select>
      <p class="portrait">
        <span v-text="home.portrait"></span>
        <button class="link" @click="act('open_tab', { tab: 'network' })">Show its street</button>
        <span v-if="home.pinned_portrait" class="then" v-text="'In the pinned run: ' + home.pinned_portrait + '.'"></span>
      </p>
    </div>
    <div class="story">
      <div class="card bill">
        <h3>What it pays in {{ tab.year }}</h3>
        <table>
          <thead v-if="home.pinned_portrait"><tr><th></th><th>This run</th><th>Pinned</th></tr></thead>
          <tbody>
            <tr v-for="line in home.costs" :key="line.label" :class="{ sum: line.is_sum }">
              <th v-text="line.label"></th><td v-text="line.text"></td>
              <td v-if="home.pinned_portrait" class="then" v-text="line.pinned"></td>
            </tr>
          </tbody>
        </table>
        <p v-for="note in home.cost_notes" :key="note" class="quiet" v-text="note"></p>
      </div>
      <div class="card reasons">
        <h3>Why it chose as it did</h3>
        <ol tabindex="0" aria-label="Its decisions">
          <li v-for="reason in home.reasons" :key="reason.year">
            <b class="when" v-text="reason.year"></b>
            <p><b v-text="reason.did"></b> <span v-text="reason.because.join(' ')"></span></p>
          </li>
          <li v-if="!home.reasons.length" class="quiet">It has not reconsidered yet. Each year only some homes do.</li>
        </ol>
      </div>
    </div>
    <div v-if="weeks" :class="['charts', 'weeks', { outdated: !tab.weeks }]">
      <gs-chart v-for="(chart, place) in weeks" :key="place" :chart="chart"></gs-chart>
    </div>
    <p class="quiet">In the weeks, use and charging stand above zero, and PV and discharging below it. Each week has its own scale.</p>
    <gs-chart :chart="tab.charts[0]"></gs-chart>
  </div>
</template>

<script>
module.exports = {
  props: ["tab", "act"],
  data() {
    return { weeks: this.tab.weeks };
  },
  watch: {
    // The last weeks stay, faded, until the new ones are worked out.
    tab(now) {
      this.weeks = now.weeks || this.weeks;
    },
  },
  computed: {
    home() {
      return this.tab.household;
    },
    places() {
      return this.home.places.map((key, number) => ({ key, title: String(number) }));
    },
    neighbours() {
      return this.home.neighbours.map((each) => ({ key: each.number, title: each.name }));
    },
  },
  methods: {
    visit(household) {
      return this.act("visit", { household, tab: "household" });
    },
  },
};
</script>
